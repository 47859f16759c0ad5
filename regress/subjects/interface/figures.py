"""Surface tensions with their deviations, and the density profile of an interface."""

import contextlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from regress.confidence.bands import band
from regress.equilibrium.single_state import calculate
from regress.errors import SolveError
from regress.fitting.assessment import Comparison
from regress.models.model import ParameterisedModel
from regress.observables.plan import Group
from regress.observables.rows import Rows
from regress.report.figures import COLOURS, plain
from regress.report.grouping import SAME_ISOTHERM, clusters
from regress.report.property_panel import MARKERS
from regress.report.strip import Strip
from regress.subjects.interface.options import GRADIENT_THEORY, KEY
from regress.subjects.interface.properties import DENSITY_PROFILE

MOST_LABELS = 10


def draw_tension(figure: SubFigure, strip: Strip) -> None:
    assessment = strip.assessment
    estimate = strip.estimate
    entries = strip.comparison
    groups = strip.groups
    components = next(iter(groups.values())).components
    model = assessment.problem.model_at(assessment.values, "").restricted(components)
    values, deviations, *further = figure.subplots(1, 2 + (model.options.get(KEY) == GRADIENT_THEORY))
    rows = {number: Rows(group.dataset, components).values for number, group in groups.items()}
    T, P, x = (
        np.array([rows[n][key][..., i] for n, i in zip(entries.group, entries.row, strict=True)]) for key in "TPx"
    )
    choices = [(f"x[{components[0]}]", x[:, 0]), ("P / MPa", 1e-6 * P)]
    varied = [each for each in choices if len(components) > 1 and np.ptp(each[1]) > 0]
    label, along = (*varied, ("T / K", T))[0]
    isotherms = clusters(T, SAME_ISOTHERM) if varied else np.zeros(len(T), int)

    for isotherm in range(isotherms.max() + 1):
        colour, on = COLOURS[isotherm % len(COLOURS)], isotherms == isotherm
        at = np.flatnonzero(on & entries.solved)[np.argsort(along[on & entries.solved])]
        own, name = entries[at], f"{T[on].mean():.0f} K" if varied else "model"
        values.plot(along[at], 1e3 * own.calculated, c=colour, lw=1, marker="_" * (len(at) == 1), label=name)
        if estimate is not None and len(at):
            ends = own.calculated + band(estimate, assessment.values, own.jacobian * own.uncertainty)
            values.fill_between(along[at], *1e3 * ends, color=colour, alpha=0.25, lw=0)
        for i, (number, group) in enumerate(groups.items()):
            at, marker = on & (entries.group == number), MARKERS[i % len(MARKERS)]
            style: dict[str, Any] = {"c": colour, "ms": 4, "mfc": colour if group.role == "fit" else "none"}
            values.plot(along[at], 1e3 * entries.measured[at], marker, **style)
            deviations.plot(along[at & entries.solved], entries.deviation[at & entries.solved], marker, **style)

    for i, group in enumerate(groups.values()):
        name, fitted = plain(group.dataset.name), group.role == "fit"
        style = {"c": "0.3", "ms": 4, "mfc": "0.3" if fitted else "none", "label": name + " (predicted)" * (not fitted)}
        deviations.plot([], [], MARKERS[i % len(MARKERS)], **style)
    if (lost := ~entries.solved).any():
        deviations.plot(along[lost], np.zeros(lost.sum()), "x", c="red", label="unsolved")
    deviations.axhline(0, c="0.3", lw=0.6)
    deviations.set(xlabel=label, ylabel="deviation in sigma / %")
    deviations.legend(loc="lower left", bbox_to_anchor=(0, 1), frameon=False, fontsize="x-small")
    values.set(xlabel=label, ylabel="sigma / (mN/m)", ylim=(0, None))
    values.set_title(" + ".join(components), fontsize="medium", loc="left")
    values.legend(frameon=False, fontsize="small")
    for axes in further:
        _draw_middle_row(axes, model, entries, groups)


def _draw_middle_row(axes: Axes, model: ParameterisedModel, entries: Comparison, groups: Mapping[int, Group]) -> None:
    """The profile of the solved row that has the median tension."""
    axes.set_axis_off()
    if not len(solved := entries[entries.solved]):
        return
    middle = np.argsort(solved.measured)[len(solved) // 2]
    row = solved.row[middle]
    task = next(task for task in groups[solved.group[middle]].tasks if row in task.rows())
    state = {key: given[..., task.rows().searchsorted(row)].tolist() for key, given in task.conditions.given.items()}
    with contextlib.suppress(SolveError):
        draw_profile(axes, calculate(model, DENSITY_PROFILE, state))
        axes.set_axis_on()


def draw_profile(axes: Axes, result: Mapping[str, Any]) -> None:
    """From the result of `density-profile`."""
    curves = {key: np.array(values) for key, values in result["profile"].items()}
    position = 1e9 * curves.pop("position")
    named = sorted(curves, key=lambda key: -curves[key].max())[:MOST_LABELS]
    for key, rho in curves.items():
        style: dict[str, Any] = {"label": plain(key[len("rho[") : -1])} if key in named else {"c": "0.7", "zorder": 1}
        axes.plot(position, 1e-3 * rho, lw=1.3, **style)
    axes.set(xlabel="position, from vapour to liquid / nm", ylabel="rho / (kmol/m3)", ylim=(0, None))
    state = f"{result['T']:.5g} K, {1e-6 * result['P']:.3g} MPa: {1e3 * result['sigma']:.3g} mN/m"
    axes.set_title(state, fontsize="medium", loc="left")
    axes.legend(frameon=False, fontsize="small")
