"""The usual way to draw one mixture and kind of measurement: its values on the left, their deviations on the right."""

from collections.abc import Callable, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from regress.fitting.assessment import Comparison
from regress.observables.rows import Rows
from regress.report.deviation_figures import by_symbol
from regress.report.figures import plain
from regress.report.labels import dataset_label
from regress.report.phase_diagram import PhaseDiagram, makes_phase_diagram
from regress.report.property_panel import MARKERS, RowLayout, abscissa, axis_of, draw_property, row_colours
from regress.report.strip import Strip

CurveDrawer = Callable[[Mapping[str, Axes], Strip], None]
"""Adds a model's curves to the panels of a strip, which it is given by the symbol of their quantity."""

# These were chosen by eye.
MOST_NAMED_COMPONENTS = 6
MOST_ISOTHERMS_IN_A_COLUMN = 5
MOST_DATASETS_IN_A_COLUMN = 2
ERROR_BAR_REACH = 3  # The axis follows the error bars up to so many times the range of the deviations.


def draw_default(figure: SubFigure, strip: Strip, draw_curves: CurveDrawer | None = None) -> None:
    """Draw a binary's phase diagram, or else each measured quantity, on the left, and the deviations on the right.

    Parameters
    ----------
    figure
        The part of the figure to draw in.
    strip
        The datasets to draw.
    draw_curves
        Adds the model's curves to the panel of each quantity. The points are then coloured by dataset.
    """
    quantities = by_symbol(strip.comparison)
    if makes_phase_diagram(strip.first):
        diagram = PhaseDiagram(strip.assessment, strip.estimate, list(strip.groups.values()))
        grid = figure.add_gridspec(len(quantities), len(diagram.panels) + 1)
        left = [figure.add_subplot(grid[:, column]) for column in range(len(diagram.panels))]
        diagram.draw(left)
        layout = _layout_beside(diagram, strip)
    else:
        grid = figure.add_gridspec(len(quantities), 2)
        left = [figure.add_subplot(grid[row, 0]) for row in range(len(quantities))]
        layout = _draw_quantities(dict(zip(quantities, left, strict=True)), quantities, strip, draw_curves)
    left[0].set_title(_mixture_title(strip.first.components), fontsize="medium", loc="left")

    right = [figure.add_subplot(grid[row, -1]) for row in range(len(quantities))]
    for axes in right[1:]:
        axes.sharex(right[0])
    for axes, (symbol, entries) in zip(right, quantities.items(), strict=True):
        _draw_deviations(axes, entries, strip, layout)
        # A binary's row is compared in the fraction of its minor component, which may differ from row to row.
        minor_fraction = symbol in ("x", "y") and len(strip.first.components) == 2 and len(set(entries.label)) > 1
        axes.set_ylabel(f"deviation in the smaller {symbol} / %" if minor_fraction else f"deviation in {symbol} / %")
    if not strip.comparison.solved.all():
        right[0].plot([], [], "x", c="red", label="unsolved")
    columns = 2 if len(strip.groups) > MOST_DATASETS_IN_A_COLUMN else 1
    right[0].legend(loc="lower left", bbox_to_anchor=(0, 1), frameon=False, fontsize="x-small", ncols=columns)
    right[-1].set_xlabel(layout.label)


def _mixture_title(components: tuple[str, ...]) -> str:
    """Name a mixture by its components, or by the first few and the last if there are many."""
    if len(components) > MOST_NAMED_COMPONENTS:
        components = (*components[:3], "…", components[-1])
    return " + ".join(components)


def _layout_beside(diagram: PhaseDiagram, strip: Strip) -> RowLayout:
    """Place the rows along the quantity that varies on the diagram's curves, each in the colour of its curve."""
    label, factor = axis_of(diagram.along)
    positions = {}
    colours = {}
    for number, group in strip.groups.items():
        values = Rows(group.dataset, group.components).values
        positions[number] = values[diagram.along] * factor
        colours[number] = diagram.colours_at(values[diagram.held])
    return RowLayout(label, positions, colours)


def _draw_quantities(
    panels: Mapping[str, Axes], quantities: Mapping[str, Comparison], strip: Strip, draw_curves: CurveDrawer | None
) -> RowLayout:
    """Draw each measured quantity in its panel, against the condition that varies most. Return where the rows are."""
    label, positions = abscissa(strip.groups)
    temperature_label, _ = axis_of("T")
    by_temperature = label != temperature_label and draw_curves is None
    colours, isotherm_colours = row_colours(strip.groups, by_temperature)
    layout = RowLayout(label, positions, colours)
    for symbol, entries in quantities.items():
        draw_property(panels[symbol], entries, symbol, layout, strip.estimate, strip.assessment.values)

    stacked = list(panels.values())
    for name, colour in isotherm_colours.items():
        stacked[0].plot([], [], "o", c=colour, ms=4, label=name)
    if draw_curves is not None:
        draw_curves(panels, strip)
    columns = 2 if len(isotherm_colours) > MOST_ISOTHERMS_IN_A_COLUMN else 1
    stacked[0].legend(frameon=False, fontsize="small", ncols=columns)
    stacked[-1].set_xlabel(label)
    return layout


def _draw_deviations(axes: Axes, entries: Comparison, strip: Strip, layout: RowLayout) -> None:
    """Draw calculated less measured values in per cent, with each row's standard uncertainty as a bar.

    Predicted rows have open markers, and unsolved rows are crosses on the zero line.
    """
    axes.axhline(0, c="0.3", lw=0.6)
    error_bars = []
    for order, (number, group) in enumerate(strip.groups.items()):
        in_group = entries[entries.group == number]
        positions = layout.positions[number]
        unsolved_positions = positions[in_group.row[~in_group.solved]]
        axes.plot(unsolved_positions, np.zeros(len(unsolved_positions)), "x", c="red", zorder=4)

        shown = in_group[in_group.solved & np.isfinite(positions[in_group.row]) & np.isfinite(in_group.deviation)]
        x = positions[shown.row]
        colours = layout.colours[number][shown.row]
        marker = MARKERS[order % len(MARKERS)]
        is_fitted = group.role == "fit"
        fill = colours if is_fitted else "none"
        axes.scatter(x, shown.deviation, s=17, marker=marker, facecolors=fill, edgecolors=colours, zorder=3)
        name = plain(dataset_label(group.dataset.name, group.role))
        axes.plot([], [], marker, c="0.3", mfc="0.3" if is_fitted else "none", ms=4, label=name)
        error_bars.append((x, shown.deviation, 100 * shown.uncertainty / abs(shown.measured)))

    # The bar of a trace fraction can be thousands of per cent, and would flatten all the deviations.
    limit = ERROR_BAR_REACH * np.ptp(axes.get_ylim())
    for x, deviation, uncertainty in error_bars:
        axes.errorbar(x, deviation, uncertainty, fmt="none", c="0.8", lw=0.7)
    axes.set_ylim(*np.clip(axes.get_ylim(), -limit, limit))
