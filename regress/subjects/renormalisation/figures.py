"""Draws what the renormalisation changes: a fitted model with and without it, against the data.

A pure fluid gets its T-ρ dome, its vapour-pressure curve and any density isotherms. A binary gets the isotherms that
come nearest to a critical point, and its critical locus.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from regress.equilibrium import properties
from regress.equilibrium.property import Property
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Status
from regress.equilibrium.solvers import create_solver
from regress.models.model import ParameterisedModel
from regress.observables.plan import Group
from regress.observables.request import column
from regress.observables.rows import Rows
from regress.report.axis_units import AxisUnits
from regress.report.model_curves import DrawnFit, dense_at_ends
from regress.report.phase_rows import PhaseRows, sort_rows
from regress.report.strip import Panel, Plotted, Strip
from regress.subjects.renormalisation.fluctuations import without_renormalisation

POINTS = 60  # on a curve
LOCUS_POINTS = 21
MOST_ISOTHERMS = 3

Style = dict[str, Any]
WITH: Style = {"c": "C0", "ls": "-", "lw": 1.3, "label": "with RG"}
WITHOUT: Style = {"c": "C1", "ls": "--", "lw": 1.1, "label": "without RG, same parameters"}
DATA: Style = {"ls": "", "marker": "o", "ms": 3.5, "c": "0.15", "mfc": "none", "mew": 0.8, "label": "data"}
CAPTION = "The model with the renormalisation and, at the same parameters, without it."

Curve = dict[str, np.ndarray]
"""The outputs of a property along a curve, by label."""


def strips_with_and_without(fit: DrawnFit, units: AxisUnits) -> list[Strip]:
    """Make a strip for each pure fluid and each binary, which compares the model with and without renormalisation."""
    systems: dict[tuple[str, ...], dict[int, Group]] = {}
    for number, group in enumerate(fit.assessment.problem.groups):
        binary = len(group.components) == 2 and group.dataset.kind in ("vle", "critical")
        if group.tasks and (binary or len(group.components) == 1):
            systems.setdefault(group.components, {})[number] = group
    strips = []
    for groups in systems.values():
        plotted = Plotted([fit], groups, units)
        panels = _WithAndWithout(plotted).panels()
        if panels:
            strips.append(Strip(plotted.mixture, panels, name="renormalisation", caption=CAPTION))
    return strips


@dataclass(frozen=True)
class _WithAndWithout:
    """The panels of one pure fluid or binary, each with the renormalised model and its base."""

    plotted: Plotted

    def panels(self) -> list[Panel]:
        """Return the panels that suit the fluid and its data."""
        if len(self.plotted.components) == 1:
            panels: list[Panel] = [self._draw_dome, self._draw_vapor_pressure]
            if self._measured(["density"], "rho").size:
                panels.append(self._draw_densities)
            return panels
        equilibria = {number: group for number, group in self.plotted.groups.items() if group.dataset.kind == "vle"}
        isotherms = _nearest_to_critical(sort_rows(equilibria).isotherms) if equilibria else []
        panels = [partial(self._draw_isotherm, rows) for rows in isotherms]
        if self.plotted.model.definition.can_calculate(properties.CRITICAL_POINT):
            panels.append(self._draw_critical_locus)
        return panels

    @cached_property
    def _models(self) -> list[tuple[ParameterisedModel, Style]]:
        """The renormalised model and then its base, each with the style of its curves."""
        return [(self.plotted.model, WITH), (without_renormalisation(self.plotted.model), WITHOUT)]

    @cached_property
    def _saturation(self) -> list[tuple[Curve, Style]]:
        """Each model's saturation curve, from the coldest measurement or 0.8 Tc, with its critical point at the end."""
        (measured_T,) = self._measured(["vapor_pressure", "saturated_density"], "T")
        curves = []
        for model, style in self._models:
            critical = _calculated(model, properties.CRITICAL_POINT.by_mass(), x=np.ones((1, 1)))
            (Tc,) = critical["Tc"]
            if np.isnan(Tc):
                continue
            coldest = measured_T.min(initial=0.8 * Tc)
            T = Tc - (Tc - coldest) * np.linspace(1, 0.04, POINTS) ** 3  # the cube spaces the densities about evenly
            curve = _calculated(model, properties.SATURATION.by_mass(), T=T, x=np.ones((1, POINTS)))
            ends = {"T": "Tc", "P": "Pc", "rho_liquid": "rhoc", "rho_vapor": "rhoc"}
            curves.append(({name: np.append(curve[name], critical[end]) for name, end in ends.items()}, style))
        return curves

    def _plot(self, axes: Axes, symbols: tuple[str, str], x: np.ndarray, y: np.ndarray, style: Style) -> None:
        """Plot the SI values of the quantities with these symbols in the units of the figure, and label the axes."""
        x_scale, y_scale = map(self.plotted.units.of, symbols)
        if len(x):
            axes.plot(x_scale.shown(x), y_scale.shown(y), **style)
        axes.set(xlabel=x_scale.label, ylabel=y_scale.label)

    def _mark_critical_point(self, axes: Axes, symbols: tuple[str, str], x: float, y: float, style: Style) -> None:
        """Put a star on a model's critical point."""
        star = {"c": style["c"], "ls": "", "marker": "*", "label": "calculated critical point"}
        self._plot(axes, symbols, np.array([x]), np.array([y]), star)

    def _draw_dome(self, axes: Axes) -> None:
        """Draw the temperature against the densities of both saturated phases."""
        symbols = ("rho", "T")
        T, liquid, vapor = self._measured(["vapor_pressure", "saturated_density"], "T", "rho_liquid", "rho_vapor")
        Tc, rhoc = self._measured(["critical"], "Tc", "rhoc")
        self._plot(axes, symbols, np.concatenate([liquid, vapor, rhoc]), np.concatenate([T, T, Tc]), DATA)
        for curve, style in self._saturation:
            rho = np.append(curve["rho_vapor"], curve["rho_liquid"][::-1])
            self._plot(axes, symbols, rho, np.append(curve["T"], curve["T"][::-1]), style)
            self._mark_critical_point(axes, symbols, curve["rho_vapor"][-1], curve["T"][-1], style)

    def _draw_vapor_pressure(self, axes: Axes) -> None:
        """Draw the vapour pressure against the temperature."""
        symbols = ("T", "P")
        T, P = self._measured(["vapor_pressure", "saturated_density"], "T", "P")
        Tc, Pc = self._measured(["critical"], "Tc", "Pc")
        self._plot(axes, symbols, np.append(T, Tc), np.append(P, Pc), DATA)
        for curve, style in self._saturation:
            self._plot(axes, symbols, curve["T"], curve["P"], style)
            self._mark_critical_point(axes, symbols, curve["T"][-1], curve["P"][-1], style)

    def _draw_densities(self, axes: Axes) -> None:
        """Draw pressure against density for the measured isotherms that have most rows."""
        symbols = ("rho", "P")
        units = self.plotted.units
        T, P, rho = self._measured(["density"], "T", "P", "rho")
        levels, counts = np.unique(T.round(1), return_counts=True)
        for level in levels[np.argsort(-counts, kind="stable")[:MOST_ISOTHERMS]]:
            rows = T.round(1) == level
            self._plot(axes, symbols, rho[rows], P[rows], DATA)
            middle = (units.of("rho").shown(np.median(rho[rows])), units.of("P").shown(np.median(P[rows])))
            axes.annotate(f"{units.of('T').level_text(T[rows])}   ", middle, ha="right", va="bottom", size="x-small")
            pressures = np.linspace(0.9 * P[rows].min(), 1.02 * P[rows].max(), 2 * POINTS)
            ones = np.ones_like(pressures)
            for model, style in self._models:
                curve = _calculated(model, properties.DENSITY.by_mass(), T=level * ones, P=pressures, x=ones[None])
                self._plot(axes, symbols, curve["rho"], pressures, style)

    def _draw_critical_locus(self, axes: Axes) -> None:
        """Draw the critical pressure against the critical temperature, over all compositions."""
        x = dense_at_ends(LOCUS_POINTS)
        for model, style in self._models:
            locus = _calculated(model, properties.CRITICAL_POINT, x=np.array([x, 1 - x]))
            self._plot(axes, ("T", "P"), locus["Tc"], locus["Pc"], style)
        Tc, Pc = self._measured(["critical"], "Tc", "Pc")
        self._plot(axes, ("T", "P"), Tc, Pc, DATA)
        axes.set_title("critical locus", fontsize="small", loc="right")

    def _draw_isotherm(self, rows: PhaseRows, axes: Axes) -> None:
        """Draw the P-x-y diagram of one measured isotherm."""
        symbols = ("x", "P")
        T = float(np.median(rows.T))
        first = self.plotted.components[0]
        self._plot(axes, symbols, np.append(rows.x[0], rows.y[0]), np.tile(rows.P, 2), DATA)
        for model, style in self._models:
            # An unsolved point stands at the end of the curve, so a first pass finds how far the curve reaches.
            x = dense_at_ends(POINTS)
            reached = _bubble_curve(model, T, x)[f"x[{first}]"]
            reached = reached[np.isfinite(reached)]
            if len(reached):
                x = reached.min() + x * np.ptp(reached)
            curve = _bubble_curve(model, T, x)
            fractions = np.append(curve[f"x[{first}]"], curve[f"y[{first}]"][::-1])
            self._plot(axes, symbols, fractions, np.append(curve["P"], curve["P"][::-1]), style)
        axes.set_xlabel(f"x, y({first})")
        axes.set_title(self.plotted.units.of("T").level_text(rows.T), fontsize="small", loc="right")

    def _measured(self, kinds: Sequence[str], *names: str) -> np.ndarray:
        """Return these columns of all rows of these kinds, with NaN where one was not measured."""
        tables = [np.zeros((len(names), 0))]
        for group in self.plotted.groups.values():
            if group.dataset.kind in kinds:
                rows = Rows(group.dataset, group.components, ambient="rho" in names)
                values = {**group.dataset.values, **rows.values}
                tables.append(np.array([column(values, name, len(group.dataset)) for name in names]))
        return np.hstack(tables)


def _nearest_to_critical(isotherms: Sequence[PhaseRows]) -> list[PhaseRows]:
    """Return the isotherms whose phases are most alike at their highest pressure, the coldest first."""

    def width_at_top(rows: PhaseRows) -> float:
        """Return |y − x| at the highest pressure, or 1 if either was not measured."""
        top = np.nan_to_num(rows.P).argmax()
        return float(np.nan_to_num(abs(rows.y[0, top] - rows.x[0, top]), nan=1))

    chosen = sorted(isotherms, key=width_at_top)[:MOST_ISOTHERMS]
    return sorted(chosen, key=lambda rows: rows.T[0])


def _bubble_curve(model: ParameterisedModel, T: float, x: np.ndarray) -> Curve:
    """Calculate the bubble points, or else the nearest states, at these mole fractions of the first component."""
    liquids = np.array([x, 1 - x])
    return _calculated(model, properties.BUBBLE_PRESSURE, with_nearest_states=True, T=np.full(len(x), T), x=liquids)


def _calculated(
    model: ParameterisedModel, prop: Property, with_nearest_states: bool = False, **given: np.ndarray
) -> Curve:
    """Calculate a property, by label, with NaN for unsolved points. A pure critical point never stands in for one."""
    solution = create_solver(model, prop, Conditions(given)).solve(NOTHING_FITTED)
    shown = solution.status != Status.SUPERCRITICAL if with_nearest_states else solution.status == Status.SOLVED
    return dict(zip(solution.labels, np.where(shown, solution.values, np.nan), strict=True))
