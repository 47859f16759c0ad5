"""The equations of a reacting liquid in equilibrium with a gas, for the solver in `gas_solubility.py`.

They are those of `speciation.py`, and the equality of each molecule's fugacity in the two phases. Ions stay in the
liquid. Each molecule's amount is fixed by one of three things: the feed, its partial pressure, or the total pressure,
of which it then makes up the rest. Inputs choose among these, so one compiled system serves every point. This
formulation is our own.
"""

import numpy as np

from regress.engine.derivatives import gradient
from regress.engine.functions import if_less
from regress.engine.graph import Traced
from regress.engine.newton import Equations, Symbols
from regress.equilibrium.aqueous_amounts import absorbents
from regress.equilibrium.fluid import PhaseFunction
from regress.equilibrium.solution import indexed
from regress.models.constants import R
from regress.subjects.electrolytes.ionic_solution import IonicSolution, ionic_definition
from regress.subjects.electrolytes.speciation import (
    LONGEST_LN_STEP,
    P_INPUT,
    LiquidEquations,
    feed_inputs,
    liquid_labels,
    liquid_unknown_count,
)

# These three are chosen by trial.
LONGEST_GAS_VOLUME_STEP = 1.0
UNLIMITED_STEP = 1e3
LEAST_VOLUME_GAP = 0.1  # in ln_free_volume; by this much the gas must be looser than the liquid
TINY = 1e-300  # keeps an empty dry gas from dividing by zero

# The rows of the indicators.
GAS_GIBBS_ENERGY = 0  # the gas's residual Gibbs energy over R T
DRY_SHARE = 1  # the share of the gas that is neither water nor absorbent


class Layout:
    """Where each quantity stands among the inputs and the unknowns, after those of the liquid.

    Attributes
    ----------
    feed
        The inputs that hold the molality of each component.
    partial_pressures
        The inputs that hold each molecule's given partial pressure in Pa, or 0 if it has none.
    fills
        The inputs that hold 1 for the molecule that makes up the total pressure, and 0 for the others.
    has_gas
        The input that is 1 for the real problem. With 0, the liquid is alone at the given P, and the unknown partial
        pressures are its fugacities, which gives starting values.
    is_nearest_state
        The input that is 1 where the point stands in for one without a solution, and so has a shortfall.
    ln_p, gas_volume
        The unknowns that hold ln(p / Pa) of each molecule, and the gas's `ln_free_volume`.
    unknown_count
        The number of all unknowns.
    """

    def __init__(self, definition: IonicSolution) -> None:
        molecules = len(definition.mixture.molecules)
        self.feed = feed_inputs(definition)
        self.partial_pressures = slice(self.feed.stop, self.feed.stop + molecules)
        self.fills = slice(self.partial_pressures.stop, self.partial_pressures.stop + molecules)
        self.has_gas = self.fills.stop
        self.is_nearest_state = self.has_gas + 1

        of_liquid = liquid_unknown_count(definition)
        self.ln_p = slice(of_liquid, of_liquid + molecules)
        self.gas_volume = self.ln_p.stop
        self.unknown_count = self.gas_volume + 1


def gas_liquid_labels(definition: IonicSolution) -> list[str]:
    """Return the label of each output of `gas_liquid_equations`, but for the shortfall."""
    symbols = ["x", "y", "y_dry", "p", "m"]
    if absorbents(definition.components).any():
        symbols.append("loading")
    labels = ["T", "P"]
    for symbol in symbols:
        labels += indexed(symbol, definition.components)
    return labels + liquid_labels(definition)


def gas_liquid_equations(function: PhaseFunction, symbols: Symbols) -> Equations:
    """Trace the equations, with inputs and unknowns as in `Layout`."""
    definition = ionic_definition(function)
    layout = Layout(definition)
    ion_count = len(definition.mixture.ions)
    given_P = symbols.inputs[P_INPUT]
    ln_p = symbols.unknowns[layout.ln_p]
    gas_volume = symbols.unknowns[layout.gas_volume]
    p = np.exp(ln_p)

    def with_gas(value: Traced, otherwise: Traced) -> Traced:
        return if_less(0, symbols.inputs[layout.has_gas], value, otherwise)

    P = with_gas(p.sum(), given_P)
    liquid = LiquidEquations(function, symbols, P)
    phases = liquid.phases
    gas = phases.gas(P, gas_volume, p)
    ln_phi = gas.ln_f[ion_count:] - np.log(P)
    ideal_gas_volume = np.log(R * phases.T / given_P * p.sum() / (p @ phases.covolumes[ion_count:]))
    residuals = [
        *(balance for name, balance in liquid.balances.items() if name in definition.mixture.ions),
        *liquid.other_residuals,
        *_amount_residuals(liquid, symbols, layout, p),
        *(ln_p + with_gas(ln_phi, 0) - liquid.ln_fugacity[ion_count:]),
        with_gas(gas.pressure_residual, gas_volume - ideal_gas_volume),
    ]

    components = definition.components
    m = liquid.feed.copy()
    for i, name in enumerate(components):
        if name in definition.mixture.molecules:
            m[i] = liquid.overall_molality(name)
    p_components = definition.mixture.feed[:, ion_count:] @ p
    is_absorbent = absorbents(components)
    is_water = definition.mixture.feed[:, phases.water] != 0
    p_dry = np.where(is_absorbent | is_water, 0 * p_components, p_components)
    outputs = [phases.T, P, *_fractions(m), *_fractions(p_components), *_fractions(p_dry), *p_components, *m]
    if is_absorbent.any():
        outputs.extend(m * (1 / m[is_absorbent].sum()))
    outputs += liquid.outputs(m.sum())
    shortfall = symbols.inputs[layout.is_nearest_state] * (P / given_P - 1)

    # Without the gas, its unknowns follow from the liquid's, so their steps need no limit.
    leeway = with_gas(0, UNLIMITED_STEP)
    (gas_stiffness,) = gradient(gas.pressure_residual, [gas_volume])
    return Equations(
        residuals=residuals,
        outputs=[*outputs, shortfall],
        longest_steps=[*liquid.longest_steps, *[LONGEST_LN_STEP + leeway] * len(p), LONGEST_GAS_VOLUME_STEP + leeway],
        requirements=[
            *liquid.requirements,
            with_gas(gas_stiffness, 1),
            gas_volume - liquid.ln_free_volume - LEAST_VOLUME_GAP,
        ],
        indicators=[p @ ln_phi / p.sum(), p_dry.sum() / p.sum()],
    )


def _amount_residuals(liquid: LiquidEquations, symbols: Symbols, layout: Layout, p: np.ndarray) -> list[Traced]:
    """Return the equation that fixes each molecule's amount: its partial pressure, the total one, or its balance."""
    given_p = symbols.inputs[layout.partial_pressures]
    fills = symbols.inputs[layout.fills]
    ln_p = symbols.unknowns[layout.ln_p]
    by_total_pressure = np.log(p.sum() / symbols.inputs[P_INPUT])
    residuals = []
    for i, name in enumerate(liquid.phases.mixture.molecules):
        by_partial_pressure = ln_p[i] - np.log(if_less(0, given_p[i], given_p[i], 1))
        otherwise = if_less(0, fills[i], by_total_pressure, liquid.balances[name])
        residuals.append(if_less(0, given_p[i], by_partial_pressure, otherwise))
    return residuals


def _fractions(amounts: np.ndarray) -> np.ndarray:
    """Return traced amounts as shares of their sum."""
    return amounts * (1 / (amounts.sum() + TINY))
