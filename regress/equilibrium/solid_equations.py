"""The equations of a pure solid in equilibrium with one fluid phase, or with a liquid and a vapour.

The fugacity of the solid is that of its own subcooled liquid at the same T and P, times the factor that
`regress.models.fusion` calculates from the melting properties (Tang, thesis, TU Delft, 2011, eq. 2.3):

    f_s(fluid) = f_s(pure subcooled liquid) × exp(ln_fugacity_ratio(T, P))

The density of the subcooled liquid is one of the unknowns. The outputs of every set of equations are T, P, the mole
fractions of each fluid phase, and a shortfall of zero.
"""

import numpy as np

from regress.engine.graph import Traced
from regress.engine.newton import Equations, Symbols
from regress.equilibrium.boundary.equations import SMALLEST_SEPARATION
from regress.equilibrium.fluid import Phase, PhaseFunction
from regress.models import fusion

# The longest Newton steps, chosen by trial.
STEP_IN_LN_RHO = 0.2
STEP_IN_LN_RHO_SUBCOOLED = 0.1
STEP_IN_LN_RHO_OF_LIQUID_COMPONENT = 0.3
STEP_IN_LN_RHO_OF_VAPOR_COMPONENT = 1.0
STEP_IN_LN_T = 0.05
STEP_IN_LN_P = 1.0
STEP_IN_LOGIT = 1.0


def solubility_equations(phase: PhaseFunction, symbols: Symbols, solid: int) -> Equations:
    """Define the fluid of a binary that is saturated with the component of index `solid`.

    The inputs are T and P. The unknowns are ln ρ of the fluid, ln ρ of the subcooled liquid, and the logit of the
    solid's mole fraction, ln(x / (1 − x)).
    """
    ln_rho, ln_rho_subcooled, logit = symbols.unknowns
    T, P = symbols.inputs
    x = binary_fractions(np.eye(2)[solid], logit)
    return _one_fluid_phase(phase, solid, T, P, x, ln_rho, ln_rho_subcooled, last_step=STEP_IN_LOGIT)


def freezing_equations(phase: PhaseFunction, symbols: Symbols, solid: int) -> Equations:
    """Define the temperature at which the component of index `solid` freezes out of a liquid.

    The inputs are P and the mole fractions. The unknowns are ln ρ of the liquid, ln ρ of the subcooled liquid and ln T.
    """
    ln_rho, ln_rho_subcooled, ln_T = symbols.unknowns
    P, *x = symbols.inputs
    T = np.exp(ln_T)
    return _one_fluid_phase(phase, solid, T, P, np.array(x), ln_rho, ln_rho_subcooled, last_step=STEP_IN_LN_T)


def three_phase_equations(phase: PhaseFunction, symbols: Symbols, solid: int) -> Equations:
    """Define the solid-liquid-vapour line of a binary.

    The input is T. The unknowns are both ln ρ_i of the liquid, both of the vapour, ln ρ of the subcooled liquid and
    ln P.
    """
    *fluid_unknowns, ln_rho_subcooled, ln_P = symbols.unknowns
    ln_rho_liquid, ln_rho_vapor = np.array(fluid_unknowns).reshape(2, 2)
    (T,) = symbols.inputs
    P = np.exp(ln_P)
    liquid = phase(T, np.exp(ln_rho_liquid))
    vapor = phase(T, np.exp(ln_rho_vapor))
    ln_density_ratio = ln_rho_vapor - ln_rho_liquid
    residuals = [
        *(ln_density_ratio + vapor.mu - liquid.mu),
        liquid.pressure_residual(T, P),
        vapor.pressure_residual(T, P),
        *_saturation_residuals(phase, solid, T, P, liquid, ln_rho_subcooled),
    ]
    outputs = [T, P, *(liquid.rho / liquid.rho.sum()), *(vapor.rho / vapor.rho.sum()), 0.0]
    longest_steps = [
        *[STEP_IN_LN_RHO_OF_LIQUID_COMPONENT] * 2,
        *[STEP_IN_LN_RHO_OF_VAPOR_COMPONENT] * 2,
        STEP_IN_LN_RHO_SUBCOOLED,
        STEP_IN_LN_P,
    ]
    phases_differ = ln_density_ratio @ ln_density_ratio - SMALLEST_SEPARATION**2
    requirements = [phases_differ, *liquid.material_stability(), *vapor.material_stability()]
    return Equations(residuals, outputs, longest_steps, requirements)


def binary_fractions(pure_solid: np.ndarray, logit: Traced) -> np.ndarray:
    """Return both mole fractions of a binary from the logit of the solid's. `pure_solid` is (1, 0) or (0, 1)."""
    return (1 - pure_solid + np.exp(logit) * pure_solid) / (1 + np.exp(logit))


def _one_fluid_phase(
    phase: PhaseFunction,
    solid: int,
    T: Traced,
    P: Traced,
    x: np.ndarray,
    ln_rho: Traced,
    ln_rho_subcooled: Traced,
    last_step: float,
) -> Equations:
    """Define one fluid phase beside the solid. `last_step` is the longest step in the third unknown."""
    fluid = phase(T, x * np.exp(ln_rho))
    residuals = [fluid.pressure_residual(T, P), *_saturation_residuals(phase, solid, T, P, fluid, ln_rho_subcooled)]
    longest_steps = [STEP_IN_LN_RHO, STEP_IN_LN_RHO_SUBCOOLED, last_step]
    return Equations(residuals, [T, P, *x, 0.0], longest_steps, [fluid.mechanical_stability()])


def _saturation_residuals(
    phase: PhaseFunction, solid: int, T: Traced, P: Traced, fluid: Phase, ln_rho_subcooled: Traced
) -> list[Traced]:
    """Return the residuals of the subcooled liquid's pressure, and of the solid's fugacity in `fluid`."""
    pure_solid = np.eye(len(fluid.rho))[solid]
    subcooled = phase(T, pure_solid * np.exp(ln_rho_subcooled))
    ln_f_solid = ln_rho_subcooled + subcooled.mu[solid] + fusion.ln_fugacity_ratio(T, P, phase.parameters)
    ln_f_in_fluid = np.log(fluid.rho[solid]) + fluid.mu[solid]
    return [subcooled.pressure_residual(T, P), ln_f_in_fluid - ln_f_solid]
