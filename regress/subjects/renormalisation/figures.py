"""What the renormalisation changes: a fitted model with and without it, against the data."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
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

POINTS, LOCUS_POINTS, MOST_ISOTHERMS = 60, 21, 3
CROWDED = (1 - np.cos(np.linspace(0, np.pi, POINTS))) / 2  # at both ends, where curves bend most
WITH = {"c": "C0", "ls": "-", "lw": 1.3, "label": "with RG"}
WITHOUT = {"c": "C1", "ls": "--", "lw": 1.1, "label": "without RG, same parameters"}
DATA: dict[str, Any] = {"ls": "", "marker": "o", "ms": 3.5, "c": "0.15", "mfc": "none", "mew": 0.8, "label": "data"}
MPA = 1e-6

Models = Sequence[tuple[ParameterisedModel, dict]]


def strips_with_and_without(assessment: Assessment, estimate: Estimate | None) -> list[Strip]:
    """Make a strip for each pure fluid and each binary, which compares the model with and without renormalisation."""
    systems: dict[tuple[str, ...], dict[int, Group]] = {}
    for number, group in enumerate(assessment.problem.groups):
        binary = len(group.components) == 2 and group.dataset.kind in ("vle", "critical")
        if group.tasks and (binary or len(group.components) == 1):
            systems.setdefault(group.components, {})[number] = group
    return [Strip(assessment, estimate, groups, draw_rg_strip) for groups in systems.values()]


def draw_rg_strip(figure: SubFigure, strip: Strip) -> None:
    assessment = strip.assessment
    estimate = strip.estimate
    groups = strip.groups
    own = list(groups.values())
    model = assessment.problem.model_at(assessment.values, "").restricted(own[0].components)
    models = (model, WITH), (without_renormalisation(model), WITHOUT)
    if len(model.components) == 1:
        panels = _draw_pure(figure, models, own)
    else:
        equilibria = [group for group in own if group.dataset.kind == "vle"]
        panels = _draw_binary(
            figure, models, own, PhaseDiagram(assessment, estimate, equilibria) if equilibria else None
        )
    figure.suptitle(" + ".join(model.components), fontsize="medium", x=0.01, ha="left")
    handles = {
        label: handle for axes in panels for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(handles.values(), handles.keys(), loc="upper right", ncols=3, frameon=False, fontsize="small")


def _draw_pure(strip: SubFigure, models: Models, groups: Sequence[Group]) -> Sequence[Axes]:
    densities = _measured(groups, ["density"], "T", "P", "rho")
    panels = strip.subplots(1, 2 + bool(densities.size))
    T, P, liquid, vapor = _measured(
        groups, ["vapor_pressure", "saturated_density"], "T", "P", "rho_liquid", "rho_vapor"
    )
    Tc, Pc, rhoc = _measured(groups, ["critical"], "Tc", "Pc", "rhoc")
    panels[0].plot(np.r_[liquid, vapor, rhoc], np.r_[T, T, Tc], **DATA)
    panels[1].plot(np.r_[T, Tc], np.r_[P, Pc] * MPA, **DATA)
    for model, style in models:
        critical = _solved(model, properties.CRITICAL_POINT.by_mass(), x=np.ones((1, 1)))
        if np.isnan(top := critical["Tc"][0]):
            continue
        temperatures = top - (top - T.min(initial=0.8 * top)) * np.linspace(1, 0.04, POINTS) ** 3
        curve = _solved(model, properties.SATURATION.by_mass(), T=temperatures, x=np.ones((1, POINTS)))
        dome = np.r_[curve["rho_vapor"], critical["rhoc"], curve["rho_liquid"][::-1]]
        panels[0].plot(dome, np.r_[temperatures, top, temperatures[::-1]], **style)
        panels[1].plot(np.r_[temperatures, top], np.r_[curve["P"], critical["Pc"]] * MPA, **style)
        panels[0].plot(critical["rhoc"], top, "*", c=style["c"])
        panels[1].plot(top, critical["Pc"] * MPA, "*", c=style["c"])
    panels[0].set(xlabel="rho / kg/m3", ylabel="T / K")
    panels[1].set(xlabel="T / K", ylabel="P / MPa")
    if densities.size:
        _draw_densities(panels[2], models, *densities)
    return list(panels)


def _draw_densities(axes: Axes, models: Models, T: np.ndarray, P: np.ndarray, rho: np.ndarray) -> None:
    """The isotherms with most rows."""
    levels, counts = np.unique(T.round(1), return_counts=True)
    for level in levels[np.argsort(-counts, kind="stable")[:MOST_ISOTHERMS]]:
        own = T.round(1) == level
        pressures = np.linspace(0.9 * P[own].min(), 1.02 * P[own].max(), 2 * POINTS)
        axes.plot(rho[own], P[own] * MPA, **DATA)
        middle = np.median(rho[own]), np.median(P[own]) * MPA
        axes.annotate(f"{level:g} K   ", middle, ha="right", va="bottom", fontsize="x-small")
        for model, style in models:
            ones = np.ones_like(pressures)
            curve = _solved(model, properties.DENSITY.by_mass(), T=level * ones, P=pressures, x=ones[None])
            axes.plot(curve["rho"], pressures * MPA, **style)
    axes.set(xlabel="rho / kg/m3", ylabel="P / MPa")


def _draw_binary(
    strip: SubFigure, models: Models, groups: Sequence[Group], diagram: PhaseDiagram | None
) -> Sequence[Axes]:
    isotherms = _nearest_to_critical(diagram) if diagram and diagram.held == "T" else []
    has_locus = models[0][0].definition.can_calculate(properties.CRITICAL_POINT)
    panels = strip.subplots(1, max(len(isotherms) + has_locus, 1), squeeze=False)[0]
    for axes, rows in zip(panels, isotherms, strict=False):
        _draw_isotherm(axes, models, rows)
    if has_locus:
        first = (1 - np.cos(np.linspace(0, np.pi, LOCUS_POINTS))) / 2
        for model, style in models:
            locus = _solved(model, properties.CRITICAL_POINT, x=np.array([first, 1 - first]))
            panels[-1].plot(locus["Tc"], locus["Pc"] * MPA, **style)
        Tc, Pc = _measured(groups, ["critical"], "Tc", "Pc")
        panels[-1].plot(Tc, Pc * MPA, **DATA)
        panels[-1].set(xlabel="T / K", ylabel="P / MPa")
        panels[-1].set_title("critical locus", fontsize="small")
    return list(panels)


def _nearest_to_critical(diagram: PhaseDiagram) -> list[dict[str, np.ndarray]]:
    """The isotherms whose phases are most alike at their highest pressure."""

    def unlikeness(rows: dict[str, np.ndarray]) -> float:
        return float(np.nan_to_num(abs(rows["y"] - rows["x"])[0, np.nan_to_num(rows["P"]).argmax()], nan=1))

    isotherms = [{key: values[..., rows] for key, values in diagram.rows.items()} for rows in diagram.clusters]
    return sorted(sorted(isotherms, key=unlikeness)[:MOST_ISOTHERMS], key=lambda rows: rows["T"][0])


def _draw_isotherm(axes: Axes, models: Models, rows: Mapping[str, np.ndarray]) -> None:
    T, name = np.full(POINTS, np.median(rows["T"])), models[0][0].components[0]
    axes.plot(np.r_[rows["x"][0], rows["y"][0]], np.tile(rows["P"], 2) * MPA, **DATA)
    for model, style in models:
        x = CROWDED
        for _ in range(2):  # an unsolved point stands at the end of the curve, so the first pass finds its extent
            curve = _solved(model, properties.BUBBLE_PRESSURE, with_edges=True, T=T, x=np.array([x, 1 - x]))
            reached = curve[f"x[{name}]"]
            x = (
                np.nanmin(reached) + CROWDED * np.ptp(reached[np.isfinite(reached)])
                if np.isfinite(reached).any()
                else x
            )
        axes.plot(np.r_[reached, curve[f"y[{name}]"][::-1]], np.r_[curve["P"], curve["P"][::-1]] * MPA, **style)
    axes.set(xlabel=f"x, y ({name})", ylabel="P / MPa")
    axes.set_title(f"{T[0]:.2f} K", fontsize="small")


def _measured(groups: Sequence[Group], kinds: Sequence[str], *names: str) -> np.ndarray:
    """These columns of all rows of these kinds, with NaN where one was not measured."""
    tables = [np.zeros((len(names), 0))]
    for group in groups:
        if group.dataset.kind in kinds:
            values = {**group.dataset.values, **Rows(group.dataset, group.components, ambient="rho" in names).values}
            tables.append(np.array([column(values, name, len(group.dataset)) for name in names]))
    return np.hstack(tables)


def _solved(
    model: ParameterisedModel, prop: Property, with_edges: bool = False, **given: np.ndarray
) -> dict[str, np.ndarray]:
    solver = create_solver(model, prop, Conditions(given))
    solution = solver.solve(NOTHING_FITTED)
    shown = solution.status != Status.SUPERCRITICAL if with_edges else solution.status == Status.SOLVED
    return dict(zip(solver.labels, np.where(shown, solution.values, np.nan), strict=True))
