"""Chemical equilibrium in a liquid of given T, P and overall composition.

    K = Π (x_i φ_i / φ_i,reference)^ν_i

The references are at the liquid's T and P: infinite dilution in water, or the pure liquid. Amounts are molalities, and
the unknowns their logarithms. Each balance is the logarithm of what it counts over what it should, so a trace balances
as well as the solvent does.
"""

from collections.abc import Sequence

import numpy as np

from regress.engine.derivatives import gradient, with_slopes
from regress.engine.graph import Traced
from regress.engine.newton import Batch, Equations, Symbols
from regress.equilibrium.aqueous_amounts import WATER_PER_KG, molalities
from regress.equilibrium.fluid import PhaseFunction
from regress.equilibrium.solution import Conditions, indexed
from regress.equilibrium.warm_start import status_of
from regress.models.constants import WATER, R
from regress.subjects.electrolytes.ionic_solution import REFERENCE, IonicSolution
from regress.subjects.electrolytes.ionic_solver import COLD_ITERATIONS, IonicSolver
from regress.subjects.electrolytes.phases import LIQUID_SLACK, LONGEST_SLACK_STEP, LOOSEST_LIQUID, Phases, phases_of

TRACE = 1e-20  # mol/kg; stands for none, which has no logarithm
LONGEST_STEP = 2.0  # in the logarithm of an amount
PROTONS = ("H3O+", "H+")
REALITY = 2  # the input that takes activity coefficients from one, at 0, to the model's, at 1


def reference_liquids(definition: IonicSolution) -> list[int]:
    """The species whose pure liquid the reactions refer to, water first."""
    mixture = definition.mixture
    reacting = [s for i, s in enumerate(mixture.species) if mixture.stoichiometry[:, i].any()]
    pure = [s for s in reacting if s != WATER and REFERENCE.chosen(s, definition.options) == "pure"]
    return [mixture.species.index(name) for name in [WATER, *pure]] if reacting else []


def liquid_unknowns(definition: IonicSolution) -> int:
    """ln m of each species, and the slack of the liquid and of each reference."""
    return len(definition.mixture.species) + 1 + len(reference_liquids(definition))


def liquid_labels(definition: IonicSolution) -> list[str]:
    mixture = definition.mixture
    acidity = ["pH"] * any(ion in PROTONS for ion in mixture.ions)
    species = indexed("species", mixture.species)
    if definition.has_density:
        species = ["rho", *species, *indexed("c", mixture.species)]
    return [*species, *indexed("f", mixture.molecules), *acidity]


class Liquid:
    """The traced equations. `balances` are by the species that each is named after; `others` are all the rest."""

    def __init__(self, phases: Phases, symbols: Symbols, P: Traced, feed: np.ndarray) -> None:
        self._phases, self._P, mixture, reality = phases, P, phases.mixture, symbols.inputs[REALITY]
        own = symbols.unknowns[: liquid_unknowns(phases.definition)]
        ln_m, (self.slack, *slacks) = np.split(own, [len(mixture.species)])
        self.m = np.exp(ln_m)
        ln_x, self._phase = ln_m - np.log(self.m.sum()), phases.liquid(P, self.slack, self.m)
        # Differentiated once, however many equations and outputs use them.
        varying = [*symbols.unknowns, *symbols.variables]
        ln_f = np.array([with_slopes(each, varying, list(gradient(each, varying))) for each in self._phase.ln_f])
        self.ln_fugacity, reference = ln_f + ln_x, ln_f.copy()
        self.others = [reality * self._phase.mismatch + (1 - reality) * (self.slack - LIQUID_SLACK)]
        for solvent, slack in zip(reference_liquids(phases.definition), slacks, strict=True):
            referred = np.flatnonzero(mixture.stoichiometry.any(0)).tolist() if solvent == phases.water else [solvent]
            pure = phases.pure(P, slack, solvent, referred)
            reference[referred] = pure.ln_f[referred]
            self.others.append(pure.mismatch)
        self._ln_activity = ln_x + (ln_f - reference) * reality
        self.others += list(
            mixture.stoichiometry @ self._ln_activity - phases.definition.ln_constants(phases.T, phases.p)
        )

        self._fed, self.balances = feed @ mixture.feed, {}
        for name, counts in mixture.balances.items():
            gain, loss = np.maximum(counts, 0), np.maximum(-counts, 0)
            self.balances[name] = np.log((gain @ self.m + loss @ self._fed) / (loss @ self.m + gain @ self._fed))
        self.steps = [LONGEST_STEP] * len(ln_m) + [LONGEST_SLACK_STEP] * (1 + len(slacks))
        self.requirements = [LOOSEST_LIQUID - slack for slack in (self.slack, *slacks)]

    def held(self, molecule: str) -> Traced:
        """Its molality in all its forms, less what salts brought."""
        mixture = self._phases.mixture
        counts, ions = mixture.balances[molecule], len(mixture.ions)
        return counts @ self.m - counts[:ions] @ self._fed[:ions]

    def outputs(self, overall: Traced) -> list[Traced]:
        """For `liquid_labels`. `overall` is the molality of all components together."""
        phases, mixture = self._phases, self._phases.mixture
        shares, ln_fugacity = list(self.m * (1 / self.m.sum())), self.ln_fugacity
        if phases.definition.has_density:
            volume = self.m.sum() / self._phase.density - self.m @ phases.p.c
            shares = [overall / volume, *shares, *(self.m * (1 / volume))]
            ln_fugacity = ln_fugacity - phases.p.c * (self._P / (R * phases.T))
        acidity = [self._ln_activity[i] + np.log(WATER_PER_KG) for i, s in enumerate(mixture.ions) if s in PROTONS]
        return [*shares, *np.exp(ln_fugacity[len(mixture.ions) :]), *(-ln_a / np.log(10) for ln_a in acidity)]


def _equations(function: PhaseFunction, symbols: Symbols) -> Equations:
    (T, P, _), feed = symbols.inputs[:3], symbols.inputs[3:]
    liquid = Liquid(phases_of(function, T), symbols, P, feed)
    residuals = [*liquid.balances.values(), *liquid.others]
    return Equations(residuals, [*liquid.outputs(feed.sum()), 0], liquid.steps, liquid.requirements)


class ReactiveLiquid(IonicSolver):
    """Given T, P and the overall composition: x, or any of m, w and loading.

    `rho` is moles of the components per m³. `species[…]` are the true mole fractions, `c[…]` the concentrations in
    mol/m³, and `f[…]` the fugacities of the molecules in Pa.
    """

    @property
    def labels(self) -> Sequence[str]:  # type: ignore[override]
        return liquid_labels(self.definition)

    def inputs(self) -> np.ndarray:
        T, m = self.conditions.given["T"], molalities(self.conditions.given, self.components)
        return np.vstack([T, self.conditions.given["P"], np.ones(len(T)), np.maximum(m, TRACE)])

    def new_batch(self, size: int) -> Batch:
        unknowns = liquid_unknowns(self.definition)
        return self.fluid.batch(_equations, size=size, unknowns=unknowns, inputs=self.input_count)

    def cold_start(self, batch: Batch, conditions: Conditions) -> np.ndarray:
        return status_of(self.speciate(batch))

    def speciate(self, batch: Batch) -> np.ndarray:
        """By way of the ideal solution, and for points that are lost on that leap, by smaller ones."""
        solved = self._climb(batch, 1)
        if len(lost := np.flatnonzero(~solved)):
            again = self.copy_of(batch, lost)
            self._climb(again, 10)
            batch.unknowns[:, lost], batch.orientation[:] = again.unknowns, 0
            solved = batch.solve(COLD_ITERATIONS)
        return solved

    def _climb(self, batch: Batch, leaps: int) -> np.ndarray:
        mixture, count = self.mixture, len(self.mixture.species)
        fed = mixture.feed.T @ batch.inputs[3 : 3 + len(self.components)]
        start = fed.copy()
        for i in np.flatnonzero(~mixture.feed.any(0)):
            # An ion that only reactions make starts at a tenth of the scarcest molecule in it.
            parts = [fed[mixture.species.index(name)] for name in mixture.molecules if mixture.balances[name][i] > 0]
            start[i] = 0.1 * np.min([np.ones(fed.shape[1]), *parts], axis=0)
        batch.unknowns[:count], batch.unknowns[count:] = np.log(start), LIQUID_SLACK
        for reality in np.linspace(0, 1, leaps + 1):
            batch.inputs[REALITY], batch.orientation[:] = reality, 0
            solved = batch.solve(COLD_ITERATIONS)
        return solved
