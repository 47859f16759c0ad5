"""The equations of a feed and its incipient phase, in a form that holds through a critical point.

The feed has the densities z_i ρ, and the incipient phase has z_i ρ exp(s u_i). The *direction* u has unit length, and
the signed *separation* s passes through zero from the dew to the bubble side. A *state* is the vector

    (ln ρ, u_1 … u_n, s, LN_T_SCALE ln T, ln P)

With Δ for the incipient phase less the feed, and ρ̄_i for the mean of the two, the equations are

    Δ ln f_i / s = 0
    (ΔP / RT − Σ ρ̄_i Δ ln f_i) / (s³ (ρ_feed + ρ_incipient)) = 0
    P(the less dense phase) = P
    Σ w_i u_i² = 1,  with weights w_i in proportion to √z_i

The sum in the second is the trapezoid estimate of ΔP from the Gibbs-Duhem equation, so what is left vanishes as s³.
Divided by these powers of s, the equations have no trivial solution. One more linear condition, a plane, fixes the
state. The form is our own.

The Jacobian is put together in NumPy from `linearised` phases, so that dozens of components stay cheap to compile.
"""

from dataclasses import dataclass

import numpy as np

from regress.equilibrium.fluid import Fluid
from regress.equilibrium.linearised_phase import LinearisedPhases, linearised
from regress.models.constants import R

# The coordinates of a state.
LN_RHO = 0
DIRECTION = slice(1, -3)
SEPARATION = -3
SCALED_LN_T = -2
LN_P = -1
LN_T_SCALE = 10.0  # makes a step in temperature count like those in the other coordinates

# The two phases, as the first axis of an array.
FEED = 0
INCIPIENT = 1


class _Columns:
    """The columns of a linearised quantity: its derivatives by the state and the fitted parameters, then its value."""

    def __init__(self, components: int, fitted: int) -> None:
        self.ln_rho = LN_RHO
        self.direction = slice(1, components + 1)
        self.separation = components + 1
        self.scaled_ln_T = components + 2
        self.ln_P = components + 3
        self.state = slice(0, components + 4)
        self.theta = slice(components + 4, components + 4 + fitted)
        self.value = components + 4 + fitted
        self.count = self.value + 1


@dataclass
class Linearisation:
    """The linearised equations at some states, and their solutions. The point is the last axis of every array.

    Attributes
    ----------
    step
        The Newton step.
    gradients
        The derivatives of the solution by the fitted parameters, with shape (coordinates, fitted parameters, points).
    tangent
        The derivative of the solution by the position of the plane.
    relaxation
        The change of the solution when 1 is added to the scaled equation of ΔP. Very near a critical point, where
        rounding spoils that equation, a step along it keeps the phases apart.
    phases, rho
        Both phases, and their densities by phase and component.
    ln_fugacity, ln_fugacity_by_state
        ln(f_i / (z_i R T)) of the feed, and its derivatives by the coordinates.
    feed_pressure_by_ln_rho
        The derivative of the feed's P / RT by its ln ρ.
    """

    step: np.ndarray
    gradients: np.ndarray
    tangent: np.ndarray
    relaxation: np.ndarray
    phases: LinearisedPhases
    rho: np.ndarray
    ln_fugacity: np.ndarray
    ln_fugacity_by_state: np.ndarray
    feed_pressure_by_ln_rho: np.ndarray


def state_of(z: np.ndarray, ln_rho: np.ndarray, incipient: np.ndarray, T: np.ndarray, P: np.ndarray) -> np.ndarray:
    """Make states from ln ρ of the feeds z, ln(ρ_i / z_i) of their incipient phases, T in K and P in Pa."""
    ln_density_ratio = incipient - ln_rho
    separation = np.sqrt((_weights(z) * ln_density_ratio**2).sum(0))
    return np.vstack([ln_rho, ln_density_ratio / separation, separation, LN_T_SCALE * np.log(T), np.log(P)])


def temperature_of(state: np.ndarray) -> np.ndarray:
    """Return the temperature of states, in K."""
    return np.exp(state[SCALED_LN_T] / LN_T_SCALE)


def ln_rho_over_z(state: np.ndarray) -> np.ndarray:
    """Return ln(ρ_i / z_i) of states, with shape (2 phases, components, points)."""
    ln_density_ratio = state[SEPARATION] * state[DIRECTION]
    return state[LN_RHO] + np.array([np.zeros_like(ln_density_ratio), ln_density_ratio])


def linearise(fluid: Fluid, theta: np.ndarray, z: np.ndarray, state: np.ndarray, normal: np.ndarray) -> Linearisation:
    """Linearise the equations at some states, and solve them within the planes that have this `normal`."""
    components, size = z.shape
    columns = _Columns(components, len(theta))
    T = temperature_of(state)
    ln_densities = ln_rho_over_z(state)
    rho = z * np.exp(ln_densities)
    phases = linearised(fluid, theta, T, rho)
    ln_f, pressure = _fugacities_and_pressures(columns, state, ln_densities, rho, phases)

    # The rows after those of the fugacities. Two more columns are the right-hand sides for `tangent` and `relaxation`.
    equal_pressures, given_pressure, unit_length, plane = range(components, components + 4)
    for_tangent, for_relaxation = range(columns.count, columns.count + 2)
    system = np.zeros((len(state), columns.count + 2, size))
    equations = system[:, : columns.count]
    equations[:components], equations[equal_pressures] = _equilibrium(columns, state, rho, ln_f, pressure)
    equations[given_pressure] = _given_pressure(columns, pressure, rho.sum(1), np.exp(state[LN_P]) / (R * T))
    weighted_direction = _weights(z) * state[DIRECTION]
    equations[unit_length, columns.direction] = weighted_direction
    equations[unit_length, columns.value] = ((weighted_direction * state[DIRECTION]).sum(0) - 1) / 2
    equations[plane, columns.state] = normal
    system[plane, for_tangent] = -1
    system[equal_pressures, for_relaxation] = 1

    solutions = -_solve_linear(system[:, columns.state], system[:, columns.state.stop :])
    step, tangent, relaxation = solutions[:, len(theta) :].swapaxes(0, 1)
    return Linearisation(
        step=step,
        gradients=solutions[:, : len(theta)],
        tangent=tangent,
        relaxation=relaxation,
        phases=phases,
        rho=rho,
        ln_fugacity=ln_f[FEED, :, columns.value],
        ln_fugacity_by_state=ln_f[FEED, :, columns.state],
        feed_pressure_by_ln_rho=pressure[FEED, columns.ln_rho],
    )


def _weights(z: np.ndarray) -> np.ndarray:
    """Return the weight of each component in the length of the direction."""
    return np.sqrt(z) / np.sqrt(z).sum(0)


def _fugacities_and_pressures(
    columns: _Columns, state: np.ndarray, ln_densities: np.ndarray, rho: np.ndarray, phases: LinearisedPhases
) -> tuple[np.ndarray, np.ndarray]:
    """Linearise ln(f_i / (z_i R T)) by phase and component, and P / RT by phase."""
    _, components, size = rho.shape
    by_ln_rho = phases.ln_f_by_ln_rho
    ln_f = np.zeros((2, components, columns.count, size))
    ln_f[:, :, columns.ln_rho] = by_ln_rho.sum(2)
    ln_f[INCIPIENT, :, columns.direction] = state[SEPARATION] * by_ln_rho[INCIPIENT]
    ln_f[INCIPIENT, :, columns.separation] = (by_ln_rho[INCIPIENT] * state[DIRECTION]).sum(1)
    pressure = (rho[:, :, None] * ln_f).sum(1)  # the Gibbs-Duhem equation, which holds at fixed T and parameters

    # `mu` is the residual chemical potential over RT, and `pressure` is P/RT.
    ln_f[:, :, columns.scaled_ln_T] = phases.mu_by_ln_T / LN_T_SCALE
    ln_f[:, :, columns.theta] = phases.mu_gradients
    ln_f[:, :, columns.value] = ln_densities + phases.mu
    pressure[:, columns.scaled_ln_T] = phases.pressure_by_ln_T / LN_T_SCALE
    pressure[:, columns.theta] = phases.pressure_gradients
    pressure[:, columns.value] = phases.pressure
    return ln_f, pressure


def _equilibrium(
    columns: _Columns, state: np.ndarray, rho: np.ndarray, ln_f: np.ndarray, pressure: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Linearise the equations of Δ ln f_i and of ΔP, divided by their powers of the separation."""
    s = state[SEPARATION]
    ln_f_difference = ln_f[INCIPIENT] - ln_f[FEED]
    remainder = pressure[INCIPIENT] - pressure[FEED] - (rho.mean(0)[:, None] * ln_f_difference).sum(0)

    # The mean densities in the trapezoid estimate depend on the state too.
    by_ln_density = rho * ln_f_difference[:, columns.value] / 2
    remainder[columns.ln_rho] -= by_ln_density.sum((0, 1))
    remainder[columns.direction] -= s * by_ln_density[INCIPIENT]
    remainder[columns.separation] -= (state[DIRECTION] * by_ln_density[INCIPIENT]).sum(0)

    # So do the divisors. Far from a critical point they are not needed, and would only bend the equations, so
    # Newton's step is taken for the divisor d = s / √(1 + s²), which tends to ±1 there. The line below is d(ln d)/ds.
    # The rows are still divided by s, since scaling a row does not change the step.
    ln_divisor_by_s = 1 / (s * (1 + s**2))
    remainder[columns.separation] -= 3 * ln_divisor_by_s * remainder[columns.value]
    ln_f_difference[:, columns.separation] -= ln_divisor_by_s * ln_f_difference[:, columns.value]
    return ln_f_difference / s, remainder / (s**3 * rho.sum(1).sum(0))


def _given_pressure(columns: _Columns, pressure: np.ndarray, total: np.ndarray, P_over_RT: np.ndarray) -> np.ndarray:
    """Linearise the equation that gives the less dense phase the pressure P. `total` is each phase's density."""
    each = np.arange(len(P_over_RT))
    less_dense = total.argmin(0)
    equation = pressure[less_dense, :, each].T
    equation[columns.scaled_ln_T] += P_over_RT / LN_T_SCALE
    equation[columns.ln_P] -= P_over_RT
    equation[columns.value] -= P_over_RT
    return equation / total[less_dense, each]


def _solve_linear(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve linear systems that have the point as their last axis. The solution of a singular one is NaN."""
    matrix = np.moveaxis(matrix, -1, 0)
    right = np.moveaxis(right, -1, 0)
    try:
        solution = np.linalg.solve(matrix, right)
    except np.linalg.LinAlgError:
        regular = (abs(np.linalg.slogdet(matrix).sign) == 1)[:, None, None]
        solution = np.linalg.solve(np.where(regular, matrix, np.eye(matrix.shape[1])), right)
        solution = np.where(regular, solution, np.nan)
    return np.moveaxis(solution, 0, -1)
