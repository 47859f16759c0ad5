"""The figure of a fit: for each mixture, its phase diagram beside its deviations."""

import itertools
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure, SubFigure

from regress.confidence.estimate import Estimate
from regress.fitting.assessment import Assessment, Comparison
from regress.observables.plan import Group
from regress.observables.request import column
from regress.report.figures import new_figure, plain
from regress.report.phase_diagram import AXES, PhaseDiagram

MARKERS = "osD^vP<>ph"


def fit_figure(assessment: Assessment, estimate: Estimate | None, title: str) -> Figure:
    systems: dict[tuple[str, ...], list[int]] = {}
    for number, group in enumerate(assessment.problem.groups):
        if group.tasks:
            systems.setdefault(group.components, []).append(number)
    figure = new_figure(12, 4.8 * len(systems))
    figure.suptitle(plain(title))
    for strip, numbers in zip(figure.subfigures(len(systems), squeeze=False).flat, systems.values(), strict=True):
        _draw_system(strip, assessment, estimate, numbers)
    return figure


def _draw_system(strip: SubFigure, assessment: Assessment, estimate: Estimate | None, numbers: Sequence[int]) -> None:
    groups = {number: assessment.problem.groups[number] for number in numbers}
    components = groups[numbers[0]].components
    comparison = assessment.comparison[np.isin(assessment.comparison.group, numbers)]
    symbols = np.array([label.partition("[")[0] for label in comparison.label])
    diagram = PhaseDiagram(assessment, estimate, list(groups.values())) if len(components) == 2 else None
    panels, quantities = len(diagram.panels) if diagram else 0, list(dict.fromkeys(symbols))
    grid = strip.add_gridspec(len(quantities), panels + 1)
    if diagram:
        panel_axes = [strip.add_subplot(grid[:, i]) for i in range(panels)]
        diagram.draw(panel_axes)
        panel_axes[0].set_title(" + ".join(components), fontsize="medium", loc="left")
    first = None
    for i, symbol in enumerate(quantities):
        axes = strip.add_subplot(grid[i, -1], sharex=first)
        first = first or axes
        _draw_deviations(axes, comparison[symbols == symbol], groups, diagram, legend=axes is first)
        axes.set_ylabel(f"deviation in {symbol} / %")
        axes.xaxis.label.set_visible(i == len(quantities) - 1)


def _draw_deviations(
    axes: Axes, entries: Comparison, groups: dict[int, Group], diagram: PhaseDiagram | None, legend: bool
) -> None:
    """Calculated less measured, with each row's standard uncertainty. Unsolved rows are crosses on the zero line."""
    along = diagram.along if diagram else "P"
    axes.axhline(0, c="0.3", lw=0.6)
    for (number, group), marker in zip(groups.items(), itertools.cycle(MARKERS)):
        own, dataset = entries[entries.group == number], group.dataset
        position = column(dataset.values, along, len(dataset))[own.row] * AXES[along][1]
        held = column(dataset.values, diagram.held if diagram else "T", len(dataset))[own.row]
        colours = diagram.colours_at(held) if diagram else to_rgba_array([f"C{number % 10}"] * len(own))
        deviation = np.where(own.solved, own.deviation, np.nan)
        axes.errorbar(position, deviation, 100 * own.uncertainty / abs(own.measured), fmt="none", c="0.8", lw=0.7)
        known = np.isfinite(position + deviation)
        faces = colours[known] if group.role == "fit" else "none"
        axes.scatter(
            position[known],
            deviation[known],
            s=17,
            marker=marker,
            facecolors=faces,
            edgecolors=colours[known],
            zorder=3,
        )
        axes.plot(position[~own.solved], np.zeros((~own.solved).sum()), "x", c="red", zorder=4)
        name = plain(dataset.name) + ("" if group.role == "fit" else " (predicted)")
        axes.plot([], [], marker, c="0.3", mfc="0.3" if group.role == "fit" else "none", ms=4, label=name)
    if not entries.solved.all():
        axes.plot([], [], "x", c="red", label="unsolved")
    if legend:
        axes.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            frameon=False,
            fontsize="x-small",
            ncols=1 if len(groups) < 3 else 2,
        )
    axes.set_xlabel(AXES[along][0])
