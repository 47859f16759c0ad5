"""The figures of surface tensions: measured and calculated values, their deviations, and a density profile."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from regress.confidence.bands import band
from regress.equilibrium.single_state import calculate
from regress.errors import SolveError
from regress.models.model import ParameterisedModel
from regress.observables.plan import Group
from regress.observables.rows import Rows
from regress.report.figures import COLOURS, plain
from regress.report.grouping import SAME_ISOTHERM, clusters
from regress.report.property_panel import MARKERS
from regress.report.strip import Strip
from regress.subjects.interface.options import GRADIENT_THEORY, KEY
from regress.subjects.interface.properties import DENSITY_PROFILE

MOST_LABELS = 10  # Only so many components of a profile are named, those of the highest densities.
GREY = "0.3"

# From SI to the units of the axes.
MN_PER_N = 1e3
MPA_PER_PA = 1e-6
NM_PER_M = 1e9
KMOL_PER_MOL = 1e-3


@dataclass(frozen=True)
class _Abscissa:
    """What the tensions are drawn against, and the curves that they fall into.

    Attributes
    ----------
    label, values
        The label of the axis, and the place of each entry on it.
    curves
        For each curve, its label and a mask of its entries.
    """

    label: str
    values: np.ndarray
    curves: list[tuple[str, np.ndarray]]


def draw_tension(figure: SubFigure, strip: Strip) -> None:
    """Draw the tensions of one mixture and their deviations, and for gradient theory also one density profile."""
    components = next(iter(strip.groups.values())).components
    model = strip.assessment.problem.model_at(strip.assessment.values, "").restricted(components)
    if model.options.get(KEY) == GRADIENT_THEORY:
        tensions, deviations, profile = figure.subplots(1, 3)
        _draw_median_profile(profile, model, strip)
    else:
        tensions, deviations = figure.subplots(1, 2)

    abscissa = _choose_abscissa(strip, components)
    for number, (label, on_curve) in enumerate(abscissa.curves):
        colour = COLOURS[number % len(COLOURS)]
        _draw_model_curve(tensions, strip, abscissa.values, on_curve, colour, label)
        _draw_points(tensions, deviations, strip, abscissa.values, on_curve, colour)

    tensions.set(xlabel=abscissa.label, ylabel="sigma / (mN/m)", ylim=(0, None))
    tensions.set_title(" + ".join(components), fontsize="medium", loc="left")
    tensions.legend(frameon=False, fontsize="small")
    _finish_deviations(deviations, strip, abscissa)


def _choose_abscissa(strip: Strip, components: Sequence[str]) -> _Abscissa:
    """Choose isotherms against x, or else against P, for a mixture in which these vary; and otherwise T."""
    entries = strip.comparison
    rows = {number: Rows(group.dataset, components).values for number, group in strip.groups.items()}

    def column(symbol: str) -> np.ndarray:
        return np.array([rows[group][symbol][..., row] for group, row in zip(entries.group, entries.row, strict=True)])

    T = column("T")
    if len(components) > 1:
        for label, values in ((f"x[{components[0]}]", column("x")[:, 0]), ("P / MPa", MPA_PER_PA * column("P"))):
            if np.ptp(values) > 0:
                isotherm = clusters(T, SAME_ISOTHERM)
                masks = [isotherm == number for number in range(isotherm.max() + 1)]
                return _Abscissa(label, values, [(f"{T[mask].mean():.0f} K", mask) for mask in masks])
    return _Abscissa("T / K", T, [("model", np.ones(len(T), bool))])


def _draw_model_curve(
    axes: Axes, strip: Strip, abscissa: np.ndarray, on_curve: np.ndarray, colour: str, label: str
) -> None:
    """Join the calculated tensions of one curve, with their confidence band if the fit has an estimate."""
    solved = np.flatnonzero(on_curve & strip.comparison.solved)
    in_order = solved[np.argsort(abscissa[solved])]
    entries = strip.comparison[in_order]
    marker = "_" if len(in_order) == 1 else ""  # A line through one point would not show.
    axes.plot(abscissa[in_order], MN_PER_N * entries.calculated, c=colour, lw=1, marker=marker, label=label)
    if strip.estimate is not None and len(in_order):
        offsets = band(strip.estimate, strip.assessment.values, entries.jacobian * entries.uncertainty)
        low, high = MN_PER_N * (entries.calculated + offsets)
        axes.fill_between(abscissa[in_order], low, high, color=colour, alpha=0.25, lw=0)


def _draw_points(
    tensions: Axes, deviations: Axes, strip: Strip, abscissa: np.ndarray, on_curve: np.ndarray, colour: str
) -> None:
    """Mark the measured tensions of one curve, and the deviations of those that were solved."""
    entries = strip.comparison
    for place, (number, group) in enumerate(strip.groups.items()):
        style = _marker_style(place, group, colour)
        measured = on_curve & (entries.group == number)
        solved = measured & entries.solved
        tensions.plot(abscissa[measured], MN_PER_N * entries.measured[measured], **style)
        deviations.plot(abscissa[solved], entries.deviation[solved], **style)


def _marker_style(place: int, group: Group, colour: str) -> dict[str, Any]:
    """Return the style of a dataset's points: a shape of its own, which is filled if the dataset was fitted."""
    fill = colour if group.role == "fit" else "none"
    return {"marker": MARKERS[place % len(MARKERS)], "ls": "none", "c": colour, "ms": 4, "mfc": fill}


def _finish_deviations(axes: Axes, strip: Strip, abscissa: _Abscissa) -> None:
    """Add the unsolved points, the zero line, the labels and the legend of datasets to the panel of deviations."""
    for place, group in enumerate(strip.groups.values()):
        name = plain(group.dataset.name)
        label = name if group.role == "fit" else f"{name} (predicted)"
        axes.plot([], [], label=label, **_marker_style(place, group, GREY))
    unsolved = ~strip.comparison.solved
    if unsolved.any():
        axes.plot(abscissa.values[unsolved], np.zeros(unsolved.sum()), "x", c="red", label="unsolved")
    axes.axhline(0, c=GREY, lw=0.6)
    axes.set(xlabel=abscissa.label, ylabel="deviation in sigma / %")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), frameon=False, fontsize="x-small")


def _draw_median_profile(axes: Axes, model: ParameterisedModel, strip: Strip) -> None:
    """Draw the profile of the solved row that has the median tension, or leave the panel blank if there is none."""
    axes.set_axis_off()
    solved = strip.comparison[strip.comparison.solved]
    if not len(solved):
        return
    median = np.argsort(solved.measured)[len(solved) // 2]
    row = solved.row[median]
    task = next(task for task in strip.groups[solved.group[median]].tasks if row in task.rows())
    point = task.rows().searchsorted(row)
    state = {symbol: given[..., point].tolist() for symbol, given in task.conditions.given.items()}
    with contextlib.suppress(SolveError):
        draw_profile(axes, calculate(model, DENSITY_PROFILE, state))
        axes.set_axis_on()


def draw_profile(axes: Axes, result: Mapping[str, Any]) -> None:
    """Draw the density of each component across an interface, from the result of the property ``density-profile``."""
    curves = {label: np.array(values) for label, values in result["profile"].items()}
    position = NM_PER_M * curves.pop("position")
    named = sorted(curves, key=lambda label: -curves[label].max())[:MOST_LABELS]
    for label, rho in curves.items():
        if label in named:
            component = label.removeprefix("rho[").removesuffix("]")
            axes.plot(position, KMOL_PER_MOL * rho, lw=1.3, label=plain(component))
        else:
            axes.plot(position, KMOL_PER_MOL * rho, lw=1.3, c="0.7", zorder=1)
    axes.set(xlabel="position, from vapour to liquid / nm", ylabel="rho / (kmol/m3)", ylim=(0, None))
    title = f"{result['T']:.5g} K, {MPA_PER_PA * result['P']:.3g} MPa: {MN_PER_N * result['sigma']:.3g} mN/m"
    axes.set_title(title, fontsize="medium", loc="left")
    axes.legend(frameon=False, fontsize="small")
