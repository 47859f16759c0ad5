"""Constant-composition expansion: the volumes that a feed takes up in a PVT cell at given T and P."""

from typing import Self

import numpy as np

from regress.equilibrium.boundary.saturation import Saturation
from regress.equilibrium.flash.gibbs_minimisation import LEAST_SHARE, SLOTS
from regress.equilibrium.flash.multiphase import Equilibrium
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.property import Output, Property
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.equilibrium.state_results import solver_outputs


class Dropout:
    """`dropout_tot` is the volume of liquid over the total volume at that pressure.

    All phases are liquid but the least liquid one, and above a bubble point that one too. One phase is no failure: a
    gas above its dew point has no dropout.
    """

    labels: tuple[str, ...] = ("dropout_tot",)

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        self.fluid, self.conditions = fluid, conditions
        self._equilibrium = Equilibrium(fluid, *(conditions.given[key] for key in "TPz"))
        self._saturation, self._lightest = (Saturation(fluid, _without_pressure(conditions)) for _ in range(2))

    def solve(self, theta: np.ndarray) -> Solution:
        splits, saturated = self._equilibrium.solve(theta), self._saturation.solve(theta)
        slots, each = np.arange(SLOTS)[:, None], np.arange(len(splits))
        volumes = np.where(slots < splits.count, splits.volumes, 0)[:, None] * _with_one(splits.ln_volume_slopes)
        gas = splits.order()[splits.count - 1, each]
        # Within rounding of a bubble point, the flash still finds one phase.
        P = self.conditions.given["P"] * np.where(splits.count == 1, 1.01, 1)
        all_liquid = _above_bubble_point(saturated, P)
        # A feed with much water is never one phase, so the least liquid of its phases must speak for itself.
        if len(wet := np.flatnonzero(splits.solved & (splits.count > 1) & (saturated.status == Status.NOT_CONVERGED))):
            moles = np.maximum(splits.shares[gas, :, each].T, LEAST_SHARE) * self.conditions.given["z"]
            alone = Conditions({"T": self.conditions.given["T"], "z": moles / moles.sum(0)})
            self._lightest = self._lightest.select(each, alone)
            all_liquid[wet] = _above_bubble_point(self._lightest.solve(theta, wet), P[wet])
        gas[all_liquid] = -1
        # A single phase is a liquid or a gas only by what it would split off.
        known = splits.solved & ((splits.count > 1) | (saturated.status != Status.NOT_CONVERGED))
        with np.errstate(all="ignore"):
            table, status = self._table((volumes * (slots != gas)[:, None]).sum(0), volumes.sum(0), saturated)
        status = np.where(known, status, Status.NOT_CONVERGED)
        table[:, 0, ~known] = np.nan
        return Solution.from_rows(self.labels, table[:, 0], np.where(np.isnan(table[:, :1]), 0, table[:, 1:]), status)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        other = type(self)(self.fluid, conditions or self.conditions.select(points))
        other._equilibrium.start_from(self._equilibrium, points)
        other._saturation = self._saturation.select(points, _without_pressure(other.conditions))
        other._lightest = self._lightest.select(points)
        return other

    def unstable(self) -> np.ndarray:
        return self._equilibrium.splits.solved & ~self._equilibrium.stable

    def _table(self, liquid: np.ndarray, total: np.ndarray, saturated: Solution) -> tuple[np.ndarray, np.ndarray]:
        """Each quantity, like the volumes, is a value and then its gradient."""
        return np.array([_ratio(liquid, total), 0 * total]), np.full(len(saturated.status), Status.SOLVED)


class Expansion(Dropout):
    """`dropout_sat` and `V_rel` are the liquid and total volumes over the volume at the saturation pressure."""

    labels = ("dropout_tot", "dropout_sat", "V_rel")

    def unstable(self) -> np.ndarray:
        return super().unstable() | self._saturation.unstable()

    def _table(self, liquid: np.ndarray, total: np.ndarray, saturated: Solution) -> tuple[np.ndarray, np.ndarray]:
        rho_liquid = np.vstack([saturated["rho_liquid"], saturated.gradient("rho_liquid")])
        rho_vapor = np.vstack([saturated["rho_vapor"], saturated.gradient("rho_vapor")])
        rho = np.where(saturated["vapor_fraction"] == 0, rho_liquid, rho_vapor)
        shortfall = np.vstack([saturated.shortfall, saturated.shortfall_gradients])
        reference = _with_one(-rho[1:] / rho[0]) / rho[0]
        ratios = _ratio(liquid, total), _ratio(liquid, reference), _ratio(total, reference)
        return np.array([*ratios, shortfall]), saturated.status


def _above_bubble_point(saturated: Solution, P: np.ndarray) -> np.ndarray:
    return (saturated.status == Status.SOLVED) & (saturated["vapor_fraction"] == 0) & (saturated["P"] < P)


def _without_pressure(conditions: Conditions) -> Conditions:
    return Conditions({key: conditions.given[key] for key in "Tz"})


def _with_one(ln_slopes: np.ndarray) -> np.ndarray:
    return np.insert(ln_slopes, 0, 1, axis=-2)


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return np.vstack([above[0], above[1:] - above[0] * below[1:] / below[0]]) / below[0]


DROPOUT = Property(
    "dropout",
    inputs=("T", "P", "z"),
    outputs=tuple(Output(label) for label in Dropout.labels),
    from_helmholtz=True,
    fluid_solver=Dropout,
    at_state=solver_outputs,
    has_bands=True,
    needs_density=True,
)
EXPANSION = Property(
    "expansion",
    inputs=("T", "P", "z"),
    outputs=tuple(Output(label) for label in Expansion.labels),
    from_helmholtz=True,
    fluid_solver=Expansion,
    at_state=solver_outputs,
    has_bands=True,
    needs_density=True,
)
