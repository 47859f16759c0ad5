"""The length of a hollow-fibre module or a pipe that gives a capture, as properties of `calc` and `predict`."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from regress.equilibrium.property import Output, Property, StateResult, StateTable
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Solution, Status
from regress.equilibrium.solvers import create_solver
from regress.errors import SolveError
from regress.models.model import ParameterisedModel
from regress.subjects.contactors import length_search
from regress.subjects.contactors.apparatus_properties import FIBRE_CAPTURE, PIPE_CAPTURE
from regress.subjects.contactors.contactor import Findings
from regress.subjects.contactors.given_streams import inputs_among
from regress.subjects.contactors.length_search import FIRST_LENGTH, AtLength

DIFFERENCE_STEP = 1e-3  # of the length; chosen by trial
STRETCHES = np.array([1, 1 - DIFFERENCE_STEP, 1 + DIFFERENCE_STEP])


def _with_lengths(conditions: Conditions, lengths: np.ndarray) -> Conditions:
    """Return the conditions with these lengths in m, in place of the captures that are asked for."""
    given = {key: values for key, values in conditions.given.items() if key != "capture"}
    return Conditions({**given, "length": lengths}, conditions.near)


@dataclass(frozen=True)
class Sizing:
    """How the length for a capture follows from the capture at a length.

    Attributes
    ----------
    rating
        The property for the capture at a length.
    first, longest
        The length in m that is tried first, and the longest that is tried. They are our own judgement. An apparatus
        that is far too long is pinched, and slow to solve.
    material
        What a message says that the length is of.
    """

    rating: Property
    first: float
    longest: float
    material: str

    def as_property(self, name: str) -> Property:
        """Return the property that users name."""
        inputs = (*(key for key in self.rating.inputs if key != "length"), "capture")
        others = [output for output in self.rating.outputs if output.symbol != "length"]
        return replace(
            self.rating,
            name=name,
            inputs=inputs,
            inputs_among=partial(inputs_among, inputs),
            outputs=(Output("length", "m", spread="logarithmic"), *others),
            derived_solver=partial(LengthSolver, self),
            at_state=self._at_state,
            at_states=self._at_states,
            cautions=self._cautions,
            error_coordinates=self._error_coordinates,
            completed_conditions=self._entering_gas,
        )

    def _entering_gas(self, model: ParameterisedModel, conditions: Conditions) -> Conditions:
        """Return the gas with its water, which is the same at any length."""
        assert self.rating.completed_conditions is not None
        return self.rating.completed_conditions(model, _with_lengths(conditions, np.ones(len(conditions))))

    def _error_coordinates(self, model: ParameterisedModel, conditions: Conditions) -> Conditions:
        """Return those of the capture at a length, but without the length, which is a result here."""
        given = self.rating.placed(model, _with_lengths(conditions, np.ones(len(conditions)))).given
        return Conditions({key: values for key, values in given.items() if key != "length"})

    def _cause(self, solution: Solution, conditions: Conditions, point: int) -> str:
        """Say why a point has no solution."""
        if solution.status[point] != Status.NO_SOLUTION:
            return f"the profiles along the {self.material} were not found"
        wanted = conditions.given["capture"][point]
        return length_search.why_out_of_reach(solution, point, wanted, self.longest, self.material)

    def _cautions(self, model: ParameterisedModel, prop: Property, conditions: Conditions) -> Findings:
        """Yield masks of states, each with a sentence on what is doubtful about them or why they have no solution."""
        solution = LengthSolver(self, model, prop, conditions, ()).solve(NOTHING_FITTED)
        for point in np.flatnonzero(solution.status != Status.SOLVED).tolist():
            yield np.arange(len(conditions)) == point, self._cause(solution, conditions, point)
        yield from self._doubts(model, conditions, solution)

    def _doubts(self, model: ParameterisedModel, conditions: Conditions, solution: Solution) -> Findings:
        """Yield the cautions about the states that have a solution."""
        assert self.rating.cautions is not None
        sized = _with_lengths(conditions, length_search.next_first_lengths(solution))
        for applies, cause in self.rating.cautions(model, self.rating, sized):
            yield applies & (solution.status == Status.SOLVED), cause

    def _at_states(self, model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateTable:
        """Give the outputs at many states."""
        solution = LengthSolver(self, model, prop, conditions, ()).solve(NOTHING_FITTED)
        warnings = {cause: applies for applies, cause in self._doubts(model, conditions, solution)}
        return StateTable(dict(zip(solution.labels, solution.values, strict=True)), solution.status, warnings)

    def _at_state(self, model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
        """Give the length at one state with all that the apparatus then does, or raise a SolveError."""
        assert self.rating.at_state is not None
        solution = LengthSolver(self, model, prop, conditions, ()).solve(NOTHING_FITTED)
        if solution.status[0] != Status.SOLVED:
            raise SolveError(f"no solution for {prop.name}: {self._cause(solution, conditions, 0)}")
        rated = self.rating.at_state(model, self.rating, _with_lengths(conditions, solution["length"]))
        return {"length": solution["length"].item(), **rated}


class LengthSolver:
    """The `Solver` of a `Sizing`. The slopes by the length are central differences, as kL may depend on it too."""

    def __init__(
        self, sizing: Sizing, model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
    ) -> None:
        length_search.check_captures(conditions)
        self.conditions = conditions
        self._longest = sizing.longest
        self._lengths = np.full(len(conditions), sizing.first)
        self._rating = create_solver(model, sizing.rating, self._stretched(self._lengths), fitted)
        self.labels = ("length", *self._rating.labels)

    def solve(self, theta: np.ndarray) -> Solution:
        """Find each length, and the other outputs there."""
        count = len(self.conditions)
        repeated = np.tile(np.broadcast_to(theta, (len(theta), count)), len(STRETCHES))

        def at(lengths: np.ndarray) -> AtLength:
            self._rating = self._rating.select(np.arange(repeated.shape[1]), self._stretched(lengths))
            found = self._rating.solve(repeated)
            values, shorter, longer = np.split(found.values, len(STRETCHES), axis=1)
            own = Solution.without_shortfall(found.labels, values, found.gradients[..., :count], found.status[:count])
            return AtLength(own, (longer - shorter) / (2 * DIFFERENCE_STEP * lengths))

        solution = length_search.find_lengths(at, self.conditions.given["capture"], self._lengths, self._longest)
        self._lengths = length_search.next_first_lengths(solution)
        return solution

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the states, which starts from their present lengths."""
        other = copy.copy(self)
        other.conditions = self.conditions.select(points) if conditions is None else conditions
        other._lengths = self._lengths[points]
        all_points = np.arange(len(self._rating.conditions)).reshape(len(STRETCHES), -1)
        other._rating = self._rating.select(all_points[:, points].ravel())
        return other

    def unstable(self) -> np.ndarray:
        """Say that no state is metastable."""
        return np.zeros(len(self.conditions), bool)

    def _stretched(self, lengths: np.ndarray) -> Conditions:
        """Return every state at these lengths, then at slightly shorter ones, and then at slightly longer ones."""
        repeated = self.conditions.select(np.tile(np.arange(len(lengths)), len(STRETCHES)))
        return _with_lengths(repeated, np.outer(STRETCHES, lengths).ravel())


FIBRE_LENGTH = Sizing(FIBRE_CAPTURE, 0.25, 100.0, "fibre").as_property("fibre-length")
PIPE_LENGTH = Sizing(PIPE_CAPTURE, FIRST_LENGTH, 1e5, "pipe").as_property("pipe-length")
