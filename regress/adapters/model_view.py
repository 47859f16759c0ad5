"""The model as the function of a user's kind of measurement sees it.

A fit calls such a function for every row, many times over, with slightly different parameter values. Each ``calc`` in
it would search for its solution from nothing. Here it starts from what the same call found for that row the last time,
as the solvers of the built-in kinds do.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from regress.equilibrium.property import Property
from regress.equilibrium.single_state import calculate, find_calculable
from regress.equilibrium.solution import Conditions, Solution, Solver, Status
from regress.equilibrium.solvers import create_solver, require
from regress.equilibrium.state_results import METASTABLE
from regress.models.model import ParameterisedModel

# A call whose conditions have changed by more than this share may mean another solution, so it starts afresh.
NEARLY_SAME = 0.02

RememberedSolvers = tuple[tuple[Property, Solver], ...]
"""For one row, the property and the solver of each calculation, in the order in which the function made them."""


class ModelView:
    """What the function of a kind may ask of the model, for one row. It mirrors the model that `regress.model` returns.

    Parameters
    ----------
    model
        The model, with the parameter values that are being tried.
    properties
        The properties that `calc` knows, by name.
    fitted
        The names of the parameters that change from call to call.
    earlier
        The `solvers` of the last view of this row.

    Attributes
    ----------
    components
        The names of the components.
    solvers
        The solvers that the calls of `calc` have used so far.
    """

    def __init__(
        self,
        model: ParameterisedModel,
        properties: Mapping[str, Property],
        fitted: Sequence[str],
        earlier: RememberedSolvers,
    ) -> None:
        self.components = list(model.components)
        self.solvers: RememberedSolvers = ()
        self._model = model
        self._properties = properties
        self._fitted = fitted
        self._earlier = earlier

    def __getitem__(self, name: str) -> float:
        return self._model.parameter(name).value

    def calc(self, property: str, **state: Any) -> dict[str, Any]:
        """Calculate one property at one state, as `regress.Model.calc` does."""
        prop = find_calculable(self._properties, property)
        # Only a compiled solver gains from a warm start. The others would take gradients that nobody reads.
        if prop.derived_solver is not None or not self._model.definition.is_compiled:
            return calculate(self._model, prop, state)
        require(self._model, prop)
        before = len(self.solvers)
        result = calculate(self._model, replace(prop, derived_solver=self._solver_with_memory), state)
        used = [solver for _, solver in self.solvers[before:]]
        if used:
            result["warnings"] = _WarningsOnDemand(result["warnings"], used)
        return result

    def _solver_with_memory(
        self, model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
    ) -> Solver:
        """Make the solver for the next calculation, which starts from its counterpart of the last time if it can."""
        prop = replace(prop, derived_solver=None)
        theta = np.array([model.parameters[name].value for name in self._fitted]).reshape(-1, 1)
        solver = self._continued(prop, conditions)
        solution = None if solver is None else solver.solve(theta)
        if solver is None or solution is None or solution.status[0] != Status.SOLVED:
            solver = create_solver(model, prop, conditions, self._fitted)
            solution = solver.solve(theta)
        self.solvers += ((prop, solver),)
        return _AlreadySolved(conditions, solution)

    def _continued(self, prop: Property, conditions: Conditions) -> Solver | None:
        """Return a copy of the solver that this calculation had the last time, if it asked nearly the same."""
        if len(self.solvers) >= len(self._earlier):
            return None
        earlier_property, solver = self._earlier[len(self.solvers)]
        before = solver.conditions
        if earlier_property == prop and _alike(before.given, conditions.given) and _alike(before.near, conditions.near):
            return solver.select(np.zeros(1, int), conditions)
        return None


class _AlreadySolved:
    """A `Solver` for one point whose solution is known. Its stability is left to `_WarningsOnDemand`."""

    def __init__(self, conditions: Conditions, solution: Solution) -> None:
        self.labels = solution.labels
        self.conditions = conditions
        self._solution = solution

    def solve(self, theta: np.ndarray) -> Solution:
        return self._solution

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        raise NotImplementedError("a calculation at one state has no points to select")

    def unstable(self) -> np.ndarray:
        return np.zeros(1, bool)


class _WarningsOnDemand(Sequence[str]):
    """The warnings of a calculation, which runs its stability test only if they are read.

    That test costs far more than a warm-started solution.
    """

    def __init__(self, known: Sequence[str], solvers: Sequence[Solver]) -> None:
        self._known = known
        self._solvers = solvers

    @cached_property
    def _all(self) -> list[str]:
        if any(solver.unstable()[0] for solver in self._solvers):
            return [*self._known, METASTABLE]
        return list(self._known)

    def __getitem__(self, index: Any) -> Any:
        return self._all[index]

    def __len__(self) -> int:
        return len(self._all)

    def __eq__(self, other: object) -> bool:
        return self._all == other

    def __repr__(self) -> str:
        return repr(self._all)


def _alike(old: Mapping[str, np.ndarray], new: Mapping[str, np.ndarray]) -> bool:
    """Say whether two sets of conditions have the same symbols and nearly the same values."""
    return old.keys() == new.keys() and all(
        (abs(new[key] - values) <= NEARLY_SAME * abs(values)).all() for key, values in old.items()
    )
