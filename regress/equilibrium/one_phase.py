"""Properties of phases of given composition. They are cheap enough to find afresh each time."""

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np

from regress.equilibrium import density
from regress.equilibrium.flash.multiphase import Equilibrium
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Solution, Status, indexed


class OnePhase:
    """A subclass gives `quantities` and `calculate`."""

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        self.fluid, self.conditions = fluid, conditions
        self.labels = list(self.quantities())

    def quantities(self) -> Sequence[str]:
        raise NotImplementedError

    def calculate(
        self, theta: np.ndarray, T: np.ndarray, P: np.ndarray, x: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Values, all NaN for a point that fails, and gradients."""
        raise NotImplementedError

    def solve(self, theta: np.ndarray) -> Solution:
        theta = np.broadcast_to(theta, (len(theta), len(self.conditions)))
        with np.errstate(all="ignore"):
            values, gradients = self.calculate(theta, *(self.conditions.given[key] for key in "TPx"))
        status = np.where(np.isnan(values).all(0), Status.NOT_CONVERGED, Status.SOLVED)
        return Solution.without_shortfall(self.labels, values, gradients, status)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        return type(self)(self.fluid, conditions or self.conditions.select(points))

    def unstable(self) -> np.ndarray:
        """No equilibrium is claimed, so there is none to test."""
        return np.zeros(len(self.conditions), bool)


class Density(OnePhase):
    """The root nearest to a measured molar density, so that a row keeps its phase; without one, the stable root."""

    def quantities(self) -> Sequence[str]:
        return ["rho"]

    def calculate(
        self, theta: np.ndarray, T: np.ndarray, P: np.ndarray, x: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        if "rho" in self.conditions.near:
            found, vapor = (
                density.root(self.fluid, theta, T, P, x, "liquid"),
                density.root(self.fluid, theta, T, P, x, "vapor"),
            )
            misses = abs(np.array([found.outputs[0], vapor.outputs[0]]) - np.log(self.conditions.near["rho"]))
            nearer = np.flatnonzero(np.isnan(misses[0]) | (misses[1] < misses[0]))
            found.copy_results(nearer, vapor, nearer)
        else:
            found = density.stable_root(self.fluid, theta, T, P, x)
        rho = np.exp(found.outputs[:1])
        return rho, rho[:, None] * found.gradients[:1]


class ExcessEnthalpy(OnePhase):
    """What a flow calorimeter sees: the mixture, split if it is unstable, less each pure fluid at the same T and P."""

    def quantities(self) -> Sequence[str]:
        return ["hE"]

    def calculate(
        self, theta: np.ndarray, T: np.ndarray, P: np.ndarray, x: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        mixture = Equilibrium(self.fluid, T, P, x)
        mixture.solve(theta)
        value, gradient = mixture.enthalpy()
        for share, composition in zip(x, np.eye(len(x)), strict=True):
            pure = density.stable_root(self.fluid, theta, T, P, composition[:, None], with_enthalpy=True)
            value, gradient = value - share * pure.outputs[-1], gradient - share * pure.gradients[-1]
        return value[None], gradient[None]


class FugacityRatio(OnePhase):
    """Each component's fugacity in the vapour y over that in the liquid x: one at equilibrium."""

    second_side: Literal["liquid", "vapor"] = "vapor"

    def quantities(self) -> Sequence[str]:
        return indexed("f", self.fluid.model.components)

    def calculate(
        self, theta: np.ndarray, T: np.ndarray, P: np.ndarray, x: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        y = self.conditions.given["y"]
        first, second = (
            density.root(self.fluid, theta, T, P, x, "liquid"),
            density.root(self.fluid, theta, T, P, y, self.second_side),
        )
        ratio = y / x * np.exp(second.outputs[1:] - first.outputs[1:])
        return ratio, ratio[:, None] * (second.gradients[1:] - first.gradients[1:])


class LiquidFugacityRatio(FugacityRatio):
    second_side = "liquid"
