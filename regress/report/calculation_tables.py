"""Tabulates a calculated property, such as a bubble point, a flash or a phase envelope, for ``regress calc``.

The tables follow the shape of the JSON document, so they need not know which property it holds.
"""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence

from regress.equilibrium.output_units import unit_of
from regress.equilibrium.state_results import is_curve
from regress.report import Document
from regress.report.labels import runs_line, symbol_of
from regress.report.numbers import band_span
from regress.report.tables import format_table

NOTE_WIDTH = 120  # characters
ON_MODEL_ERROR = ("model_error", "not_fitted", "derived", "indirect", "inverted")
NOT_CALCULATED = ("model", "warnings", "intervals", "confidence", *ON_MODEL_ERROR, "runs", "links")
"""The keys of the document that hold something other than calculated values."""
NO_SUCH_CURVE = (
    "The envelope has no {0} curve: the traced boundary of the one-phase region has no {0} point. Boundaries inside "
    "the envelope, such as where a third phase forms, are not traced."
)
ON_SATURATED_LIQUID = (
    "x is the given liquid, and x_saturated that with the dissolved gas, which predict calls x. Both count a salt as "
    "one molecule."
)


def calculation_tables(result: Document, units: Mapping[str, str]) -> list[str]:
    """Return a table with a row for each calculated number, and then a table for each calculated curve.

    `units` has the SI unit of each of the property's outputs, by its symbol.
    """
    numbers = {}
    curve_tables = []
    for key, value in result.items():
        # The branches of an envelope repeat the points of its curves.
        if key in NOT_CALCULATED or key == "branches":
            continue
        if key == "lines":
            curve_tables += [_line_table(number, line, units) for number, line in enumerate(value, start=1)]
        elif key in ("dew", "bubble") and is_curve(value) and not len(value["T"]):
            curve_tables.append(NO_SUCH_CURVE.format(key))
        elif is_curve(value):
            curve_tables.append(_curve_table(key, value, units))
        else:
            numbers[key] = value

    headings = ["quantity", "value", "unit"]
    if "intervals" in result:
        headings.append("95 % interval")
    rows = _number_rows(numbers, result.get("intervals", {}), result["model"]["components"], units)
    table = format_table(headings, [row[: len(headings)] for row in rows])
    if "x_saturated" in result:
        table += f"\n{ON_SATURATED_LIQUID}"
    if "confidence" in result:
        table = "\n".join([table, f"Intervals: {method_text(result)}", *not_fitted_lines(result)])
    if "runs" in result:
        if not numbers:
            return [*curve_tables, runs_line(result["runs"])]
        table += f"\n{runs_line(result['runs'])}"
    if "links" in result:
        table += f"\n\n{shares_table([], [([], result['links'])])}"
    return [table, *curve_tables] if numbers else curve_tables


def method_text(document: Document) -> str:
    """Name the confidence method behind some bands or intervals, and say whether they include the model's error."""
    text = f"{document['confidence']}, {'with' if document.get('model_error') else 'without'} the model's error"
    return f"{text} in what was fitted" if document.get("not_fitted") else text


def lacks_model_error(document: Document, label: str) -> bool:
    """Say whether a document marks the interval of a quantity as lacking the model's error in it."""
    return not {label, symbol_of(label)}.isdisjoint(document.get("not_fitted", ()))


def not_fitted_lines(document: Document) -> list[str]:
    """Say which quantities have intervals that lack all or part of the model's error in them, if any have."""
    sentences = []
    if derived := document.get("derived"):
        sources = ", ".join(dict.fromkeys(source for each in derived.values() for source in each))
        sentences.append(
            f"Derived: {', '.join(derived)}. These follow from {sources}, and their intervals include the model's "
            "error in that, but in no other component."
        )
    inverted = document.get("inverted", ())
    if inverted:
        sentences.append(
            f"Indirect: {', '.join(inverted)}. These come from the fitted relation, solved for another quantity. Their "
            "intervals hold the values at which the given condition lies inside the band of the fitted quantity."
        )
    if others := [label for label in document.get("indirect", ()) if label not in inverted]:
        sentences.append(
            f"Indirect: {', '.join(others)}. These come from the fitted relation, solved for another quantity. Their "
            "intervals include only the part of the model's error that a drift of the fitted parameters can imitate, "
            "so allow at least this much. The true uncertainty may be much larger."
        )
    if document.get("not_fitted"):
        sentences.append(
            f"Not fitted: {', '.join(document['not_fitted'])}. The model's error in these is unknown, so their "
            "intervals hold only what reaches them through the fitted parameters. They may be far too narrow, above "
            "all where those parameters have little effect, and are no design margin."
        )
    return [line for sentence in sentences for line in textwrap.wrap(sentence, NOTE_WIDTH)]


def shares_table(headings: Sequence[str], states: Sequence[tuple[Sequence[str], Sequence[Document]]]) -> str:
    """Tabulate each fit's share of the variances, for states that each have cells under `headings`, and `links`."""
    _, links = states[0]
    rows = []
    for cells, of_state in states:
        for label in of_state[0]["shares"]:
            rows.append([*cells, label, *(f"{100 * link['shares'][label]:.1f}" for link in of_state)])
    numbered = [f"fit {number}" for number in range(1, len(links) + 1)]
    lines = ["Each fit's share of the variance in %, without the model's error"]
    lines.append(format_table([*headings, "quantity", *numbered], rows))
    for name, link in zip(numbered, links, strict=True):
        lines.append(f"{name}: run {link['run']} ({link['title']})" if link["run"] else f"{name}: {link['title']}")
    return "\n".join(lines)


def _line_table(number: int, line: Document, units: Mapping[str, str]) -> str:
    """Tabulate one line of a binary's P-T diagram, and say why it ends where it does."""
    columns = {key: values for key, values in line.items() if key != "ends"}
    first, last = line["ends"]
    return f"{_curve_table(f'line {number}', columns, units)}\nFirst point: {first}. Last point: {last}."


def _curve_table(name: str, curve: Document, units: Mapping[str, str]) -> str:
    """Tabulate a curve, with a column for each quantity and a row for each point."""
    headings = [f"{key}, {unit_of(key, units)}" if unit_of(key, units) else key for key in curve]
    headings[0] = f"{name}: {headings[0]}"
    rows = []
    for point in zip(*curve.values(), strict=True):
        rows.append([f"{number:.6g}" for number in point])
    return format_table(headings, rows)


def _number_rows(
    values: Document, intervals: Document, components: Sequence[str], units: Mapping[str, str], prefix: str = ""
) -> Iterator[list[str]]:
    """Yield the name, value, unit and interval of each number. `intervals` is nested in the same way as `values`."""
    for key, value in values.items():
        interval = intervals.get(key)
        if isinstance(value, dict):
            yield from _number_rows(value, interval or {}, components, units, f"{prefix}{key} ")
        elif key == "phases":
            for i, phase in enumerate(value):
                yield from _number_rows(phase, interval[i] if interval else {}, components, units, f"phase {i + 1} ")
        elif isinstance(value, list):  # one number for each component
            if any(f"{key}[{component}]" in values for component in components):
                continue  # Its numbers have rows of their own, as the partial pressures do.
            for i, (component, number) in enumerate(zip(components, value, strict=False)):
                ends = band_span(interval[i]) if interval else ""
                yield [f"{prefix}{key}[{component}]", f"{number:.6g}", unit_of(key, units), ends]
        elif isinstance(value, float) and math.isnan(value):
            continue  # NaN stands for a density that the model does not have.
        else:
            written = f"{value:.9g}" if isinstance(value, float) else _as_word(value)
            yield [prefix + key, written, unit_of(key, units), band_span(interval) if interval else ""]


def _as_word(value: object) -> str:
    """Write a truth value in lower case, and any other value, such as an origin, as it is."""
    return value if isinstance(value, str) else str(value).lower()
