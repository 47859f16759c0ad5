"""The usual way to draw one mixture and kind of measurement: its values beside their deviations."""

from collections.abc import Callable, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from regress.fitting.assessment import Comparison
from regress.observables.plan import Group
from regress.observables.rows import Rows
from regress.report.figures import plain
from regress.report.phase_diagram import PhaseDiagram, makes_phase_diagram
from regress.report.property_panel import MARKERS, abscissa, axis_of, draw_property, row_colours
from regress.report.strip import Strip

CurveDrawer = Callable[[Mapping[str, Axes], Strip], None]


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
    assessment = strip.assessment
    estimate = strip.estimate
    groups = strip.groups
    first = strip.first
    comparison = strip.comparison
    symbols = np.array([label.partition("[")[0] for label in comparison.label])
    quantities = {symbol: comparison[symbols == symbol] for symbol in dict.fromkeys(symbols)}
    if makes_phase_diagram(first):
        diagram = PhaseDiagram(assessment, estimate, list(groups.values()))
        grid = figure.add_gridspec(len(quantities), len(diagram.panels) + 1)
        left = [figure.add_subplot(grid[:, i]) for i in range(len(diagram.panels))]
        diagram.draw(left)
        rows, (label, factor) = (
            {n: Rows(g.dataset, g.components).values for n, g in groups.items()},
            axis_of(diagram.along),
        )
        positions = {number: values[diagram.along] * factor for number, values in rows.items()}
        colours = {number: diagram.colours_at(values[diagram.held]) for number, values in rows.items()}
    else:
        label, positions = abscissa(groups)
        colours, isotherms = row_colours(groups, label != axis_of("T")[0] and draw_curves is None)
        grid = figure.add_gridspec(len(quantities), 2)
        left = [figure.add_subplot(grid[i, 0]) for i in range(len(quantities))]
        for axes, (symbol, entries) in zip(left, quantities.items(), strict=True):
            draw_property(axes, entries, symbol, positions, colours, estimate, assessment.values)
        for name, colour in isotherms.items():
            left[0].plot([], [], "o", c=colour, ms=4, label=name)
        if draw_curves is not None:
            draw_curves(dict(zip(quantities, left, strict=True)), strip)
        left[0].legend(frameon=False, fontsize="small", ncols=1 + (len(isotherms) > 5))
        left[-1].set_xlabel(label)
    names = first.components if len(first.components) < 7 else [*first.components[:3], "…", first.components[-1]]
    left[0].set_title(" + ".join(names), fontsize="medium", loc="left")

    right = [figure.add_subplot(grid[i, -1]) for i in range(len(quantities))]
    for axes in right[1:]:
        axes.sharex(right[0])
    for axes, (symbol, entries) in zip(right, quantities.items(), strict=True):
        _draw_deviations(axes, entries, groups, positions, colours)
        minor = symbol in "xy" and len(first.components) == 2 and len(set(entries.label)) > 1
        axes.set_ylabel(f"deviation in {'the smaller ' * minor}{symbol} / %")
    if not comparison.solved.all():
        right[0].plot([], [], "x", c="red", label="unsolved")
    right[0].legend(
        loc="lower left", bbox_to_anchor=(0, 1), frameon=False, fontsize="x-small", ncols=1 + (len(groups) > 2)
    )
    right[-1].set_xlabel(label)


def _draw_deviations(
    axes: Axes,
    entries: Comparison,
    groups: Mapping[int, Group],
    positions: Mapping[int, np.ndarray],
    colours: Mapping[int, np.ndarray],
) -> None:
    """Calculated less measured, with each row's standard uncertainty. Unsolved rows are crosses on the zero line."""
    axes.axhline(0, c="0.3", lw=0.6)
    bars = []
    for i, (number, group) in enumerate(groups.items()):
        own, marker, fitted = entries[entries.group == number], MARKERS[i % len(MARKERS)], group.role == "fit"
        lost = positions[number][own.row[~own.solved]]
        axes.plot(lost, np.zeros(len(lost)), "x", c="red", zorder=4)
        own = own[np.isfinite(positions[number][own.row] + own.deviation) & own.solved]
        position, edges = positions[number][own.row], colours[number][own.row]
        bars.append((position, own.deviation, 100 * own.uncertainty / abs(own.measured)))
        axes.scatter(
            position,
            own.deviation,
            s=17,
            marker=marker,
            facecolors=edges if fitted else "none",
            edgecolors=edges,
            zorder=3,
        )
        name = plain(group.dataset.name) + ("" if fitted else " (predicted)")
        axes.plot([], [], marker, c="0.3", mfc="0.3" if fitted else "none", ms=4, label=name)
    # The bar of a trace fraction can be thousands of per cent, and would flatten all the deviations.
    reach = 3 * np.ptp(axes.get_ylim())
    for position, deviation, size in bars:
        axes.errorbar(position, deviation, size, fmt="none", c="0.8", lw=0.7)
    axes.set_ylim(*np.clip(axes.get_ylim(), -reach, reach))
