"""Measured and calculated values of one quantity, for rows that make no phase diagram."""

from collections.abc import Mapping

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from regress.confidence.bands import band
from regress.confidence.estimate import Estimate
from regress.data.columns import si_unit
from regress.fitting.assessment import Comparison
from regress.observables.plan import Group
from regress.observables.rows import Rows
from regress.report.phase_diagram import SAME, nearly_equal

MARKERS = "osD^vP<>ph"
MOST_ISOTHERMS = 12
UNITS = {"Pa": ("MPa", 1e-6)}


def axis_of(label: str) -> tuple[str, float]:
    """A label with its unit, and the factor from SI."""
    unit = si_unit(label)
    unit, factor = UNITS.get(unit, (unit, 1.0))
    return f"{label} / {unit}" if unit else label, factor


def abscissa(groups: Mapping[int, Group]) -> tuple[str, dict[int, np.ndarray]]:
    """The condition that varies most, and its values in each group; the row number if none does."""
    rows = {number: Rows(group.dataset, group.components) for number, group in groups.items()}
    given = {key for group in groups.values() for task in group.tasks for key in task.conditions.given}
    first = next(iter(groups.values())).components[0]
    choices = {"T": {n: r.values["T"] for n, r in rows.items()}, "P": {n: r.values["P"] for n, r in rows.items()}}
    choices["x"] = {n: r.values["x"][0] for n, r in rows.items()}
    variety = {key: len(np.unique(np.concatenate(list(choices[key].values())))) for key in choices if key in given}
    key = max(variety, key=variety.__getitem__)
    if variety[key] == 1:
        return "row", {number: group.dataset.rows for number, group in groups.items()}
    label, factor = axis_of(f"x[{first}]" if key == "x" else key)
    return label, {number: values * factor for number, values in choices[key].items()}


def row_colours(groups: Mapping[int, Group], by_temperature: bool) -> tuple[dict[int, np.ndarray], dict[str, tuple]]:
    """A colour for each isotherm if there are a few, or else for each dataset; and the legend of the isotherms."""
    T = np.concatenate([Rows(group.dataset, group.components).values["T"] for group in groups.values()])
    sizes, isotherms, legend = [len(group.dataset) for group in groups.values()], nearly_equal(T, SAME["T"]), {}
    colours = to_rgba_array([f"C{i % 10}" for i in range(len(groups))]).repeat(sizes, axis=0)
    if by_temperature and 1 < len(isotherms) <= MOST_ISOTHERMS:
        for rows, colour in zip(isotherms, colormaps["viridis"](np.linspace(0, 0.88, len(isotherms))), strict=True):
            colours[rows], legend[f"{np.median(T[rows]):.1f} K"] = colour, tuple(colour)
    return dict(zip(groups, np.split(colours, np.cumsum(sizes)[:-1]), strict=True)), legend


def draw_property(
    axes: Axes,
    entries: Comparison,
    symbol: str,
    positions: Mapping[int, np.ndarray],
    colours: Mapping[int, np.ndarray],
    estimate: Estimate | None,
    values: np.ndarray,
) -> None:
    """Calculated values are dashes, with their 95 % band as a bar."""
    label, factor = axis_of(symbol) if symbol not in ("x", "y", "f") else (symbol, 1.0)
    for i, (number, position) in enumerate(positions.items()):
        own = entries[entries.group == number]
        solved, colour = own[own.solved], colours[number]
        axes.scatter(position[own.row], own.measured * factor, 17, colour[own.row], marker=MARKERS[i % len(MARKERS)])
        axes.scatter(position[solved.row], solved.calculated * factor, 60, colour[solved.row], marker="_", lw=1.2)
        if estimate is not None and len(solved):
            low, high = solved.calculated + band(estimate, values, solved.jacobian * solved.uncertainty)
            axes.vlines(position[solved.row], low * factor, high * factor, colors=colour[solved.row], lw=0.7)
    axes.plot([], [], "_", c="0.3", ms=7, label="calculated")
    if 0 < 200 * entries.measured.min() < entries.measured.max():
        axes.set_yscale("log")
    axes.set_ylabel(label)
