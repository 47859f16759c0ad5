"""The solver for a reacting liquid under a gas: its bubble point, or what it takes up at given pressures.

The equations are in `gas_liquid_equations.py`. A cold start solves the liquid alone, takes its fugacities as the
partial pressures of an ideal gas, and then solves both phases together. At high pressure it tries a dense gas too, and
keeps the one of lower Gibbs energy. This procedure is our own.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from regress.engine.newton import Batch
from regress.equilibrium.aqueous_amounts import absorbents, amines, is_gas, molalities
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Solution, Status, indexed
from regress.equilibrium.stability import COEXISTING_THRESHOLD, tangent_plane_distance
from regress.equilibrium.warm_start import status_of
from regress.errors import InputError
from regress.models.constants import ATMOSPHERE, WATER, R
from regress.subjects.electrolytes.gas_liquid_equations import (
    DRY_SHARE,
    GAS_GIBBS_ENERGY,
    Layout,
    gas_liquid_equations,
    gas_liquid_labels,
)
from regress.subjects.electrolytes.ionic_solver import COLD_ITERATIONS
from regress.subjects.electrolytes.speciation import P_INPUT, TRACE, ReactiveLiquid

# All of these are chosen by trial.
FIRST_MOLALITY = 0.01  # mol/kg; a gas whose amount is sought starts at this, plus the next
FIRST_LOADING = 0.3
MOST_FIRST_SHARE = 0.9  # of the total pressure, for the molecules that do not make up its rest
DENSE_ABOVE = 5e5  # Pa; above this pressure, the gas may be liquid-like
DENSE_START = -0.5  # the ln_free_volume from which such a gas is sought
LEAST_GAIN = 1e-9  # in G / RT, by which a dense gas must be more stable to count as another solution
MOSTLY_GAS = 0.8  # a dense phase with less is a second solvent, which the stability test reports
MOSTLY_SOLVENT = 0.5


class SaturatedLiquid(ReactiveLiquid):
    """The solver for a liquid in equilibrium with a gas. Given T and the overall composition, it is the bubble point.

    A gas's amount is found instead where it has a partial pressure in ``given["p"]``, or where ``near["fills"]`` marks
    it as making up ``given["P"]``. Without marks, that is the one gas that has neither an amount nor a partial
    pressure.

    Beside the outputs of the liquid, there are T, P and, for each component, `x`, `y`, `p`, `m`, `loading` and `y_dry`,
    the mole fraction in the gas without water and amine.
    """

    @property
    def labels(self) -> Sequence[str]:  # type: ignore[override]
        """The name of each output."""
        return self._labels

    @cached_property
    def _labels(self) -> list[str]:
        return gas_liquid_labels(self.definition)

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self.definition)

    def inputs(self) -> np.ndarray:
        """Return the inputs in the order of `Layout`. The molality of a gas whose amount is sought is a first guess."""
        given = self.conditions.given
        m = self._molalities()
        p = given.get("p", np.zeros(m.shape))
        fills = self.conditions.near["fills"] if "fills" in self.conditions.near else self._absent_gas(m, p)
        P = np.where(fills.any(0), given.get("P", np.nan), ATMOSPHERE)
        first_guess = FIRST_MOLALITY + FIRST_LOADING * m[absorbents(self.components)].sum(0)
        feed = np.maximum(np.where(p + fills > 0, first_guess, m), TRACE)

        molecules = [self.components.index(name) for name in self.mixture.molecules]
        homotopy = np.ones(len(self.conditions))
        has_gas = np.ones(len(self.conditions))
        is_nearest_state = np.zeros(len(self.conditions))
        return np.vstack([given["T"], P, homotopy, feed, p[molecules], fills[molecules], has_gas, is_nearest_state])

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve every point. A liquid without an absorbent has no loading, so that output is NaN there."""
        solution = super().solve(theta)
        if len(self._without_absorbent):
            loadings = np.array(solution.rows_of("loading", self.components))
            solution.values[np.ix_(loadings, self._without_absorbent)] = np.nan
        return solution

    @cached_property
    def _without_absorbent(self) -> np.ndarray:
        """The indices of the points that have none of the model's amines or carbonates, if it has any."""
        amounts = self._batch.inputs[self._layout.feed][absorbents(self.components)]
        return np.flatnonzero((amounts == TRACE).all(0)) if len(amounts) else np.zeros(0, int)

    def new_batch(self, size: int) -> Batch:
        """Make working memory for this many points."""
        unknowns = self._layout.unknown_count
        return self.fluid.batch(gas_liquid_equations, size=size, unknowns=unknowns, inputs=self.input_count)

    def cold_start(self, batch: Batch, conditions: Conditions) -> np.ndarray:
        """Solve from the feed alone.

        Below the solvent's own bubble pressure nothing dissolves, and that bubble point is then the nearest state.
        """
        layout = self._layout
        status = status_of(self._solve_from_feed(batch))
        fills = batch.inputs[layout.fills]
        failed = np.flatnonzero((status != Status.SOLVED) & fills.any(0))
        if not len(failed):
            return status

        solvent = self.copy_of(batch, failed)
        is_sought = self.mixture.feed[:, len(self.mixture.ions) :] @ fills[:, failed] > 0
        solvent.inputs[layout.feed][is_sought] = TRACE
        solvent.inputs[layout.fills] = 0
        solvent.inputs[layout.is_nearest_state] = 1
        solved = self._solve_from_feed(solvent)
        *_, shortfall = solvent.outputs
        boiling = np.flatnonzero(solved & (shortfall >= 0))
        batch.copy_results(failed[boiling], solvent, boiling)
        status[failed[boiling]] = Status.OUTSIDE_TWO_PHASE_REGION
        return status

    def unstable(self) -> np.ndarray:
        """Say where a further phase without ions, such as liquid carbon dioxide, would form: the tangent-plane test."""
        molecules = self.mixture.molecules
        without_salts = self.fluid.model.restricted(molecules)
        kept = [i for i, name in enumerate(self.fluid.fitted) if name in without_salts.parameters]
        fluid = Fluid(without_salts, [self.fluid.fitted[i] for i in kept])
        outputs = dict(zip(self.labels, self._batch.outputs, strict=False))
        T = outputs["T"]
        y = np.array([outputs[label] for label in indexed("y", molecules)])
        f = np.array([outputs[label] for label in indexed("f", molecules)])
        with np.errstate(all="ignore"):
            theta = self._batch.variables[kept]
            distance, trial = tangent_plane_distance(fluid, theta, T, outputs["P"], y, np.log(f / (y * R * T)))
            unstable = distance < COEXISTING_THRESHOLD
            if not self.definition.liquid_follows_helmholtz:
                # The vapour's equation has a liquid of water and amine too, which is not the model's.
                densities = y * np.exp(trial)
                is_solvent = amines(molecules) | (np.array(molecules) == WATER)
                unstable &= densities[is_solvent].sum(0) < MOSTLY_SOLVENT * densities.sum(0)
        return unstable

    def _absent_gas(self, m: np.ndarray, p: np.ndarray) -> np.ndarray:
        """Mark with a 1 the gas that makes up a given total pressure, which has neither an amount nor a p."""
        gases = np.array([is_gas(name) for name in self.components])
        misplaced = p.any(1) & ~gases
        if misplaced.any():
            raise InputError(f"p is for gases, and {self.components[misplaced.argmax()]} is none")
        if "P" not in self.conditions.given:
            return np.zeros(m.shape)
        absent = gases[:, None] & (m + p == 0)
        if (absent.sum(0) != 1).any():
            raise InputError(
                "a total pressure fixes the amount of one gas: leave just that one out of the composition and of p"
            )
        return absent.astype(float)

    def _solve_from_feed(self, batch: Batch) -> np.ndarray:
        """Solve the liquid alone and then both phases, and return which points are solved."""
        layout = self._layout
        asked = batch.inputs.copy()
        batch.inputs[layout.partial_pressures] = 0
        batch.inputs[layout.fills] = 0
        batch.inputs[layout.has_gas] = 0
        self.speciate(batch)
        batch.inputs[:] = asked
        batch.orientation[:] = 0

        self._guess_gas(batch)
        start = batch.unknowns.copy()
        solved = batch.solve(COLD_ITERATIONS)
        return self._try_dense_gas(batch, solved, start)

    def _guess_gas(self, batch: Batch) -> None:
        """Turn the fugacities of the liquid alone into an ideal gas that has the given partial and total pressures."""
        layout = self._layout
        P = batch.inputs[P_INPUT]
        given_p = batch.inputs[layout.partial_pressures]
        fills = batch.inputs[layout.fills]
        p = np.where(given_p > 0, given_p, np.exp(batch.unknowns[layout.ln_p]))
        p[fills != 0] = 0
        p *= np.where(fills.any(0), np.minimum(1, MOST_FIRST_SHARE * P / p.sum(0)), 1)
        p += fills * (P - p.sum(0))
        batch.unknowns[layout.ln_p] = np.log(p)
        batch.unknowns[layout.gas_volume] += np.log(P / p.sum(0))

    def _try_dense_gas(self, batch: Batch, solved: np.ndarray, start: np.ndarray) -> np.ndarray:
        """Solve again from a liquid-like gas where that may be the stable one, and return which points are solved."""
        P = batch.outputs[self.labels.index("P")]
        doubtful = np.flatnonzero(~solved | (P > DENSE_ABOVE))
        if not len(doubtful):
            return solved
        dense = self.copy_of(batch, doubtful)
        dense.unknowns[:] = np.where(solved, batch.unknowns, start)[:, doubtful]
        dense.unknowns[self._layout.gas_volume] = DENSE_START
        dense_solved = dense.solve(COLD_ITERATIONS)

        gibbs_energy = np.where(solved, batch.indicators[GAS_GIBBS_ENERGY], np.inf)[doubtful]
        is_lower = dense.indicators[GAS_GIBBS_ENERGY] < gibbs_energy - LEAST_GAIN
        better = np.flatnonzero(dense_solved & is_lower & (dense.indicators[DRY_SHARE] > MOSTLY_GAS))
        batch.copy_start(doubtful[better], dense, better)
        batch.copy_results(doubtful[better], dense, better)
        solved[doubtful[better]] = True
        return solved


class GasWithWater(SaturatedLiquid):
    """The solver for the tie line of water and one gas at given T and P, where the one for molecules cannot serve."""

    def _molalities(self) -> np.ndarray:
        """Return pure water, so that the gas makes up the total pressure."""
        return molalities({"m": np.zeros((len(self.components), len(self.conditions)))}, self.components)
