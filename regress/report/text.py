"""Results for people to read, made from their documents."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from regress.models.defaults import DEFAULT
from regress.report.confidence_text import confidence_line, confidence_parts, data_parts
from regress.report.numbers import digits, span
from regress.report.prediction_text import prediction_text, suggestions_text
from regress.report.tables import format_table

Document = Mapping[str, Any]
UNITS = {"T": "K", "P": "Pa", "rho": "mol/m3", "hE": "J/mol", "p": "Pa", "m": "mol/kg", "c": "mol/m3", "f": "Pa"}
UNITS |= {"sigma": "N/m", "thickness": "m", "position": "m"}


def result_text(result: Document) -> str:
    parts = ["\n".join(filter(None, [result["title"], _model_line(result["model"]), _outcome(result)]))]
    if result["parameters"]:
        parts.append(_parameters(result))
    if len(result.get("correlation", ())) > 1:
        parts.append(_correlation(result))
    parts += [*confidence_parts(result), _datasets(result), _statistics(result["statistics"])]
    parts += [_settings(result["datasets"]), *data_parts(result), *map(prediction_text, result.get("predictions", ()))]
    parts += [suggestions_text(result["suggestions"])] if "suggestions" in result else []
    return "\n\n".join([*parts, _values_by_origin(result["model"])])


def model_text(model: Document) -> str:
    return f"{_model_line(model)}\n\n{_values_by_origin(model, fitted_too=True)}"


def calculation_text(result: Document) -> str:
    """A row for each number, whatever the property. Curves get a table of their own."""
    shown = {key: value for key, value in result.items() if key not in ("model", "warnings", "intervals", "confidence")}
    curves = {key: value for key, value in shown.items() if _is_curve(value)}
    rest = {key: value for key, value in shown.items() if key not in curves}
    headings = ["quantity", "value", "unit", "95 % interval"][: 3 + ("intervals" in result)]
    rows = _calculated(rest, result.get("intervals", {}), result["model"]["components"])
    parts = [format_table(headings, [row[: len(headings)] for row in rows])]
    parts[0] += f"\nIntervals: {result['confidence']}" if "confidence" in result else ""
    for name, curve in curves.items():
        rows = ([f"{number:.6g}" for number in point] for point in zip(*curve.values(), strict=True))
        first, *others = (f"{key}, {UNITS[key.partition('[')[0]]}" for key in curve)
        parts.append(format_table([f"{name}: {first}", *others], rows))
    return "\n\n".join([*parts, model_text(result["model"])])


def _is_curve(value: Any) -> bool:
    return isinstance(value, dict) and isinstance(value.get("T", value.get("position")), list)


def _calculated(
    values: Document, intervals: Document, components: Sequence[str], lead: str = ""
) -> Iterator[list[str]]:
    for key, value in values.items():
        ends = intervals.get(key)
        if isinstance(value, dict):
            yield from _calculated(value, ends or {}, components, f"{lead}{key} ")
        elif key == "phases":
            for i, phase in enumerate(value):
                yield from _calculated(phase, ends[i] if ends else {}, components, f"phase {i + 1} ")
        elif isinstance(value, list):
            for i, (name, number) in enumerate(zip(components, value, strict=False)):
                yield [f"{lead}{key}[{name}]", f"{number:.6g}", "", span(ends[i]) if ends else ""]
        else:
            number = f"{value:.9g}" if isinstance(value, float) else str(value).lower()
            yield [lead + key, number, UNITS.get(re.split(r"[_\[]", key)[0], ""), span(ends) if ends else ""]


def _model_line(model: Document) -> str:
    options = "".join(f", {key} = {value}" for key, value in model["options"].items())
    return f"Model: {model['type']}{options}; {' + '.join(model['components'])}"


def _outcome(result: Document) -> str:
    if "fit" not in result:
        return "Evaluated without fitting"
    verdict = "converged" if result["converged"] else "DID NOT CONVERGE"
    fit = result["fit"]
    loss = f", {fit['loss']} loss beyond residuals of {fit['loss_scale']:.3g}" if fit.get("loss_scale") else ""
    run = f"Run {result['run']}" if result["run"] else "Run (not stored)"
    return f"{run}: {verdict} after {fit['evaluations']} evaluations ({fit['method']}{loss})"


def _parameters(result: Document) -> str:
    rows = []
    for name, entry in result["parameters"].items():
        value, error = entry["value"], entry["stderr"]
        count = digits(value, error)
        row = [name, f"{value:.{count}g}", entry["unit"]]
        if entry["interval"]:
            row += ["undetermined" if error is None else f"{error:.3g}", span(entry["interval"], count)]
        rows.append(row)
    table = format_table(["parameter", "value", "unit", "standard error", "95 % interval"][: len(rows[0])], rows)
    return f"{table}\n{confidence_line(result['confidence'])}" if "confidence" in result else table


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

    named = []
    for dataset in result["datasets"]:
        named.append((dataset["name"] + (" (predicted)" if dataset["role"] == "predict" else ""), dataset))
        named += [(f"  {salt}", entry) for salt, entry in dataset.get("salts", {}).items()]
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


def _value(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.8g}"


def _values_by_origin(model: Document, fitted_too: bool = False) -> str:
    by_origin: dict[str, list[str]] = {}
    zeros: list[str] = []
    for name, entry in model["parameters"].items():
        if (entry["value"], entry["origin"]) == (0, DEFAULT):
            zeros.append(name)
        elif fitted_too or not entry["fitted"]:
            by_origin.setdefault(entry["origin"], []).append(
                f"{name} = {_value(entry['value'])} {entry['unit']}".strip()
            )
    rows = [["\n".join(values), origin] for origin, values in by_origin.items()]
    symbols = ", ".join(dict.fromkeys(name.partition("[")[0] for name in zeros))
    table = format_table(["values" if fitted_too else "fixed values", "origin"], rows)
    return table + f"\nZero by default, where not shown: {symbols}" * bool(zeros)
