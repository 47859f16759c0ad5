"""Tabulates predicted properties with their 95 % bands, and the measurements that would best improve a fit."""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from regress.report import Document
from regress.report.axis_units import Scale
from regress.report.calculation_tables import method_text, not_fitted_lines, shares_table
from regress.report.labels import runs_line
from regress.report.numbers import band_span
from regress.report.tables import format_table

MOST_CANDIDATES = 10  # in the table of single measurements
MOST_FEED_COLUMNS = 4  # A feed of more components that all states share is stated above the table.
MOST_CONDITION_COLUMNS = 8  # Of more conditions than this, so are all that the states share.
FEED_WIDTH = 120  # characters


def prediction_parts(result: Document) -> Iterator[str]:
    """Yield the tables of any predictions and suggestions that the spec of a result asked for."""
    for prediction in result.get("predictions", ()):
        yield prediction_text(prediction)
    if "suggestions" in result:
        yield suggestions_text(result["suggestions"])


def prediction_text(prediction: Document, scales: Mapping[str, Scale] | None = None) -> str:
    """Tabulate a property at some states, with its two intervals. It is in SI, except for the labels in `scales`."""
    scales = scales or {}
    points = [_converted(point, scales) for point in prediction["points"]]
    feed = _shared_feed(points) | _shared_of_many(points)
    # A stored run may lack the units.
    units = prediction.get("units", {}) | {label: scale.unit for label, scale in scales.items()}
    calculated = [label for label in points[0]["values"] if has_value(points, label)]
    unmeasured = [label for label in calculated if not has_prediction_band(points, label)]
    has_last_band = len(unmeasured) < len(calculated)
    rows: list[list[str]] = []
    for point in points:
        state = {key: value for key, value in point["state"].items() if key not in feed}
        rows += _point_rows({**point, "state": state}, units)
    conditions = [key for key in points[0]["state"] if key not in feed]
    headings = [*conditions, "quantity", "value", "unit", "95 % confidence", "95 % for a new measurement", ""]
    notes = not_fitted_lines(prediction)
    if not has_last_band:
        headings, *rows = [[*row[:-2], row[-1]] for row in (headings, *rows)]
    if unmeasured:
        which = "Some quantities have" if has_last_band else "There is"
        notes.append(f"{which} no band for a new measurement, as its uncertainty is unknown. Give it as `uncertainty`.")
    in_units = "in SI unless a unit is stated" if scales else "in SI"
    title = f"{prediction['property']}, {in_units}, with bands from {method_text(prediction)}"
    stated = textwrap.wrap(
        ", ".join(f"{key} = {value:.4g}" if "[" in key else f"{key} = {value:.6g}" for key, value in feed.items()),
        FEED_WIDTH,
    )
    lines = [title, *stated, format_table(headings, rows), *notes, *_named_runs(prediction)]
    chained = [([str(number)], point["links"]) for number, point in enumerate(points, start=1) if "links" in point]
    if chained:
        lines += ["", shares_table(["state"], chained)]
    return "\n".join(lines)


def has_value(points: Sequence[Document], label: str) -> bool:
    """Say whether a quantity exists at any of these points. JSON has None where it does not, and Python has NaN."""
    return any(point["values"][label] is not None and math.isfinite(point["values"][label]) for point in points)


def has_prediction_band(points: Sequence[Document], label: str) -> bool:
    """Say whether a quantity has a band for a new measurement at any of these points."""
    return any(end is not None and math.isfinite(end) for point in points for end in point["predictions"][label])


def suggestions_text(suggestions: Document) -> str:
    """Tabulate the states at which a new measurement would shrink the uncertainty most, singly and as a series."""
    measured = ", ".join(f"{symbol} to {error}" for symbol, error in suggestions["measured"].items())
    aim = "the parameters" if suggestions["target"] == "parameters" else f"the target's {suggestions['target']}"
    candidates = suggestions["candidates"]
    lines = [
        f"Measuring {measured} by {suggestions['property']} would shrink the uncertainty of {aim}.",
        f"The best of {len(candidates)} candidates, each alone:",
        _candidate_table(candidates[:MOST_CANDIDATES], "shrinks by %"),
        "",
        "A series, each given those before it:",
        _candidate_table(suggestions["plan"], "so far by %"),
        *_named_runs(suggestions),
    ]
    return "\n".join(lines)


def _converted(point: Document, scales: Mapping[str, Scale]) -> Document:
    """Return a point whose numbers are in the units of `scales`. A converted condition has its unit in its label."""
    converted = {**point, "state": {}}
    for label, value in point["state"].items():
        if label in scales:
            converted["state"][f"{label}, {scales[label].unit}"] = scales[label].shown(value)
        else:
            converted["state"][label] = value
    for field in ("values", "intervals", "predictions"):
        converted[field] = {
            label: scales[label].shown(np.array(numbers, float)).tolist() if label in scales else numbers
            for label, numbers in point[field].items()
        }
    return converted


def _shared_of_many(points: Sequence[Document]) -> dict[str, float]:
    """Return the conditions that all states share, if there are too many conditions for a column each."""
    first = points[0]["state"]
    if len(first.keys() - _shared_feed(points).keys()) <= MOST_CONDITION_COLUMNS:
        return {}
    return {key: value for key, value in first.items() if all(point["state"][key] == value for point in points)}


def _shared_feed(points: Sequence[Document]) -> dict[str, float]:
    """Return the fractions z of a feed of many components that all states share, or nothing if there is none."""
    feed = {key: value for key, value in points[0]["state"].items() if key.startswith("z[")}
    is_shared = all(point["state"][key] == value for point in points for key, value in feed.items())
    return feed if is_shared and len(feed) > MOST_FEED_COLUMNS else {}


def _named_runs(document: Document) -> list[str]:
    """Return the line that names the stored runs behind a document, if it lists any."""
    return [runs_line(document["runs"])] if "runs" in document else []


def _point_rows(point: Document, units: Mapping[str, str]) -> Iterator[list[str]]:
    """Yield a row for each quantity that was predicted at one state. Only the first row states the conditions."""
    conditions = _condition_cells(point)
    if point["status"] != "solved":
        yield [*conditions, "", "", "", "", "", point["status"]]
        return
    remark = _range_remark(point)
    existing = {label: value for label, value in point["values"].items() if has_value([point], label)}
    if not existing:
        yield [*conditions, "", "", "", "", "", "no value at this state"]
    for label, value in existing.items():
        confidence = band_span(point["intervals"][label])
        new_measurement = band_span(point["predictions"][label])
        yield [*conditions, label, f"{value:.6g}", units.get(label, ""), confidence, new_measurement, remark]
        conditions = [""] * len(conditions)
        remark = ""


def _candidate_table(candidates: Sequence[Document], heading: str) -> str:
    """Tabulate states with the per cent by which measuring there shrinks the uncertainty."""
    rows = []
    for candidate in candidates:
        rows.append([*_condition_cells(candidate), f"{candidate['shrink']:.2f}", _range_remark(candidate)])
    return format_table([*candidates[0]["state"], heading, ""], rows)


def _condition_cells(point: Document) -> list[str]:
    """Write the conditions of a state."""
    return [f"{value:.6g}" for value in point["state"].values()]


def _range_remark(point: Document) -> str:
    """Remark on a state that lies outside the range of the fitted data."""
    return "outside the fitted range" if point["outside"] else ""
