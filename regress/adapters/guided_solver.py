"""The solver for another package's model, which starts each point from the native model that it stands for.

Packages need close starting values, and cannot say that a solution does not exist. So the native model finds the
branch, and gives the nearest state of a point that has no solution. Every solved value is the package's own.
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
    """A `Solver` that asks a package for each point that the native model can solve.

    Parameters
    ----------
    model, name, layout, conditions, fitted
        As for `Differences`.
    native
        The native model with the same parameter values.
    native_solver
        Makes its solver for this property.
    """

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
        """Solve with the native model, and then with the package from there. See `Solver.solve`."""
        guide = self._guide.solve(theta)
        self._starts = [self.layout.answer(column) for column in guide.values.T]
        asked = guide.status == Status.SOLVED
        with np.errstate(all="ignore"):
            if self.name in FUGACITIES:
                self._start_at_roots(theta)
            elif self.name == "flash" and "x" not in self.conditions.near:  # No two phases were measured.
                asked |= self._start_as_one_phase(theta, guide.status == Status.OUTSIDE_TWO_PHASE_REGION)
        solution = self._solve(theta, np.flatnonzero(asked))

        unsolved = ~asked
        solution.values[:, unsolved] = guide.values[:, unsolved]
        solution.gradients[..., unsolved] = guide.gradients[..., unsolved]
        solution.shortfall[unsolved] = guide.shortfall[unsolved]
        solution.shortfall_gradients[:, unsolved] = guide.shortfall_gradients[:, unsolved]
        solution.status[unsolved] = guide.status[unsolved]
        self._solved = solution.status == Status.SOLVED
        return solution

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points. See `Solver.select`."""
        other = super().select(points, conditions)
        other._guide = self._guide.select(points, conditions)
        other._solved = self._solved[points]
        return other

    def unstable(self) -> np.ndarray:
        """Say which solved points are metastable, by the native model's test."""
        return self._guide.unstable() & self._solved

    def _attempts(self, point: int) -> Starts:
        """Return the native solution as the only start."""
        return [self._starts[point]]

    def _accepts(self, answer: Answer) -> bool:
        """Accept any finite answer. `Package` has confirmed it already, by a test that holds near critical points."""
        return all(np.isfinite(value).any() for value in answer.values())

    def _read(self, returned: Any) -> Answer:
        keys = [*self.layout.keys, "rho_liquid", "rho_vapor"] if self.name in FUGACITIES else self.layout.keys
        return {key: returned[key] for key in keys}

    def _start_at_roots(self, theta: np.ndarray) -> None:
        """Start each of two given phases at the native model's density, so that the package takes the same root."""
        given = self.conditions.given
        second_side: Literal["liquid", "vapor"] = "vapor" if self.name == "fugacity" else "liquid"
        first = density.root(self._fluid, theta, given["T"], given["P"], given["x"], "liquid")
        second = density.root(self._fluid, theta, given["T"], given["P"], given["y"], second_side)
        self._starts = [
            {"rho_liquid": np.exp(ln_first), "rho_vapor": np.exp(ln_second)}
            for ln_first, ln_second in zip(first.outputs[0], second.outputs[0], strict=True)
        ]

    def _start_as_one_phase(self, theta: np.ndarray, single: np.ndarray) -> np.ndarray:
        """Start the feeds that do not split at their one phase. Return which points the package is to be asked for."""
        given = self.conditions.given
        z = given["z"]
        rho = np.exp(density.stable_root(self._fluid, theta, given["T"], given["P"], z).outputs[0])
        for i in np.flatnonzero(single):
            nearest_boundary = self._starts[i]
            assert nearest_boundary is not None
            is_liquid = given["P"][i] > nearest_boundary["P"]
            self._starts[i] = {
                "x": z[:, i].copy(),
                "y": z[:, i].copy(),
                "rho_liquid": rho[i],
                "rho_vapor": rho[i],
                "vapor_fraction": 0.0 if is_liquid else 1.0,
            }
        return single
