"""Measured and calculated values along the curves that the rows lie on, for whatever makes no phase diagram."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regress.confidence.bands import band
from regress.confidence.estimate import Estimate
from regress.data.columns import split
from regress.data.curves import Curve, column, curves
from regress.data.dataset import Dataset
from regress.data.units import tidy
from regress.fitting.assessment import Assessment, Comparison
from regress.report.axis_units import AxisUnits
from regress.report.deviation_figures import spans_decades
from regress.report.figures import COLOURS, SHAPES, new_figure, plain

PER_PANEL, PER_FIGURE = len(COLOURS), 4
DASHES = ("-", "--", "-.", ":", "-", "--", "-.")  # which match a line to its points in grey


@dataclass(frozen=True)
class Series:
    name: str
    positions: np.ndarray
    entries: Comparison


@dataclass(frozen=True)
class Panel:
    title: str
    abscissa: str
    ordinate: str
    series: Sequence[Series]


def panels_of(assessment: Assessment, numbers: Sequence[int], units: AxisUnits) -> list[list[Panel]]:
    """For these groups of rows, the panels of each figure."""
    found: dict[tuple[str, str, str], list[Series]] = {}
    for number in numbers:
        group, entries = assessment.problem.groups[number], assessment.comparison[assessment.comparison.group == number]
        every = [part for curve in curves(group.dataset) for part in _by_conditions(curve, group.kind.curves_split_by)]
        for label in dict.fromkeys(entries.label):
            for curve, abscissa in _views(group.dataset, every, label):
                own = entries[(entries.label == label) & np.isin(group.dataset.rows[entries.row], curve.dataset.rows)]
                positions = column(group.dataset, abscissa)[own.row]
                order = np.argsort(positions)[: np.isfinite(positions).sum()]
                names = [_held(name, value, units) for name, value in curve.held.items()]
                if label in ("phi", "gamma"):  # salts share panels
                    abscissa, names = "m", [str(split(abscissa)[1]), *names]
                title = group.dataset.name + " (predicted)" * (group.role != "fit")
                if len(order):
                    series = Series(", ".join(names), positions[order], own[order])
                    found.setdefault((title, abscissa, label), []).append(series)
    panels = [
        Panel(*key, series[start : start + PER_PANEL])
        for key, series in found.items()
        if sum(len(each.entries) for each in series) > 1
        for start in range(0, len(series), PER_PANEL)
    ]
    return [panels[start : start + PER_FIGURE] for start in range(0, len(panels), PER_FIGURE)]


def curve_figure(panels: Sequence[Panel], values: np.ndarray, estimate: Estimate | None, units: AxisUnits) -> Figure:
    columns, rows = min(len(panels), 2), (len(panels) + 1) // 2
    figure = new_figure(9 if columns > 1 else 6, 4.2 * rows)
    for i, panel in enumerate(panels):
        _draw(figure.add_subplot(rows, columns, i + 1), panel, values, estimate, units)
    return figure


def _by_conditions(curve: Curve, symbols: Sequence[str]) -> Iterator[Curve]:
    """Divide a curve into one for each combination of the conditions with these symbols."""
    dataset = curve.dataset
    names = [name for name in dataset.values if split(name)[0] in symbols and name != curve.abscissa]
    if not names:
        yield curve
        return
    states = np.array([tidy(np.nan_to_num(dataset.values[name]), 3 if name == "T" else 2) for name in names]).T
    for state in np.unique(states, axis=0):
        part = dataset.take((states == state).all(1))
        yield replace(curve, dataset=part, held={name: float(np.median(part.values[name])) for name in names})


def _views(dataset: Dataset, every: Sequence[Curve], label: str) -> Iterator[tuple[Curve, str]]:
    """The curves of the view that shows this quantity best, each with what to plot it against."""
    if upright := [curve for curve in every if curve.ordinate == label]:
        return ((curve, curve.abscissa) for curve in upright if curve.abscissa != label)
    view = next((curve for curve in every if curve.abscissa == label), every[0] if every else None)
    if view and not view.held:  # then rows without its ordinate belong on it too
        every = [replace(view, dataset=dataset)]
    alike = [curve for curve in every if view and (curve.abscissa, curve.ordinate) == (view.abscissa, view.ordinate)]
    return ((curve, curve.ordinate if curve.abscissa == label else curve.abscissa) for curve in alike)


def _held(name: str, value: float, units: AxisUnits) -> str:
    scale = units.of(name)
    return scale.text(value) if name in ("T", "P") else f"{name} = {scale.shown(value):.3g} {scale.unit}".strip()


def _draw(axes: Axes, panel: Panel, values: np.ndarray, estimate: Estimate | None, units: AxisUnits) -> None:
    across, up = units.of(panel.abscissa), units.of(panel.ordinate)
    for series, colour, shape, dashes in zip(panel.series, COLOURS, SHAPES, DASHES, strict=False):
        own, x = series.entries, across.shown(series.positions)
        points: dict[str, Any] = {"ms": 4, "mec": colour, "mfc": "white"}
        axes.plot(x, up.shown(own.measured), shape, **points)
        axes.plot([], [], marker=shape, c=colour, lw=1, ls=dashes, label=plain(series.name) or None, **points)
        axes.plot(x[~own.solved], up.shown(own.measured[~own.solved]), "x", c="black", ms=7)
        own, x = own[own.solved], x[own.solved]
        # A line would suggest a smooth curve where the other conditions vary from row to row.
        joined = len(x) > 1 and np.diff(x).min() > 0
        axes.plot(x, up.shown(own.calculated), dashes if joined else "_", c=colour, lw=1, ms=9)
        if estimate is not None and len(own):
            ends = up.shown(own.calculated + band(estimate, values, own.jacobian * own.uncertainty))
            draw = axes.fill_between if joined else axes.vlines
            draw(x, *ends, color=colour, alpha=0.3, lw=0 if joined else 3)
    if spans_decades(measured := up.shown(np.concatenate([series.entries.measured for series in panel.series]))):
        axes.set(yscale="log", ylim=(measured.min() / 3, measured.max() * 3))
    axes.set(xlabel=plain(across.label), ylabel=plain(up.label))
    axes.set_title(plain(panel.title), fontsize="medium", loc="left")
    if any(series.name for series in panel.series):
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.17), "ncols": 2, "columnspacing": 1}
        axes.legend(fontsize="x-small", frameon=False, handlelength=2.8, **below)
