"""Draws expansions as curves against pressure, and saturation pressures as curves against temperature."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from regress.confidence.bands import band
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Status
from regress.equilibrium.solvers import create_solver
from regress.report.default_strip import draw_default
from regress.report.strip import Strip

AXIS_LABELS = {
    "dropout_tot": "liquid / total volume",
    "dropout_sat": "liquid / saturated volume",
    "V_rel": "relative volume",
}
POINTS = 120  # on each curve
MOST_CURVES = 12  # for each dataset
MARGIN = 0.05  # by which a curve reaches beyond the measurements
MPA_PER_PA = 1e-6


def draw_feed_curves(figure: SubFigure, strip: Strip) -> None:
    """Draw measurements on a feed in the usual way, with the model as smooth curves through them."""
    draw_default(figure, strip, _draw_curves)


def _draw_curves(panels: Mapping[str, Axes], strip: Strip) -> None:
    """Draw a curve for each feed and, in an expansion, for each isotherm. `panels` are by output."""
    for number, group in enumerate(strip.groups.values()):
        task = group.tasks[0]
        given = task.conditions.given
        abscissa = "P" if "P" in given else "T"
        held = np.vstack([values for key, values in given.items() if key != abscissa])
        _, first_rows = np.unique(held, axis=1, return_index=True)
        for first in first_rows[:MOST_CURVES]:
            on_curve = np.flatnonzero((held == held[:, [first]]).all(0))
            _draw_curve(panels, strip, task.property, task.conditions.select(on_curve), abscissa, f"C{number % 10}")
    for symbol, label in AXIS_LABELS.items():
        if symbol in panels:
            panels[symbol].set_ylabel(label)


def _draw_curve(
    panels: Mapping[str, Axes], strip: Strip, prop: Property, measured: Conditions, abscissa: str, colour: str
) -> None:
    """Draw the model, with its 95 % band, through rows whose conditions differ only in `abscissa`."""
    fitted = strip.assessment.problem.fitted
    theta = strip.assessment.values
    used = [i for i, name in enumerate(fitted) if name in strip.model.parameters]
    at_rows = measured.given[abscissa]
    grid = np.linspace((1 - MARGIN) * at_rows.min(), (1 + MARGIN) * at_rows.max(), POINTS)
    conditions = Conditions({**measured.select(np.zeros(POINTS, int)).given, abscissa: grid})
    solution = create_solver(strip.model, prop, conditions, [fitted[i] for i in used]).solve(theta[used, None])

    x = _as_drawn(abscissa, grid)
    for symbol in solution.labels:
        if symbol not in panels:
            continue
        axes = panels[symbol]
        values = np.where(solution.status == Status.SOLVED, solution[symbol], np.nan)
        axes.plot(x, _as_drawn(symbol, values), lw=1, color=colour)
        if abscissa == "P" and np.isfinite(values).any():
            between_rows = np.sort(at_rows)[:2].mean()  # so that the text hides neither
            place = np.where(np.isfinite(values), abs(grid - between_rows), np.inf).argmin()
            _write_temperature(axes, measured.given["T"][0], (x[place], values[place]), colour)
        if strip.estimate is not None:
            gradients = np.zeros((len(fitted), POINTS))
            gradients[used] = solution.gradient(symbol)
            low, high = _as_drawn(symbol, values + band(strip.estimate, theta, gradients))
            axes.fill_between(x, low, high, alpha=0.2, lw=0, color=colour)


def _write_temperature(axes: Axes, T: float, place: tuple[float, float], colour: str) -> None:
    """Write the temperature of an isotherm just below a place on it."""
    axes.annotate(
        f"{T:.5g} K", place, xytext=(0, -18), textcoords="offset points", ha="center", size="small", color=colour
    )


def _as_drawn(symbol: str, values: np.ndarray) -> np.ndarray:
    """Convert values from SI to the unit of their axis, which is MPa for a pressure."""
    return values * MPA_PER_PA if symbol == "P" else values
