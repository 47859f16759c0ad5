"""Calculates the curves of a binary's phase diagram at the fitted parameters.

A curve is an isotherm or an isobar. It is calculated point by point, by the solvers that the fit uses: as bubble points
over a range of liquid compositions, or as the tie lines of flashes over a range of pressures or temperatures.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regress.equilibrium import properties
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions
from regress.report.model_curves import JUMP_RATIO, DrawnFit, ModelCurve, dense_at_ends

# These were chosen by trial.
CURVE_POINTS = 80
SMALLEST_JUMP_IN_Y = 0.02
LIQUID_LIQUID_RANGE = (0.97, 1.1)  # times the least and the largest measured T or P
TIE_LINE_RANGE = {"P": (0.5, 1.03), "T": (0.99, 1.01)}  # likewise
SLOPE_STEP = 1e-4  # relative, in T or P, for the slope of a bubble curve at a given composition

BUBBLE_POINT_AT = {"T": properties.BUBBLE_PRESSURE, "P": properties.BUBBLE_TEMPERATURE}


@dataclass(frozen=True)
class BinaryCurves:
    """Calculates the isotherms or the isobars of two components, by one fitted model.

    A `level` is a value of the held condition, in K or Pa.

    Attributes
    ----------
    fit
        The model.
    components
        The two components.
    held
        ``"T"`` for isotherms, or ``"P"`` for isobars.
    """

    fit: DrawnFit
    components: tuple[str, ...]
    held: str

    def bubble_points(self, levels: Sequence[float]) -> list[ModelCurve]:
        """Calculate bubble points over all the liquid compositions that have one, as a curve for each level.

        The curves are solved together, which takes little longer than solving one of them.
        """
        fractions = np.tile(dense_at_ends(CURVE_POINTS), (len(levels), 1))
        # The nearest state of an unsolved point is an end of the curve, so a first pass finds the curve's extent.
        for x, curve in zip(fractions, self._bubble_points_at(levels, fractions, True), strict=True):
            reached = curve[f"x[{self.components[0]}]"]
            if np.isfinite(reached).any():
                x[:] = np.nanmin(reached) + (np.nanmax(reached) - np.nanmin(reached)) * x
        curves = self._bubble_points_at(levels, fractions, False)
        return [self._of_one_branch(curve).broken_at_jumps(other_condition(self.held)) for curve in curves]

    def _of_one_branch(self, curve: ModelCurve) -> ModelCurve:
        """Break a curve wherever the phase that forms changes abruptly, as from a vapour to a second liquid."""
        y = curve[f"y[{self.components[0]}]"]
        steps = np.nan_to_num(abs(np.diff(y)))
        beside = np.maximum(np.append(steps[1:], np.inf), np.append(np.inf, steps[:-1]))
        return curve.broken_at(np.flatnonzero((steps > SMALLEST_JUMP_IN_Y) & (steps > JUMP_RATIO * beside)) + 1)

    def _bubble_points_at(
        self, levels: Sequence[float], fractions: np.ndarray, with_nearest_states: bool
    ) -> list[ModelCurve]:
        """Solve for bubble points at mole fractions of the first component, which have the shape (levels, points)."""
        x = fractions.ravel()
        conditions = Conditions({self.held: np.repeat(levels, CURVE_POINTS), "x": np.array([x, 1 - x])})
        together = self.fit.solve(self.components, BUBBLE_POINT_AT[self.held], conditions, with_nearest_states)
        if together.values and not with_nearest_states:
            together = self._with_error_of_held(together, conditions.given["x"])
        if together.values or len(levels) == 1:
            return together.split(len(levels))
        # The model may refuse a single level, which must not cost the other curves.
        curves = []
        for level, own_fractions in zip(levels, fractions, strict=True):
            curves += self._bubble_points_at([level], own_fractions[None], with_nearest_states)
        return curves

    def _with_error_of_held(self, curve: ModelCurve, x: np.ndarray) -> ModelCurve:
        """Give bubble points the model's error in the held condition, if that was fitted and the other one was not.

        After a fit of pressures, the error of an isobar's T is that of P over the slope dP/dT at the same liquid `x`.
        Without it, the band of an isobar would close at a pure component, where that of an isotherm stays open.
        """
        fit = self.fit
        along = other_condition(self.held)
        inverse = BUBBLE_POINT_AT[along]
        solved = np.flatnonzero(np.isfinite(curve[along]))
        is_indirect = fit.has_fitted(inverse, self.held) and not fit.has_fitted(BUBBLE_POINT_AT[self.held], along)
        if fit.discrepancy is None or not is_indirect or not len(solved):
            return curve
        values = curve[along][solved]
        given = {along: np.append(values, (1 - SLOPE_STEP) * values), "x": np.tile(x[:, solved], 2)}
        at_curve, beside = fit.solve(self.components, inverse, Conditions(given)).split(2)
        if not at_curve.values:
            return curve
        slopes = (at_curve[self.held] - beside[self.held]) / (SLOPE_STEP * values)
        parameters = len(fit.assessment.values)
        errors = np.linalg.norm(at_curve.gradients[self.held][parameters:], axis=0) / abs(slopes)
        is_known = np.isfinite(errors)
        if not is_known.any():
            return curve
        gradients = curve.gradients[along].copy()
        # Close to a critical point the inverse calculation may fail, and the neighbours' error is used.
        own_row = parameters + list(curve.values).index(along)
        gradients[own_row, solved] = np.interp(solved, solved[is_known], errors[is_known])
        return ModelCurve(curve.size, curve.values, {**curve.gradients, along: gradients})

    def tie_lines(self, level: float, measured: np.ndarray) -> ModelCurve:
        """Calculate a liquid and a vapour over somewhat more than the `measured` values of the other condition."""
        below, above = TIE_LINE_RANGE[other_condition(self.held)]
        varied = np.geomspace(below * np.nanmin(measured), above * np.nanmax(measured), CURVE_POINTS)
        return self._at(properties.TIE_LINE, level, varied)

    def two_liquids(self, level: float, measured: np.ndarray) -> ModelCurve:
        """Calculate two liquids over somewhat more than the `measured` values of the other condition."""
        below, above = LIQUID_LIQUID_RANGE
        varied = np.linspace(below * np.nanmin(measured), above * np.nanmax(measured), CURVE_POINTS)
        curve = self._at(properties.LIQUID_LIQUID, level, varied)
        solved = np.flatnonzero(np.isfinite(curve[f"x[{self.components[0]}]"]))
        if 0 < len(solved) < CURVE_POINTS:
            # The liquids become alike at a critical solution point, and their curves meet only if points crowd there.
            first = varied[max(solved[0] - 1, 0)]
            last = varied[min(solved[-1] + 1, CURVE_POINTS - 1)]
            curve = self._at(properties.LIQUID_LIQUID, level, first + (last - first) * dense_at_ends(4 * CURVE_POINTS))

        # Which liquid the solver calls x may change along the curve. Here it is always the poorer in component 1.
        values = dict(curve.values)
        gradients = dict(curve.gradients)
        is_exchanged = curve[f"x[{self.components[0]}]"] > curve[f"y[{self.components[0]}]"]
        if is_exchanged.any():
            for name, (phase, other) in itertools.product(self.components, [("x", "y"), ("y", "x")]):
                label = f"{phase}[{name}]"
                values[label] = np.where(is_exchanged, curve[f"{other}[{name}]"], curve[label])
                gradients[label] = np.where(is_exchanged, curve.gradients[f"{other}[{name}]"], curve.gradients[label])
        return ModelCurve(curve.size, values, gradients)

    def _at(self, prop: Property, level: float, varied: np.ndarray) -> ModelCurve:
        """Calculate two phases at the held condition, and at each of these values of the other."""
        given = {self.held: np.full(len(varied), level), other_condition(self.held): varied}
        return self.fit.solve(self.components, prop, Conditions(given))


def other_condition(symbol: str) -> str:
    """Return ``"P"`` for ``"T"``, and the reverse."""
    return "P" if symbol == "T" else "T"
