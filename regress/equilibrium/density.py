"""The density of one phase at given temperature, pressure and composition."""

from typing import Literal

import numpy as np

from regress.engine.derivatives import gradient
from regress.engine.graph import Node, Traced
from regress.engine.newton import Batch, Equations, Symbols
from regress.equilibrium.fluid import Fluid, Phase, PhaseFunction
from regress.models.constants import R

ITERATIONS = 100
DILUTE = 50.0  # mol/m³; below the packing limit of any molecule
COMPRESSED = 3.0  # a compressibility factor that no gas reaches, so that it marks the dense side of any liquid root


def _equations(phase: PhaseFunction, symbols: Symbols, with_enthalpy: bool) -> Equations:
    """Z(rho) = extra + P/(rho R T). The outputs are ln rho, each ln(f_i / (z_i R T)), and any residual enthalpy."""
    (ln_rho,), (T, P, extra), z = symbols.unknowns, symbols.inputs[:3], symbols.inputs[3:]
    rho = np.exp(ln_rho)
    state = phase(T, z * rho)
    outputs = [ln_rho, *(ln_rho + state.mu), *([residual_enthalpy(state, T)] if with_enthalpy else [])]
    excess = (state.pressure - P / (R * T)) / rho
    return Equations([excess - extra], outputs, [0.3], objective=(1 - extra) * ln_rho + z @ state.mu - excess)


def residual_enthalpy(state: Phase, T: Node) -> Traced:
    """In J/mol."""
    psi = state.rho @ (1 + state.mu) - state.pressure
    return R * T * ((state.pressure - T * gradient(psi, [T])[0]) / state.rho.sum() - 1)


def _solve(
    fluid: Fluid,
    theta: np.ndarray,
    T: np.ndarray,
    P: np.ndarray | float,
    z: np.ndarray,
    start: np.ndarray,
    extra: float,
    with_enthalpy: bool = False,
) -> Batch:
    """Its outputs are NaN where there is no root."""
    batch = fluid.batch(_equations, with_enthalpy, size=len(T), unknowns=1, inputs=3 + fluid.count, descend=True)
    batch.unknowns[0], batch.variables[:] = start, theta
    batch.inputs[0], batch.inputs[1], batch.inputs[2], batch.inputs[3:] = T, P, extra, z
    batch.outputs[:, ~batch.solve(ITERATIONS)] = np.nan
    return batch


def compressed(fluid: Fluid, theta: np.ndarray, T: np.ndarray, z: np.ndarray, P: np.ndarray | float = 0.0) -> Batch:
    """A liquid-like state, found without knowing anything about the model's molecular size."""
    return _solve(fluid, theta, T, P, z, np.full(len(T), np.log(DILUTE)), COMPRESSED)


def root(
    fluid: Fluid,
    theta: np.ndarray,
    T: np.ndarray,
    P: np.ndarray | float,
    z: np.ndarray,
    side: Literal["liquid", "vapor"],
    with_enthalpy: bool = False,
) -> Batch:
    """The first mechanically stable root met from the dense side, or from the dilute side."""
    start = compressed(fluid, theta, T, z).outputs[0] if side == "liquid" else np.log(np.minimum(P / (R * T), DILUTE))
    return _solve(fluid, theta, T, P, z, start, 0.0, with_enthalpy)


def stable_root(
    fluid: Fluid, theta: np.ndarray, T: np.ndarray, P: np.ndarray, z: np.ndarray, with_enthalpy: bool = False
) -> Batch:
    """The root with the lower Gibbs energy."""
    liquid, vapor = (
        root(fluid, theta, T, P, z, "liquid", with_enthalpy),
        root(fluid, theta, T, P, z, "vapor", with_enthalpy),
    )
    gain = (z * (vapor.outputs - liquid.outputs)[1 : 1 + len(z)]).sum(0)
    better = np.flatnonzero(np.isnan(liquid.outputs[0]) | (gain < 0))
    liquid.copy_results(better, vapor, better)
    return liquid
