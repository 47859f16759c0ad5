"""The density of one phase at given temperature, pressure and composition.

The equation P(ρ) = P is solved by Newton's method in ln ρ, with every step lowering the molar Gibbs energy. So only
mechanically stable roots are found. The vapour root is approached from a dilute gas. The liquid root is approached from
a compressed state, which is found by the same equation with a constant added to the compressibility factor:

    Z(ρ) = P / (ρ R T) + offset

That start needs no knowledge of the size of the model's molecules. It is our own device.

The functions here return a `Batch`. The rows of its `outputs` and `gradients` are `LN_RHO`, `LN_FUGACITY` and, if it
was asked for, `RESIDUAL_ENTHALPY`. The outputs are NaN where there is no root.
"""

from typing import Literal

import numpy as np

from regress.engine.derivatives import gradient
from regress.engine.graph import Node, Traced
from regress.engine.newton import Batch, Equations, Symbols
from regress.equilibrium.fluid import Fluid, Phase, PhaseFunction
from regress.models.constants import R

Side = Literal["liquid", "vapor"]

# The rows of the outputs.
LN_RHO = 0  # of the molar density in mol/m³
LN_FUGACITY = slice(1, None)  # ln(f_i / (z_i R T)) of each component; the enthalpy, if there is one, comes after these
RESIDUAL_ENTHALPY = -1  # J/mol

# The rows of the inputs.
_T = 0
_P = 1
_OFFSET = 2
_COMPOSITION = slice(3, None)

ITERATIONS = 100
LONGEST_STEP = 0.3  # in ln ρ; chosen by trial
DILUTE = 50.0  # mol/m³; below the packing limit of any molecule
COMPRESSED = 3.0  # a compressibility factor that no gas reaches, so that it marks the dense side of any liquid root


def root(
    fluid: Fluid,
    theta: np.ndarray,
    T: np.ndarray,
    P: np.ndarray | float,
    z: np.ndarray,
    side: Side,
    with_enthalpy: bool = False,
) -> Batch:
    """Find the first mechanically stable root that is met from the dense side, or from the dilute side.

    Parameters
    ----------
    fluid, theta
        The model, and the values of its fitted parameters.
    T, P
        In K and Pa, with shape (points,).
    z
        Mole fractions, with shape (components, points) or (components, 1).
    side
        Where the search starts. Where there is only one root, both sides lead to it.
    with_enthalpy
        Whether to add the residual enthalpy to the outputs.
    """
    if side == "liquid":
        start = compressed(fluid, theta, T, z).outputs[LN_RHO]
    else:
        start = np.log(np.minimum(P / (R * T), DILUTE))
    return _solve(fluid, theta, T, P, z, start, 0.0, with_enthalpy)


def stable_root(
    fluid: Fluid, theta: np.ndarray, T: np.ndarray, P: np.ndarray, z: np.ndarray, with_enthalpy: bool = False
) -> Batch:
    """Find the root with the lower Gibbs energy. The arguments are those of `root`."""
    found = root(fluid, theta, T, P, z, "liquid", with_enthalpy)
    vapor = root(fluid, theta, T, P, z, "vapor", with_enthalpy)
    ln_fugacity_ratios = (vapor.outputs - found.outputs)[LN_FUGACITY][: len(z)]
    gibbs_difference = (z * ln_fugacity_ratios).sum(0)
    vapor_is_stable = np.flatnonzero(np.isnan(found.outputs[LN_RHO]) | (gibbs_difference < 0))
    found.copy_results(vapor_is_stable, vapor, vapor_is_stable)
    return found


def compressed(fluid: Fluid, theta: np.ndarray, T: np.ndarray, z: np.ndarray, P: np.ndarray | float = 0.0) -> Batch:
    """Find a state that is somewhat denser than the liquid at P. There is one at any temperature."""
    return _solve(fluid, theta, T, P, z, np.full(len(T), np.log(DILUTE)), COMPRESSED)


def residual_enthalpy(state: Phase, T: Node) -> Traced:
    """Return the residual molar enthalpy of a phase in J/mol, H_res = R T (Z − 1 − T (∂ψ/∂T) / ρ)."""
    psi = state.rho @ (1 + state.mu) - state.pressure
    (psi_by_T,) = gradient(psi, [T])
    return R * T * ((state.pressure - T * psi_by_T) / state.rho.sum() - 1)


def _equations(phase: PhaseFunction, symbols: Symbols, with_enthalpy: bool) -> Equations:
    """Define Z(ρ) = P / (ρ R T) + offset, with ln ρ as the unknown."""
    (ln_rho,) = symbols.unknowns
    T = symbols.inputs[_T]
    P = symbols.inputs[_P]
    offset = symbols.inputs[_OFFSET]
    z = symbols.inputs[_COMPOSITION]
    rho = np.exp(ln_rho)
    state = phase(T, z * rho)
    outputs = [ln_rho, *(ln_rho + state.mu)]
    if with_enthalpy:
        outputs.append(residual_enthalpy(state, T))
    excess_Z = (state.pressure - P / (R * T)) / rho
    gibbs_energy = (1 - offset) * ln_rho + z @ state.mu - excess_Z
    return Equations([excess_Z - offset], outputs, [LONGEST_STEP], objective=gibbs_energy)


def _solve(
    fluid: Fluid,
    theta: np.ndarray,
    T: np.ndarray,
    P: np.ndarray | float,
    z: np.ndarray,
    start: np.ndarray,
    offset: float,
    with_enthalpy: bool = False,
) -> Batch:
    """Solve the equation from the values of ln ρ in `start`."""
    inputs = _COMPOSITION.start + fluid.count
    batch = fluid.batch(_equations, with_enthalpy, size=len(T), unknowns=1, inputs=inputs, descend=True)
    batch.unknowns[:] = start
    batch.variables[:] = theta
    batch.inputs[_T] = T
    batch.inputs[_P] = P
    batch.inputs[_OFFSET] = offset
    batch.inputs[_COMPOSITION] = z
    solved = batch.solve(ITERATIONS)
    batch.outputs[:, ~solved] = np.nan
    return batch
