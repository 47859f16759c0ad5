"""Measured and calculated phase equilibria of a binary, with confidence bands."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from regress.confidence.bands import band
from regress.confidence.estimate import Estimate
from regress.equilibrium import properties
from regress.equilibrium.aqueous_amounts import is_gas
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Status, indexed
from regress.equilibrium.solvers import create_solver
from regress.errors import InputError
from regress.fitting.assessment import Assessment
from regress.observables.kinds import TWO_LIQUIDS
from regress.observables.plan import Group
from regress.observables.rows import Rows
from regress.report.axis_units import AxisUnits
from regress.report.figures import SHAPES

MOST_CURVES, CURVE_POINTS = 10, 80
SAME = {"T": 0.002, "P": 0.01}  # rows that differ by less than this share lie on one curve
OTHER_ROWS = (0.55, 0.55, 0.55, 1.0)


@dataclass(frozen=True)
class _Curve:
    """Calculated quantities by label, and their gradients."""

    values: dict[str, np.ndarray]
    gradients: dict[str, np.ndarray]

    def broken_at_jumps(self, along: str) -> "_Curve":
        """With a gap where one step is far longer than both its neighbours, as the curve has changed branch there."""
        steps = np.nan_to_num(abs(np.diff(np.log(self.values[along]))))
        beside = np.maximum(np.append(steps[1:], np.inf), np.append(np.inf, steps[:-1]))
        after = np.flatnonzero((steps > 0.1) & (steps > 3 * beside)) + 1
        parts = self.values, self.gradients
        return _Curve(*({key: np.insert(a, after, np.nan, axis=-1) for key, a in part.items()} for part in parts))


def makes_phase_diagram(group: Group) -> bool:
    """Say whether the rows of a dataset are points on the phase diagram of a binary."""
    if group.kind.diagram is None or len(group.components) != 2 or not group.tasks:
        return False
    return all(task.property.on_phase_diagram for task in group.tasks)


class PhaseDiagram:
    """Isotherms, or isobars if the rows suit those better. Phases that hardly mix get a panel each."""

    def __init__(
        self, assessment: Assessment, estimate: Estimate | None, groups: Sequence[Group], units: AxisUnits | None = None
    ) -> None:
        self.units = units or AxisUnits()
        self.assessment, self.estimate, self.components = assessment, estimate, groups[0].components
        self.two_liquids = groups[0].kind.diagram == TWO_LIQUIDS
        tables = [Rows(group.dataset, self.components, ambient=self.two_liquids).values for group in groups]
        self.rows = {key: np.hstack([table[key] for table in tables]) for key in "TPxy"}
        by_flash = all(task.property == properties.TIE_LINE for group in groups for task in group.tasks)
        x = self.rows["x"][0][np.isfinite(self.rows["x"][0])]
        self.sparingly_soluble = by_flash and (not len(x) or np.median(np.minimum(x, 1 - x)) < 0.05)
        # At high pressure a gas's solubility in water hardly changes, so curves in steps of x would stop short.
        gas_in_water = by_flash and "water" in self.components and any(map(is_gas, self.components))
        self.by_pressure = self.sparingly_soluble or gas_in_water
        clusters = {key: nearly_equal(self.rows[key], SAME[key]) for key in "TP"}
        isobaric = 0 < 2 * len(clusters["P"]) <= len(clusters["T"]) and not self.by_pressure
        self.held, self.along = "PT" if isobaric else "TP"
        self.clusters = sorted(sorted(clusters[self.held], key=len)[-MOST_CURVES:], key=self._level)
        self.colours = colormaps["viridis"](np.linspace(0, 0.88, len(self.clusters)))
        measured = [phase for phase in "xy" if np.isfinite(self.rows[phase]).any()]
        self.panels = measured if self.sparingly_soluble else ["xy"]

    def colours_at(self, held: np.ndarray) -> np.ndarray:
        """The colour of the curve that each value of the held quantity belongs to."""
        known = {
            value: colour
            for rows, colour in zip(self.clusters, self.colours, strict=True)
            for value in self.rows[self.held][rows]
        }
        return np.array([known.get(value, OTHER_ROWS) for value in held]).reshape(-1, 4)

    def draw(self, panels: Sequence[Axes]) -> None:
        scale = self.units.of(self.along)
        others = np.setdiff1d(np.arange(len(self.rows["T"])), np.concatenate([np.zeros(0, int), *self.clusters]))
        # Each curve's points have a shape of their own, which tells them apart where colour does not.
        sets = [*zip(self.clusters, self.colours, SHAPES, strict=False), (others, OTHER_ROWS, ".")]
        curves = [self._calculate(rows) for rows in self.clusters]
        for axes, phases in zip(panels, self.panels, strict=True):
            shown = int(np.nanmedian(self.rows[phases][0]) > 0.5) if self.sparingly_soluble else 0
            for phase in phases:
                for rows, colour, shape in sets:
                    points = self.rows[phase][shown, rows], scale.shown(self.rows[self.along][rows])
                    axes.plot(*points, shape, ms=4.3, mec=colour, mfc=colour if phase == "x" else "white", zorder=3)
            measured_limits = axes.get_ylim()
            for curve, colour in zip(curves, self.colours, strict=True):
                for phase in phases:
                    axes.plot(
                        curve.values[f"{phase}[{self.components[shown]}]"],
                        scale.shown(curve.values[self.along]),
                        c=colour,
                        lw=0.8,
                    )
            if self.along == "P":
                axes.set_ylim(0, min(axes.get_ylim()[1], 1.4 * measured_limits[1]))
            if phases == "y":
                axes.set_xscale("log")
                axes.xaxis.set_minor_locator(LogLocator(subs=(2, 5)))  # more labels would overlap
            axes.autoscale_view()
            axes.set_autoscale_on(False)
            for curve, colour in zip(curves, self.colours, strict=True):
                for phase in phases:
                    for stretch in np.ma.clump_unmasked(np.ma.masked_invalid(curve.values[self.along])):
                        self._draw_band(axes, curve, f"{phase}[{self.components[shown]}]", colour, stretch)
            axes.set(xlabel=f"{', '.join(phases)} ({self.components[shown]})", ylabel=scale.label)
        self._legend(panels[-1])

    def _level(self, rows: np.ndarray) -> float:
        return float(np.median(self.rows[self.held][rows]))

    def _calculate(self, rows: np.ndarray) -> _Curve:
        held = {self.held: np.full(CURVE_POINTS, self._level(rows))}
        # Crowded at the ends, where a curve bends most.
        share = (1 - np.cos(np.linspace(0, np.pi, CURVE_POINTS))) / 2
        if self.two_liquids:
            along = self.rows[self.along][rows]
            return self._solve(
                properties.LIQUID_LIQUID,
                held | {self.along: np.linspace(0.97 * np.nanmin(along), 1.1 * np.nanmax(along), CURVE_POINTS)},
            )
        if self.by_pressure:
            P = self.rows["P"][rows]
            return self._solve(
                properties.TIE_LINE, held | {"P": np.geomspace(0.5 * np.nanmin(P), 1.03 * np.nanmax(P), CURVE_POINTS)}
            )
        prop = properties.BUBBLE_PRESSURE if self.held == "T" else properties.BUBBLE_TEMPERATURE
        # An unsolved point stands at the edge of the curve, so the first pass finds its extent.
        reached = self._solve(prop, held | {"x": np.array([share, 1 - share])}, edges=True).values[
            f"x[{self.components[0]}]"
        ]
        low, high = (np.nanmin(reached), np.nanmax(reached)) if np.isfinite(reached).any() else (0, 1)
        x = low + (high - low) * share
        return self._solve(prop, held | {"x": np.array([x, 1 - x])}).broken_at_jumps(self.along)

    def _solve(self, prop: Property, given: dict[str, np.ndarray], edges: bool = False) -> _Curve:
        problem = self.assessment.problem
        model = problem.model_at(self.assessment.values, "").restricted(self.components)
        own = [i for i, parameter in enumerate(problem.fitted) if parameter in model.parameters]
        try:
            solver = create_solver(model, prop, Conditions(given), [problem.fitted[i] for i in own])
            solution = solver.solve(self.assessment.values[own, None])
        except InputError:  # a model without this property gets its points, but no curve
            labels = ["T", "P", *indexed("x", self.components), *indexed("y", self.components)]
            return _Curve(dict.fromkeys(labels, np.full(CURVE_POINTS, np.nan)), {})
        shown = (solution.status == Status.SOLVED) | (edges & (solution.status != Status.SUPERCRITICAL))
        gradients = np.zeros((len(solver.labels), len(problem.fitted), CURVE_POINTS))
        gradients[:, own] = solution.gradients
        values = np.where(shown, solution.values, np.nan)
        return _Curve(dict(zip(solver.labels, values, strict=True)), dict(zip(solver.labels, gradients, strict=True)))

    def _draw_band(self, axes: Axes, curve: _Curve, fraction: str, colour: np.ndarray, solved: slice) -> None:
        """Measured across the curve as it is drawn, so that the band stays finite where the curve turns."""
        if self.estimate is None or solved.stop - solved.start < 3:
            return
        scale = self.units.of(self.along)
        factors = np.array([1, scale.factor])
        points = np.array([curve.values[fraction][solved], scale.shown(curve.values[self.along][solved])])
        slopes = np.array([curve.gradients[key][:, solved] for key in (fraction, self.along)]) * factors[:, None, None]
        spans = np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1)[:, None] * np.ones_like(points)
        if axes.get_xscale() == "log":
            spans[0] = points[0] * np.ptp(np.log(axes.get_xlim()))
        tangent = np.gradient(points, axis=1) / spans
        normal = np.array([-tangent[1], tangent[0]]) / np.maximum(np.hypot(*tangent), 1e-300)
        low, high = band(self.estimate, self.assessment.values, (slopes * (normal / spans)[:, None]).sum(0))
        outline = np.hstack([points + low * normal * spans, (points + high * normal * spans)[:, ::-1]])
        axes.fill(*outline, color=colour, alpha=0.35, lw=0)

    def _legend(self, axes: Axes) -> None:
        scale = self.units.of(self.held)
        for rows, colour, shape in list(zip(self.clusters, self.colours, SHAPES, strict=False))[::-1]:
            axes.plot([], [], c=colour, marker=shape, ms=4.3, lw=0.8, label=scale.text(self._level(rows)))
        second = "second liquid" if self.two_liquids else "vapour"
        for phase, label, face in (("x", "liquid", "0.3"), ("y", second, "white")):
            if np.isfinite(self.rows[phase]).any():
                axes.plot([], [], "o", c="0.3", mfc=face, ms=4, label=label)
        if self.estimate is not None:
            axes.fill([], [], color="0.3", alpha=0.35, lw=0, label="95 % band")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")


def nearly_equal(values: np.ndarray, tolerance: float) -> list[np.ndarray]:
    """The indices of each run of nearly equal values."""
    clusters: list[list[int]] = []
    for index in np.argsort(values)[: np.isfinite(values).sum()]:
        if not clusters or values[index] > values[clusters[-1][0]] * (1 + tolerance):
            clusters.append([])
        clusters[-1].append(index)
    return [np.array(cluster) for cluster in clusters]
