"""The tangent-plane test, in densities: Nagarajan, Cullick and Griewank, Fluid Phase Equilib. 62 (1991) 191.

A phase is unstable if another with the same fugacities has a higher pressure. Such phases are minima of the Helmholtz
energy above the tangent plane, and are looked for from a dilute gas and from each pure liquid.
"""

from collections.abc import Sequence

import numpy as np

from regress.engine.functions import if_less, maximum, minimum
from regress.engine.newton import Equations, Symbols
from regress.equilibrium.density import DILUTE, compressed
from regress.equilibrium.fluid import Fluid, PhaseFunction
from regress.models.constants import R

ITERATIONS = 100
DENSE = 1e5  # mol/m³; brings an energy per volume down to order one
TRACE = 0.01  # of the density of a component's own liquid
OVERFULL = 1.12  # of the same; not far beyond it, the series of a SAFT have minima that mean nothing
# Distances below these mean instability. The wider one keeps a phase that is already known to coexist from counting.
FEED_THRESHOLD, COEXISTING_THRESHOLD = -1e-11, -1e-7


def _equations(phase: PhaseFunction, symbols: Symbols) -> Equations:
    """The unknowns are ln(rho_i / z_i) of the trial phase, which stay finite for an absent component, up to a `knee`.

    Beyond it they are linear in rho_i: a liquid that changed its composition by steps in logarithms would overfill.
    """
    T, P, *rest = symbols.inputs
    z, ln_fugacity, knee = np.split(np.array(rest), 3)
    below, beyond = minimum(symbols.unknowns, knee), maximum(symbols.unknowns - knee, 0)
    ln_scaled = below + np.log(1 + beyond)
    trial = phase(T, z * np.exp(below) * (1 + beyond))
    mismatch = ln_scaled + trial.mu - ln_fugacity
    height = trial.rho @ mismatch - trial.pressure + P / (R * T)
    height = if_less(TRACE * beyond.sum(), OVERFULL, height, np.nan)
    longest_steps = knee - below + 2 + 0.3 * beyond.sum()
    indicators = [height / trial.rho.sum(), *ln_scaled]
    return Equations(mismatch, [], longest_steps, indicators=indicators, objective=height / DENSE)


def tangent_plane_distance(
    fluid: Fluid,
    theta: np.ndarray,
    T: np.ndarray,
    P: np.ndarray,
    z: np.ndarray,
    ln_fugacity: np.ndarray,
    more_starts: Sequence[np.ndarray] = (),
) -> tuple[np.ndarray, np.ndarray]:
    """The lowest tangent-plane distance, per mole and over RT, and ln(rho_i / z_i) of the phase that has it.

    `ln_fugacity` is ln(f_i / (z_i R T)) of the phase under test. `more_starts` are values of ln(rho_i / z_i).
    """
    count, size = z.shape
    theta, own = np.broadcast_to(theta, (len(theta), size)), np.arange(count)
    ln_z = np.log(np.maximum(z, 1e-300))
    alone = np.eye(count).repeat(size, axis=1)
    pure = compressed(fluid, np.tile(theta, count), np.tile(T, count), alone, np.tile(P, count)).outputs
    ln_rho, dissolved = pure[0].reshape(count, size), ln_fugacity[:, None] - pure[1:].reshape(count, count, size)
    liquids = ln_rho + np.minimum(dissolved - dissolved[own, own] - ln_z, np.log(0.02 / count) - ln_z[:, None])
    liquids[own, own] = np.where(z > 0, ln_rho - ln_z, np.nan)
    gas = ln_fugacity - np.maximum(np.log((z * np.exp(ln_fugacity)).sum(0) / DILUTE), 0)
    starts, trials = np.hstack([gas, liquids.reshape(count, -1), *more_starts]), count + 1 + len(more_starts)
    knee = np.tile(np.log(TRACE) + np.nan_to_num(ln_rho, nan=np.log(DENSE)) - ln_z, trials)

    batch = fluid.batch(_equations, size=starts.shape[1], unknowns=count, inputs=2 + 3 * count, descend=True)
    batch.unknowns[:] = np.where(starts > knee, knee + np.expm1(starts - knee), starts)
    batch.inputs[:-count], batch.inputs[-count:] = np.tile(np.vstack([T, P, z, ln_fugacity]), trials), knee
    batch.variables[:] = np.tile(theta, trials)
    # Any phase below the plane is proof enough, whether or not it is a minimum yet.
    counts = batch.solve(ITERATIONS) | (batch.indicators[0] < COEXISTING_THRESHOLD)
    distance = np.where(counts, batch.indicators[0], np.inf).reshape(trials, size)
    return distance.min(0), batch.indicators[1:, distance.argmin(0) * size + np.arange(size)]
