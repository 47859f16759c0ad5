"""Another package's model, started from the native model that it stands for.

Packages need close starts, and cannot say that a solution does not exist. The native model finds the branch, and
gives the nearest state of a point that has no solution. Every solved value is the package's own.
"""

from collections.abc import Sequence
from typing import Any, Literal, Self

import numpy as np

from regress.adapters.answers import Layout
from regress.adapters.finite_differences import Differences, Starts
from regress.adapters.row import Answer
from regress.equilibrium import density
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.property import FluidSolverFactory
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.models.model import ParameterisedModel

FUGACITIES = ("fugacity", "liquid-fugacity")


class Guided(Differences):
    def __init__(
        self,
        model: ParameterisedModel,
        name: str,
        layout: Layout,
        conditions: Conditions,
        fitted: Sequence[str],
        native: ParameterisedModel,
        native_solver: FluidSolverFactory,
    ) -> None:
        super().__init__(model, name, layout, conditions, fitted)
        self.labels = layout.labels
        self._fluid = Fluid(native, fitted)
        self._guide = native_solver(self._fluid, conditions)
        self._solved = np.zeros(len(conditions), bool)

    def solve(self, theta: np.ndarray) -> Solution:
        guide = self._guide.solve(theta)
        self._starts = [self.layout.answer(column) for column in guide.values.T]
        asked = guide.status == Status.SOLVED
        with np.errstate(all="ignore"):
            if self.name in FUGACITIES:
                self._start_at_roots(theta)
            elif self.name == "flash" and "x" not in self.conditions.near:
                asked |= self._start_as_one_phase(theta, guide.status == Status.OUTSIDE_TWO_PHASE_REGION)
        solution = self._solve(theta, np.flatnonzero(asked))
        solution.values[:, ~asked], solution.status[~asked] = guide.values[:, ~asked], guide.status[~asked]
        solution.gradients[..., ~asked] = guide.gradients[..., ~asked]
        solution.shortfall[~asked] = guide.shortfall[~asked]
        solution.shortfall_gradients[:, ~asked] = guide.shortfall_gradients[:, ~asked]
        self._solved = solution.status == Status.SOLVED
        return solution

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        other = super().select(points, conditions)
        other._guide, other._solved = self._guide.select(points, conditions), self._solved[points]
        return other

    def unstable(self) -> np.ndarray:
        return self._guide.unstable() & self._solved

    def _attempts(self, point: int) -> Starts:
        return [self._starts[point]]

    def _accepts(self, answer: Answer) -> bool:
        """An equilibrium has been confirmed already, which holds much nearer to a critical point."""
        return all(np.isfinite(value).any() for value in answer.values())

    def _read(self, returned: Any) -> Answer:
        keys = [*self.layout.keys, "rho_liquid", "rho_vapor"] if self.name in FUGACITIES else self.layout.keys
        return {key: returned[key] for key in keys}

    def _start_at_roots(self, theta: np.ndarray) -> None:
        T, P, x, y = (self.conditions.given[key] for key in "TPxy")
        side: Literal["liquid", "vapor"] = "vapor" if self.name == "fugacity" else "liquid"
        first = np.exp(density.root(self._fluid, theta, T, P, x, "liquid").outputs[0])
        second = np.exp(density.root(self._fluid, theta, T, P, y, side).outputs[0])
        self._starts = [{"rho_liquid": a, "rho_vapor": b} for a, b in zip(first, second, strict=True)]

    def _start_as_one_phase(self, theta: np.ndarray, single: np.ndarray) -> np.ndarray:
        T, P, z = (self.conditions.given[key] for key in "TPz")
        rho = np.exp(density.stable_root(self._fluid, theta, T, P, z).outputs[0])
        for i in np.flatnonzero(single):
            is_liquid = P[i] > (self._starts[i] or {})["P"]  # that of the nearest phase boundary
            phases = {"x": z[:, i].copy(), "y": z[:, i].copy(), "rho_liquid": rho[i], "rho_vapor": rho[i]}
            self._starts[i] = phases | {"vapor_fraction": float(not is_liquid)}
        return single
