"""Draws a predicted property, with a panel for each of its quantities.

Each curve has two 95 % bands: the dark confidence band of the model's value, and the light prediction band, in which a
new measurement would fall. The curve is dashed outside the range of the fitted data.
"""

import math
import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regress.observables.inputs import FRACTIONS
from regress.report import Document
from regress.report.axis_units import Scale, calculated_scale
from regress.report.calculation_tables import lacks_model_error, method_text
from regress.report.figures import NOT_FITTED, add_note, logarithmic, new_figure, plain, spans_decades
from regress.report.labels import symbol_of
from regress.report.prediction_text import has_prediction_band, has_value

# These were chosen by eye.
MOST_COLUMNS = 3
MOST_PANELS = 9  # unless the quantities were asked for by name
MOST_IN_LEGEND = 10  # curves
MOST_IN_A_NAME = 4  # conditions of a curve; of more, those that all curves share go into the title
TITLE_WIDTH = 80  # characters
CONFIDENCE_OPACITY = 0.45
PREDICTION_OPACITY = 0.15
NEARLY_PURE = 0.95  # A binary phase with more of its first component is drawn by the fraction of the second.
EXACT = 1e-9  # the relative width of a band that is only rounding

Curves = Mapping[tuple[float, ...], Sequence[Document]]
"""The points of each curve, by the values of the conditions that are held along it."""


def prediction_figure(prediction: Document, scales: Mapping[str, Scale] | None = None) -> Figure:
    """Draw a prediction. The condition with the most values is the abscissa, and the others tell the curves apart.

    `scales` has those that the user has chosen, by label.
    """
    points = prediction["points"]
    conditions = list(points[0]["state"])
    scales = {label: calculated_scale(label) for label in conditions} | dict(scales or {})
    along = max(conditions, key=lambda label: _count_distinct(points, label))
    held = [label for label in _independent(conditions) if symbol_of(label) != symbol_of(along)]
    shared = [label for label in held if _count_distinct(points, label) == 1] if len(held) > MOST_IN_A_NAME else []
    held = [label for label in held if label not in shared]
    curves: dict[tuple[float, ...], list[Document]] = {}
    for point in sorted(points, key=lambda point: point["state"][along]):
        held_values = tuple(point["state"][label] for label in held)
        curves.setdefault(held_values, []).append(point)

    calculated = [_minor_fraction(points, label) for label in _independent(list(points[0]["values"]))]
    calculated = [label for label in calculated if has_value(points, label)] or calculated
    quantities = calculated if prediction["quantities"] else _main_quantities(points, calculated)
    columns = 2 if len(quantities) == 4 else min(len(quantities), MOST_COLUMNS)
    rows = math.ceil(len(quantities) / columns)
    figure = new_figure(4.4 * columns + 2.2, 3.6 * rows + 0.4)
    title = f"{prediction['property']}, with 95 % bands from {method_text(prediction)}"
    if len(quantities) < len(calculated):
        title += f"\n{len(quantities)} of its {len(calculated)} quantities are drawn. Name others in `quantities`."
    state = points[0]["state"]
    stated = ", ".join(f"{label} = {scales[label].text(state[label], 5)}" for label in shared if state[label])
    figure.suptitle("\n".join([title, *textwrap.wrap(plain(stated), TITLE_WIDTH)]), fontsize="medium")
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(curves)))
    for number, quantity in enumerate(quantities, start=1):
        axes = figure.add_subplot(rows, columns, number)
        values = np.array([point["values"][quantity] for point in points], float)
        scale = scales.get(quantity) or calculated_scale(quantity, prediction["units"][quantity], values)
        for curve, colour in zip(curves.values(), colours, strict=True):
            _draw_curve(axes, curve, scales[along], scale, colour)
        if spans_decades(values[np.isfinite(values)]) and scale.may_be_logarithmic:
            logarithmic(axes, "y")
        else:
            axes.ticklabel_format(axis="y", useOffset=False)
        if lacks_model_error(prediction, quantity):
            add_note(axes, NOT_FITTED)
        axes.set(xlabel=plain(scales[along].label), ylabel=plain(scale.label))
    has_both_bands = any(has_prediction_band(points, label) for label in quantities)
    _draw_legend(figure, [scales[label] for label in held], curves, colours, has_both_bands)
    return figure


def _main_quantities(points: Sequence[Document], labels: list[str]) -> list[str]:
    """Return the quantities to draw: of too many, the first symbols whose values the parameters have any effect on."""
    if len(labels) <= MOST_PANELS:
        return labels
    by_symbol: dict[str, list[str]] = {}
    for label in labels:
        low, high = np.array([point["intervals"][label] for point in points], float).T
        if not np.allclose(low, high, atol=0, rtol=EXACT, equal_nan=True):
            by_symbol.setdefault(symbol_of(label), []).append(label)
    chosen: list[str] = []
    for of_symbol in by_symbol.values():
        if chosen and len(chosen) + len(of_symbol) > MOST_PANELS:
            break
        chosen += of_symbol
    return (chosen or labels)[:MOST_PANELS]


def _minor_fraction(points: Sequence[Document], label: str) -> str:
    """Return the label of the other fraction of a binary phase if this one is always near one, and otherwise itself."""
    of_phase = [other for other in points[0]["values"] if symbol_of(other) == symbol_of(label)]
    if symbol_of(label) not in FRACTIONS or len(of_phase) != 2:
        return label
    values = np.array([point["values"][label] for point in points], float)
    return label if (values <= NEARLY_PURE).any() else of_phase[1]


def _count_distinct(points: Sequence[Document], label: str) -> int:
    """Count the values that one condition takes, apart from rounding errors."""
    values = np.array([point["state"][label] for point in points])
    return len(np.unique(values.round(12)))


def _draw_curve(axes: Axes, points: Sequence[Document], along: Scale, scale: Scale, colour: np.ndarray) -> None:
    """Draw one quantity along one curve. The bands of a single point are vertical bars."""

    def shown(field: str) -> np.ndarray:
        """Return one field of all points in the unit of the axis, with NaN where a point has none."""
        return scale.shown(np.array([point[field][scale.name] for point in points], float))

    x = along.shown(np.array([point["state"][along.name] for point in points]))
    for field, opacity in (("predictions", PREDICTION_OPACITY), ("intervals", CONFIDENCE_OPACITY)):
        low, high = shown(field).T
        if len(points) > 1:
            axes.fill_between(x, low, high, color=colour, alpha=opacity, lw=0)
        else:
            axes.vlines(x, low, high, color=colour, alpha=opacity, lw=6)

    # A solid line covers the dashed one within the fitted range.
    y = shown("values")
    outside = np.array([point["outside"] for point in points])
    axes.plot(x, y, "--" if len(points) > 1 else "o", c=colour, lw=0.9)
    axes.plot(x, np.where(outside, np.nan, y), c=colour, lw=1)


def _draw_legend(
    figure: Figure, held: Sequence[Scale], curves: Curves, colours: np.ndarray, has_both_bands: bool
) -> None:
    """Draw the legend, which names evenly spaced curves by their held conditions, and explains the bands."""
    axes = figure.axes[-1]
    if held:
        step = math.ceil(len(curves) / MOST_IN_LEGEND)
        for values, colour in zip(list(curves)[::step], colours[::step], strict=True):
            parts = [f"{scale.name} = {scale.text(value, 5)}" for scale, value in zip(held, values, strict=True)]
            axes.plot([], [], c=colour, label=plain(", ".join(parts)))
    axes.plot([], [], "--", c="0.3", lw=0.9, label="outside the fitted range")
    axes.fill([], [], color="0.3", alpha=CONFIDENCE_OPACITY, lw=0, label="confidence")
    if has_both_bands:
        axes.fill([], [], color="0.3", alpha=PREDICTION_OPACITY, lw=0, label="a new measurement")
    figure.legend(loc="outside right center", frameon=False, fontsize="small")


def _independent(labels: Sequence[str]) -> list[str]:
    """Return the labels without the second fraction of a binary, which follows from the first."""
    symbols = [symbol_of(label) for label in labels]
    kept = []
    for position, (label, symbol) in enumerate(zip(labels, symbols, strict=True)):
        of_binary = symbol in FRACTIONS and symbols.count(symbol) == 2
        if not of_binary or position == symbols.index(symbol):
            kept.append(label)
    return kept
