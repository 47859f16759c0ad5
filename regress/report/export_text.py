"""What an export or a rerun found, for people to read."""

from collections.abc import Mapping
from typing import Any

from regress.report.tables import format_table

Document = Mapping[str, Any]
RESOLUTION = 1e-11  # of the solvers


def export_text(export: Document) -> str:
    lines = [f"Wrote {name}" for name in export["files"]]
    if (check := export["verification"]) is None:
        return "\n".join(lines)
    lines.append(f"Recomputed by {check['reader']}: {check['compared']} fitted values")
    if at := check["at"]:
        place = f"{at['quantity']} of {at['dataset']}, row {at['row']}"
        largest = f"{check['largest']:.2g} ({place})" if check["largest"] > RESOLUTION else f"below {RESOLUTION:g}"
        lines.append(f"Largest relative difference: {largest}")
    if check["rounded_constants"]:
        lines.append("It rounds the constants of the equation, which matters most near a critical point")
    if check["beyond"]:
        lines.append(f"{check['beyond']} values differ by more than the {check['tolerance']:g} allowed")
    if check["unsolved"]:
        lines.append(f"{check['unsolved']} more, which regress solves, found no solution there")
    if check["unchecked"]:
        lines.append(f"{check['unchecked']} values are of a kind that cannot be checked there")
    if check["moved_by_T"] is not None:
        moved = f"{100 * check['moved_by_T']:.3g} %"
        lines.append(f"Holding the binary values at {export['T']:g} K moves the fitted values by up to {moved}")
    verdicts = {True: "The export agrees", False: "THE EXPORT DOES NOT AGREE", None: "Nothing could be compared"}
    return "\n".join([*lines, verdicts[check["agrees"]]])


def rerun_text(result: Document) -> str:
    before = result["rerun"]
    rows = []
    for (name, new), old in zip(result["parameters"].items(), before["parameters"].values(), strict=False):
        moved = f"{abs(new['value'] - old['value']) / old['stderr']:.2g}" if old["stderr"] else ""
        rows.append([name, f"{old['value']:.8g}", f"{new['value']:.8g}", moved])
    rows.append(["χ²", *(f"{run['statistics']['chi2']:.8g}" for run in (before, result)), ""])
    lines = [
        format_table(
            ["", f"run {before['of']}", f"run {result['run'] or '(not stored)'}", "moved, in standard errors"], rows
        ),
        "",
    ]
    lines += [f"{name} was {old}, and is now {new}" for name, (old, new) in before["versions"].items()]
    verdict = "The rerun agrees" if result["agrees"] else "THE RERUN DOES NOT AGREE:"
    return "\n".join([*lines, verdict, *(f"  {difference}" for difference in before["differences"])])
