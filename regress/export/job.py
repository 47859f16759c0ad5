"""One export, from the runs to the files and their check."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from regress.errors import InputError, located
from regress.export import forms
from regress.export.catalogue import Writer, find_target
from regress.export.contents import Contents, FittedRun
from regress.export.core_targets import Targets
from regress.export.folder import write_files
from regress.export.merge import merge
from regress.export.verify import obstacle, verify
from regress.models.model import ParameterisedModel

MOST_LISTED = 12  # pairs in a warning


def export(
    targets: Targets,
    runs: Sequence[FittedRun],
    to: str | Writer,
    folder: Path,
    *,
    T: float | None,
    prefer: str | None,
    check: bool,
    force: bool,
) -> dict[str, Any]:
    name, target = find_target(targets, to)
    if T is not None and not T > 0:
        raise InputError(f"T must be positive, not {T:g} K")
    fitted, conflicts = merge(runs, prefer)
    with located(f"cannot export to {name}"):
        contents = Contents(target.adapted(fitted, T), runs, T)
        losses = _losses(fitted, contents)
        files = target.write(contents)
    paths = write_files(folder, files, force)

    missing = Contents(fitted, runs).missing_pairs()
    warnings = [f"{run.name} did not converge" for run in runs if not run.document["converged"]]
    warnings += [f"{run.name}: {doubt}" for run in runs for doubt in _doubts(run)]
    warnings += [f"{conflict}; the {prefer} is exported" for conflict in conflicts]
    if missing:
        listed, others = "; ".join(map(" + ".join, missing[:MOST_LISTED])), len(missing) - MOST_LISTED
        warnings.append(
            f"no binary value is known for {listed}{f' and {others} more' * (others > 0)}: zero is exported"
        )
    warnings += losses + target.warnings(contents.model)
    verification = None
    if check and (cause := obstacle(target)):
        warnings.append(f"not verified: {cause}")
    elif check:
        with located(f"{folder} was written, but not verified"):
            verification = verify(target, folder, contents, fitted)
    return {
        "target": name,
        "runs": [run.document["run"] for run in runs],
        "components": list(fitted.components),
        "files": [str(path) for path in paths],
        "T": T,
        "conflicts": conflicts,
        "missing_pairs": missing,
        "verification": verification,
        "warnings": warnings,
    }


def _doubts(run: FittedRun) -> list[str]:
    """Whoever loads the files will not see the fit's warnings."""
    fitted = zip(run.problem.variables, run.estimates.values(), strict=False)
    found = [f"{own.name} ended on its bound" for own, entry in fitted if entry["value"] in (own.low, own.high)]
    equal = sum(optimum["equal"] for optimum in run.document.get("fit", {}).get("optima", ()))
    return found + [f"{equal} optima fit equally well, and the best is exported"] * (equal > 1)


def _losses(fitted: ParameterisedModel, contents: Contents) -> list[str]:
    """What the target's form of the model leaves out. It may not leave out what was fitted."""
    model, losses = contents.model, []
    for key in (key for key in fitted.library.attachments if key in fitted.options and key not in model.options):
        lost = fitted.parameters.keys() - forms.fluid_only(fitted).parameters.keys()
        for name in (name for run in contents.fits for name in run.estimates if name in lost):
            raise InputError(f"it has no place for the {key}, whose {name} was fitted")
        losses.append(f"the {key} is left out: only the fluid is exported")
    if (T := contents.T) is not None and forms.varies_with_temperature(fitted):
        held = not forms.varies_with_temperature(model)
        losses += [f"the binary values hold at {T:g} K only"] * held
        for run in contents.fits:
            low, high = run.document["ranges"].get("T", (T, T))
            if not low <= T <= high:
                losses.append(f"{T:g} K is outside the range of {run.name}, {low:g} to {high:g} K")
    return losses
