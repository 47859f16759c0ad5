"""The density of one phase at given temperature, pressure and composition."""

from typing import Literal

import numpy as np

from regress.engine.newton import Batch, Equations, Symbols
from regress.models.constants import R
from regress.properties.fluid import Fluid, PhaseFunction

ITERATIONS = 100
DILUTE = 50.0  # mol/m³; below the packing limit of any molecule
COMPRESSED = 3.0  # a compressibility factor that no gas reaches, so that it marks the dense side of any liquid root


def _equations(phase: PhaseFunction, symbols: Symbols) -> Equations:
    """Z(rho) = extra + P/(rho R T). The outputs are ln rho and, for each component, ln(f_i / (z_i R T))."""
    (ln_rho,), (T, P, extra, *z) = symbols.unknowns, symbols.inputs
    rho = np.exp(ln_rho)
    state = phase(T, np.array(z) * rho)
    return Equations([(state.pressure - P / (R * T)) / rho - extra], [ln_rho, *(ln_rho + state.mu)], [0.3])


def _solve(
    fluid: Fluid,
    theta: np.ndarray,
    T: np.ndarray,
    P: np.ndarray | float,
    z: np.ndarray,
    start: np.ndarray,
    extra: float,
) -> Batch:
    """Its outputs are NaN where there is no root."""
    batch = fluid.batch(_equations, size=len(T), unknowns=1, inputs=3 + fluid.count, descend=True)
    batch.unknowns[0], batch.variables[:] = start, theta
    batch.inputs[0], batch.inputs[1], batch.inputs[2], batch.inputs[3:] = T, P, extra, z
    batch.outputs[:, ~batch.solve(ITERATIONS)] = np.nan
    return batch


def compressed(fluid: Fluid, theta: np.ndarray, T: np.ndarray, z: np.ndarray) -> Batch:
    """A liquid-like state, found without knowing anything about the model's molecular size."""
    return _solve(fluid, theta, T, 0.0, z, np.full(len(T), np.log(DILUTE)), COMPRESSED)


def root(
    fluid: Fluid,
    theta: np.ndarray,
    T: np.ndarray,
    P: np.ndarray | float,
    z: np.ndarray,
    side: Literal["liquid", "vapor"],
) -> Batch:
    """The first mechanically stable root met from the dense side, or from the dilute side."""
    start = compressed(fluid, theta, T, z).outputs[0] if side == "liquid" else np.log(np.minimum(P / (R * T), DILUTE))
    return _solve(fluid, theta, T, P, z, start, 0.0)


def stable_root(fluid: Fluid, theta: np.ndarray, T: np.ndarray, P: np.ndarray, z: np.ndarray) -> np.ndarray:
    """The outputs of the root with the lower Gibbs energy."""
    liquid, vapor = root(fluid, theta, T, P, z, "liquid").outputs, root(fluid, theta, T, P, z, "vapor").outputs
    return np.where(np.isnan(liquid[0]) | ((z * (vapor[1:] - liquid[1:])).sum(0) < 0), vapor, liquid)
