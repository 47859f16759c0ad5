"""Draws the measured and calculated values of one quantity, in the figure of a fit, if they make no phase diagram."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from regress.confidence.bands import band
from regress.confidence.estimate import Estimate
from regress.data.columns import si_unit
from regress.fitting.assessment import Comparison
from regress.observables.plan import Group
from regress.observables.rows import Rows
from regress.report.axis_units import MEGAPASCAL
from regress.report.figures import ordered_colours, spans_decades
from regress.report.grouping import RELATIVE_WIDTH, nearly_equal

MARKERS = "osD^vP<>ph"
"""Matplotlib's code of the marker of each dataset in the figure of a fit."""

MOST_ISOTHERMS = 12  # With more, the rows are coloured by dataset.
DEFAULT_COLOUR_COUNT = 10  # Matplotlib's C0 to C9
SHOWN_WITHOUT_UNIT = ("x", "y", "f")


@dataclass(frozen=True)
class RowLayout:
    """Where the rows of some datasets stand along the abscissa, and in which colour.

    Attributes
    ----------
    label
        The label of the abscissa, with its unit.
    positions
        By the number of a dataset, the abscissa of each of its rows in that unit, with shape (rows,).
    colours
        By the number of a dataset, the RGBA colour of each of its rows, with shape (rows, 4).
    """

    label: str
    positions: Mapping[int, np.ndarray]
    colours: Mapping[int, np.ndarray]


def axis_of(label: str) -> tuple[str, float]:
    """Return the label of a quantity's axis, and the factor that converts its values from SI. Pressures are in MPa."""
    unit = si_unit(label)
    if unit == "Pa":
        return f"{label} / MPa", 1 / MEGAPASCAL
    if unit:
        return f"{label} / {unit}", 1.0
    return label, 1.0


def abscissa(groups: Mapping[int, Group]) -> tuple[str, dict[int, np.ndarray]]:
    """Choose the abscissa for some datasets: whichever given condition, of T, P and x, has the most distinct values.

    If none of them varies, the abscissa is the row number.

    Returns
    -------
    label : str
        The label of the axis.
    positions : dict
        By the number of a dataset, the abscissa of each of its rows in the unit of the label.
    """
    given: set[str] = set()
    conditions: dict[str, dict[int, np.ndarray]] = {"T": {}, "P": {}, "x": {}}
    for number, group in groups.items():
        for task in group.tasks:
            given.update(task.conditions.given)
        values = Rows(group.dataset, group.components).values
        conditions["T"][number] = values["T"]
        conditions["P"][number] = values["P"]
        conditions["x"][number] = values["x"][0]

    distinct_counts = {}
    for symbol, by_group in conditions.items():
        if symbol in given:
            distinct_counts[symbol] = len(np.unique(np.concatenate(list(by_group.values()))))
    chosen = max(distinct_counts, key=distinct_counts.__getitem__)
    if distinct_counts[chosen] == 1:
        return "row", {number: group.dataset.rows for number, group in groups.items()}
    first_component = next(iter(groups.values())).components[0]
    label, factor = axis_of(f"x[{first_component}]" if chosen == "x" else chosen)
    return label, {number: values * factor for number, values in conditions[chosen].items()}


def row_colours(
    groups: Mapping[int, Group], by_temperature: bool
) -> tuple[dict[int, np.ndarray], dict[str, tuple[float, ...]]]:
    """Colour the rows of some datasets by isotherm, if that is wanted and there are only a few, or else by dataset.

    Returns
    -------
    colours : dict
        By the number of a dataset, the RGBA colour of each of its rows, with shape (rows, 4).
    legend : dict
        The colour of each isotherm, by its label. It is empty if the rows are coloured by dataset.
    """
    sizes = [len(group.dataset) for group in groups.values()]
    dataset_colours = to_rgba_array([f"C{i % DEFAULT_COLOUR_COUNT}" for i in range(len(groups))])
    colours = dataset_colours.repeat(sizes, axis=0)

    T = np.concatenate([Rows(group.dataset, group.components).values["T"] for group in groups.values()])
    isotherms = nearly_equal(T, RELATIVE_WIDTH["T"])
    legend = {}
    if by_temperature and 1 < len(isotherms) <= MOST_ISOTHERMS:
        for rows, colour in zip(isotherms, ordered_colours(len(isotherms)), strict=True):
            colours[rows] = colour
            legend[f"{np.median(T[rows]):.1f} K"] = tuple(colour)
    by_dataset = np.split(colours, np.cumsum(sizes)[:-1])
    return dict(zip(groups, by_dataset, strict=True)), legend


def draw_property(
    axes: Axes, entries: Comparison, symbol: str, layout: RowLayout, estimate: Estimate | None, values: np.ndarray
) -> None:
    """Draw measured values as points, and calculated ones as dashes with their 95 % band as a vertical bar.

    Parameters
    ----------
    axes
        The panel to draw in.
    entries
        The values of one quantity.
    symbol
        The symbol of that quantity.
    layout
        The place and colour of each row.
    estimate
        The uncertainty of the fitted parameters. None if nothing was fitted.
    values
        The fitted parameters, with shape (parameters,).
    """
    label, factor = (symbol, 1.0) if symbol in SHOWN_WITHOUT_UNIT else axis_of(symbol)
    for order, (number, positions) in enumerate(layout.positions.items()):
        colours = layout.colours[number]
        marker = MARKERS[order % len(MARKERS)]
        in_group = entries[entries.group == number]
        axes.scatter(positions[in_group.row], in_group.measured * factor, s=17, c=colours[in_group.row], marker=marker)

        solved = in_group[in_group.solved]
        x = positions[solved.row]
        axes.scatter(x, solved.calculated * factor, s=60, c=colours[solved.row], marker="_", lw=1.2)
        if estimate is not None and len(solved):
            gradients = solved.jacobian * solved.uncertainty  # The Jacobian is that of the weighted residuals.
            low, high = solved.calculated + band(estimate, values, gradients)
            axes.vlines(x, low * factor, high * factor, colors=colours[solved.row], lw=0.7)
    axes.plot([], [], "_", c="0.3", ms=7, label="calculated")
    if spans_decades(entries.measured):
        axes.set_yscale("log")
    axes.set_ylabel(label)
