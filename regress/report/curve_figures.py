"""Draws, for the HTML report, the rows that make no phase diagram, along the curves on which they were measured.

`regress.data.curves` divides a dataset into curves, such as isotherms. Each curve shows the measured values as points.
Its line joins the values that the fit calculated at the rows' own conditions, so no solver runs here.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regress.confidence.bands import band
from regress.confidence.estimate import Estimate
from regress.data.curves import Curve, column, curves
from regress.data.dataset import Dataset
from regress.data.units import tidy
from regress.fitting.assessment import Assessment, Comparison
from regress.observables.plan import Group
from regress.report.axis_units import AxisUnits
from regress.report.figures import COLOURS, SHAPES, new_figure, plain, spans_decades
from regress.report.grouping import finite_order
from regress.report.labels import dataset_label, shared_solute, symbol_of

SERIES_PER_PANEL = len(COLOURS)
PANELS_PER_FIGURE = 4
LINE_STYLES = ("-", "--", "-.", ":", "-", "--", "-.")  # These match a line to its points in a grey print.

# Rows lie on one curve if their conditions agree to so many significant digits.
TEMPERATURE_DIGITS = 3
OTHER_DIGITS = 2


@dataclass(frozen=True)
class Series:
    """The measured and calculated values along one curve.

    Attributes
    ----------
    name
        Its entry in the legend, which states the conditions that are held.
    positions
        The abscissa of each entry in SI, in rising order.
    entries
        The values, in the same order.
    """

    name: str
    positions: np.ndarray
    entries: Comparison


@dataclass(frozen=True)
class Panel:
    """The curves of one dataset that share a pair of axes. `abscissa` and `ordinate` are labels of quantities."""

    title: str
    abscissa: str
    ordinate: str
    series: Sequence[Series]


def panels_of(assessment: Assessment, numbers: Sequence[int], units: AxisUnits) -> list[list[Panel]]:
    """Arrange the curves of some datasets in panels, and the panels in figures.

    Parameters
    ----------
    assessment
        The comparison of the model with the data.
    numbers
        The datasets to show, by their number among the problem's groups.
    units
        The units for the legends.

    Returns
    -------
    list of list of Panel
        The panels of each figure.
    """
    series_by_axes: dict[tuple[str, str, str], list[Series]] = {}
    for number in numbers:
        group = assessment.problem.groups[number]
        entries = assessment.comparison[assessment.comparison.group == number]
        title = dataset_label(group.dataset.name, group.role)
        for abscissa, ordinate, one_series in _series_of(group, entries, units):
            series_by_axes.setdefault((title, abscissa, ordinate), []).append(one_series)

    panels = []
    for (title, abscissa, ordinate), series in series_by_axes.items():
        if sum(len(each.entries) for each in series) > 1:  # A single point makes no curve.
            for start in range(0, len(series), SERIES_PER_PANEL):
                panels.append(Panel(title, abscissa, ordinate, series[start : start + SERIES_PER_PANEL]))
    return [panels[start : start + PANELS_PER_FIGURE] for start in range(0, len(panels), PANELS_PER_FIGURE)]


def curve_figure(panels: Sequence[Panel], values: np.ndarray, estimate: Estimate | None, units: AxisUnits) -> Figure:
    """Draw some panels, two to a row.

    Parameters
    ----------
    panels
        One of the lists that `panels_of` returns.
    values
        The fitted parameters, with shape (parameters,).
    estimate
        Their uncertainty, for the 95 % bands. None if nothing was fitted.
    units
        The units of the axes.
    """
    columns = min(len(panels), 2)
    rows = (len(panels) + 1) // 2
    figure = new_figure(9 if columns > 1 else 6, 4.2 * rows)
    for number, panel in enumerate(panels, start=1):
        _draw_panel(figure.add_subplot(rows, columns, number), panel, values, estimate, units)
    return figure


def _series_of(group: Group, entries: Comparison, units: AxisUnits) -> Iterator[tuple[str, str, Series]]:
    """Yield each curve of each compared quantity of one dataset, after the labels of its abscissa and ordinate."""
    dataset = group.dataset
    all_curves: list[Curve] = []
    for curve in curves(dataset):
        all_curves += _split_by_conditions(curve, group.kind.curves_split_by)

    for ordinate in dict.fromkeys(entries.label):
        for curve, abscissa in _curves_showing(ordinate, dataset, all_curves):
            on_curve = entries[(entries.label == ordinate) & np.isin(dataset.rows[entries.row], curve.dataset.rows)]
            positions = column(dataset, abscissa)[on_curve.row]
            order = finite_order(positions)
            if not len(order):
                continue
            names = [_condition_text(name, value, units) for name, value in curve.held.items()]
            solute = shared_solute(abscissa, ordinate)
            if solute:
                names.insert(0, solute)
                abscissa = symbol_of(abscissa)
            yield abscissa, ordinate, Series(", ".join(names), positions[order], on_curve[order])


def _split_by_conditions(curve: Curve, symbols: Sequence[str]) -> Iterator[Curve]:
    """Divide a curve into one for each combination of the conditions with these symbols."""
    dataset = curve.dataset
    names = [name for name in dataset.values if symbol_of(name) in symbols and name != curve.abscissa]
    if not names:
        yield curve
        return
    rounded = []
    for name in names:
        digits = TEMPERATURE_DIGITS if name == "T" else OTHER_DIGITS
        rounded.append(tidy(np.nan_to_num(dataset.values[name]), digits))
    states = np.array(rounded).T
    for state in np.unique(states, axis=0):
        part = dataset.take((states == state).all(axis=1))
        yield replace(curve, dataset=part, held={name: float(np.median(part.values[name])) for name in names})


def _curves_showing(label: str, dataset: Dataset, candidates: Sequence[Curve]) -> list[tuple[Curve, str]]:
    """Choose the curves that show one quantity best, each with the label of what to plot it against.

    The first choice is curves that have the quantity as their ordinate. The second is curves that have it as their
    abscissa, with the axes exchanged. Failing both, it is plotted against the abscissa of the dataset's first curve.
    """
    with_ordinate = [curve for curve in candidates if curve.ordinate == label]
    if with_ordinate:
        return [(curve, curve.abscissa) for curve in with_ordinate if curve.abscissa != label]
    if not candidates:
        return []

    chosen = next((curve for curve in candidates if curve.abscissa == label), candidates[0])
    abscissa = chosen.ordinate if chosen.abscissa == label else chosen.abscissa
    if not chosen.held:  # Nothing is held, so rows that lack the curve's own ordinate belong on it too.
        return [(replace(chosen, dataset=dataset), abscissa)]
    chosen_axes = chosen.abscissa, chosen.ordinate
    return [(curve, abscissa) for curve in candidates if (curve.abscissa, curve.ordinate) == chosen_axes]


def _condition_text(name: str, value: float, units: AxisUnits) -> str:
    """Write a condition that is held, for the legend. A temperature or a pressure is known by its unit alone."""
    scale = units.of(name)
    if name in ("T", "P"):
        return scale.text(value)
    return f"{name} = {scale.text(value, 3)}"


def _draw_panel(axes: Axes, panel: Panel, values: np.ndarray, estimate: Estimate | None, units: AxisUnits) -> None:
    """Draw the points, lines and bands of one panel. An unsolved row has a black cross on its point."""
    x_scale = units.of(panel.abscissa)
    y_scale = units.of(panel.ordinate)
    for series, colour, shape, line_style in zip(panel.series, COLOURS, SHAPES, LINE_STYLES, strict=False):
        is_solved = series.entries.solved
        x = x_scale.shown(series.positions)
        measured = y_scale.shown(series.entries.measured)
        marker_style: dict[str, Any] = {"ms": 4, "mec": colour, "mfc": "white"}
        axes.plot(x, measured, shape, **marker_style)
        axes.plot([], [], marker=shape, c=colour, lw=1, ls=line_style, label=plain(series.name) or None, **marker_style)
        axes.plot(x[~is_solved], measured[~is_solved], "x", c="black", ms=7)

        solved = series.entries[is_solved]
        x = x[is_solved]
        # Where an abscissa repeats, other conditions vary from row to row, and a line would suggest a smooth curve.
        joined = len(x) > 1 and np.diff(x).min() > 0
        axes.plot(x, y_scale.shown(solved.calculated), line_style if joined else "_", c=colour, lw=1, ms=9)
        if estimate is not None and len(solved):
            gradients = solved.jacobian * solved.uncertainty  # The Jacobian is that of the weighted residuals.
            low, high = y_scale.shown(solved.calculated + band(estimate, values, gradients))
            if joined:
                axes.fill_between(x, low, high, color=colour, alpha=0.3, lw=0)
            else:
                axes.vlines(x, low, high, color=colour, alpha=0.3, lw=3)

    all_measured = y_scale.shown(np.concatenate([series.entries.measured for series in panel.series]))
    if spans_decades(all_measured):
        axes.set(yscale="log", ylim=(all_measured.min() / 3, all_measured.max() * 3))
    axes.set(xlabel=plain(x_scale.label), ylabel=plain(y_scale.label))
    axes.set_title(plain(panel.title), fontsize="medium", loc="left")
    if any(series.name for series in panel.series):
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.17), "ncols": 2, "columnspacing": 1}
        axes.legend(fontsize="x-small", frameon=False, handlelength=2.8, **below)
