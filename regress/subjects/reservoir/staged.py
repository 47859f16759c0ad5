"""What the experiments in stages have in common: liberation, depletion and separator tests.

Each point is one row of a laboratory's table, and knows all the stages that lead to it. So rows can be selected or left
out without changing the others. Rows of one experiment share their flashes.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from regress.equilibrium.boundary.saturation import Saturation
from regress.equilibrium.by_mass import MolarMasses
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.errors import InputError
from regress.models.constants import ATMOSPHERE, R
from regress.subjects.reservoir.calculation import STAGES
from regress.subjects.reservoir.cell_phases import Phase, phase_in_cell, viscosity_labels
from regress.subjects.reservoir.duals import Dual, solution_of
from regress.subjects.reservoir.expansion import BUBBLE_POINT_MARGIN, above_bubble_point, volume_at_saturation
from regress.subjects.reservoir.flash_chain import Contents, FlashChain, Stages

STANDARD_CONDITIONS = {"T_standard": (60 + 459.67) / 1.8, "P_standard": ATMOSPHERE}  # 60 °F and 1 atm, by default
MOLAR_MASS_OF_AIR = 0.028964  # kg/mol
GAS_ABOVE = -0.5  # A single phase whose molar A_res/RT is higher is no oil. It was chosen by trial.


class StagedExperiment:
    """The base of a `Solver` for an experiment in stages.

    A subclass sets `quantities`, and writes `routes` and `outputs`. A point has the status and the shortfall of the
    feed's saturation point, unless a flash fails or the oil evaporates.

    Attributes
    ----------
    quantities
        The labels of the outputs, apart from the viscosities.
    gives_viscosities
        Whether it adds those, for a model that has a ``viscosity_model``.
    keeps_volume
        Whether gas is removed only until the cell has its volume at saturation. Otherwise all gas is removed.
    """

    quantities: Sequence[str]
    gives_viscosities = False
    keeps_volume = False

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        self.fluid = fluid
        self.conditions = conditions
        self.labels = [*self.quantities, *(viscosity_labels(fluid) if self.gives_viscosities else ())]
        self._masses = MolarMasses.of(fluid.model, fluid.fitted)
        self._routes = self.routes()
        self._saturation = Saturation(fluid, Conditions({"T": self.reservoir_T(), "z": conditions.given["z"]}))
        self._is_new_feed = np.zeros(0, bool)
        self._chain: FlashChain | None = None
        self._route_in_chain = np.arange(self._routes[1][0].size)

    # What a subclass writes

    def routes(self) -> tuple[np.ndarray, np.ndarray]:
        """Return T and P of the flashes that the points need, with shape (steps, routes of a point, points).

        A step whose P is NaN is skipped.
        """
        raise NotImplementedError

    def outputs(
        self, theta: np.ndarray, contents: Contents, reached: np.ndarray, saturated: Solution
    ) -> dict[str, Dual]:
        """Return the outputs by label.

        Parameters
        ----------
        theta
            The fitted parameters, with shape (fitted parameters, points).
        contents, reached
            The contents of all stages, and the stage that is reached after each step, in the shape of `routes`.
        saturated
            The feed's saturation point at the temperature of the reservoir.
        """
        raise NotImplementedError

    def reservoir_T(self) -> np.ndarray:
        """Return the temperature of the saturation point, in K."""
        return self.conditions.given["T"]

    def needs_saturation(self) -> np.ndarray:
        """Say which points are unsolved if their feed has no saturation point."""
        return np.ones(len(self.conditions), bool)

    # The solver

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve every point at these values of the fitted parameters."""
        size = len(self.conditions)
        theta = np.broadcast_to(theta, (len(theta), size))
        saturated = self._saturation.solve(theta)
        chain = self._chain_for(theta)
        stages = chain.stages
        point = stages.route % size
        reached = stages.reached.reshape(len(stages.reached), -1, size)
        with np.errstate(all="ignore"):
            is_oil = above_bubble_point(saturated.select(point), BUBBLE_POINT_MARGIN * stages.P)
            if self.keeps_volume:
                contents = chain.solve(theta[:, point], ~is_oil, volume_at_saturation(saturated).at(point))
            else:
                contents = chain.solve(theta[:, point], np.zeros(len(point), bool))
            solution = solution_of(self.outputs(theta, contents, reached, saturated), self.labels)

        needed = self.needs_saturation()
        solution.status[needed] = saturated.status[needed]
        solution.shortfall[needed] = saturated.shortfall[needed]
        solution.shortfall_gradients[:, needed] = saturated.shortfall_gradients[:, needed]
        solution.mark_not_converged(~chain.solved[reached[-1]].all(0) | (solution.status == Status.NOT_CONVERGED))
        if not self.keeps_volume:
            splits = chain.flash.splits
            is_dry = chain.solved & (splits.count == 1) & (splits.residual_energies[0] > GAS_ABOVE) & ~is_oil
            without_oil = is_dry[reached].any((0, 1))
            solution.mark_not_converged(without_oil)
            solution.status[without_oil] = Status.NO_LIQUID
        return solution

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present solutions."""
        own = self.conditions.select(points)
        if conditions is not None:
            own = Conditions(conditions.given, {**own.near, **conditions.near})
        other = type(self)(self.fluid, own)
        other._saturation = self._saturation.select(points, other._saturation.conditions)
        other._chain = self._chain
        other._route_in_chain = self._route_in_chain.reshape(-1, len(self.conditions))[:, points].ravel()
        return other

    def unstable(self) -> np.ndarray:
        """Say where a stage or the saturation point is metastable."""
        assert self._chain is not None
        stages = self._chain.metastable()[self._chain.stages.reached].any(0)
        return stages.reshape(-1, len(self.conditions)).any(0) | (self._saturation.unstable() & self.needs_saturation())

    def _chain_for(self, theta: np.ndarray) -> FlashChain:
        """Return the chain of flashes. It is laid out anew whenever other points have the same feed and parameters."""
        z = self.conditions.given["z"]
        feeds = np.vstack([theta, z])
        is_new_feed = np.append(True, (feeds[:, 1:] != feeds[:, :-1]).any(0))
        if self._chain is not None and np.array_equal(is_new_feed, self._is_new_feed):
            return self._chain
        T, P = (each.reshape(len(each), -1) for each in self._routes)
        stages = Stages.along(T, P, np.resize(is_new_feed.cumsum(), P.shape[1]))
        chain = FlashChain(self.fluid, stages, z[:, stages.route % z.shape[1]])
        if self._chain is not None:
            chain.start_from(self._chain, self._route_in_chain)
        self._chain = chain
        self._is_new_feed = is_new_feed
        self._route_in_chain = np.arange(P.shape[1])
        return chain

    # What the outputs are made of

    def optional(self, name: str, default: np.ndarray | float = np.nan) -> np.ndarray:
        """Return a condition that need not be given, with shape (points,), and the `default` where it is not."""
        values = self.conditions.near.get(name, np.full(len(self.conditions), np.nan))
        return np.where(np.isnan(values), default, values)

    def standard_state(self) -> tuple[np.ndarray, np.ndarray]:
        """Return T in K and P in Pa at which the volumes of gas and of stock-tank oil are stated."""
        T, P = (self.optional(name, default) for name, default in STANDARD_CONDITIONS.items())
        return T, P

    def standard_volume(self) -> np.ndarray:
        """Return the molar volume of an ideal gas at standard conditions, in m³/mol."""
        T, P = self.standard_state()
        return R * T / P

    def molar_masses(self, theta: np.ndarray) -> Dual:
        """Return the molar mass of each component in kg/mol, which a fit may move."""
        return Dual(*self._masses.of_components(theta))

    def phases(self, held: Contents, saturated: Solution) -> tuple[Phase, Phase]:
        """Return the gas and the liquid of each point. For one that is absent, take that at the saturation point."""
        components = self.fluid.model.components
        gas = phase_in_cell("y", held.gas, held.gas_volume, saturated, self.conditions, components)
        return gas, phase_in_cell("x", held.liquid, held.liquid_volume, saturated, self.conditions, components)


def with_stages(conditions: Conditions) -> Conditions:
    """Return conditions that list their stages. If none are given, the points of one feed and T are the stages.

    The list is under `STAGES` in `near`, with shape (stages, points) and NaN to fill.

    Raises
    ------
    InputError
        If those points, or the given stages, are not in the order of falling pressure.
    """
    if STAGES in conditions.near:
        stages = conditions.near[STAGES]
    else:
        given = conditions.given
        _, experiment = np.unique(np.vstack([given["T"], given["z"]]), axis=1, return_inverse=True)
        experiment = experiment.ravel()
        stages = np.full((np.bincount(experiment).max(), len(conditions)), np.nan)
        for number in range(experiment.max() + 1):
            members = experiment == number
            stages[: members.sum(), members] = given["P"][members, None]
    step, point = np.nonzero(np.diff(stages, axis=0) >= 0)
    if len(step):
        earlier, later = stages[step[0] : step[0] + 2, point[0]]
        raise InputError(
            f"the stages are out of order: {later / 1e5:.6g} bar follows {earlier / 1e5:.6g} bar, but the pressure "
            "must fall from each stage to the next"
        )
    return Conditions(conditions.given, {**conditions.near, STAGES: stages})


def gas_gravity(moles: Dual, molar_masses: Dual) -> Dual:
    """Return the molar mass of a gas over that of air."""
    return (moles * molar_masses).sum() / moles.sum() / MOLAR_MASS_OF_AIR


def route_to(P: np.ndarray, stages: np.ndarray) -> np.ndarray:
    """Return the pressures on the way to each P: those of the stages above it, and then itself."""
    return np.vstack([np.where(stages > P, stages, np.nan), P])
