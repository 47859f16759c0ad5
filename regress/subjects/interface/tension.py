"""The tension between the two phases that another solver finds."""

from collections.abc import Sequence
from typing import Protocol, Self

import numpy as np

from regress.equilibrium.solution import Conditions, Solution, Solver, Status
from regress.subjects.interface.phases import Phases

CHUNK = 500  # points worked on together, which bounds the memory that their paths take
CRITICAL = (Status.BEYOND_CRITICAL_POINT, Status.SUPERCRITICAL)


class Theory(Protocol):
    def tension(self, phases: Phases, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For these points of the solver: σ or NaN, its slopes, and whether a further phase would form in between."""

    def select(self, points: np.ndarray) -> Self: ...


class Tension:
    """A point without two phases has the tension of its nearest state, which at a critical point is zero."""

    def __init__(self, bulk: Solver, theory: Theory | None, components: Sequence[str]) -> None:
        """Without a theory, only that zero is known."""
        self._bulk, self._theory, self._components = bulk, theory, components
        self.labels, self.conditions = ["sigma", *bulk.labels], bulk.conditions
        self._further_phase = np.zeros(len(self.conditions), bool)

    def solve(self, theta: np.ndarray) -> Solution:
        bulk = self._bulk.solve(theta)
        phases, status = Phases.of(theta, bulk, self._bulk.labels, self._components), bulk.status.copy()
        known, critical = np.isfinite(phases.rho).all((1, 2)), np.isin(status, CRITICAL)
        sigma, slopes = np.where(known & critical, 0.0, np.nan), np.zeros(phases.theta.shape)
        self._further_phase[:] = False
        if self._theory is not None:
            distinct = np.flatnonzero(known & ~critical)
            with np.errstate(all="ignore"):
                for points in (distinct[start : start + CHUNK] for start in range(0, len(distinct), CHUNK)):
                    found = self._theory.tension(phases[points], points)
                    sigma[points], slopes[points], self._further_phase[points] = found
            status[np.isnan(sigma) & (status == Status.SOLVED)] = Status.NOT_CONVERGED
        slopes[np.isnan(sigma)] = 0
        self._further_phase &= status == Status.SOLVED
        values = np.vstack([sigma, bulk.values])
        gradients = np.concatenate([slopes.T[None], bulk.gradients])
        return Solution(self.labels, values, gradients, bulk.shortfall, bulk.shortfall_gradients, status)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        theory = self._theory and self._theory.select(points)
        return type(self)(self._bulk.select(points, conditions), theory, self._components)

    def unstable(self) -> np.ndarray:
        return self._bulk.unstable() | self._further_phase
