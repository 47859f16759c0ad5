"""Chemical equilibrium in a liquid of given T, P and overall composition, by the law of mass action.

    K = Π (x_i φ_i / φ_i,reference)^ν_i

The references are at the liquid's T and P: infinite dilution in water, or the pure liquid. Amounts are molalities, and
Newton's method solves for their logarithms. Each balance is the logarithm of what it counts over what it should, so a
trace balances as well as the solvent does. A cold start is a homotopy from the ideal solution. The equilibrium is that
of Solbraa, thesis, NTNU (2002), chapter 3, and this way of solving it is our own.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from regress.engine.derivatives import gradient, with_slopes
from regress.engine.graph import Traced
from regress.engine.newton import Batch, Equations, Symbols
from regress.equilibrium.aqueous_amounts import WATER_PER_KG, molalities
from regress.equilibrium.fluid import PhaseFunction
from regress.equilibrium.solution import Conditions, Solution, indexed
from regress.equilibrium.warm_start import status_of
from regress.models.constants import WATER
from regress.subjects.electrolytes.ionic_solution import REFERENCE, IonicSolution, ionic_definition
from regress.subjects.electrolytes.ionic_solver import COLD_ITERATIONS, IonicSolver
from regress.subjects.electrolytes.phases import LIQUID_START, LONGEST_VOLUME_STEP, LOOSEST_LIQUID

TRACE = 1e-20  # mol/kg; it stands for none, which has no logarithm
PROTONS = ("H3O+", "H+")

# The symbols of the outputs that vanish with a component, and of those that vanish with a species. The two differ: a
# carbonate has free carbon dioxide, and a partial pressure of it, though none was added.
OF_COMPONENTS = ("x", "m", "loading")
OF_SPECIES = ("species", "c", "f", "p", "y", "y_dry")

# These three are chosen by trial.
LONGEST_LN_STEP = 2.0  # in the logarithm of an amount
CAUTIOUS_HOMOTOPY_STEPS = 10
FIRST_SHARE_REACTED = 0.1  # an ion that only reactions make starts at this share of the scarcest molecule in it

# The rows of the inputs. The homotopy parameter takes the activity coefficients from 1, at 0, to the model's, at 1.
T_INPUT = 0
P_INPUT = 1
HOMOTOPY_INPUT = 2
FIRST_FEED_INPUT = 3


def feed_inputs(definition: IonicSolution) -> slice:
    """Return the rows of the inputs that hold the molality of each component as it is added."""
    return slice(FIRST_FEED_INPUT, FIRST_FEED_INPUT + len(definition.components))


def reference_liquids(definition: IonicSolution) -> list[int]:
    """Return the indices of the species whose pure liquid the reactions refer to, water first."""
    mixture = definition.mixture
    reacting = [name for name, reacts in zip(mixture.species, mixture.is_reacting, strict=True) if reacts]
    if not reacting:
        return []
    pure = [name for name in reacting if name != WATER and REFERENCE.chosen(name, definition.options) == "pure"]
    return [mixture.species.index(name) for name in [WATER, *pure]]


def liquid_unknown_count(definition: IonicSolution) -> int:
    """Count the liquid's unknowns: ln m of each species, and the `ln_free_volume` of it and of each reference."""
    return len(definition.mixture.species) + 1 + len(reference_liquids(definition))


def liquid_labels(definition: IonicSolution) -> list[str]:
    """Return the labels of `LiquidEquations.outputs`."""
    mixture = definition.mixture
    labels = indexed("species", mixture.species)
    if definition.has_density:
        labels = ["rho", *labels, *indexed("c", mixture.species)]
    labels += indexed("f", mixture.molecules)
    if any(ion in PROTONS for ion in mixture.ions):
        labels.append("pH")
    return labels


class LiquidEquations:
    """The traced equations of a reacting liquid.

    Parameters
    ----------
    function
        The model that is being traced.
    symbols
        The symbols of a system whose first unknowns and inputs are those of the liquid.
    P
        The liquid's pressure in Pa.
    by_temperature
        Whether the equations will be differentiated by T too.

    Attributes
    ----------
    phases
        The model's phases at the liquid's temperature.
    feed
        The molality of each component as it is added.
    m
        The molality of each species.
    ln_free_volume
        The liquid's volume, as `phases.py` defines it.
    ln_fugacity
        ln(f / Pa) of each species, before any volume shift.
    balances
        The residuals of the mass balances, by the species that each is named after.
    other_residuals
        Those of the pressures of the liquid and its references, and of the reactions.
    longest_steps, requirements
        As in `regress.engine.newton.Equations`.
    """

    def __init__(self, function: PhaseFunction, symbols: Symbols, P: Traced, by_temperature: bool = False) -> None:
        self._definition = ionic_definition(function)
        self._P = P
        self.phases = self._definition.phases(symbols.inputs[T_INPUT], function.parameters)
        self.feed = symbols.inputs[feed_inputs(self._definition)]
        mixture = self._definition.mixture
        homotopy = symbols.inputs[HOMOTOPY_INPUT]

        own_unknowns = symbols.unknowns[: liquid_unknown_count(self._definition)]
        ln_m, volumes = np.split(own_unknowns, [len(mixture.species)])
        self.ln_free_volume, *reference_volumes = volumes
        self.m = np.exp(ln_m)
        ln_x = ln_m - np.log(self.m.sum())
        self._phase = self.phases.liquid(P, self.ln_free_volume, self.m)
        # These are differentiated once, however many equations and outputs use them.
        varying = [*symbols.unknowns, *symbols.variables]
        if by_temperature:
            varying.append(self.phases.T)
        ln_f = np.array([with_slopes(each, varying, list(gradient(each, varying))) for each in self._phase.ln_f])
        self.ln_fugacity = ln_f + ln_x

        # The ideal solution has no pressure, and keeps the volume that it starts from.
        pressure = homotopy * self._phase.pressure_residual + (1 - homotopy) * (self.ln_free_volume - LIQUID_START)
        ln_f_reference, reference_pressures = self._references(ln_f, reference_volumes)
        self._ln_activity = ln_x + (ln_f - ln_f_reference) * homotopy
        ln_K = self._definition.ln_constants(self.phases.T, self.phases.p)
        self.other_residuals = [pressure, *reference_pressures, *(mixture.stoichiometry @ self._ln_activity - ln_K)]

        self._m_fed = self.feed @ mixture.feed
        self.balances = {name: self._balance(counts) for name, counts in mixture.balances.items()}
        self.longest_steps = [LONGEST_LN_STEP] * len(ln_m) + [LONGEST_VOLUME_STEP] * len(volumes)
        self.requirements = [LOOSEST_LIQUID - volume for volume in volumes]

    def overall_molality(self, molecule: str) -> Traced:
        """Return the molality of a molecule in all its forms, less what salts brought."""
        mixture = self.phases.mixture
        counts = mixture.balances[molecule]
        ion_count = len(mixture.ions)
        return counts @ self.m - counts[:ion_count] @ self._m_fed[:ion_count]

    def outputs(self, total_molality: Traced) -> list[Traced]:
        """Return the quantities of `liquid_labels`. `total_molality` is that of all components together."""
        mixture = self.phases.mixture
        outputs = list(self.m * (1 / self.m.sum()))
        if self._definition.has_density:
            volume = self.phases.true_volume(self._P, self.m, self._phase)
            outputs = [total_molality / volume, *outputs, *(self.m * (1 / volume))]
        ln_fugacity = self.phases.true_ln_fugacities(self._P, self.ln_fugacity)
        outputs.extend(np.exp(ln_fugacity[len(mixture.ions) :]))
        for i, ion in enumerate(mixture.ions):
            if ion in PROTONS:
                ln_molal_activity = self._ln_activity[i] + np.log(WATER_PER_KG)
                outputs.append(-ln_molal_activity / np.log(10))
        return outputs

    def alone(self, outputs: Sequence[Traced]) -> Equations:
        """Return the system of the liquid without a gas, with these outputs and then the shortfall."""
        shortfall = 0
        return Equations(
            residuals=[*self.balances.values(), *self.other_residuals],
            outputs=[*outputs, shortfall],
            longest_steps=self.longest_steps,
            requirements=self.requirements,
        )

    def _references(self, ln_f: np.ndarray, volumes: Sequence[Traced]) -> tuple[np.ndarray, list[Traced]]:
        """Return ln(f / x) of each reacting species in its reference state, and the residual of each pure liquid.

        A species that does not react needs no reference, and keeps its value in `ln_f`.
        """
        reacting = np.flatnonzero(self.phases.mixture.is_reacting).tolist()
        ln_f_reference = ln_f.copy()
        residuals = []
        for solvent, volume in zip(reference_liquids(self._definition), volumes, strict=True):
            # Water comes first and serves all. A species that refers to its own liquid is then overwritten.
            referred = reacting if solvent == self.phases.water else [solvent]
            pure = self.phases.pure_liquid(self._P, volume, solvent, referred)
            ln_f_reference[referred] = pure.ln_f[referred]
            residuals.append(pure.pressure_residual)
        return ln_f_reference, residuals

    def _balance(self, counts: np.ndarray) -> Traced:
        """Return the residual of counts @ m = counts @ m_fed, with negative terms moved to the other side."""
        positive = np.maximum(counts, 0)
        negative = np.maximum(-counts, 0)
        return np.log((positive @ self.m + negative @ self._m_fed) / (negative @ self.m + positive @ self._m_fed))


class ReactiveLiquid(IonicSolver):
    """The solver for the species in a liquid, given T, P and the overall composition: x, or any of m, w and loading.

    `rho` is moles of the components per m³. `species[…]` are the true mole fractions, `c[…]` the concentrations in
    mol/m³, and `f[…]` the fugacities of the molecules in Pa. A model without a density has neither `rho` nor `c`.

    The equations hold a `TRACE` of a component that a liquid lacks. The outputs that come of such a trace are zero.
    """

    @property
    def labels(self) -> Sequence[str]:  # type: ignore[override]
        """The name of each output."""
        return liquid_labels(self.definition)

    def inputs(self) -> np.ndarray:
        """Return T, P, the homotopy parameter and the molality of each component."""
        given = self.conditions.given
        homotopy = np.ones(len(self.conditions))
        return np.vstack([given["T"], given["P"], homotopy, np.maximum(self._molalities(), TRACE)])

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve every point, and give zero for the amounts and the fugacities of what is absent there."""
        solution = super().solve(theta)
        if not self._is_absent.any():
            return solution
        is_zero = self._is_absent & np.isfinite(solution.values)
        # These are copies, because the test of stability reads the traces that the batch holds.
        values = np.where(is_zero, 0.0, solution.values)
        return replace(solution, values=values, gradients=np.where(is_zero[:, None], 0.0, solution.gradients))

    @cached_property
    def _is_absent(self) -> np.ndarray:
        """A mask of the outputs that are of an absent component or species. It broadcasts to (outputs, points)."""
        lacks_component = self._batch.inputs[feed_inputs(self.definition)] == TRACE
        if not lacks_component.any():
            return np.array(False)
        lacks_component &= self._molalities() == 0
        lacks_species = ~self.mixture.present_species(~lacks_component)
        absent: dict[str, np.ndarray] = {}
        for symbol in OF_COMPONENTS:
            absent.update(zip(indexed(symbol, self.components), lacks_component, strict=True))
        for symbol in OF_SPECIES:
            absent.update(zip(indexed(symbol, self.mixture.species), lacks_species, strict=True))
        nowhere = np.zeros(len(self.conditions), bool)
        return np.array([absent.get(label, nowhere) for label in self.labels])

    def _molalities(self) -> np.ndarray:
        """Return the given molality of each component."""
        return molalities(self.conditions.given, self.components)

    def new_batch(self, size: int) -> Batch:
        """Make working memory for this many points."""
        unknowns = liquid_unknown_count(self.definition)
        return self.fluid.batch(_equations, size=size, unknowns=unknowns, inputs=self.input_count)

    def cold_start(self, batch: Batch, conditions: Conditions) -> np.ndarray:
        """Solve from the feed alone."""
        return status_of(self.speciate(batch))

    def speciate(self, batch: Batch) -> np.ndarray:
        """Solve by homotopy from the ideal solution: in one step, and in smaller ones for the points that fail.

        Returns
        -------
        ndarray of bool
            Which points are solved.
        """
        solved = self._follow_homotopy(batch, steps=1)
        failed = np.flatnonzero(~solved)
        if not len(failed):
            return solved
        second_try = self.copy_of(batch, failed)
        self._follow_homotopy(second_try, CAUTIOUS_HOMOTOPY_STEPS)
        batch.unknowns[:, failed] = second_try.unknowns
        batch.orientation[:] = 0
        return batch.solve(COLD_ITERATIONS)

    def _follow_homotopy(self, batch: Batch, steps: int) -> np.ndarray:
        """Solve the ideal solution, and go from there to the model in equal steps. Return which points are solved."""
        species_count = len(self.mixture.species)
        batch.unknowns[:species_count] = np.log(self._first_molalities(batch.inputs[feed_inputs(self.definition)]))
        batch.unknowns[species_count:] = LIQUID_START
        for homotopy in np.linspace(0, 1, steps + 1):
            batch.inputs[HOMOTOPY_INPUT] = homotopy
            batch.orientation[:] = 0
            solved = batch.solve(COLD_ITERATIONS)
        return solved

    def _first_molalities(self, feed: np.ndarray) -> np.ndarray:
        """Guess the molality of each species, from that of each component."""
        mixture = self.mixture
        m = mixture.feed.T @ feed
        made_by_reactions = np.flatnonzero(~mixture.feed.any(0))
        for ion in made_by_reactions:
            scarcest = np.ones(feed.shape[1])
            for molecule in mixture.molecules:
                if mixture.balances[molecule][ion] > 0:
                    scarcest = np.minimum(scarcest, m[mixture.species.index(molecule)])
            m[ion] = FIRST_SHARE_REACTED * scarcest
        return m


def _equations(function: PhaseFunction, symbols: Symbols) -> Equations:
    """Return the equations of the liquid alone."""
    liquid = LiquidEquations(function, symbols, symbols.inputs[P_INPUT])
    return liquid.alone(liquid.outputs(liquid.feed.sum()))
