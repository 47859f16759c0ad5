"""A feed and the first trace of a second phase, in equations that hold through a critical point.

The feed has the densities z_i exp(a), and the second phase z_i exp(a + s u_i), with u of unit length. The differences
in ln f vanish as s at the trivial solution, and the difference in pressure, less its trapezoid estimate from them, as
s³. Divided by these powers, the equations have no trivial solution, and s passes through zero from dew to bubble.

A state is (a, u_1 … u_n, s, WARMTH ln T, ln P). One more linear condition fixes it.
"""

from dataclasses import dataclass

import numpy as np

from regress.engine.linear import descent
from regress.equilibrium.array_record import ArrayRecord
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.linearised_phase import linearised
from regress.equilibrium.stability import COEXISTING_THRESHOLD, tangent_plane_distance
from regress.models.constants import R

DIRECTION, GAP, LN_T, LN_P = slice(1, -3), -3, -2, -1
WARMTH = 10.0  # makes a step in temperature count like those in the other coordinates
TOLERANCE = 1e-7
# Any nearer to a critical point, rounding hides s. It is held here, which moves P by about its square.
SMALLEST_GAP = 2e-3


@dataclass
class Points(ArrayRecord):
    """`slopes` are by the fitted parameters, and `tangent` by the level of the linear condition.

    `stable` says whether the second phase withstands small changes, and `upper` whether the feed is one
    phase above this pressure rather than below. `bubble` is true where the feed is the liquid.
    """

    theta: np.ndarray
    z: np.ndarray
    state: np.ndarray
    slopes: np.ndarray
    tangent: np.ndarray
    ln_fugacity: np.ndarray
    stable: np.ndarray
    upper: np.ndarray
    bubble: np.ndarray
    solved: np.ndarray

    @classmethod
    def at(cls, theta: np.ndarray, z: np.ndarray, state: np.ndarray) -> "Points":
        size, flags = z.shape[1], np.zeros((4, z.shape[1]), bool)
        slopes, tangent = np.zeros((len(state), len(theta), size)), np.zeros(state.shape)
        return cls(theta, z, state, slopes, tangent, np.zeros(z.shape), *flags)

    @property
    def T(self) -> np.ndarray:
        return np.exp(self.state[LN_T] / WARMTH)

    @property
    def P(self) -> np.ndarray:
        return np.exp(self.state[LN_P])

    def metastable(self, fluid: Fluid) -> np.ndarray:
        return (
            tangent_plane_distance(fluid, self.theta, self.T, self.P, self.z, self.ln_fugacity)[0]
            < COEXISTING_THRESHOLD
        )

    def densities(self) -> tuple[np.ndarray, np.ndarray]:
        """By phase and component, and the slopes of their logarithms."""
        state, slopes = self.state, self.slopes
        apart = state[GAP] * slopes[DIRECTION] + state[DIRECTION, None] * slopes[GAP]
        return self.z * np.exp(_ln_scaled(state)), slopes[0] + np.array([0 * apart, apart])


def state_of(z: np.ndarray, ln_rho: np.ndarray, second: np.ndarray, T: np.ndarray, P: np.ndarray) -> np.ndarray:
    """`second` is ln(rho_i / z_i) of the second phase."""
    gap = np.sqrt((_weights(z) * (second - ln_rho) ** 2).sum(0))
    return np.vstack([ln_rho, (second - ln_rho) / gap, gap, WARMTH * np.log(T), np.log(P)])


def along(coordinate: int, state: np.ndarray) -> np.ndarray:
    return np.eye(len(state))[:, [coordinate] * state.shape[1]]


def solve(fluid: Fluid, start: Points, state: np.ndarray, normal: np.ndarray, iterations: int = 25) -> Points:
    """For the feeds of `start`, the point in the plane through `state` with this `normal`."""
    found = Points.at(start.theta.copy(), start.z.copy(), state.copy())
    found.state[GAP] = np.copysign(np.maximum(abs(state[GAP]), SMALLEST_GAP), state[GAP])
    rows = np.flatnonzero(np.isfinite(state).all(0))
    for _ in range(iterations):
        if not len(rows):
            break
        here = found[rows]
        error = _step(fluid, here, normal[:, rows])
        found[rows] = here
        rows = rows[~here.solved & np.isfinite(error)]
    return found


def _ln_scaled(state: np.ndarray) -> np.ndarray:
    gap = state[GAP] * state[DIRECTION]
    return state[0] + np.array([0 * gap, gap])


def _weights(z: np.ndarray) -> np.ndarray:
    return np.sqrt(z) / np.sqrt(z).sum(0)


def _step(fluid: Fluid, points: Points, normal: np.ndarray) -> np.ndarray:
    """One step of Newton's method, in place. Returns its length."""
    state, T, (n, size), k = points.state, points.T, points.z.shape, len(points.theta)
    u, s, ln_scaled, each = state[DIRECTION], state[GAP], _ln_scaled(state), np.arange(size)
    rho = points.z * np.exp(ln_scaled)
    phases, total = linearised(fluid, points.theta, T, rho), rho.sum(1)

    # Each quantity is a row of its slopes by the state and the parameters, and then its value.
    ln_f = np.zeros((2, n, n + 5 + k, size))
    ln_f[:, :, 0], ln_f[:, :, -1] = phases.response.sum(2), ln_scaled + phases.mu
    ln_f[1, :, 1 : n + 1], ln_f[1, :, n + 1] = s * phases.response[1], (phases.response[1] * u).sum(1)
    pressure = (rho[:, :, None] * ln_f).sum(1)
    pressure[:, -1] = phases.pressure
    for rows, slopes in ((ln_f, phases.mu_slopes), (pressure, phases.pressure_slopes)):
        rows[..., n + 2, :], rows[..., n + 4 : -1, :] = slopes[..., 0, :] / WARMTH, slopes[..., 1:, :]
    mismatch = ln_f[1] - ln_f[0]
    third = pressure[1] - pressure[0] - (rho.mean(0)[:, None] * mismatch).sum(0)
    weighted = rho * mismatch[:, -1] / 2
    third[0] -= weighted.sum((0, 1))
    third[1 : n + 1] -= s * weighted[1]
    third[n + 1] -= (u * weighted[1]).sum(0)
    # Far from a critical point the division is not needed, and would only bend the equations.
    power = 1 / (s * (1 + s**2))
    third[n + 1] -= 3 * power * third[-1]
    mismatch[:, n + 1] -= power * mismatch[:, -1]

    system = np.zeros((n + 4, n + 7 + k, size))
    system[:n, :-2], system[n, :-2] = mismatch / s, third / (s**3 * total.sum(0))
    thinner, ideal = total.argmin(0), points.P / (R * T)
    system[n + 1, :-2] = pressure[thinner, :, each].T
    system[n + 1, [n + 2, n + 3, -3]] += ideal * np.array([[1 / WARMTH], [-1], [-1]])
    system[n + 1] /= total[thinner, each]
    weights = _weights(points.z)
    system[n + 2, 1 : n + 1], system[n + 2, -3] = weights * u, ((weights * u * u).sum(0) - 1) / 2
    system[n + 3, : n + 4], system[n + 3, -2], system[n, -1] = normal, -1, 1
    solution = -_solved(system[:, : n + 4], system[:, n + 4 :])
    points.slopes, (step, points.tangent, yielding) = solution[:, :k], solution[:, k:].swapaxes(0, 1)

    if (blurred := abs(s + step[GAP]) < SMALLEST_GAP).any():
        step = step + np.where(blurred, (np.copysign(SMALLEST_GAP, s) - s - step[GAP]) / yielding[GAP], 0) * yielding
    moves = step[0] + np.array([0 * u, s * step[DIRECTION] + u * step[GAP]])
    stiffness = abs(phases.response).sum(2).max(1)  # a liquid overfills after a short step
    reach = ((rho * abs(moves)).sum(1) / total * np.clip(stiffness / 10, 1, 10)).max(0)
    points.state = state + step / np.maximum(np.maximum(reach, abs(step[[LN_T, LN_P]]).max(0)), 1)
    error = abs(step).max(0)
    points.solved = error < TOLERANCE + 1e-12 / abs(s) ** 3
    if points.solved.any():
        points.ln_fugacity = ln_f[0, :, -1] + (ln_f[0, :, : n + 4] * step).sum(1)
        points.stable = descent(phases.response[1], phases.response[1, :, :0])[1].min(0) > 0
        points.stable |= abs(s) < 5 * SMALLEST_GAP  # where both phases are at the limit
        points.upper = ((rho[0] - rho[1]) * ln_f[0, :, 0]).sum(0) > 0
        energies = ((rho * phases.mu).sum(1) - phases.pressure) / total
        points.bubble = energies[0] < energies[1]
        points.solved &= pressure[0, 0] > 0
    return error


def _solved(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """NaN where there is no solution."""
    matrix, right = np.moveaxis(matrix, -1, 0), np.moveaxis(right, -1, 0)
    try:
        return np.moveaxis(np.linalg.solve(matrix, right), 0, -1)
    except np.linalg.LinAlgError:
        regular = (abs(np.linalg.slogdet(matrix)[0]) == 1)[:, None, None]
        solution = np.linalg.solve(np.where(regular, matrix, np.eye(matrix.shape[1])), right)
        return np.moveaxis(np.where(regular, solution, np.nan), 0, -1)
