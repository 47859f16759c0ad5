"""Properties at given T, P and composition: density, excess enthalpy and ratios of fugacities.

They are cheap enough to find afresh at each step of a fit, so these solvers keep no earlier solution.
"""

import abc
from collections.abc import Sequence
from typing import Self

import numpy as np

from regress.engine.newton import Batch
from regress.equilibrium import density
from regress.equilibrium.density import LN_FUGACITY, LN_RHO, RESIDUAL_ENTHALPY, Side
from regress.equilibrium.flash.multiphase import MultiphaseFlash
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Solution, Status, indexed

PRESSURE_IS_ASSUMED = "pressure_is_assumed"
"""The key in `Conditions.near` that is 1 for a point whose table gives no pressure, and 0 for any other."""
ABOVE_ANY_VAPOR_PRESSURE = 3e7  # Pa; the critical pressure of water is 2.2e7 Pa


class OnePhase(abc.ABC):
    """The base of the solvers here. It is a `Solver` once a subclass gives `output_labels` and `calculate`."""

    failure = Status.NOT_CONVERGED  # the status of a point whose values are all NaN

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        self.fluid = fluid
        self.conditions = conditions
        self.labels = list(self.output_labels())

    @abc.abstractmethod
    def output_labels(self) -> Sequence[str]:
        """Return the name of each output."""

    @abc.abstractmethod
    def calculate(
        self, theta: np.ndarray, T: np.ndarray, P: np.ndarray, x: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the values and gradients, shaped as in `Solution`. All values of a point that fails are NaN."""

    def solve(self, theta: np.ndarray) -> Solution:
        """Calculate every point at these values of the fitted parameters."""
        theta = np.broadcast_to(theta, (len(theta), len(self.conditions)))
        given = self.conditions.given
        with np.errstate(all="ignore"):
            values, gradients = self.calculate(theta, given["T"], given["P"], given["x"])
        status = np.where(np.isnan(values).all(0), self.failure, Status.SOLVED)
        return Solution.without_shortfall(self.labels, values, gradients, status)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points."""
        return type(self)(self.fluid, conditions or self.conditions.select(points))

    def unstable(self) -> np.ndarray:
        """Report no point as metastable: no equilibrium is claimed, so there is none to test."""
        return np.zeros(len(self.conditions), bool)


class Density(OnePhase):
    """The molar density, in mol/m³.

    Where a density was measured, the root nearest to it is taken, so that a row keeps its phase throughout a fit.
    Otherwise the root with the lower Gibbs energy is taken.
    """

    def output_labels(self) -> Sequence[str]:
        """Name the density."""
        return ["rho"]

    def calculate(
        self, theta: np.ndarray, T: np.ndarray, P: np.ndarray, x: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the density and its gradient."""
        if "rho" in self.conditions.near:
            root = self._root_nearest_to_measurement(theta, T, P, x)
        else:
            root = density.stable_root(self.fluid, theta, T, P, x)
        rho = np.exp(root.outputs[LN_RHO])
        return rho[None], (rho * root.gradients[LN_RHO])[None]

    def _root_nearest_to_measurement(self, theta: np.ndarray, T: np.ndarray, P: np.ndarray, x: np.ndarray) -> Batch:
        """Find both roots, and keep the one that is nearer in ln ρ, or the stable one where nothing was measured."""
        found = density.root(self.fluid, theta, T, P, x, "liquid")
        vapor = density.root(self.fluid, theta, T, P, x, "vapor")
        ln_measured = np.log(self.conditions.near["rho"])
        liquid_miss = abs(found.outputs[LN_RHO] - ln_measured)
        vapor_miss = abs(vapor.outputs[LN_RHO] - ln_measured)
        vapor_is_nearer = np.flatnonzero(np.isnan(liquid_miss) | (vapor_miss < liquid_miss))
        found.copy_results(vapor_is_nearer, vapor, vapor_is_nearer)
        unmeasured = np.flatnonzero(np.isnan(ln_measured))
        if unmeasured.size:
            found.copy_results(unmeasured, density.stable_root(self.fluid, theta, T, P, x), unmeasured)
        return found


class ExcessEnthalpy(OnePhase):
    """The excess enthalpy as a flow calorimeter measures it, in J/mol.

    It is the enthalpy of the mixture, split into its stable phases, less that of each pure fluid at the same T and P.
    The ideal-gas parts cancel, so only residual enthalpies are needed.

    Points that `PRESSURE_IS_ASSUMED` marks are liquids in a model whose liquid does not depend on the pressure. They
    are calculated at a pressure at which nothing boils.
    """

    def output_labels(self) -> Sequence[str]:
        """Name the excess enthalpy."""
        return ["hE"]

    def calculate(
        self, theta: np.ndarray, T: np.ndarray, P: np.ndarray, x: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the excess enthalpy and its gradient."""
        if not self.fluid.model.definition.liquid_depends_on_pressure:
            P = np.where(self.conditions.near.get(PRESSURE_IS_ASSUMED, 0), ABOVE_ANY_VAPOR_PRESSURE, P)
        mixture = MultiphaseFlash(self.fluid, T, P, x)
        mixture.solve(theta)
        value, gradient = mixture.residual_enthalpy()
        for fraction, alone in zip(x, np.eye(len(x)), strict=True):
            pure = density.stable_root(self.fluid, theta, T, P, alone[:, None], with_enthalpy=True)
            value = value - fraction * pure.outputs[RESIDUAL_ENTHALPY]
            gradient = gradient - fraction * pure.gradients[RESIDUAL_ENTHALPY]
        return value[None], gradient[None]


class FugacityRatio(OnePhase):
    """Each component's fugacity in the vapour y over that in the liquid x. At equilibrium every ratio is one."""

    second_side: Side = "vapor"

    def output_labels(self) -> Sequence[str]:
        """Name the ratio of each component."""
        return indexed("f", self.fluid.model.components)

    def calculate(
        self, theta: np.ndarray, T: np.ndarray, P: np.ndarray, x: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the ratios and their gradients."""
        y = self.conditions.given["y"]
        first = density.root(self.fluid, theta, T, P, x, "liquid")
        second = density.root(self.fluid, theta, T, P, y, self.second_side)
        ratio = y / x * np.exp(second.outputs[LN_FUGACITY] - first.outputs[LN_FUGACITY])
        return ratio, ratio[:, None] * (second.gradients[LN_FUGACITY] - first.gradients[LN_FUGACITY])


class LiquidFugacityRatio(FugacityRatio):
    """Each component's fugacity in a second liquid y over that in the liquid x."""

    second_side = "liquid"
