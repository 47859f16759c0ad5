"""A feed at given T and P, split into two phases by minimising the Gibbs energy.

A state is (ln rho of the liquid, ln rho of the vapour, ln of each component's amount in the vapour over the liquid).
"""

import numpy as np

from regress.engine.newton import Batch, Equations, Symbols
from regress.models.constants import R
from regress.properties.boundary import SMALLEST_GAP, cohesion, rounding_noise
from regress.properties.density import stable_root
from regress.properties.fluid import Fluid, PhaseFunction
from regress.properties.stability import further_phase

ITERATIONS = 200
ATTEMPTS = 3


def _equations(phase: PhaseFunction, symbols: Symbols) -> Equations:
    """The outputs are T, P, the two densities and compositions, the vapour fraction and a zero.

    The indicators are ln(f_i / (z_i R T)).
    """
    (T, P), z = symbols.inputs[:2], symbols.inputs[2:]
    ln_rho, ln_ratio = symbols.unknowns[:2], symbols.unknowns[2:]
    shares = np.array([1 / (1 + np.exp(ln_ratio)), 1 / (1 + np.exp(-ln_ratio))])
    amounts, rho = shares @ z, np.exp(ln_rho)
    scaled = shares * (rho / amounts)[:, None]  # rho_i / z_i
    liquid, vapor = (phase(T, z * densities) for densities in scaled)
    excess = (np.array([liquid.pressure, vapor.pressure]) - P / (R * T)) / rho
    gap = ln_ratio + np.log(amounts[0] / amounts[1]) + ln_rho[1] - ln_rho[0]
    return Equations(
        [*excess, *(gap + vapor.mu - liquid.mu + excess[0] - excess[1])],
        [T, P, *rho, *(liquid.rho / rho[0]), *(vapor.rho / rho[1]), amounts[1], 0.0],
        [0.2, 0.5, *[1.0] * len(z)],
        [gap @ gap - SMALLEST_GAP**2],
        list(np.log(scaled[0]) + liquid.mu),
        rounding_noise(gap),
    )


def split_batch(fluid: Fluid, T: np.ndarray, P: np.ndarray, z: np.ndarray) -> Batch:
    batch = fluid.batch(_equations, size=len(T), unknowns=2 + fluid.count, inputs=2 + fluid.count, descend=True)
    batch.inputs[:], batch.unknowns[:] = np.vstack([T, P, z]), np.nan
    return batch


def split_from_nothing(
    fluid: Fluid, theta: np.ndarray, T: np.ndarray, P: np.ndarray, z: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The states, NaN where there is none, and which feeds are stable as one phase."""
    feed = stable_root(fluid, theta, T, P, z)
    unstable, trial = further_phase(fluid, theta, T, P, z, feed[1:], threshold=1e-11)
    single = ~unstable & np.isfinite(feed[0])
    best, lowest_gibbs = np.full((2 + fluid.count, len(T)), np.nan), np.full(len(T), np.inf)
    batch = split_batch(fluid, T, P, z)
    batch.variables[:] = theta
    for _ in range(ATTEMPTS):  # the first split found may itself be unstable, and then shows a better phase
        if not unstable.any():
            break
        batch.unknowns[:] = np.where(unstable, _with_a_little_of(trial, feed[0], z), np.nan)
        solved = batch.solve(ITERATIONS)
        gibbs = (z * batch.indicators).sum(0)
        better = solved & (gibbs < lowest_gibbs - 1e-12)
        state = batch.unknowns
        swapped = np.vstack([state[1], state[0], -state[2:]])
        in_order = cohesion(batch.outputs, z, batch.indicators) > 0
        best[:, better], lowest_gibbs[better] = np.where(in_order, state, swapped)[:, better], gibbs[better]
        unstable, trial = further_phase(fluid, theta, T, P, z, np.where(better, batch.indicators, np.nan))
    return best, single


def _with_a_little_of(trial: np.ndarray, ln_rho_feed: np.ndarray, z: np.ndarray) -> np.ndarray:
    rho = (z * np.exp(trial)).sum(0)
    enrichment = np.exp(trial) / rho
    share = 0.1 * enrichment / np.where(z > 0, enrichment, 0).max(0)
    return np.vstack([ln_rho_feed, np.log(rho), np.log(share / (1 - np.minimum(share, 0.1)))])


def as_boundary(state: np.ndarray, T: np.ndarray, P: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Splits of a binary as boundary states, and their line from the first component to the second."""
    liquid, vapor = z / (1 + np.exp(state[2:])), z / (1 + np.exp(-state[2:]))
    gap = state[2:] + np.log(liquid.sum(0) / vapor.sum(0)) + state[1] - state[0]
    boundary = np.vstack([state[0], gap, np.log(liquid[1] / liquid[0]), np.log(T), np.log(P)])
    return boundary, np.tile([[1.0], [0.0], [0.0], [1.0]], len(T))
