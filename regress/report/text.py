"""Results for people to read, made from their documents."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from regress.report.tables import format_table

Document = Mapping[str, Any]


def result_text(result: Document) -> str:
    parts = ["\n".join(filter(None, [result["title"], _model_line(result["model"]), _outcome(result)]))]
    if result["parameters"]:
        parts.append(_parameters(result))
    if len(result.get("correlation", ())) > 1:
        parts.append(_correlation(result))
    parts += [_datasets(result), _statistics(result["statistics"]), _settings(result["datasets"])]
    return "\n\n".join([*parts, _other_parameters(result["model"])])


def model_text(model: Document) -> str:
    return f"{_model_line(model)}\n\n{_other_parameters(model)}"


def calculation_text(result: Document) -> str:
    units = {"T": "K", "P": "Pa", "rho_liquid": "mol/m3", "rho_vapor": "mol/m3"}
    rows = [
        [key, _numbers(result[key]), units.get(key, "")]
        for key in [*"TPxyz", "rho_liquid", "rho_vapor"]
        if key in result
    ]
    parts = [format_table(["quantity", "value", "unit"], rows)]
    if "phases" in result:
        rows = [[_numbers(phase[key]) for key in ("fraction", "x", "rho")] for phase in result["phases"]]
        parts.append(format_table(["phase fraction", "mole fractions", "density, mol/m3"], rows))
    return "\n\n".join([*parts, model_text(result["model"])])


def _numbers(value: float | Sequence[float]) -> str:
    return ", ".join(f"{x:.6g}" for x in value) if isinstance(value, Sequence) else f"{value:.9g}"


def _model_line(model: Document) -> str:
    options = "".join(f", {key} = {value}" for key, value in model["options"].items())
    return f"Model: {model['type']}{options}; {' + '.join(model['components'])}"


def _outcome(result: Document) -> str:
    if "fit" not in result:
        return "Evaluated without fitting"
    verdict = "converged" if result["converged"] else "DID NOT CONVERGE"
    return (
        f"Run {result['run']}: {verdict} after {result['fit']['evaluations']} evaluations ({result['fit']['method']})"
    )


def _parameters(result: Document) -> str:
    rows = []
    for name, entry in result["parameters"].items():
        value, error = entry["value"], entry["stderr"]
        # Two digits beyond the first uncertain one.
        digits = (
            min(max(math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 3, 3), 12)
            if value and error
            else 6
        )
        row = [name, f"{value:.{digits}g}", entry["unit"]]
        if entry["interval"]:
            ends = " to ".join("unbounded" if end is None else f"{end:.{digits}g}" for end in entry["interval"])
            row += ["undetermined" if error is None else f"{error:.3g}", ends]
        rows.append(row)
    table = format_table(["parameter", "value", "unit", "standard error", "95 % interval"][: len(rows[0])], rows)
    return f"{table}\n{_confidence(result['confidence'])}" if "confidence" in result else table


def _confidence(confidence: Document) -> str:
    method = confidence["method"]
    if "samples" in confidence:
        method += f", {confidence['samples']} samples ({confidence['failed']} failed), seed {confidence['seed']}"
    scaled = f"scaled by sqrt(χ²/dof) = {confidence['scale_factor']:.3g}, with Student's t"
    return f"Intervals: {method}; uncertainties {scaled if confidence['scaled'] else 'not scaled'}"


def _correlation(result: Document) -> str:
    rows = [
        [f"{i + 1} {name}", *("" if entry is None else f"{entry:.3f}" for entry in row[: i + 1])]
        for i, (name, row) in enumerate(zip(result["parameters"], result["correlation"], strict=True))
    ]
    return format_table(["correlation", *(str(i + 1) for i in range(len(rows)))], rows)


def _datasets(result: Document) -> str:
    def rows(name: str, entry: Document) -> Iterable[list[str]]:
        lead = [name, str(entry["n"]), str(entry["failed"])]
        for quantity, aad in entry["aad"].items():
            yield [*lead, quantity, f"{aad:.2f}", f"{entry['bias'][quantity]:+.2f}"]
            lead = ["", "", ""]
        if not entry["aad"]:
            yield lead

    named = [(d["name"] + (" (predicted)" if d["role"] == "predict" else ""), d) for d in result["datasets"]]
    if sum(dataset["role"] == "fit" for dataset in result["datasets"]) > 1:
        named.append(("all fitted rows", result["statistics"]))
    headings = ["dataset", "rows", "unsolved", "quantity", "AAD %", "bias %"]
    return format_table(headings, [row for name, entry in named for row in rows(name, entry)])


def _statistics(statistics: Document) -> str:
    line = f"χ² = {statistics['chi2']:.6g} on {statistics['dof']} degrees of freedom"
    if statistics["Q"] is None:
        return line
    caveat = "" if statistics["Q_informative"] else " (uninformative: some uncertainties are defaults)"
    return f"{line}, Q = {statistics['Q']:.2g}{caveat}"


def _settings(datasets: Sequence[Document]) -> str:
    users: dict[str, list[str]] = {}
    for dataset in datasets:
        for setting in dataset["settings"]:
            users.setdefault(setting, []).append(dataset["name"])
    alike = len(users) == 1
    return "\n".join(
        f"Residual: {setting}{'' if alike else ': ' + ', '.join(names)}" for setting, names in users.items()
    )


def _other_parameters(model: Document) -> str:
    """Every value that was not fitted, by its origin."""
    by_origin: dict[str, list[str]] = {}
    for name, entry in model["parameters"].items():
        if not entry["fitted"]:
            by_origin.setdefault(entry["origin"], []).append(f"{name} = {entry['value']:.8g} {entry['unit']}".strip())
    return format_table(
        ["fixed values", "origin"], [["\n".join(values), origin] for origin, values in by_origin.items()]
    )
