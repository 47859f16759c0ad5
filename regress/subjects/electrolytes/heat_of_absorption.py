"""The heat that is released when a gas dissolves and reacts in a liquid, by the Gibbs-Helmholtz equation.

The partial molar enthalpy of a species, less that of its ideal gas, is

    h_i = -R T² (∂ ln f_i / ∂T)        at constant P and overall composition,

where the reactions stay at equilibrium as T changes. With h_gas for the pure gas at the liquid's T and P, and n for the
amounts that were fed, the heats per mole of gas are

    differential:    h_gas - h_i
    integral:        h_gas - (Σ n h, after - Σ n h, before) / (n_i, after - n_i, before)

The integral heat is thus exact, without a quadrature. Neither includes the heat of evaporating any solvent. The
derivative by T is taken inside the traced equations, by the implicit function theorem, so the gradients by the fitted
parameters are exact too.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from regress.engine.derivatives import gradient, jacobian
from regress.engine.functions import eliminate, if_less
from regress.engine.graph import Traced
from regress.engine.newton import Batch, Equations, Symbols
from regress.equilibrium.aqueous_amounts import absorbed_gas, absorbents, molalities
from regress.equilibrium.fluid import Fluid, PhaseFunction
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.equilibrium.warm_start import status_of
from regress.models.constants import R
from regress.subjects.electrolytes.gas_solubility import DENSE_ABOVE, DENSE_START
from regress.subjects.electrolytes.ionic_solution import ionic_definition
from regress.subjects.electrolytes.ionic_solver import COLD_ITERATIONS, IonicSolver, with_pressure
from regress.subjects.electrolytes.phases import LONGEST_VOLUME_STEP
from regress.subjects.electrolytes.speciation import (
    P_INPUT,
    T_INPUT,
    LiquidEquations,
    ReactiveLiquid,
    feed_inputs,
    liquid_unknown_count,
)

SMALLEST_DOSE = 1e-6  # mol/kg; over less, rounding spoils the difference of enthalpies, and the slope is taken
IS_IDEAL_INPUT = 2  # of the pure gas; with 1 there, its volume is that of the ideal gas, which gives a starting value


class HeatOfAbsorption:
    """The `Solver` for `heat`, in J per mole of gas, given T, the overall composition and a P that is 1 atm by default.

    It is the mean over a dose of gas that ends at the given composition.

    Parameters
    ----------
    fluid
        The model and the names of its fitted parameters.
    conditions
        The liquids after the dose. A differential heat has its dose, as a loading, in ``near["dose"]``, and without
        that it is the limit of a small dose.
    is_integral
        Whether the dose is all the gas in the liquid.
    """

    labels = ("heat",)

    def __init__(self, fluid: Fluid, conditions: Conditions, is_integral: bool) -> None:
        self.conditions = conditions
        self._fluid = fluid
        self._is_integral = is_integral
        components = fluid.model.components
        gas = components.index(absorbed_gas(components))
        after = molalities(conditions.given, components)
        with np.errstate(all="ignore"):  # A liquid without water has no molalities, and is left unsolved.
            dose = after[gas]
            if not is_integral:
                dose = np.minimum(dose, conditions.near.get("dose", 0) * after[absorbents(components)].sum(0))
            is_finite_dose = dose > SMALLEST_DOSE
            before = after.copy()
            before[gas] -= dose
            per_dose = np.where(is_finite_dose, 1 / dose, 0)
            weights_after = after * per_dose
            weights_after[gas, ~is_finite_dose] = 1
            weights_before = before * per_dose

        given = with_pressure(conditions).given
        state = {"T": given["T"], "P": given["P"]}
        # The heat is the sum of these solvers' enthalpies.
        self._parts: list[IonicSolver] = [
            PureGasEnthalpy(fluid, Conditions(state)),
            LiquidEnthalpy(fluid, Conditions({**state, "m": after}, {"weights": -weights_after})),
        ]
        if is_finite_dose.any():
            self._parts.append(LiquidEnthalpy(fluid, Conditions({**state, "m": before}, {"weights": weights_before})))

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve the gas and the liquids, and add their enthalpies. A point is solved if all of them are."""
        solutions = [part.solve(theta) for part in self._parts]
        values = np.sum([each.values for each in solutions], axis=0)
        gradients = np.sum([each.gradients for each in solutions], axis=0)
        status = np.max([each.status for each in solutions], axis=0)
        gradients[..., status != Status.SOLVED] = 0
        return Solution.without_shortfall(self.labels, values, gradients, status)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present solutions."""
        other = type(self)(self._fluid, conditions or self.conditions.select(points), self._is_integral)
        for i, (own, new) in enumerate(zip(self._parts, other._parts, strict=False)):
            other._parts[i] = own.select(points, new.conditions)
        return other

    def start_from(self, other: Self) -> None:
        """Take another solver's solutions as starting values. See `TakesStartingValues`."""
        for own, source in zip(self._parts, other._parts, strict=False):
            own.start_from(source)

    def unstable(self) -> np.ndarray:
        """Report no point as metastable, since the liquid is taken as it was given."""
        return np.zeros(len(self.conditions), bool)


def differential_heat(fluid: Fluid, conditions: Conditions) -> HeatOfAbsorption:
    """Make the solver for the heat of adding a little more gas."""
    return HeatOfAbsorption(fluid, conditions, is_integral=False)


def integral_heat(fluid: Fluid, conditions: Conditions) -> HeatOfAbsorption:
    """Make the solver for the mean heat of all the gas in a liquid, from zero loading."""
    return HeatOfAbsorption(fluid, conditions, is_integral=True)


class LiquidEnthalpy(ReactiveLiquid):
    """The solver for a sum of the components' partial molar enthalpies, in J/mol, with ``near["weights"]``.

    Each is over that of the ideal gas. A salt's has an unknown part that depends on T and P alone, and so cancels
    between two liquids that have the same amount of it.
    """

    @property
    def labels(self) -> Sequence[str]:  # type: ignore[override]
        """The name of the one output."""
        return ("enthalpy",)

    def inputs(self) -> np.ndarray:
        """Return the inputs of the liquid, and then the weight of each component."""
        return np.vstack([super().inputs(), self.conditions.near["weights"]])

    def new_batch(self, size: int) -> Batch:
        """Make working memory for this many points."""
        unknowns = liquid_unknown_count(self.definition)
        return self.fluid.batch(_liquid_equations, size=size, unknowns=unknowns, inputs=self.input_count)


class PureGasEnthalpy(IonicSolver):
    """The solver for the residual enthalpy of the absorbed gas, in J/mol, given T and P. It may be liquefied."""

    labels = ("enthalpy",)

    def inputs(self) -> np.ndarray:
        """Return T, P, and a zero for the real gas."""
        given = self.conditions.given
        return np.vstack([given["T"], given["P"], np.zeros(len(self.conditions))])

    def new_batch(self, size: int) -> Batch:
        """Make working memory for this many points."""
        return self.fluid.batch(_gas_equations, size=size, unknowns=1, inputs=self.input_count)

    def cold_start(self, batch: Batch, conditions: Conditions) -> np.ndarray:
        """Solve from the ideal gas and from a dense fluid, and keep the root of lower fugacity."""
        batch.unknowns[:] = 0
        for is_ideal in (1, 0):
            batch.inputs[IS_IDEAL_INPUT] = is_ideal
            batch.orientation[:] = 0
            solved = batch.solve(COLD_ITERATIONS)
        doubtful = np.flatnonzero(batch.inputs[P_INPUT] > DENSE_ABOVE)
        if not len(doubtful):
            return status_of(solved)

        dense = self.copy_of(batch, doubtful)
        dense.unknowns[:] = DENSE_START
        dense_solved = dense.solve(COLD_ITERATIONS)
        ln_fugacity = np.where(solved, batch.indicators[0], np.inf)[doubtful]
        better = np.flatnonzero(dense_solved & (dense.indicators[0] < ln_fugacity))
        batch.copy_start(doubtful[better], dense, better)
        batch.copy_results(doubtful[better], dense, better)
        solved[doubtful[better]] = True
        return status_of(solved)


def _liquid_equations(function: PhaseFunction, symbols: Symbols) -> Equations:
    """Return the equations of the reacting liquid, with the weighted sum of enthalpies as their output."""
    definition = ionic_definition(function)
    liquid = LiquidEquations(function, symbols, symbols.inputs[P_INPUT], by_temperature=True)
    weights = symbols.inputs[feed_inputs(definition).stop :] @ definition.mixture.feed
    equations = liquid.alone([])
    enthalpy = _enthalpy(weights @ liquid.ln_fugacity, equations.residuals, symbols)
    return replace(equations, outputs=[enthalpy, *equations.outputs])


def _gas_equations(function: PhaseFunction, symbols: Symbols) -> Equations:
    """Give the pure gas its pressure. The unknown is its `ln_free_volume`, and the indicator its ln(f / Pa)."""
    definition = ionic_definition(function)
    T, P, is_ideal = symbols.inputs
    (volume,) = symbols.unknowns
    phases = definition.phases(T, function.parameters)
    species = definition.mixture.species.index(absorbed_gas(definition.components))
    gas = phases.pure_gas(P, volume, species)
    ideal_volume = np.log(R * T / (P * phases.covolumes[species]))
    residual = if_less(0, is_ideal, volume - ideal_volume, gas.pressure_residual)
    (stiffness,) = gradient(residual, [volume])
    shortfall = 0
    return Equations(
        residuals=[residual],
        outputs=[_enthalpy(gas.ln_f[species], [residual], symbols), shortfall],
        longest_steps=[LONGEST_VOLUME_STEP],
        requirements=[stiffness],
        indicators=[gas.ln_f[species]],
    )


def _enthalpy(ln_fugacity: Traced, residuals: Sequence[Traced], symbols: Symbols) -> Traced:
    """Return -R T² d ln f/dT in J/mol, where the unknowns follow T so that the residuals stay zero."""
    T = symbols.inputs[T_INPUT]
    of_residuals = jacobian(residuals, [*symbols.unknowns, T])
    unknowns_by_T, _ = eliminate(of_residuals[:, :-1], -of_residuals[:, -1])
    slopes = gradient(ln_fugacity, [*symbols.unknowns, T])
    return -R * T**2 * (slopes[:-1] @ unknowns_by_T + slopes[-1])
