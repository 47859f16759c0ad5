"""Draws the figure of a run, with the models of any other runs laid over it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from regress.equilibrium.solvers import can_calculate
from regress.errors import InputError
from regress.report.axis_units import AxisUnits
from regress.report.fit_figure import draw_in_axes, fit_figure
from regress.report.labels import without_folder
from regress.report.model_curves import DrawnFit
from regress.runs.run import Run

BROKEN_LINES = ("--", ":", "-.", (0, (7, 2, 1, 2, 1, 2)))
"""Matplotlib's line style of each overlaid model."""


def plot_run(
    run: Run, others: Sequence[Run], names: Sequence[str] | None, asked_units: Mapping[str, str], axes: Any
) -> Figure:
    """Draw a run in a new figure, or in the user's axes.

    Parameters
    ----------
    run
        The fit or evaluation, whose data are shown.
    others, names
        The runs whose models are overlaid, and what the legend calls them if the user has said so.
    asked_units
        The units in which to show some quantities, as in ``{"P": "bar"}``.
    axes
        Matplotlib axes, a list or an array of them, or None.

    Raises
    ------
    InputError
        If a unit does not suit its quantity, there are too many other runs, or one of them could draw no curve.
    """
    if len(others) > len(BROKEN_LINES):
        raise InputError(f"compare takes up to {len(BROKEN_LINES)} results, as more lines cannot be told apart")
    units = AxisUnits.of_files([], asked_units)
    own_name, *other_names = _distinct_names([run, *others]) if others else ["model"]
    if names:
        other_names = list(names)
        own_name = without_folder(run.model.type) if without_folder(run.model.type) not in names else "this fit"
    fits = [DrawnFit(run.assessment, run.estimate, own_name, discrepancy=run.discrepancy)]
    for other, name, line_style in zip(others, other_names, BROKEN_LINES, strict=False):
        _require_a_curve(run, other, name)
        fits.append(DrawnFit(other.assessment, None, name, line_style))
    if axes is None:
        return fit_figure(fits, run.context.title, units)
    return draw_in_axes(fits, units, list(np.ravel(np.array(axes, dtype=object))))


def _distinct_names(runs: Sequence[Run]) -> list[str]:
    """Name runs by the first of these that tells them all apart: the type of model, the title, and their order."""
    types = [without_folder(run.model.type) for run in runs]
    for names in (types, [run.context.title for run in runs]):
        if all(names) and len(set(names)) == len(runs):
            return names
    return [f"{name} ({number})" for number, name in enumerate(types, start=1)]


def _require_a_curve(run: Run, other: Run, name: str) -> None:
    """Raise an InputError if the model of another run can calculate none of a run's rows."""
    for group in run.assessment.problem.groups:
        if set(group.components) <= set(other.model.components):
            model = other.model.restricted(group.components)
            if any(can_calculate(model, task.property) for task in group.tasks):
                return
    raise InputError(
        f"compare: '{name}' can calculate none of this result's rows; it is a model of "
        f"{', '.join(other.model.components)}"
    )
