"""Calculates the curves of a binary's phase diagram at the fitted parameters, and their confidence bands.

A curve is an isotherm or an isobar. It is calculated point by point, by the solvers that the fit uses: as bubble points
over a range of liquid compositions, or as the tie lines of flashes over a range of pressures or temperatures.
"""

from dataclasses import dataclass

import numpy as np

from regress.confidence.bands import band
from regress.confidence.estimate import Estimate
from regress.equilibrium import properties
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Status, indexed
from regress.equilibrium.solvers import create_solver
from regress.errors import InputError
from regress.fitting.assessment import Assessment

# These were chosen by trial.
CURVE_POINTS = 80
LIQUID_LIQUID_RANGE = (0.97, 1.1)  # times the least and the largest measured T or P
TIE_LINE_RANGE = (0.5, 1.03)  # times the least and the largest measured P
SMALLEST_JUMP = 0.1  # in ln P or ln T
JUMP_RATIO = 3  # A jump is more than this times as long as the steps on either side.


@dataclass(frozen=True)
class PhaseCurve:
    """One calculated isotherm or isobar, with the compositions of both phases.

    Attributes
    ----------
    values
        Each quantity in SI, by a label such as ``P`` or ``x[methane]``, with shape (points,). NaN marks a gap.
    gradients
        Their derivatives by the fitted parameters, with shape (parameters, points).
    """

    values: dict[str, np.ndarray]
    gradients: dict[str, np.ndarray]

    def broken_at_jumps(self, along: str) -> "PhaseCurve":
        """Return the curve with a gap wherever it changes branch, so that no line is drawn across.

        A change of branch shows as a step in the quantity `along` that is far longer than both its neighbours.
        """
        steps = np.nan_to_num(abs(np.diff(np.log(self.values[along]))))
        next_steps = np.append(steps[1:], np.inf)
        previous_steps = np.append(np.inf, steps[:-1])
        is_jump = (steps > SMALLEST_JUMP) & (steps > JUMP_RATIO * np.maximum(next_steps, previous_steps))
        gaps = np.flatnonzero(is_jump) + 1
        return PhaseCurve(
            {label: np.insert(values, gaps, np.nan, axis=-1) for label, values in self.values.items()},
            {label: np.insert(gradients, gaps, np.nan, axis=-1) for label, gradients in self.gradients.items()},
        )


@dataclass(frozen=True)
class FittedBinary:
    """Two components of a fitted model, for which it calculates curves.

    Attributes
    ----------
    assessment
        The fit, which has the model and the fitted values.
    components
        The two components.
    """

    assessment: Assessment
    components: tuple[str, ...]

    def bubble_curve(self, held: str, level: float) -> PhaseCurve:
        """Calculate bubble points over all the liquid compositions that have one.

        Parameters
        ----------
        held
            ``"T"`` for an isotherm, or ``"P"`` for an isobar.
        level
            That temperature in K, or that pressure in Pa.
        """
        prop = properties.BUBBLE_PRESSURE if held == "T" else properties.BUBBLE_TEMPERATURE
        levels = np.full(CURVE_POINTS, level)
        # Cosine spacing crowds the points at the ends, where a curve bends most.
        spacing = (1 - np.cos(np.linspace(0, np.pi, CURVE_POINTS))) / 2

        # The nearest state of an unsolved point is an end of the curve, so a first pass finds the curve's extent.
        first_pass = self._solve(prop, {held: levels, "x": np.array([spacing, 1 - spacing])}, with_nearest_states=True)
        reached = first_pass.values[f"x[{self.components[0]}]"]
        x = spacing
        if np.isfinite(reached).any():
            x = np.nanmin(reached) + (np.nanmax(reached) - np.nanmin(reached)) * spacing
        curve = self._solve(prop, {held: levels, "x": np.array([x, 1 - x])})
        return curve.broken_at_jumps(other_condition(held))

    def tie_line_curve(self, T: float, measured_pressures: np.ndarray) -> PhaseCurve:
        """Calculate an isotherm at T, in K, by flashes over somewhat more than the measured pressures, in Pa."""
        below, above = TIE_LINE_RANGE
        P = np.geomspace(below * np.nanmin(measured_pressures), above * np.nanmax(measured_pressures), CURVE_POINTS)
        return self._solve(properties.TIE_LINE, {"T": np.full(CURVE_POINTS, T), "P": P})

    def liquid_liquid_curve(self, held: str, level: float, measured: np.ndarray) -> PhaseCurve:
        """Calculate two coexisting liquids over somewhat more than the `measured` values of the other condition.

        `held` and `level` are as for `bubble_curve`.
        """
        below, above = LIQUID_LIQUID_RANGE
        varied = np.linspace(below * np.nanmin(measured), above * np.nanmax(measured), CURVE_POINTS)
        given = {held: np.full(CURVE_POINTS, level), other_condition(held): varied}
        return self._solve(properties.LIQUID_LIQUID, given)

    def _solve(self, prop: Property, given: dict[str, np.ndarray], with_nearest_states: bool = False) -> PhaseCurve:
        """Calculate a property at the points of a curve. An unsolved point is NaN, or else its nearest state."""
        problem = self.assessment.problem
        model = problem.model_at(self.assessment.values, "").restricted(self.components)
        of_binary = [i for i, parameter in enumerate(problem.fitted) if parameter in model.parameters]
        try:
            solver = create_solver(model, prop, Conditions(given), [problem.fitted[i] for i in of_binary])
            solution = solver.solve(self.assessment.values[of_binary, None])
        except InputError:  # A model that lacks this property gets its points, but no curve.
            labels = ["T", "P", *indexed("x", self.components), *indexed("y", self.components)]
            return PhaseCurve(dict.fromkeys(labels, np.full(CURVE_POINTS, np.nan)), {})

        shown = solution.status == Status.SOLVED
        if with_nearest_states:
            shown = solution.status != Status.SUPERCRITICAL
        values = np.where(shown, solution.values, np.nan)
        gradients = np.zeros((len(solver.labels), len(problem.fitted), CURVE_POINTS))
        gradients[:, of_binary] = solution.gradients
        return PhaseCurve(
            dict(zip(solver.labels, values, strict=True)), dict(zip(solver.labels, gradients, strict=True))
        )


def other_condition(symbol: str) -> str:
    """Return ``"P"`` for ``"T"``, and the reverse."""
    return "P" if symbol == "T" else "T"


def band_outline(
    points: np.ndarray, gradients: np.ndarray, panel_size: np.ndarray, estimate: Estimate, values: np.ndarray
) -> np.ndarray:
    """Return the outline of the 95 % confidence band of a curve.

    The band is measured at right angles to the curve as it is drawn. A band in the composition alone, or in the
    pressure alone, would be infinite where the curve turns. This construction is our own.

    Parameters
    ----------
    points
        The abscissa and the ordinate of the curve, in the units of the axes, with shape (2, points).
    gradients
        Their derivatives by the fitted parameters, with shape (2, parameters, points).
    panel_size
        The width and the height of the panel in the units of the axes, with shape (2, points). On a logarithmic axis
        this varies from point to point.
    estimate
        The uncertainty of the parameters.
    values
        The fitted parameters, with shape (parameters,).

    Returns
    -------
    numpy.ndarray
        The corners of a polygon, out along one side of the band and back along the other, with shape (2, 2 × points).
    """
    tangent_x, tangent_y = np.gradient(points, axis=1) / panel_size
    length = np.maximum(np.hypot(tangent_x, tangent_y), 1e-300)
    normal = np.array([-tangent_y, tangent_x]) / length
    normal_gradients = (gradients * (normal / panel_size)[:, None]).sum(axis=0)
    low, high = band(estimate, values, normal_gradients)
    one_side = points + low * normal * panel_size
    other_side = points + high * normal * panel_size
    return np.hstack([one_side, other_side[:, ::-1]])
