"""The figure of a whole PVT report: a panel for each measured quantity, with the model before and after tuning."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from regress.equilibrium.solution import Conditions
from regress.observables.plan import Group, Task
from regress.report.figures import COLOURS, LOGARITHMIC_RATIO, logarithmic, plain, spans_decades
from regress.report.grouping import even_parts
from regress.report.labels import symbol_of
from regress.report.model_curves import DrawnFit, ModelCurve
from regress.report.strip import Plotted, Strip
from regress.report.styles import BAND_OPACITY, LINE_WIDTH, MARKER_SIZE, NEUTRAL, explain_fit, mark_unsolved
from regress.subjects.reservoir.calculation import of_absent_phases

# These were chosen by eye.
MOST_PANELS = 4  # in one strip
CURVE_POINTS = 50
SATURATION_POINTS = 7  # on a curve of saturation points, which is smooth and slow to find
FRACTIONS_APART = 10  # the ratio of mole fractions from which their axis is logarithmic
AROUND_ONE_TEMPERATURE = 20.0  # K; a lone saturation pressure is shown on its curve over this much to either side

ABSCISSAS = {"saturation_pressure": "T", "swelling": "gas_added"}  # Any other kind is drawn against the pressure.
MEASURED_ONLY = ("Bo", "mu_oil", "mu_gas", "V_gas", "V_upper", "V_lower", "x", "y", "x_lower", "vapor_fraction")
"""The symbols among a task's `near` that are measured values, and do not tell one experiment from another."""


@dataclass(frozen=True)
class _Experiment:
    """The rows of a task that differ only in one condition, with the curves of each model along that condition.

    Attributes
    ----------
    group, task, points
        The dataset, its task, and the points of the task.
    grid
        The values of that condition at which the curves are calculated. Those of the rows are among them.
    curves
        The curves of each model that is drawn.
    """

    group: Group
    task: Task
    points: np.ndarray
    grid: np.ndarray
    curves: list[ModelCurve]

    @property
    def abscissa(self) -> str:
        """The condition that varies."""
        return ABSCISSAS.get(self.group.kind.name, "P")

    def measured(self, label: str) -> tuple[np.ndarray, np.ndarray]:
        """Return where on the grid a quantity was measured, and its values there."""
        entries = self.task.entries
        own = entries[(entries.label == label) & np.isin(entries.point, self.points)]
        return np.searchsorted(self.grid, self.task.conditions.given[self.abscissa][own.point]), own.measured


def report_strips(plotted: Plotted) -> list[Strip]:
    """Make a panel for each quantity of each kind of experiment, and arrange the panels in rows."""
    fit, *others = plotted.fits
    fits = list(plotted.fits)
    start = fit.assessment.problem.start
    if not np.array_equal(start, fit.assessment.values):
        untuned = DrawnFit(replace(fit.assessment, values=start), name="before tuning", line_style="--")
        fits = [replace(fit, name="tuned" if not others else fit.name), untuned, *others]

    panels: dict[tuple[str, str], list[_Experiment]] = {}
    for group in plotted.groups.values():
        for task in group.tasks:
            for experiment in _experiments(group, task, fits):
                for symbol in dict.fromkeys(map(symbol_of, task.entries.label)):
                    panels.setdefault((group.kind.name, symbol), []).append(experiment)
    drawers = [partial(_draw_panel, plotted, fits, symbol, experiments) for (_, symbol), experiments in panels.items()]
    caption = "Points are measured, and open ones were not fitted. Percentages are mean absolute deviations."
    return [Strip(plotted.mixture, row, name="pvt-report", caption=caption) for row in even_parts(drawers, MOST_PANELS)]


def _experiments(group: Group, task: Task, fits: Sequence[DrawnFit]) -> Iterator[_Experiment]:
    """Divide a task into its experiments, and calculate their curves."""
    abscissa = ABSCISSAS.get(group.kind.name, "P")
    conditions = task.conditions
    held = [values for key, values in conditions.given.items() if key != abscissa]
    held += [values for key, values in conditions.near.items() if symbol_of(key) not in MEASURED_ONLY]
    _, number = np.unique(np.nan_to_num(np.vstack(held)), axis=1, return_inverse=True)
    for each in range(number.max() + 1):
        points = np.flatnonzero(number.ravel() == each)
        positions = conditions.given[abscissa][points]
        margin = AROUND_ONE_TEMPERATURE if abscissa == "T" and not np.ptp(positions) else 0
        count = CURVE_POINTS if abscissa == "P" else SATURATION_POINTS
        grid = np.union1d(positions, np.linspace(positions.min() - margin, positions.max() + margin, count))
        nearest = conditions.select(points[abs(positions[:, None] - grid).argmin(0)])
        given = {**nearest.given, abscissa: grid}
        curves = [fit.solve(task.components, task.property, Conditions(given, nearest.near)) for fit in fits]
        yield _Experiment(group, task, points, grid, curves)


def _draw_panel(
    plotted: Plotted, fits: Sequence[DrawnFit], symbol: str, experiments: Sequence[_Experiment], axes: Axes
) -> None:
    """Draw one quantity of some experiments of one kind. Each experiment or component has its own colour."""
    series = [
        (experiment, label)
        for experiment in experiments
        for label in dict.fromkeys(experiment.task.entries.label)
        if symbol_of(label) == symbol and len(experiment.measured(label)[1])
    ]
    all_measured = np.concatenate([experiment.measured(label)[1] for experiment, label in series])
    x_scale = plotted.units.of(experiments[0].abscissa, np.concatenate([each.grid for each in experiments]))
    y_scale = plotted.units.of(symbol, all_measured)
    deviations: list[list[float]] = [[] for _ in fits]
    for number, (experiment, label) in enumerate(series):
        colour = COLOURS[number % len(COLOURS)]
        x = x_scale.shown(experiment.grid)
        places, measured = experiment.measured(label)
        is_fitted = experiment.group.role == "fit"
        marker: dict[str, Any] = {"marker": "o", "ls": "", "ms": MARKER_SIZE}
        axes.plot(x[places], y_scale.shown(measured), mec=colour, mfc=colour if is_fitted else "w", zorder=3, **marker)
        name = "measured" if is_fitted else "measured, not fitted"
        axes.plot([], [], mec=NEUTRAL, mfc=NEUTRAL if is_fitted else "w", zorder=0, label=name, **marker)
        if label != symbol:
            end = (x[places.min()], y_scale.shown(measured[places.argmin()]))
            axes.annotate(plain(label[len(symbol) + 1 : -1]), end, (0, 5), textcoords="offset points", size=6, c=colour)
        is_unsolved = np.isnan(experiment.curves[0][label][places])
        mark_unsolved(axes, x[places[is_unsolved]], y_scale.shown(measured[is_unsolved]))

        for fit, curve, of_fit in zip(fits, experiment.curves, deviations, strict=True):
            of_fit += (curve[label][places][measured != 0] / measured[measured != 0] - 1).tolist()
            values = np.where(of_absent_phases(curve.values).get(label, False), np.nan, curve[label])
            level: dict[str, Any] = {"marker": "_", "ms": 20} if len(x) == 1 else {}
            axes.plot(x, y_scale.shown(values), c=colour, lw=LINE_WIDTH, ls=fit.line_style, **level)
            if fit.estimate is not None and label in curve.gradients:
                ends = fit.band(experiment.task.property, curve, label)
                low, high = y_scale.shown(np.where(np.isnan(values), np.nan, ends))
                axes.fill_between(x, low, high, color=colour, alpha=BAND_OPACITY, lw=8 if len(x) == 1 else 0)
            explain_fit(axes, fit, experiment.task.property, [label])

    ratio = FRACTIONS_APART if series[0][1] != symbol else LOGARITHMIC_RATIO
    if spans_decades(all_measured, ratio) and y_scale.may_be_logarithmic:
        logarithmic(axes, "y")
    title = experiments[0].group.kind.name.replace("_", " ")
    if deviations[0]:
        aad = [f"{100 * np.mean(np.abs(each)):.2g} %".replace("nan %", "unsolved") for each in deviations]
        title += f": {aad[1]} → {aad[0]}" if fits[1:] and fits[1].name == "before tuning" else f": {aad[0]}"
    axes.set_title(title, fontsize="small", loc="left")
    axes.set(xlabel=plain(x_scale.label), ylabel=plain(y_scale.label))
