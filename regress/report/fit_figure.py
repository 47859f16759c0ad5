"""The figure of a fit: for each mixture and kind of measurement, the values beside their deviations."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from regress.confidence.estimate import Estimate
from regress.equilibrium.aqueous_amounts import is_dissolved_salt
from regress.fitting.assessment import Assessment, Comparison
from regress.observables.plan import Group
from regress.observables.rows import Rows
from regress.report.figures import new_figure, plain
from regress.report.phase_diagram import PhaseDiagram
from regress.report.property_panel import MARKERS, abscissa, axis_of, draw_property, row_colours
from regress.subjects.contactors import properties as transfer
from regress.subjects.contactors.figures import draw_absorption
from regress.subjects.electrolytes.activity_figure import draw_salts
from regress.subjects.electrolytes.dissolved_gas_figure import draw_dissolved_gas
from regress.subjects.interface.figures import draw_tension
from regress.subjects.renormalisation.figures import draw_rg_strip, rg_strips
from regress.subjects.reservoir import figures as reservoir

FLUID_PHASES = {"vle": "fluid phases", "solubility": "fluid phases", "lle": "two liquids"}
DISSOLVED_GAS = ("gas-solubility", "reactive-bubble-pressure")
MOST_STRIPS = 40  # a taller image is refused by the renderer, and by the eye


def fit_figure(assessment: Assessment, estimate: Estimate | None, title: str) -> Figure:
    strips: dict[tuple[tuple[str, ...], str], dict[int, Group]] = {}
    for number, group in enumerate(assessment.problem.groups):
        if group.tasks:
            kind = FLUID_PHASES.get(group.dataset.kind, group.dataset.kind)
            kind = group.tasks[0].property if group.tasks[0].property in (*DISSOLVED_GAS, "partial-pressure") else kind
            strips.setdefault((group.components, kind), {})[number] = group
    every = [(draw_rg_strip, groups) for groups in rg_strips(assessment)]
    every += [(_draw_strip, groups) for groups in strips.values()]
    shown = every[:MOST_STRIPS]
    figure = new_figure(12, 4.8 * len(shown))
    figure.suptitle(
        plain(title) + (f" (the first {len(shown)} of {len(every)} systems)" if len(shown) < len(every) else "")
    )
    for strip, (draw, groups) in zip(figure.subfigures(len(shown), squeeze=False).flat, shown, strict=True):
        draw(strip, assessment, estimate, groups)
    return figure


def _draw_strip(
    strip: SubFigure, assessment: Assessment, estimate: Estimate | None, groups: Mapping[int, Group]
) -> None:
    first = next(iter(groups.values()))
    comparison = assessment.comparison[np.isin(assessment.comparison.group, list(groups))]
    if first.tasks[0].property == transfer.PROPERTY:
        draw_absorption(strip, comparison, groups)
        return
    if first.dataset.kind == "surface_tension":
        draw_tension(strip, assessment, estimate, comparison, groups)
        return
    if first.tasks[0].property == "activity":
        draw_salts(strip, comparison, groups)
        return
    if first.tasks[0].property in DISSOLVED_GAS:
        model = assessment.problem.model_at(assessment.values, "").restricted(first.components)
        draw_dissolved_gas(strip, comparison, groups, model)
        return
    symbols = np.array([label.partition("[")[0] for label in comparison.label])
    quantities = {symbol: comparison[symbols == symbol] for symbol in dict.fromkeys(symbols)}
    no_diagram = any(map(is_dissolved_salt, first.components)) or first.tasks[0].property == "partial-pressure"
    if len(first.components) == 2 and first.dataset.kind in FLUID_PHASES and not no_diagram:
        diagram = PhaseDiagram(assessment, estimate, list(groups.values()))
        grid = strip.add_gridspec(len(quantities), len(diagram.panels) + 1)
        left = [strip.add_subplot(grid[:, i]) for i in range(len(diagram.panels))]
        diagram.draw(left)
        rows, (label, factor) = (
            {n: Rows(g.dataset, g.components).values for n, g in groups.items()},
            axis_of(diagram.along),
        )
        positions = {number: values[diagram.along] * factor for number, values in rows.items()}
        colours = {number: diagram.colours_at(values[diagram.held]) for number, values in rows.items()}
    else:
        label, positions = abscissa(groups)
        colours, isotherms = row_colours(groups, label != axis_of("T")[0] and first.dataset.kind not in reservoir.KINDS)
        grid = strip.add_gridspec(len(quantities), 2)
        left = [strip.add_subplot(grid[i, 0]) for i in range(len(quantities))]
        for axes, (symbol, entries) in zip(left, quantities.items(), strict=True):
            draw_property(axes, entries, symbol, positions, colours, estimate, assessment.values)
        for name, colour in isotherms.items():
            left[0].plot([], [], "o", c=colour, ms=4, label=name)
        if first.dataset.kind in reservoir.KINDS:
            reservoir.draw_curves(dict(zip(quantities, left, strict=True)), assessment, estimate, groups)
        left[0].legend(frameon=False, fontsize="small", ncols=1 + (len(isotherms) > 5))
        left[-1].set_xlabel(label)
    names = first.components if len(first.components) < 7 else [*first.components[:3], "…", first.components[-1]]
    left[0].set_title(" + ".join(names), fontsize="medium", loc="left")

    right = [strip.add_subplot(grid[i, -1]) for i in range(len(quantities))]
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
