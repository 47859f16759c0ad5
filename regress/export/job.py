"""Carries out one export: merges the runs, adapts the model to the target, writes the files, and verifies them."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from regress.data.components import find, is_cut
from regress.errors import InputError, located
from regress.export import forms
from regress.export.catalogue import Writer, find_target
from regress.export.contents import ANY_TEMPERATURE, Contents, FittedRun
from regress.export.core_targets import Targets
from regress.export.data_sheet import DataSheet
from regress.export.folder import write_files
from regress.export.merge import merge
from regress.export.target import Files, Program, Target
from regress.export.verify import verify, why_unverifiable
from regress.models.model import ParameterisedModel

MOST_LISTED_PAIRS = 6  # in a warning
TRIAL_STEP = 1e-3  # relative; any small change shows whether other values follow a parameter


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
    component_ids: Mapping[str, str],
) -> dict[str, Any]:
    """Write the model of one or more runs for another program.

    Parameters
    ----------
    targets
        The built-in targets, by name.
    runs
        The fits or evaluations. Several are merged into one model.
    to
        The target, in any form that `regress.export.catalogue.find_target` takes.
    folder
        Where the files go.
    T
        The temperature, in K, at which to evaluate what the target cannot let vary with temperature.
    prefer
        ``"first"`` or ``"last"``, to settle conflicts between the runs. With None they are refused.
    check
        Load the files in the target, and recompute the fitted points there.
    force
        Replace files that exist.
    component_ids
        The ids that some components have in the user's input to the target, by any name of the component.

    Returns
    -------
    dict
        The document that ``regress export --json`` prints.

    Raises
    ------
    InputError
        If the runs conflict, the target cannot represent the model, or the files cannot be written.
    """
    name, target = find_target(targets, to)
    if T is not None and not T > 0:
        raise InputError(f"T must be positive, not {T:g} K")
    fitted, conflicts = merge(runs, prefer)
    with located(f"cannot export to {name}"):
        try:
            contents, written = _written(target, fitted, runs, T, component_ids)
        except InputError as error:
            raise InputError(f"{error}{_alternatives(target, fitted, runs, targets)}") from None

    missing_pairs = Contents(fitted, runs).missing_pairs()
    warnings = list(_fit_warnings(runs))
    warnings += [f"{conflict}; the {prefer} is exported" for conflict in conflicts]
    warnings += _missing_pair_warnings(missing_pairs, fitted.components)
    for key in _dropped_attachments(fitted, contents):
        warnings.append(f"the {key} is left out: only the fluid is exported, with any constants that it got from there")
    warnings += _temperature_warnings(fitted, contents)
    warnings += target.warnings(contents.model)
    if target.not_run:
        warnings.append(f"{target.not_run} itself was not run; confirm the export there with its check points")

    with located(f"cannot export to {name}"):
        sheet = DataSheet(contents, target.check_points(contents), tuple(warnings))
        files = target.files(name, written, sheet)
    paths = write_files(folder, files, force)

    verification = None
    if check:
        reason = why_unverifiable(target)
        if reason:
            warnings.append(f"not verified: {reason}")
        else:
            with located(f"{folder} was written, but not verified"):
                verification = verify(target, folder, contents, fitted)
    return {
        "target": name,
        "runs": [run.document["run"] for run in runs],
        "components": list(fitted.components),
        "files": [str(path) for path in paths],
        "T": T,
        "conflicts": conflicts,
        "missing_pairs": missing_pairs,
        "check_points": [point.to_json() for point in sheet.check_points],
        "verification": verification,
        "warnings": warnings,
    }


def _written(
    target: Target,
    fitted: ParameterisedModel,
    runs: Sequence[FittedRun],
    T: float | None,
    component_ids: Mapping[str, str],
) -> tuple[Contents, Files]:
    """Adapt a model to a target, and return it with the target's files. Raise an InputError if the target refuses."""
    contents = Contents(target.adapted(fitted, T), runs, T)
    _refuse_lost_parameters(fitted, contents)
    if component_ids:
        target.use_component_ids(contents.model, component_ids)
    return contents, target.write(contents)


def _alternatives(target: Target, fitted: ParameterisedModel, runs: Sequence[FittedRun], targets: Targets) -> str:
    """Return the end of a refusal, which says where the model can go. It is empty if an argument is at fault."""

    def takes(other: Target, T: float | None) -> bool:
        """Say whether a target writes the model."""
        try:
            _written(other, fitted, runs, T, {})
        except InputError:
            return False
        return True

    if not isinstance(target, Program) or takes(target, None):
        return ""
    programs = {name: other for name, other in targets.items() if issubclass(other, Program)}
    if exact := [name for name, other in programs.items() if takes(other(), None)]:
        return f". Programs that have this model: {', '.join(exact)}"
    if takes(type(target)(), ANY_TEMPERATURE):
        return ""
    if at_one_T := [name for name, other in programs.items() if takes(other(), ANY_TEMPERATURE)]:
        return f". Programs that have this model at one temperature, named with --T: {', '.join(at_one_T)}"
    return ". regress can write this model for no other program, but --to toml, json, csv, xlsx or latex holds it"


def _fit_warnings(runs: Sequence[FittedRun]) -> Iterator[str]:
    """Repeat the warnings of the fits, since whoever loads the files will not see those."""
    for run in runs:
        if not run.document["converged"]:
            yield f"{run.name} did not converge"
        elif run.parameters and run.record.model_error is None:
            yield f"{run.record.lack_of_model_error}, so its exported uncertainties leave that error out"
    for run in runs:
        yield from (f"{run.name}: {warning}" for warning in run.record.warnings)


def _missing_pair_warnings(pairs: Sequence[Sequence[str]], components: Sequence[str]) -> Iterator[str]:
    """Name the pairs for which nobody gave or fitted a binary value. Many are summed up by their commonest members.

    In a fluid with petroleum cuts, zero is the customary value between two hydrocarbons, so those are not named.
    """
    if any(map(is_cut, components)):
        pairs = [pair for pair in pairs if not all(map(_is_hydrocarbon, pair))]
    listed = []
    while len(pairs) > MOST_LISTED_PAIRS:
        [(commonest, count)] = Counter(name for pair in pairs for name in pair).most_common(1)
        if count == 1:
            break
        listed.append(f"{commonest} with {count} other components")
        pairs = [pair for pair in pairs if commonest not in pair]
    listed += [" + ".join(pair) for pair in pairs]
    if listed:
        yield f"no binary value is known for {'; '.join(listed)}: zero is exported"


def _is_hydrocarbon(name: str) -> bool:
    """Say whether a component is a petroleum cut, or a substance of carbon and hydrogen alone."""
    substance = find(name)
    return is_cut(name) or bool(substance and re.fullmatch(r"C\d*H\d*", substance.formula or ""))


def _dropped_attachments(fitted: ParameterisedModel, contents: Contents) -> list[str]:
    """Return the options of the attachments that the target leaves out."""
    return [key for key in fitted.library.attachments if key in fitted.options and key not in contents.model.options]


def _refuse_lost_parameters(fitted: ParameterisedModel, contents: Contents) -> None:
    """Raise an InputError if a fitted parameter is lost with an attachment that the target leaves out.

    One that acts through the fluid's own parameters, such as a multiplier on the Tc of all cuts, is not lost.
    """
    dropped = _dropped_attachments(fitted, contents)
    if not dropped:
        return
    fluid_values = forms.fluid_only(fitted).values
    held = {*fluid_values, *contents.model.parameters}
    for run in contents.fits:
        for name in run.estimates:
            if name not in fitted.parameters or name in held:
                continue
            changed = fitted.with_estimates({name: fitted.values[name] * (1 + TRIAL_STEP) or TRIAL_STEP}, "")
            if forms.fluid_only(changed).values == fluid_values:
                owner = _attachment_with(fitted, name) or " or the ".join(dropped)
                raise InputError(f"it has no place for the {owner}, whose {name} was fitted")


def _attachment_with(model: ParameterisedModel, name: str) -> str | None:
    """Return the key of the attachment that declares a parameter, or None if none does, as for a group."""
    for attachment in model.attachments:
        if model.parameters[name].declaration in attachment.parameters(model.components, model.options):
            return attachment.key
    return None


def _temperature_warnings(fitted: ParameterisedModel, contents: Contents) -> Iterator[str]:
    """Warn that binary values were evaluated at one temperature, and if that lies outside the data of a fit."""
    T = contents.T
    is_held = forms.is_held_at_temperature(contents.model)
    if T is None or not (is_held or forms.varies_with_temperature(fitted)):
        return
    if is_held:
        yield f"the binary values hold at {T:g} K only"
    for run in contents.fits:
        low, high = run.document["ranges"].get("T", (T, T))
        if not low <= T <= high:
            yield f"{T:g} K is outside the range of {run.name}, {low:g} to {high:g} K"
