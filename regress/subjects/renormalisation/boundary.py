"""Two phases in equilibrium, by Newton's method.

A state has the coordinates of regress.equilibrium.boundary.equations: ln ρ of the feed; the gap, which is the
logarithm of each component's density in the second phase over that in the feed; the feed's place on a line of
compositions; ln T; ln P.
The equations leave two of them free. One coordinate is held, and the state also keeps to a plane.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from regress.equilibrium.array_record import ArrayRecord
from regress.equilibrium.boundary.equations import GAP, LN_P, LN_T, MIX
from regress.models.constants import R
from regress.subjects.renormalisation.cells import phase_in_cells
from regress.subjects.renormalisation.formulas import Formulas
from regress.subjects.renormalisation.isotherms import ROUNDING, Isotherms
from regress.subjects.renormalisation.solver import chain

ITERATIONS, TOLERANCE, LONGEST_STEP = 12, 1e-7, 0.3
NOISE = 3e-13  # in the equations; near a critical point, steps from there on are only rounding
SMALLEST_GAP = 3e-3
OVERHANG = 0.01  # how far the feed may pass the ends of its line while it is sought

StabilityTest = Callable[[np.ndarray], np.ndarray]
"""Which phases are stable, given how far each is from equilibrium still."""


@dataclass
class States(ArrayRecord):
    """`numbers` are the coordinates with their slopes by the fitted parameters; `line` is a first and a last feed.

    `tangent` points along the boundary, and `orientation` is the sign of the equations' determinant, or 0 if unsolved.
    """

    theta: np.ndarray
    line: np.ndarray
    held: np.ndarray
    numbers: np.ndarray
    tangent: np.ndarray
    orientation: np.ndarray

    @classmethod
    def guessed(cls, theta: np.ndarray, line: np.ndarray, held: int, state: np.ndarray) -> Self:
        count = state.shape[1]
        numbers = np.repeat(state[:, None], 1 + len(theta), axis=1)
        return cls(theta, line, np.full(count, held), numbers, np.zeros_like(state), np.zeros(count))

    @property
    def state(self) -> np.ndarray:
        return self.numbers[:, 0]

    @property
    def gap(self) -> np.ndarray:
        return np.linalg.norm(self.state[GAP], axis=0)

    @property
    def solved(self) -> np.ndarray:
        return self.orientation != 0

    def at(self, state: np.ndarray) -> Self:
        return replace(self, numbers=np.repeat(state[:, None], self.numbers.shape[1], axis=1))

    def properties(self) -> np.ndarray:
        """T, P, the densities of the feed and the second phase, and the compositions of these, with slopes."""

        def of(state: np.ndarray) -> np.ndarray:
            x = feed(self.line[:, None], state[MIX])
            second = x * np.exp(state[GAP])
            total = second.sum(0)
            return np.array([*np.exp(state[[LN_T, LN_P, 0]]), np.exp(state[0]) * total, *x, *(second / total)])

        return chain(of, self.numbers)


def feed(line: np.ndarray, place: np.ndarray) -> np.ndarray:
    first, last = np.split(line, 2)
    return first + place * (last - first)


def axis(coordinate: int, like: States) -> np.ndarray:
    direction = np.zeros_like(like.state)
    direction[coordinate] = 1
    return direction


def phases(formulas: Formulas, setting: np.ndarray, rho: np.ndarray) -> tuple[np.ndarray, StabilityTest]:
    """As Formulas.phase, and a test of stability: against any small change, and against any change of density."""
    total = rho.sum(0)
    isotherms = None if formulas.definition.in_cells else Isotherms(formulas, setting, rho / total)
    phase = isotherms.phase(total) if isotherms else phase_in_cells(formulas, setting, rho)

    def stable(error: np.ndarray) -> np.ndarray:
        root = np.sqrt(abs(rho))
        curvature = np.nan_to_num((root * phase[:-1, 1 : 1 + len(rho)] * root[:, None]).T, nan=-1, posinf=-1, neginf=-1)
        locally = 1 + np.linalg.eigvalsh(curvature)[:, 0] > -10 * ROUNDING
        mu = (rho * phase[:-1, 0]).sum(0) / total + np.log(total)
        return locally & (isotherms.depth_below(mu, phase[-1, 0]) < ROUNDING + 3 * error) if isotherms else locally

    return phase, stable


def correct(formulas: Formulas, start: States, normal: np.ndarray, tolerance: float = TOLERANCE) -> States:
    """The solutions in the planes through `start`. One counts if its phases are stable, and have not changed places."""
    found, size = start[np.arange(len(start))], len(start.state)
    found.orientation[:] = 0
    live = np.flatnonzero(np.isfinite(start.state).all(0))
    for _ in range(ITERATIONS):
        if not len(live):
            break
        state = found.state[:, live]
        equations, stable = _equations(formulas, found.theta[:, live], found.line[:, live], state)
        matrix, right = np.zeros((len(live), size, size)), np.zeros((len(live), size, 2 + len(start.theta)))
        matrix[:, :-2], matrix[:, -1] = equations[:, 1 : 1 + size].transpose(2, 0, 1), normal[:, live].T
        matrix[np.arange(len(live)), -2, start.held[live]] = 1
        right[:, :-2, :-1], right[:, -1, -1] = -np.delete(equations, slice(1, 1 + size), 1).transpose(2, 0, 1), 1
        sign = np.nan_to_num(np.linalg.slogdet(matrix)[0]) * np.isfinite(equations).all((0, 1))
        matrix[sign == 0] = np.eye(size)
        changes = np.linalg.solve(matrix, right).transpose(1, 2, 0)
        length = abs(changes[:, 0]).max(0)
        state = state + changes[:, 0] / np.maximum(length / LONGEST_STEP, 1)
        state[MIX] = state[MIX].clip(-OVERHANG, 1 + OVERHANG)
        found.numbers[..., live] = np.concatenate([state[:, None], changes[:, 1:-1]], axis=1)
        found.tangent[:, live] = changes[:, -1] / np.linalg.norm(changes[:, -1], axis=0)
        error = abs(equations[:, 0]).max(0)
        done = (length < tolerance) | (error < NOISE)
        if done.any():
            found.orientation[live] = sign * (done & stable(np.tile(error, 2)).reshape(2, -1).all(0))
        live = live[~done & (sign != 0) & (np.linalg.norm(state[GAP], axis=0) > SMALLEST_GAP / 10)]
    found.orientation *= (found.gap > SMALLEST_GAP) & ((found.state[GAP] * start.state[GAP]).sum(0) > 0)
    return found


def _equations(
    formulas: Formulas, theta: np.ndarray, line: np.ndarray, state: np.ndarray
) -> tuple[np.ndarray, StabilityTest]:
    """Equal fugacities, and the pressure of each phase; with slopes by the coordinates and the fitted parameters."""
    count, (size, points), T = formulas.count, state.shape, np.exp(state[LN_T])
    scale = np.exp(np.stack([state[0] + 0 * state[GAP], state[0] + state[GAP]], axis=1))
    rho = feed(line, state[MIX])[:, None] * scale
    phase, stable = phases(formulas, np.tile(np.vstack([T, theta]), 2), rho.reshape(count, -1))
    phase = phase.reshape(*phase.shape[:2], 2, points)
    by_rho = phase[:, 1 : 1 + count]

    both = np.zeros((count + 1, 1 + size + len(theta), 2, points))
    both[:, 0], both[:, 1 + size :], by_state = phase[:, 0], phase[:, 2 + count :], both[:, 1 : 1 + size]
    by_state[:, 0], by_state[:, GAP, 1] = (by_rho * rho).sum(1), (by_rho * rho)[:, :, 1]
    by_state[:, MIX] = (by_rho * (line[count:] - line[:count])[:, None] * scale).sum(1)
    by_state[:, LN_T] = phase[:, 1 + count] * T

    fugacities = both[:-1, :, 1] - both[:-1, :, 0]
    fugacities[:, 0] += state[GAP]
    fugacities[:, 2 : 2 + count] += np.eye(count)[..., None]
    pressure = np.exp(state[LN_P]) / (R * T)
    both[-1, 0] -= pressure
    by_state[-1, LN_P] -= pressure
    by_state[-1, LN_T] += pressure
    return np.concatenate([fugacities, (both[-1] / rho.sum(0)).swapaxes(0, 1)]), stable
