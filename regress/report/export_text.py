"""Writes, for the terminal, what an export and its verification found, and whether a rerun agrees with its run."""

from collections.abc import Iterator

from regress.report import Document
from regress.report.tables import format_table

SOLVER_RESOLUTION = 1e-11
"""Smaller relative differences are the solvers' own rounding, so they are not printed."""

VERDICTS = {True: "The export agrees", False: "THE EXPORT DOES NOT AGREE", None: "Nothing could be compared"}


def export_text(export: Document) -> str:
    """List the files of an export, and say what the target calculated from them if it was verified."""
    lines = [f"Wrote {name}" for name in export["files"]]
    if export["verification"] is not None:
        lines += _verification_lines(export["verification"], export["T"])
    return "\n".join(lines)


def rerun_text(result: Document) -> str:
    """Compare a repeated fit with the stored run that it repeats."""
    earlier = result["rerun"]
    rows = []
    for (name, new), old in zip(result["parameters"].items(), earlier["parameters"].values(), strict=False):
        moved = f"{abs(new['value'] - old['value']) / old['stderr']:.2g}" if old["stderr"] else ""
        rows.append([name, f"{old['value']:.8g}", f"{new['value']:.8g}", moved])
    rows.append(["χ²", f"{earlier['statistics']['chi2']:.8g}", f"{result['statistics']['chi2']:.8g}", ""])
    headings = ["", f"run {earlier['of']}", f"run {result['run'] or '(not stored)'}", "moved, in standard errors"]

    lines = [format_table(headings, rows), ""]
    for package, (old_version, new_version) in earlier["versions"].items():
        lines.append(f"{package} was {old_version}, and is now {new_version}")
    lines.append("The rerun agrees" if result["agrees"] else "THE RERUN DOES NOT AGREE:")
    lines += [f"  {difference}" for difference in earlier["differences"]]
    return "\n".join(lines)


def _verification_lines(check: Document, T: float | None) -> Iterator[str]:
    """Yield the findings of a verification. T is the temperature, in K, at which the binary values were held."""
    yield f"Recomputed by {check['reader']}: {check['compared']} fitted values"
    worst = check["at"]
    if worst and check["largest"] > SOLVER_RESOLUTION:
        place = f"{worst['quantity']} of {worst['dataset']}, row {worst['row']}"
        yield f"Largest relative difference: {check['largest']:.2g} ({place})"
    elif worst:
        yield f"Largest relative difference: below {SOLVER_RESOLUTION:g}"
    if check["rounded_constants"]:
        yield "It rounds the constants of the equation, which matters most near a critical point"
    if check["beyond"]:
        yield f"{check['beyond']} values differ by more than the {check['tolerance']:g} allowed"
    if check["unsolved"]:
        yield f"{check['unsolved']} more, which regress solves, found no solution there"
    if check["unchecked"]:
        yield f"{check['unchecked']} values are of a kind that cannot be checked there"
    if check["moved_by_T"] is not None:
        yield f"Holding the binary values at {T:g} K moves the fitted values by up to {100 * check['moved_by_T']:.3g} %"
    yield VERDICTS[check["agrees"]]
