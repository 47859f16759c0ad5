"""Two phases of a renormalised mixture in equilibrium, by Newton's method. This is the corrector of `curves`.

The equations and the coordinates of a state are those of `regress.equilibrium.boundary.equations`, with one difference.
The feed's place on its line of compositions is not a logit but the share of the way from the first to the last
composition, `FEED_POSITION`.

The equations leave two coordinates free. One of them is held, and the state also keeps to a plane.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from regress.equilibrium.boundary.arclength import OnCurves, unit
from regress.equilibrium.boundary.equations import FEED_LOGIT, LN_DENSITY_RATIO, LN_P, LN_RHO, LN_T, separation
from regress.models.constants import R
from regress.subjects.renormalisation import dual_numbers
from regress.subjects.renormalisation.cells import phase_in_cells
from regress.subjects.renormalisation.dual_numbers import VALUE
from regress.subjects.renormalisation.formulas import POTENTIALS, PRESSURE, Formulas
from regress.subjects.renormalisation.isotherms import ROUNDING, Isotherms

FEED_POSITION = FEED_LOGIT

# The two phases, as an axis of an array.
FEED = 0
INCIPIENT = 1

ITERATIONS = 12
TOLERANCE = 1e-7  # on the last step
LONGEST_STEP = 0.3  # in any coordinate; chosen by trial
NOISE = 3e-13  # in the equations; near a critical point, steps from there on are only rounding
SMALLEST_SEPARATION = 3e-3  # phases that are closer than this count as one
OVERHANG = 0.01  # how far the feed may pass the ends of its line while it is sought


@dataclass
class States(OnCurves):
    """States on phase boundaries.

    Attributes
    ----------
    theta
        The values of the fitted parameters.
    line
        The mole fractions of the first feed of the line, and then those of the last.
    held
        The coordinate that is constant along the boundary.
    orientation
        The sign of the determinant of the equations, which changes at a turning point.
    """

    theta: np.ndarray
    line: np.ndarray
    held: np.ndarray
    orientation: np.ndarray

    @classmethod
    def guessed(cls, theta: np.ndarray, line: np.ndarray, held: int, state: np.ndarray) -> Self:
        """Make unsolved states from guesses of their coordinates."""
        coordinates, size = state.shape
        gradients = np.zeros((coordinates, len(theta), size))
        unsolved = np.zeros(size, bool)
        return cls(state, np.zeros_like(state), gradients, unsolved, theta, line, np.full(size, held), np.zeros(size))

    @property
    def separation(self) -> np.ndarray:
        """The distance between the two phases, which is zero at a critical point."""
        return separation(self.state)

    def properties(self) -> np.ndarray:
        """Return the outputs of `TwoPhaseLayout`, as dual numbers."""

        def outputs(state: np.ndarray) -> np.ndarray:
            """Calculate the outputs from complex coordinates."""
            T, P, rho = np.exp(state[[LN_T, LN_P, LN_RHO]])
            x = feed_composition(self.line[:, None], state[FEED_POSITION])
            incipient = x * np.exp(state[LN_DENSITY_RATIO])
            density_ratio = incipient.sum(0)
            return np.array([T, P, rho, rho * density_ratio, *x, *(incipient / density_ratio)])

        return dual_numbers.apply(outputs, np.concatenate([self.state[:, None], self.gradients], axis=1))


class Phases:
    """Phases at given conditions, in either form of the mixture.

    Parameters
    ----------
    formulas, T_and_theta
        The model, and the conditions of each phase.
    rho
        The density of each component in mol/m³, with shape (components, phases).
    x
        The mole fractions, if they are known. Rounding makes those from `rho` differ, and so need new tables.

    Attributes
    ----------
    table
        The result of `Formulas.phase`.
    """

    def __init__(
        self, formulas: Formulas, T_and_theta: np.ndarray, rho: np.ndarray, x: np.ndarray | None = None
    ) -> None:
        self._formulas = formulas
        self._rho = rho
        self._isotherms = None
        if formulas.definition.in_cells:
            self.table = phase_in_cells(formulas, T_and_theta, rho)
        else:
            self._isotherms = Isotherms(formulas, T_and_theta, rho / rho.sum(0) if x is None else x)
            self.table = self._isotherms.phase(rho.sum(0))

    def stable(self, error: np.ndarray) -> np.ndarray:
        """Say which phases withstand any small change and, in the isomorphic form, any change of their density.

        `error` is how far each phase still is from equilibrium, which is allowed for.
        """
        rho = self._rho
        root = np.sqrt(abs(rho))
        hessian = (root * self.table[POTENTIALS, self._formulas.by_density] * root[:, None]).T
        least_eigenvalue = np.linalg.eigvalsh(np.nan_to_num(hessian, nan=-1, posinf=-1, neginf=-1))[:, 0]
        stable = 1 + least_eigenvalue > -10 * ROUNDING
        if self._isotherms is not None:
            total = rho.sum(0)
            mu = (rho * self.table[POTENTIALS, VALUE]).sum(0) / total + np.log(total)
            stable &= self._isotherms.depth_below_tangent(mu, self.table[PRESSURE, VALUE]) < ROUNDING + 3 * error
        return stable


@dataclass
class _Equations:
    """The linearised equations of equal fugacities and of both pressures. The first axis is the equation."""

    residuals: np.ndarray
    by_state: np.ndarray
    by_theta: np.ndarray
    phases: Phases


def feed_composition(line: np.ndarray, position: np.ndarray) -> np.ndarray:
    """Return the mole fractions that lie this share of the way along lines of compositions."""
    first, last = np.split(line, 2)
    return first + position * (last - first)


def correct(formulas: Formulas, start: States, normal: np.ndarray, tolerance: float = TOLERANCE) -> States:
    """Find where each boundary cuts the plane through `start` with this `normal`.

    A state counts as solved only if its phases are stable, differ, and have not changed places.
    """
    found = start.copy()
    found.solved[:] = False
    active = np.flatnonzero(np.isfinite(start.state).all(0))
    for _ in range(ITERATIONS):
        if not len(active):
            break
        state = found.state[:, active]
        equations = _linearise(formulas, found.theta[:, active], found.line[:, active], state)
        step, gradients, tangent, sign = _solve_linear(equations, start.held[active], normal[:, active])
        length = abs(step).max(0)
        state = state + step / np.maximum(length / LONGEST_STEP, 1)
        state[FEED_POSITION] = state[FEED_POSITION].clip(-OVERHANG, 1 + OVERHANG)
        found.state[:, active] = state
        found.gradients[..., active] = gradients
        found.tangent[:, active] = unit(tangent)
        found.orientation[active] = sign

        error = abs(equations.residuals).max(0)
        done = (length < tolerance) | (error < NOISE)
        if done.any():
            both_stable = equations.phases.stable(np.tile(error, 2)).reshape(2, -1).all(0)
            found.solved[active] = done & both_stable & (sign != 0)
        active = active[~done & (sign != 0) & (separation(state) > SMALLEST_SEPARATION / 10)]
    same_side = (found.state[LN_DENSITY_RATIO] * start.state[LN_DENSITY_RATIO]).sum(0) > 0
    found.solved &= (found.separation > SMALLEST_SEPARATION) & same_side
    return found


def _solve_linear(
    equations: _Equations, held: np.ndarray, normal: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Solve the linearised equations together with those of the held coordinate and of the plane.

    The results are the Newton step, the derivatives by the fitted parameters, the derivative by the position of the
    plane, and the sign of the determinant. That sign is 0 where the equations are singular or undefined.
    """
    coordinates, size = normal.shape
    held_row = coordinates - 2
    plane_row = coordinates - 1
    matrix = np.zeros((size, coordinates, coordinates))
    matrix[:, :held_row] = equations.by_state.transpose(2, 0, 1)
    matrix[np.arange(size), held_row, held] = 1
    matrix[:, plane_row] = normal.T
    # The right-hand sides are for the step, for each fitted parameter, and for the plane.
    right = np.zeros((size, coordinates, 2 + equations.by_theta.shape[1]))
    right[:, :held_row, 0] = -equations.residuals.T
    right[:, :held_row, 1:-1] = -equations.by_theta.transpose(2, 0, 1)
    right[:, plane_row, -1] = 1

    defined = np.isfinite(matrix[:, :held_row]).all((1, 2)) & np.isfinite(right).all((1, 2))
    sign = np.where(defined, np.nan_to_num(np.linalg.slogdet(matrix).sign), 0)
    matrix[sign == 0] = np.eye(coordinates)
    solutions = np.linalg.solve(matrix, right).transpose(1, 2, 0)
    return solutions[:, 0], solutions[:, 1:-1], solutions[:, -1], sign


def _linearise(formulas: Formulas, theta: np.ndarray, line: np.ndarray, state: np.ndarray) -> _Equations:
    """Evaluate the equations, and their derivatives by the coordinates and the fitted parameters."""
    count = formulas.count
    coordinates, size = state.shape
    T = np.exp(state[LN_T])
    ratios = state[LN_DENSITY_RATIO]
    rho_over_z = np.exp(state[LN_RHO] + np.stack([np.zeros_like(ratios), ratios], axis=1))
    z = feed_composition(line, state[FEED_POSITION])
    rho = z[:, None] * rho_over_z  # by component, phase and point
    x = np.hstack([z, rho[:, INCIPIENT] / rho[:, INCIPIENT].sum(0)])
    phases = Phases(formulas, np.tile(np.vstack([T, theta]), 2), rho.reshape(count, -1), x)
    table = phases.table.reshape(*phases.table.shape[:2], 2, size)

    # The chain rule, for each μ_i and P / RT of both phases.
    by_density = table[:, formulas.by_density]
    by_ln_density = by_density * rho
    first, last = np.split(line, 2)
    by_state = np.zeros((count + 1, coordinates, 2, size))
    by_state[:, LN_RHO] = by_ln_density.sum(1)
    by_state[:, LN_DENSITY_RATIO, INCIPIENT] = by_ln_density[:, :, INCIPIENT]
    by_state[:, FEED_POSITION] = (by_density * (last - first)[:, None] * rho_over_z).sum(1)
    by_state[:, LN_T] = table[:, formulas.by_T] * T

    P_over_RT = np.exp(state[LN_P]) / (R * T)
    values = table[:, VALUE].copy()
    values[PRESSURE] -= P_over_RT
    by_state[PRESSURE, LN_P] -= P_over_RT
    by_state[PRESSURE, LN_T] += P_over_RT

    def as_equations(quantities: np.ndarray) -> np.ndarray:
        """Take the difference of each μ_i between the phases, and each phase's pressure over its density."""
        differences = quantities[POTENTIALS, ..., INCIPIENT, :] - quantities[POTENTIALS, ..., FEED, :]
        return np.concatenate([differences, np.moveaxis(quantities[PRESSURE] / rho.sum(0), -2, 0)])

    equations = _Equations(
        as_equations(values), as_equations(by_state), as_equations(table[:, formulas.by_theta]), phases
    )
    # The ideal-gas part of the difference in ln f_i is the ln density ratio itself.
    equations.residuals[:count] += ratios
    equations.by_state[:count, LN_DENSITY_RATIO] += np.eye(count)[..., None]
    return equations
