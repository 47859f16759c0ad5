"""Expansions as curves against pressure, and saturation pressures against temperature."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from regress.confidence.bands import band
from regress.equilibrium.solution import Conditions, Status
from regress.equilibrium.solvers import create_solver
from regress.report.default_strip import draw_default
from regress.report.strip import Strip

NAMES = {"dropout_tot": "liquid / total volume", "dropout_sat": "liquid / saturated volume", "V_rel": "relative volume"}
POINTS, MOST_CURVES = 120, 12


def draw_feed_curves(figure: SubFigure, strip: Strip) -> None:
    """Draw measurements on a feed in the usual way, with the model as smooth curves through them."""
    draw_default(figure, strip, _draw_curves)


def _draw_curves(panels: Mapping[str, Axes], strip: Strip) -> None:
    """For each feed and each isotherm of an expansion, the model's curve with its 95 % band."""
    assessment = strip.assessment
    estimate = strip.estimate
    groups = strip.groups
    problem = assessment.problem
    model = strip.model
    columns = [i for i, name in enumerate(problem.fitted) if name in model.parameters]
    for number, group in enumerate(groups.values()):
        task, colour = group.tasks[0], f"C{number % 10}"
        given, along = task.conditions.given, "P" if "P" in task.conditions.given else "T"
        held = np.vstack([given[key] for key in given if key != along])
        for first in np.unique(held, axis=1, return_index=True)[1][:MOST_CURVES]:
            measured = given[along][(held == held[:, [first]]).all(0)]
            grid = np.linspace(0.95 * measured.min(), 1.05 * measured.max(), POINTS)
            conditions = Conditions({**task.conditions.select(np.full(POINTS, first)).given, along: grid})
            solver = create_solver(model, task.property, conditions, [problem.fitted[i] for i in columns])
            solution = solver.solve(assessment.values[columns, None])
            for symbol in set(panels) & set(solver.labels):
                row, factor = solver.labels.index(symbol), 1e-6 if symbol == "P" else 1
                values = np.where(solution.status == Status.SOLVED, solution.values[row], np.nan)
                x = grid * (1e-6 if along == "P" else 1)
                panels[symbol].plot(x, values * factor, lw=1, color=colour)
                if along == "P" and np.isfinite(values).any():
                    clear = np.sort(measured)[:2].mean()  # between two points, to hide neither
                    place = np.where(np.isfinite(values), abs(grid - clear), np.inf).argmin()
                    text = f"{given['T'][first]:.5g} K"
                    offset: dict[str, Any] = {"xytext": (0, -18), "textcoords": "offset points", "ha": "center"}
                    panels[symbol].annotate(text, (x[place], values[place]), size="small", color=colour, **offset)
                if estimate is not None:
                    gradients = np.zeros((len(problem.fitted), POINTS))
                    gradients[columns] = solution.gradients[row]
                    low, high = values + band(estimate, assessment.values, gradients)
                    panels[symbol].fill_between(x, low * factor, high * factor, alpha=0.2, lw=0, color=colour)
    for symbol in set(panels) & set(NAMES):
        panels[symbol].set_ylabel(NAMES[symbol])
