"""Draws the figure of a fit, which `regress.Result.plot` returns.

Datasets of one mixture and one kind of measurement are drawn together, in one or more rows of panels called strips. A
binary's phase equilibria make phase diagrams, and other rows are drawn along the curves on which they were measured,
unless their kind brings a figure of its own.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from regress.errors import InputError
from regress.observables.plan import Group
from regress.report.axis_units import AxisUnits
from regress.report.figures import new_figure, plain
from regress.report.model_curves import DrawnFit
from regress.report.phase_diagram import makes_phase_diagram, phase_strips
from regress.report.property_strips import property_strips
from regress.report.strip import Plotted, Strip

MOST_STRIPS = 40  # A taller image is refused by the renderer.

# These were chosen by eye.
WIDTH = 12.5  # inches
STRIP_HEIGHT = 4.5  # inches
MOST_BESIDE = 20  # entries in a legend beside the panels; a longer one stands below them
LONGEST_BESIDE = 40  # characters of one entry, likewise
MOST_COLUMNS_BESIDE = 3  # With more columns of panels, the legend stands below them.
CHARACTERS_PER_INCH = 15  # of a legend's text
HANDLE_CHARACTERS = 9  # the width of an entry's marker and of the space after its text


def fit_figure(fits: Sequence[DrawnFit], title: str, units: AxisUnits) -> Figure:
    """Draw the measured and calculated values of a fit, with their deviations.

    Parameters
    ----------
    fits
        The fit, and then any others whose curves are overlaid.
    title
        The title of the figure.
    units
        The units of the axes.
    """
    strips = strips_of(fits, units)
    shown = strips[:MOST_STRIPS]
    heading = plain(title)
    if len(shown) < len(strips):
        heading += f" (the first {len(shown)} of {len(strips)} rows of panels)"
    figure = new_figure(WIDTH, STRIP_HEIGHT * len(shown) + 0.3)
    figure.suptitle(heading)
    for part, strip in zip(figure.subfigures(len(shown), squeeze=False).flat, shown, strict=True):
        draw_strip(part, strip, WIDTH)
    return figure


def draw_in_axes(fits: Sequence[DrawnFit], units: AxisUnits, targets: Sequence[Axes | None]) -> Figure:
    """Draw the first panels of a fit's figure in the user's own axes, each with its legend, and return their figure.

    Panels are counted strip by strip, values before deviations. None among the `targets` passes over a panel.

    Raises
    ------
    InputError
        If the targets are no Matplotlib axes, or more than the figure has panels.
    """
    given = [axes for axes in targets if axes is not None]
    if not given or not all(isinstance(axes, Axes) for axes in given):
        raise InputError("ax takes Matplotlib axes, or a list of them in which None passes over a panel")
    panels = [panel for strip in strips_of(fits, units) for panel in (*strip.values, *strip.deviations)]
    if len(targets) > len(panels):
        raise InputError(f"ax has {len(targets)} entries, but the figure of this result has {len(panels)} panels")
    for axes, panel in zip(targets, panels, strict=False):
        if axes is not None:
            panel(axes)
            entries = _legend_entries([axes])
            if entries:
                axes.legend(entries.values(), entries.keys(), frameon=False, fontsize="x-small")
    return given[0].figure.figure


def strips_of(fits: Sequence[DrawnFit], units: AxisUnits) -> list[Strip]:
    """Return any strips of the first fit's model, and then those of each set of its datasets that belong together."""
    problem = fits[0].assessment.problem
    strips = []
    comparison_figures = type(problem.model.definition).comparison_figures
    if comparison_figures is not None:
        strips += comparison_figures(fits[0], units)

    together: dict[Hashable, dict[int, Group]] = {}
    for number, group in enumerate(problem.groups):
        if group.tasks:
            name = group.kind.shared_figure or group.kind.name
            shared = ("diagram", group.kind.diagram) if makes_phase_diagram(group) else ("kind", name)
            together.setdefault((group.components, shared), {})[number] = group
    for groups in together.values():
        plotted = Plotted(fits, groups, units)
        if makes_phase_diagram(plotted.first):
            strips += phase_strips(plotted)
        else:
            strips += (plotted.first.kind.figure or property_strips)(plotted)
    return strips


def draw_strip(figure: FigureBase, strip: Strip, width: float) -> None:
    """Draw a strip, with its title and its legend, in a figure or a part of one that is so many inches wide."""
    columns = len(strip.values) + min(len(strip.deviations), 1)
    grid = figure.add_gridspec(max(len(strip.deviations), 1), columns)
    left = [figure.add_subplot(grid[:, column]) for column in range(len(strip.values))]
    right = [figure.add_subplot(grid[row, -1]) for row in range(len(strip.deviations))]
    for axes, panel in zip([*left, *right], [*strip.values, *strip.deviations], strict=True):
        panel(axes)
    if len(right) > 1:
        for axes in right:
            axes.set_ylabel(axes.get_ylabel().replace("deviation in ", "deviation in\n"))
        for axes in right[:-1]:
            axes.sharex(right[-1])
            axes.set_xlabel("")
        right[-1].autoscale(axis="x")
    figure.suptitle(plain(strip.title), fontsize="medium", x=0.01, ha="left")

    entries = _legend_entries([*left, *right])
    if not entries:
        return
    place: Any = "outside right center"
    legend_columns = 1
    is_large = len(entries) > MOST_BESIDE or max(map(len, entries)) > LONGEST_BESIDE
    if columns > MOST_COLUMNS_BESIDE or is_large or width / columns < 4:
        place = "outside lower center"
        longest = max(map(len, entries)) + HANDLE_CHARACTERS
        legend_columns = max(int(width * CHARACTERS_PER_INCH / longest), 1)
    figure.legend(entries.values(), entries.keys(), loc=place, ncols=legend_columns, frameon=False, fontsize="small")


def _legend_entries(panels: Iterable[Axes]) -> dict[str, Artist]:
    """Return all that has a label in those panels that have no legend of their own, in the order of its zorder."""
    entries: dict[str, Artist] = {}
    for axes in panels:
        if axes.get_legend() is None:
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
                entries.setdefault(label, handle)
    return dict(sorted(entries.items(), key=lambda entry: entry[1].get_zorder()))
