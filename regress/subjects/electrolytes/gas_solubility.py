"""A reacting liquid in equilibrium with a gas: its bubble point, or what it takes up at given pressures.

Each molecule's amount is fixed by one of three things: the feed, its partial pressure, or the total pressure, which it
then fills up. Inputs choose among these, so one compiled system serves every point. Ions stay in the liquid.
"""

from collections.abc import Sequence

import numpy as np

from regress.engine.derivatives import gradient
from regress.engine.functions import if_less
from regress.engine.newton import Batch, Equations, Symbols
from regress.equilibrium.aqueous_amounts import absorbents, is_gas, molalities
from regress.equilibrium.fluid import Fluid, PhaseFunction
from regress.equilibrium.solution import Conditions, Status, indexed
from regress.equilibrium.stability import COEXISTING_THRESHOLD, tangent_plane_distance
from regress.equilibrium.warm_start import status_of
from regress.errors import InputError
from regress.models.constants import ATMOSPHERE, WATER, R
from regress.subjects.electrolytes.aqueous_activity import AqueousActivity
from regress.subjects.electrolytes.ionic_solver import COLD_ITERATIONS
from regress.subjects.electrolytes.phases import phases_of
from regress.subjects.electrolytes.speciation import (
    LONGEST_STEP,
    TRACE,
    Liquid,
    ReactiveLiquid,
    liquid_labels,
    liquid_unknowns,
)

DENSE_SLACK, DENSE_ABOVE = -0.5, 5e5  # above this pressure in Pa, the gas may be liquid-like
MOSTLY_GAS = 0.8  # a dense phase with less is a second solvent, which the stability test reports
FIRST_MOLALITY, FIRST_LOADING = 0.01, 0.3  # of a gas whose amount is sought
# The inputs end in a partial pressure for each molecule (or 0), a mark on the one that fills up, and these two.
COUPLED, SHORT = -2, -1


def _equations(function: PhaseFunction, symbols: Symbols) -> Equations:
    """Unless `coupled`, the liquid is alone at the given P, and the unknown partial pressures are its fugacities."""
    phases = phases_of(function, symbols.inputs[0])
    mixture, components = phases.mixture, phases.definition.components
    count, ions = len(mixture.molecules), len(mixture.ions)
    given_P, (coupled, short) = symbols.inputs[1], symbols.inputs[COUPLED:]
    feed, given_p, fills = np.split(symbols.inputs[3:COUPLED], [len(components), len(components) + count])
    ln_p, slack = symbols.unknowns[-count - 1 : -1], symbols.unknowns[-1]
    p = np.exp(ln_p)
    P = if_less(0, coupled, p.sum(), given_P)

    liquid = Liquid(phases, symbols, P, feed)
    gas = phases.gas(P, slack, p)
    ln_phi = gas.ln_f[ions:] - np.log(P)
    residuals = [liquid.balances[name] for name in liquid.balances if name in mixture.ions] + liquid.others
    for i, name in enumerate(mixture.molecules):
        by_partial = ln_p[i] - np.log(if_less(0, given_p[i], given_p[i], 1))
        otherwise = if_less(0, fills[i], np.log(p.sum() / given_P), liquid.balances[name])
        residuals.append(if_less(0, given_p[i], by_partial, otherwise))
    residuals += list(ln_p + if_less(0, coupled, ln_phi, 0) - liquid.ln_fugacity[ions:])
    ideal = np.log(R * phases.T / given_P * p.sum() / (p @ phases.covolumes[ions:]))
    residuals.append(if_less(0, coupled, gas.mismatch, slack - ideal))

    m = np.array([liquid.held(name) if name in mixture.molecules else feed[i] for i, name in enumerate(components)])
    partial = mixture.feed[:, ions:] @ p
    absorbing = absorbents(components)
    dry = partial * (~absorbing & (mixture.feed[:, phases.water] == 0))
    shares = [values * (1 / (values.sum() + 1e-300)) for values in (m, partial, dry)]
    loading = m * (1 / m[absorbing].sum()) if absorbing.any() else []
    outputs = [phases.T, P, *np.concatenate([*shares, partial, m, loading]), *liquid.outputs(m.sum())]

    anything = if_less(0, coupled, 0, 1e3)
    stiff = if_less(0, coupled, gradient(gas.mismatch, [slack])[0], 1)
    return Equations(
        residuals,
        [*outputs, short * (P / given_P - 1)],
        [*liquid.steps, *[LONGEST_STEP + anything] * count, 1 + anything],
        [*liquid.requirements, stiff, slack - liquid.slack - 0.1],
        indicators=[p @ ln_phi / p.sum(), dry.sum() / p.sum()],
    )


class SaturatedLiquid(ReactiveLiquid):
    """Given T and the overall composition, the bubble point.

    A gas's amount is found instead where it has a partial pressure in given["p"], or where near["fills"] marks it as
    making up given["P"]; without marks, that is the one gas that has neither an amount nor a partial pressure.

    Beside what the liquid gives, there are P and, for each component, x, y, p, m, loading and
    y_dry, the mole fraction in the gas without water and amine.
    """

    @property
    def labels(self) -> Sequence[str]:  # type: ignore[override]
        symbols = ["x", "y", "y_dry", "p", "m", *["loading"] * bool(absorbents(self.components).any())]
        overall = [label for symbol in symbols for label in indexed(symbol, self.components)]
        return ["T", "P", *overall, *liquid_labels(self.definition)]

    def inputs(self) -> np.ndarray:
        given, size = self.conditions.given, len(self.conditions)
        m, volatile = self._molalities(), [self.components.index(s) for s in self.mixture.molecules]
        p = given.get("p", 0 * m)
        fills = self.conditions.near["fills"] if "fills" in self.conditions.near else self._absent_gas(m, p)
        P = np.where(fills.any(0), given.get("P", np.nan), ATMOSPHERE)
        m = np.where(p + fills > 0, FIRST_MOLALITY + FIRST_LOADING * m[absorbents(self.components)].sum(0), m)
        ones = np.ones(size)
        return np.vstack([given["T"], P, ones, np.maximum(m, TRACE), p[volatile], fills[volatile], ones, 0 * ones])

    def _molalities(self) -> np.ndarray:
        return molalities(self.conditions.given, self.components)

    def _absent_gas(self, m: np.ndarray, p: np.ndarray) -> np.ndarray:
        gases = np.array([is_gas(name) for name in self.components])[:, None]
        if (p * ~gases).any():
            raise InputError(f"p is for gases, and {self.components[(p * ~gases).any(1).argmax()]} is none")
        absent = 1.0 * (gases & (m + p == 0) & ("P" in self.conditions.given))
        if "P" in self.conditions.given and (absent.sum(0) != 1).any():
            raise InputError(
                "a total pressure fixes the amount of one gas: leave just that one out of the composition and of p"
            )
        return absent

    def new_batch(self, size: int) -> Batch:
        unknowns = liquid_unknowns(self.definition) + len(self.mixture.molecules) + 1
        return self.fluid.batch(_equations, size=size, unknowns=unknowns, inputs=self.input_count)

    def cold_start(self, batch: Batch, conditions: Conditions) -> np.ndarray:
        status = status_of(self._saturate(batch))
        fills = self._pressures(batch)[1]
        if len(lost := np.flatnonzero((status != Status.SOLVED) & fills.any(0))):
            # Below the solvent's own bubble pressure nothing dissolves, and that bubble point is the nearest state.
            bare = self.copy_of(batch, lost)
            feed = bare.inputs[3 : 3 + len(self.components)]
            feed[self.mixture.feed[:, len(self.mixture.ions) :] @ fills[:, lost] > 0] = TRACE
            self._pressures(bare)[1][:], bare.inputs[SHORT] = 0, 1
            boiling = np.flatnonzero(self._saturate(bare) & (bare.outputs[-1] >= 0))
            batch.copy_results(lost[boiling], bare, boiling)
            status[lost[boiling]] = Status.OUTSIDE_TWO_PHASE_REGION
        return status

    def _pressures(self, batch: Batch) -> list[np.ndarray]:
        """Views of the given partial pressures, and of the marks."""
        return np.split(batch.inputs[3 + len(self.components) : COUPLED], 2)

    def _saturate(self, batch: Batch) -> np.ndarray:
        asked, (given_p, fills) = batch.inputs.copy(), (rows.copy() for rows in self._pressures(batch))
        batch.inputs[3 + len(self.components) : SHORT] = 0
        self.speciate(batch)
        batch.inputs[:], batch.orientation[:] = asked, 0

        ln_p, P = batch.unknowns[-len(fills) - 1 : -1], asked[1]
        p = np.where(given_p > 0, given_p, np.exp(ln_p)) * (fills == 0)
        p *= np.where(fills.any(0), np.minimum(1, 0.9 * P / p.sum(0)), 1)
        p += fills * (P - p.sum(0))
        ln_p[:] = np.log(p)
        batch.unknowns[-1] += np.log(P / p.sum(0))
        start = batch.unknowns.copy()
        solved = batch.solve(COLD_ITERATIONS)

        if len(doubtful := np.flatnonzero(~solved | (batch.outputs[1] > DENSE_ABOVE))):
            dense = self.copy_of(batch, doubtful)
            dense.unknowns[:-1], dense.unknowns[-1] = (
                np.where(solved, batch.unknowns, start)[:-1, doubtful],
                DENSE_SLACK,
            )
            gibbs = np.where(solved, batch.indicators[0], np.inf)[doubtful]
            lower = dense.solve(COLD_ITERATIONS) & (dense.indicators[0] < gibbs - 1e-9)
            better = np.flatnonzero(lower & (dense.indicators[1] > MOSTLY_GAS))
            batch.copy_start(doubtful[better], dense, better)
            batch.copy_results(doubtful[better], dense, better)
            solved[doubtful[better]] = True
        return solved

    def unstable(self) -> np.ndarray:
        """Against a further phase without ions, such as liquid carbon dioxide."""
        batch, molecules, model = self._batch, self.mixture.molecules, self.fluid.model
        part = model.restricted(molecules)
        kept = [i for i, name in enumerate(self.fluid.fitted) if name in part.parameters]
        fluid = Fluid(part, [self.fluid.fitted[i] for i in kept])
        values = dict(zip(self.labels, batch.outputs[:-1], strict=True))
        T, P = values["T"], values["P"]
        y, f = (np.array([values[label] for label in indexed(symbol, molecules)]) for symbol in "yf")
        with np.errstate(all="ignore"):
            distance, trial = tangent_plane_distance(fluid, batch.variables[kept], T, P, y, np.log(f / (y * R * T)))
            found = distance < COEXISTING_THRESHOLD
            if isinstance(self.definition, AqueousActivity):
                # The vapour's equation has an aqueous liquid too, which is not the model's.
                densities = y * np.exp(trial)
                found &= densities[molecules.index(WATER)] < 0.5 * densities.sum(0)
        return found


class GasWithWater(SaturatedLiquid):
    """The tie line of water and one gas at given T and P, for a model that the solvers for molecules cannot serve."""

    def _molalities(self) -> np.ndarray:
        return molalities({"m": np.zeros((2, len(self.conditions)))}, self.components)
