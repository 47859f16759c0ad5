"""Writes the result of a fit, an evaluation or a calculation as text for the terminal.

The text is made from the JSON document alone, so a stored run is printed just as a new one is.
"""

import itertools
import re
import textwrap
from collections.abc import Mapping, Sequence

from regress.models import groups
from regress.models.model import DEFAULT, SET_BY_USER
from regress.report import Document
from regress.report.axis_units import AxisUnits
from regress.report.calculation_tables import calculation_tables
from regress.report.confidence_text import confidence_line, confidence_parts, data_parts
from regress.report.deviation_text import deviation_table, points_text
from regress.report.labels import distinct_name, symbol_of, without_folder
from regress.report.model_error_text import model_error_lines
from regress.report.numbers import digits, span, standard_error
from regress.report.prediction_text import prediction_parts
from regress.report.tables import format_table

PARAMETER_HEADINGS = ("parameter", "value", "unit")
UNCERTAINTY_HEADINGS = ("standard error", "95 % interval")
MODEL_ERROR_HEADING = "with model error"
LARGEST_MATRIX = 15  # parameters whose correlations fit across a page
LINE_LENGTH = 120  # characters
MOST_ZEROS_NAMED = 3  # of a parameter that has values for other components or pairs
MOST_VALUES_LISTED = 60  # below a result; of more, each origin lists only its first few
FIRST_OF_AN_ORIGIN = 4
TABLES_OF_CHEMISTRY = ("reactions", "ions")  # A model file defines these options for all its mixtures at once.


def result_text(result: Document) -> str:
    """Write all of a result: the parameters with their uncertainty, the deviations, and the fixed values."""
    heading = [result["title"], _model_line(result["model"]), _outcome_line(result)]
    parts = ["\n".join(line for line in heading if line)]
    if result["parameters"]:
        parts.append(_parameter_table(result))
    if len(result.get("correlation", ())) > 1:
        parts.append(_correlation_table(result))
    parts += confidence_parts(result)
    units = AxisUnits(result.get("_units", {}))
    if "points" in result:
        parts.append(points_text(result["points"], units))
    parts.append(format_table(*deviation_table(result, units)))
    parts.append(_chi_squared_line(result["statistics"]))
    parts.append(_residual_lines(result["datasets"]))
    if result.get("fit", {}).get("balance"):
        parts.append(_balance_table(result["fit"]["balance"]))
    parts += data_parts(result)
    parts += prediction_parts(result)
    parts.append(_values_by_origin(result["model"], with_fitted=False, is_brief=True))
    if result.get("remarks"):
        parts.append("\n".join(f"Remark: {remark}" for remark in result["remarks"]))
    return "\n\n".join(parts)


def model_text(model: Document, is_brief: bool = False) -> str:
    """Write a model's type, options and components, and its values with their origins: all, unless `is_brief`."""
    return f"{_model_line(model)}\n\n{_values_by_origin(model, with_fitted=True, is_brief=is_brief)}"


def calculation_text(result: Document, units: Mapping[str, str]) -> str:
    """Write what ``regress calc`` found, with the `units` of the property's outputs, and the model that it used."""
    return "\n\n".join([*calculation_tables(result, units), model_text(result["model"], is_brief=True)])


def parameter_headings(result: Document) -> list[str]:
    """Return the headings of `parameter_rows`. They end with the last column that this result has."""
    entries = result["parameters"].values()
    headings = list(PARAMETER_HEADINGS)
    if any(entry["interval"] for entry in entries):
        headings += UNCERTAINTY_HEADINGS
    if any(entry.get("interval_with_model_error") for entry in entries):
        headings.append(MODEL_ERROR_HEADING)
    return headings


def parameter_rows(result: Document) -> list[list[str]]:
    """Return the name, value and unit of each parameter, and its standard error and intervals if it has any."""
    rows = []
    for name, entry in result["parameters"].items():
        count = digits(entry["value"], entry["stderr"])
        uncertainty = []
        if entry["interval"]:
            uncertainty = [standard_error(entry["stderr"]), span(entry["interval"], count)]
        if entry.get("interval_with_model_error"):
            uncertainty.append(span(entry["interval_with_model_error"], count))
        rows.append([name, f"{entry['value']:.{count}g}", entry["unit"], *uncertainty])
    return rows


def is_zero_by_default(parameter: Document) -> bool:
    """Say whether a parameter is zero because nobody gave it a value. Such parameters are not listed."""
    return bool(parameter["value"] == 0 and parameter["origin"] == DEFAULT)


def origins(model: Document) -> dict[str, str]:
    """Say where each value of a model came from. That of a group's member is the group."""
    of_groups = {name: f"group {group}" for name, group in groups.owners(model["options"], model["parameters"]).items()}
    return {name: parameter["origin"] for name, parameter in model["parameters"].items()} | of_groups


def assignment(name: str, parameter: Document) -> str:
    """Write a parameter with its value and unit, as in ``Tc[methane] = 190.564 K``."""
    value = parameter["value"]
    written = value if isinstance(value, str) else f"{value:.8g}"
    return f"{name} = {written} {parameter['unit']}".strip()


def _model_line(model: Document) -> str:
    """Name a model's type, options and components. If one line is too short, the options follow on further lines."""
    name = without_folder(model["type"])
    options = [f"{key} = {value}" if value != "" else key for key, value in _options_in_use(model).items()]
    components = " + ".join(model["components"])
    one_line = f"Model: {', '.join([name, *options])}; {components}"
    if len(one_line) <= LINE_LENGTH:
        return one_line
    lines = textwrap.wrap(f"Model: {name}; {components}", LINE_LENGTH, subsequent_indent="  ")
    return "\n".join([*lines, *_filled(options)])


def _options_in_use(model: Document) -> dict[str, str]:
    """Return a model's options, without the reactions and ions that none of its parameters is about."""
    named = {word for name in model["parameters"] for word in _words_in_brackets(name)}
    entries = {key: key.partition(".")[2] for key in model["options"] if key.partition(".")[0] in TABLES_OF_CHEMISTRY}
    unused = {key for key, entry in entries.items() if entry not in named}
    if len(unused) == len(entries):  # The user should still see what was defined.
        return dict(model["options"])
    return {key: value for key, value in model["options"].items() if key not in unused}


def _words_in_brackets(name: str) -> list[str]:
    """Return what a parameter is about: the whole text in its brackets, and each species there."""
    inside = name.partition("[")[2].removesuffix("]")
    return [inside, *re.split("[, ]", inside)]


def _filled(items: Sequence[str]) -> list[str]:
    """Put items on indented lines, as many to a line as fit. No item is broken."""
    lines: list[str] = []
    for item in items:
        if lines and len(f"{lines[-1]}; {item}") <= LINE_LENGTH:
            lines[-1] += f"; {item}"
        else:
            lines.append(f"  {item}")
    return lines


def _outcome_line(result: Document) -> str:
    """Say whether the fit converged, and by which method."""
    if "fit" not in result:
        return "Evaluated without fitting"
    fit = result["fit"]
    run = f"Run {result['run']}" if result["run"] else "Run (not stored)"
    verdict = "converged" if result["converged"] else "DID NOT CONVERGE"
    method = fit["method"]
    if fit.get("loss_scale"):
        method += f", {fit['loss']} loss beyond residuals of {fit['loss_scale']:.3g}"
    return f"{run}: {verdict} after {fit['evaluations']} evaluations ({method})"


def _parameter_table(result: Document) -> str:
    """Tabulate the parameters, with their uncertainty if they were fitted."""
    table = format_table(parameter_headings(result), parameter_rows(result))
    if "confidence" in result:
        return "\n".join([table, confidence_line(result["confidence"]), *model_error_lines(result)])
    return table


def _correlation_table(result: Document) -> str:
    """Tabulate the lower triangle of the correlation matrix or, where that would be too wide, its largest entries."""
    names = result["parameters"]
    if len(names) > LARGEST_MATRIX:
        return _strongest_correlations(list(names), result["correlation"])
    rows = []
    for number, (name, coefficients) in enumerate(zip(names, result["correlation"], strict=True), start=1):
        cells = ["" if coefficient is None else f"{coefficient:.3f}" for coefficient in coefficients[:number]]
        rows.append([f"{number} {name}", *cells])
    numbers = [str(number) for number in range(1, len(rows) + 1)]
    return format_table(["correlation", *numbers], rows)


def _strongest_correlations(names: Sequence[str], matrix: Sequence[Sequence[float | None]]) -> str:
    """Tabulate the pairs of parameters that are most strongly correlated."""
    pairs = []
    for first, second in itertools.combinations(range(len(names)), 2):
        coefficient = matrix[first][second]
        if coefficient is not None:
            pairs.append((coefficient, names[first], names[second]))
    pairs.sort(key=lambda pair: -abs(pair[0]))
    rows = [[first, second, f"{coefficient:.3f}"] for coefficient, first, second in pairs[:LARGEST_MATRIX]]
    table = format_table(["parameter", "with", "correlation"], rows)
    return f"{table}\nThese are the {len(rows)} strongest of {len(pairs)} correlations; --json gives the whole matrix."


def _balance_table(factors: Sequence[Document]) -> str:
    """Tabulate the factors by which balancing multiplied the uncertainties."""
    rows = [[each["dataset"], each["quantity"], f"{each['factor']:.3g}"] for each in factors]
    return format_table(["balanced by its scatter", "quantity", "uncertainties multiplied by"], rows)


def _chi_squared_line(statistics: Document) -> str:
    """State χ², and if all uncertainties are stated, Q: the chance of so large a χ² were they and the model right."""
    line = f"χ² = {statistics['chi2']:.6g} on {statistics['dof']} degrees of freedom"
    if statistics["Q"] is None or not statistics["Q_informative"]:
        return line
    return f"{line}, Q = {statistics['Q']:.2g}"


def _residual_lines(datasets: Sequence[Document]) -> str:
    """Say how the rows were compared with the model. The datasets are named only if they differ in that."""
    names_by_setting: dict[str, list[str]] = {}
    for dataset in datasets:
        for setting in dataset["settings"]:
            names_by_setting.setdefault(setting, []).append(distinct_name(dataset, datasets))
    lines = []
    for setting, names in names_by_setting.items():
        line = f"Residual: {setting}"
        if len(names_by_setting) > 1:
            line += f": {', '.join(names)}"
        lines.append(line)
    return "\n".join(lines)


def _values_by_origin(model: Document, with_fitted: bool, is_brief: bool) -> str:
    """Tabulate a model's values by where they came from. Those that are zero by default are only named.

    If `is_brief` and they are many, only those that were given or fitted are all listed.
    """
    origin_of = origins(model)
    by_origin: dict[str, list[str]] = {}
    zero_names: dict[str, list[str]] = {}
    symbols_with_values = set()
    for name, parameter in model["parameters"].items():
        if is_zero_by_default(parameter) and not parameter["fitted"]:
            zero_names.setdefault(symbol_of(name), []).append(name)
            continue
        symbols_with_values.add(symbol_of(name))
        if with_fitted or not parameter["fitted"]:
            by_origin.setdefault(origin_of[name], []).append(name)
    is_long = is_brief and sum(map(len, by_origin.values())) > MOST_VALUES_LISTED
    rows = []
    is_shortened = False
    for origin, names in by_origin.items():
        lines = [assignment(name, model["parameters"][name]) for name in names]
        is_own = origin == SET_BY_USER or any(model["parameters"][name]["fitted"] for name in names)
        if is_long and not is_own and len(names) > FIRST_OF_AN_ORIGIN + 1:
            lines[FIRST_OF_AN_ORIGIN:] = [f"and {len(names) - FIRST_OF_AN_ORIGIN} more"]
            is_shortened = True
        rows.append(["\n".join(lines), origin])
    table = format_table(["values" if with_fitted else "fixed values", "origin"], rows)
    if is_shortened:
        table += "\nAll the values are in the JSON, and in Python print(model) lists them."

    zeros = []
    for symbol, names in zero_names.items():
        if symbol not in symbols_with_values:
            zeros.append(symbol)
        elif len(names) <= MOST_ZEROS_NAMED:
            zeros += names
        else:
            zeros.append(f"the {len(names)} other {symbol}")
    return f"{table}\nZero by default: {', '.join(zeros)}" if zeros else table
