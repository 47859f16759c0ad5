"""The solver for surface tensions. It has another solver find the two phases, and a theory find the tension."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, Self

import numpy as np

from regress.equilibrium.solution import Conditions, Solution, Solver, Status, pass_starting_values
from regress.subjects.interface.phases import Phases

CHUNK = 500  # points that are worked on together, which bounds the memory that their paths take
# The nearest state of a point with one of these statuses is a critical point.
CRITICAL_STATUSES = (Status.BEYOND_CRITICAL_POINT, Status.SUPERCRITICAL)


class Tensions(NamedTuple):
    """What a theory of the interface gives for several points.

    Attributes
    ----------
    sigma
        The tension in N/m, or NaN where the theory has no solution.
    derivatives
        Its derivatives, with shape (points, fitted parameters).
    further_phase
        Whether a layer of a further phase would form between the two.
    """

    sigma: np.ndarray
    derivatives: np.ndarray
    further_phase: np.ndarray


class Layers(NamedTuple):
    """What a theory gives for the structure of one interface, at places that lead from the vapour to the liquid.

    Attributes
    ----------
    position
        Each place in m, from any origin.
    rho
        The density of each component there in mol/m³, with shape (places, components).
    way
        The share of the whole way through the densities, from the vapour to the liquid, that is covered there.
    further_phase
        Whether a layer of a further phase would form between the two.
    """

    position: np.ndarray
    rho: np.ndarray
    way: np.ndarray
    further_phase: bool


class Theory(Protocol):
    """A theory of the interface, which gives the tension between two known phases."""

    def tension(self, phases: Phases, points: np.ndarray) -> Tensions:
        """Return the tension between the `phases`, which are those of these `points` of the solver."""

    def select(self, points: np.ndarray) -> Self:
        """Return the theory for some of the solver's points."""


class StructuredTheory(Theory, Protocol):
    """A theory that also gives the densities across the interface."""

    def layers(self, phases: Phases) -> Layers | None:
        """Return the structure of the interface between the phases of one point, or None if none is found."""


class TensionSolver:
    """A `Solver` whose outputs are ``sigma`` and then those of the two phases.

    A point without two phases has the tension of its nearest state, which at a critical point is zero.

    Parameters
    ----------
    bulk
        The solver for the two phases.
    theory
        The theory of the interface. Without one, every tension is NaN but for the zero at a critical point.
    components
        The names of the components.
    """

    def __init__(self, bulk: Solver, theory: Theory | None, components: Sequence[str]) -> None:
        self._bulk = bulk
        self._theory = theory
        self._components = components
        self.labels = ["sigma", *bulk.labels]
        self.conditions = bulk.conditions
        self._further_phase = np.zeros(len(self.conditions), bool)

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve all points at the fitted parameters `theta`."""
        bulk = self._bulk.solve(theta)
        phases = Phases.from_solution(theta, bulk, self._components)
        status = bulk.status.copy()
        has_phases = np.isfinite(phases.rho).all((1, 2))
        is_critical = np.isin(status, CRITICAL_STATUSES)
        sigma = np.where(has_phases & is_critical, 0.0, np.nan)
        derivatives = np.zeros(phases.theta.shape)
        self._further_phase[:] = False

        if self._theory is not None:
            with_interface = np.flatnonzero(has_phases & ~is_critical)
            for start in range(0, len(with_interface), CHUNK):
                points = with_interface[start : start + CHUNK]
                with np.errstate(all="ignore"):
                    found = self._theory.tension(phases.select(points), points)
                sigma[points] = found.sigma
                derivatives[points] = found.derivatives
                self._further_phase[points] = found.further_phase
            status[np.isnan(sigma) & (status == Status.SOLVED)] = Status.NOT_CONVERGED

        derivatives[np.isnan(sigma)] = 0
        self._further_phase &= status == Status.SOLVED
        values = np.vstack([sigma, bulk.values])
        gradients = np.concatenate([derivatives.T[None], bulk.gradients])
        return Solution(self.labels, values, gradients, bulk.shortfall, bulk.shortfall_gradients, status)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Return a solver for some of the points, with other conditions if these are given."""
        theory = None if self._theory is None else self._theory.select(points)
        return type(self)(self._bulk.select(points, conditions), theory, self._components)

    def start_from(self, other: Self) -> None:
        """Take another solver's solutions as starting values. See `TakesStartingValues`."""
        pass_starting_values(self._bulk, other._bulk)

    def unstable(self) -> np.ndarray:
        """Say at which points of the last solution a further phase would form, in the bulk or in the interface."""
        return self._bulk.unstable() | self._further_phase
