"""The tangent-plane test, in densities: Nagarajan, Cullick and Griewank, Fluid Phase Equilib. 62 (1991) 191.

A phase is unstable if another with the same fugacities has a higher pressure. Such phases are minima of the Helmholtz
energy above the tangent plane, and are looked for from a dilute gas and from each pure liquid.
"""

import numpy as np

from regress.engine.newton import Equations, Symbols
from regress.models.constants import R
from regress.properties.density import DILUTE, compressed
from regress.properties.fluid import Fluid, PhaseFunction

ITERATIONS = 200
DENSE = 1e5  # mol/m³; brings an energy per volume down to order one
# Distances below these mean instability. The wider one keeps a phase that is already known to coexist from counting.
FEED_THRESHOLD, COEXISTING_THRESHOLD = -1e-11, -1e-7


def _equations(phase: PhaseFunction, symbols: Symbols) -> Equations:
    """The unknowns are ln(rho_i / z_i) of the trial phase, which stay finite for an absent component."""
    T, P, *rest = symbols.inputs
    z, ln_fugacity = np.split(np.array(rest), 2)
    trial = phase(T, z * np.exp(symbols.unknowns))
    mismatch = symbols.unknowns + trial.mu - ln_fugacity
    height = trial.rho @ mismatch - trial.pressure + P / (R * T)
    return Equations(mismatch, [], [0.4] * len(z), indicators=[height / trial.rho.sum()], objective=height / DENSE)


def further_phase(
    fluid: Fluid,
    theta: np.ndarray,
    T: np.ndarray,
    P: np.ndarray,
    z: np.ndarray,
    ln_fugacity: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The lowest tangent-plane distance, per mole and over RT, and ln(rho_i / z_i) of the phase that has it.

    `ln_fugacity` is ln(f_i / (z_i R T)) of the phase under test.
    """
    count, size = z.shape
    ln_z = np.log(np.maximum(z, 1e-300))
    ideal_density = np.log((z * np.exp(ln_fugacity)).sum(0))
    starts = [ln_fugacity - np.maximum(ideal_density - np.log(DILUTE), 0)]
    for component, pure in enumerate(np.eye(count)):
        ln_rho, *potential = compressed(fluid, theta, T, np.broadcast_to(pure[:, None], z.shape)).outputs
        dissolved = ln_fugacity - np.array(potential) + potential[component] - ln_fugacity[component] - ln_z[component]
        start = ln_rho + np.minimum(dissolved, np.log(0.02 / count) - ln_z)
        start[component] = np.where(z[component] > 0, ln_rho - ln_z[component], np.nan)
        starts.append(start)

    batch = fluid.batch(_equations, size=size * len(starts), unknowns=count, inputs=2 + 2 * count, descend=True)
    batch.unknowns[:] = np.hstack(starts)
    batch.inputs[:] = np.tile(np.vstack([T, P, z, ln_fugacity]), len(starts))
    batch.variables[:] = np.tile(np.broadcast_to(theta, (len(theta), size)), len(starts))
    distance = np.where(batch.solve(ITERATIONS), batch.indicators[0], np.inf).reshape(len(starts), size)
    best = distance.argmin(0) * size + np.arange(size)
    return distance.min(0), batch.unknowns[:, best]
