"""Draws what the renormalisation changes: a fitted model with and without it, against the data.

A pure fluid gets its T-ρ dome, its vapour-pressure curve and any density isotherms. A binary gets the isotherms that
come nearest to a critical point, and its critical locus.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from regress.confidence.estimate import Estimate
from regress.equilibrium import properties
from regress.equilibrium.property import Property
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Status
from regress.equilibrium.solvers import create_solver
from regress.fitting.assessment import Assessment
from regress.models.model import ParameterisedModel
from regress.observables.plan import Group
from regress.observables.request import column
from regress.observables.rows import Rows
from regress.report.phase_diagram import PhaseDiagram
from regress.report.strip import Strip
from regress.subjects.renormalisation.fluctuations import without_renormalisation

POINTS = 60  # on a curve
LOCUS_POINTS = 21
MOST_ISOTHERMS = 3
MPA_PER_PA = 1e-6

Style = dict[str, Any]
WITH: Style = {"c": "C0", "ls": "-", "lw": 1.3, "label": "with RG"}
WITHOUT: Style = {"c": "C1", "ls": "--", "lw": 1.1, "label": "without RG, same parameters"}
DATA: Style = {"ls": "", "marker": "o", "ms": 3.5, "c": "0.15", "mfc": "none", "mew": 0.8, "label": "data"}

Models = Sequence[tuple[ParameterisedModel, Style]]
"""The renormalised model and then its base, each with the style of its curves."""


def strips_with_and_without(assessment: Assessment, estimate: Estimate | None) -> list[Strip]:
    """Make a strip for each pure fluid and each binary, which compares the model with and without renormalisation."""
    systems: dict[tuple[str, ...], dict[int, Group]] = {}
    for number, group in enumerate(assessment.problem.groups):
        binary = len(group.components) == 2 and group.dataset.kind in ("vle", "critical")
        if group.tasks and (binary or len(group.components) == 1):
            systems.setdefault(group.components, {})[number] = group
    return [Strip(assessment, estimate, groups, draw_rg_strip) for groups in systems.values()]


def draw_rg_strip(figure: SubFigure, strip: Strip) -> None:
    """Draw the panels of one pure fluid or binary, with a title and a legend."""
    assessment = strip.assessment
    groups = list(strip.groups.values())
    model = assessment.problem.model_at(assessment.values, "").restricted(groups[0].components)
    models = [(model, WITH), (without_renormalisation(model), WITHOUT)]
    if len(model.components) == 1:
        panels = _draw_pure(figure, models, groups)
    else:
        equilibria = [group for group in groups if group.dataset.kind == "vle"]
        diagram = PhaseDiagram(assessment, strip.estimate, equilibria) if equilibria else None
        panels = _draw_binary(figure, models, groups, diagram)
    figure.suptitle(" + ".join(model.components), fontsize="medium", x=0.01, ha="left")
    legend: dict[str, Artist] = {}
    for axes in panels:
        handles, labels = axes.get_legend_handles_labels()
        legend.update(zip(labels, handles, strict=True))
    figure.legend(legend.values(), legend.keys(), loc="upper right", ncols=3, frameon=False, fontsize="small")


def _draw_pure(figure: SubFigure, models: Models, groups: Sequence[Group]) -> list[Axes]:
    """Draw the dome, the vapour-pressure curve and any density isotherms of a pure fluid. Return the panels."""
    densities = _measured(groups, ["density"], "T", "P", "rho")
    panels = list(figure.subplots(1, 3 if densities.size else 2))
    dome, vapor_pressure, *others = panels
    kinds = ["vapor_pressure", "saturated_density"]
    T, P, liquid, vapor = _measured(groups, kinds, "T", "P", "rho_liquid", "rho_vapor")
    Tc, Pc, rhoc = _measured(groups, ["critical"], "Tc", "Pc", "rhoc")
    dome.plot(np.concatenate([liquid, vapor, rhoc]), np.concatenate([T, T, Tc]), **DATA)
    vapor_pressure.plot(np.concatenate([T, Tc]), np.concatenate([P, Pc]) * MPA_PER_PA, **DATA)
    for model, style in models:
        _draw_saturation(dome, vapor_pressure, model, style, T)
    dome.set(xlabel="rho / kg/m3", ylabel="T / K")
    vapor_pressure.set(xlabel="T / K", ylabel="P / MPa")
    for axes in others:
        _draw_densities(axes, models, *densities)
    return panels


def _draw_saturation(
    dome: Axes, vapor_pressure: Axes, model: ParameterisedModel, style: Style, measured_T: np.ndarray
) -> None:
    """Draw one model's saturation curves, from the coldest measurement or 0.8 Tc up to a star at its critical point."""
    critical = _calculated(model, properties.CRITICAL_POINT.by_mass(), x=np.ones((1, 1)))
    (Tc,) = critical["Tc"]
    if np.isnan(Tc):
        return
    coldest = measured_T.min(initial=0.8 * Tc)
    T = Tc - (Tc - coldest) * np.linspace(1, 0.04, POINTS) ** 3  # the cube spaces the densities about evenly
    curve = _calculated(model, properties.SATURATION.by_mass(), T=T, x=np.ones((1, POINTS)))
    rho = np.concatenate([curve["rho_vapor"], critical["rhoc"], curve["rho_liquid"][::-1]])
    dome.plot(rho, np.concatenate([T, [Tc], T[::-1]]), **style)
    vapor_pressure.plot(np.append(T, Tc), np.append(curve["P"], critical["Pc"]) * MPA_PER_PA, **style)
    dome.plot(critical["rhoc"], Tc, "*", c=style["c"])
    vapor_pressure.plot(Tc, critical["Pc"] * MPA_PER_PA, "*", c=style["c"])


def _draw_densities(axes: Axes, models: Models, T: np.ndarray, P: np.ndarray, rho: np.ndarray) -> None:
    """Draw pressure against density for the measured isotherms that have most rows."""
    levels, counts = np.unique(T.round(1), return_counts=True)
    for level in levels[np.argsort(-counts, kind="stable")[:MOST_ISOTHERMS]]:
        rows = T.round(1) == level
        axes.plot(rho[rows], P[rows] * MPA_PER_PA, **DATA)
        middle = (np.median(rho[rows]), np.median(P[rows]) * MPA_PER_PA)
        axes.annotate(f"{level:g} K   ", middle, ha="right", va="bottom", fontsize="x-small")
        pressures = np.linspace(0.9 * P[rows].min(), 1.02 * P[rows].max(), 2 * POINTS)
        ones = np.ones_like(pressures)
        for model, style in models:
            curve = _calculated(model, properties.DENSITY.by_mass(), T=level * ones, P=pressures, x=ones[None])
            axes.plot(curve["rho"], pressures * MPA_PER_PA, **style)
    axes.set(xlabel="rho / kg/m3", ylabel="P / MPa")


def _draw_binary(
    figure: SubFigure, models: Models, groups: Sequence[Group], diagram: PhaseDiagram | None
) -> list[Axes]:
    """Draw some isotherms of a binary and, if the model has one, its critical locus. Return the panels."""
    isotherms = _nearest_to_critical(diagram) if diagram and diagram.held == "T" else []
    renormalised, _ = models[0]
    has_locus = renormalised.definition.can_calculate(properties.CRITICAL_POINT)
    count = len(isotherms) + 1 if has_locus else max(len(isotherms), 1)
    panels = list(figure.subplots(1, count, squeeze=False)[0])
    for axes, rows in zip(panels, isotherms, strict=False):
        _draw_isotherm(axes, models, rows)
    if has_locus:
        _draw_critical_locus(panels[-1], models, groups)
    return panels


def _draw_critical_locus(axes: Axes, models: Models, groups: Sequence[Group]) -> None:
    """Draw the critical pressure against the critical temperature, over all compositions."""
    x = _dense_at_ends(LOCUS_POINTS)
    for model, style in models:
        locus = _calculated(model, properties.CRITICAL_POINT, x=np.array([x, 1 - x]))
        axes.plot(locus["Tc"], locus["Pc"] * MPA_PER_PA, **style)
    Tc, Pc = _measured(groups, ["critical"], "Tc", "Pc")
    axes.plot(Tc, Pc * MPA_PER_PA, **DATA)
    axes.set(xlabel="T / K", ylabel="P / MPa")
    axes.set_title("critical locus", fontsize="small")


def _nearest_to_critical(diagram: PhaseDiagram) -> list[dict[str, np.ndarray]]:
    """Return the rows of the isotherms whose phases are most alike at their highest pressure, the coldest first."""

    def width_at_top(rows: dict[str, np.ndarray]) -> float:
        """Return |y − x| at the highest pressure, or 1 if either was not measured."""
        top = np.nan_to_num(rows["P"]).argmax()
        return float(np.nan_to_num(abs(rows["y"][0, top] - rows["x"][0, top]), nan=1))

    isotherms = []
    for cluster in diagram.clusters:
        isotherms.append({key: values[..., cluster] for key, values in diagram.rows.items()})
    chosen = sorted(isotherms, key=width_at_top)[:MOST_ISOTHERMS]
    return sorted(chosen, key=lambda rows: rows["T"][0])


def _draw_isotherm(axes: Axes, models: Models, rows: Mapping[str, np.ndarray]) -> None:
    """Draw the P-x-y diagram of one measured isotherm."""
    T = float(np.median(rows["T"]))
    renormalised, _ = models[0]
    first = renormalised.components[0]
    axes.plot(np.concatenate([rows["x"][0], rows["y"][0]]), np.tile(rows["P"], 2) * MPA_PER_PA, **DATA)
    for model, style in models:
        # An unsolved point stands at the end of the curve, so a first pass finds how far the curve reaches.
        x = _dense_at_ends(POINTS)
        reached = _bubble_curve(model, T, x)[f"x[{first}]"]
        reached = reached[np.isfinite(reached)]
        if len(reached):
            x = reached.min() + x * np.ptp(reached)
        curve = _bubble_curve(model, T, x)
        fractions = np.concatenate([curve[f"x[{first}]"], curve[f"y[{first}]"][::-1]])
        axes.plot(fractions, np.concatenate([curve["P"], curve["P"][::-1]]) * MPA_PER_PA, **style)
    axes.set(xlabel=f"x, y ({first})", ylabel="P / MPa")
    axes.set_title(f"{T:.2f} K", fontsize="small")


def _bubble_curve(model: ParameterisedModel, T: float, x: np.ndarray) -> dict[str, np.ndarray]:
    """Calculate the bubble points, or else the nearest states, at these mole fractions of the first component."""
    liquids = np.array([x, 1 - x])
    return _calculated(model, properties.BUBBLE_PRESSURE, with_nearest_states=True, T=np.full(len(x), T), x=liquids)


def _dense_at_ends(size: int) -> np.ndarray:
    """Return numbers from 0 to 1 that lie closer together at both ends, where curves bend most."""
    return (1 - np.cos(np.linspace(0, np.pi, size))) / 2


def _measured(groups: Sequence[Group], kinds: Sequence[str], *names: str) -> np.ndarray:
    """Return these columns of all rows of these kinds, with NaN where one was not measured."""
    tables = [np.zeros((len(names), 0))]
    for group in groups:
        if group.dataset.kind in kinds:
            values = {**group.dataset.values, **Rows(group.dataset, group.components, ambient="rho" in names).values}
            tables.append(np.array([column(values, name, len(group.dataset)) for name in names]))
    return np.hstack(tables)


def _calculated(
    model: ParameterisedModel, prop: Property, with_nearest_states: bool = False, **given: np.ndarray
) -> dict[str, np.ndarray]:
    """Calculate a property, by label, with NaN for unsolved points. A pure critical point never stands in for one."""
    solution = create_solver(model, prop, Conditions(given)).solve(NOTHING_FITTED)
    shown = solution.status != Status.SUPERCRITICAL if with_nearest_states else solution.status == Status.SOLVED
    return dict(zip(solution.labels, np.where(shown, solution.values, np.nan), strict=True))
