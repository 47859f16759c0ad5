"""A feed at given T and P, split into phases by minimising the Gibbs energy.

A state holds ln rho of each phase and then, for each phase but the first, ln of each component's amount in it over its
amount in the first. Of two phases, the first is the liquid.
"""

import itertools

import numpy as np

from regress.engine.functions import minimum
from regress.engine.newton import Batch, Equations, Symbols
from regress.models.constants import R
from regress.properties.boundary import SMALLEST_GAP, cohesion, rounding_noise
from regress.properties.density import residual_enthalpy, stable_root
from regress.properties.fluid import Fluid, PhaseFunction
from regress.properties.stability import COEXISTING_THRESHOLD, FEED_THRESHOLD, further_phase

ITERATIONS = 400  # near a critical point the descent follows a long, curved valley
SHARES = (0.1, 0.5, 0.3, 0.02)  # of the new phase at the start of each attempt


def _equations(phase: PhaseFunction, symbols: Symbols, count: int, with_enthalpy: bool) -> Equations:
    """The outputs are T, P, the densities, the compositions, the amounts of all phases but the first, and then the
    residual enthalpy or a zero. The indicators are ln(f_i / (z_i R T)), and G/RT.
    """
    (T, P), z = symbols.inputs[:2], symbols.inputs[2:]
    ln_rho, ln_ratios = symbols.unknowns[:count], np.vstack([0 * z, symbols.unknowns[count:].reshape(-1, len(z))])
    shares = np.exp(ln_ratios) / np.exp(ln_ratios).sum(0)
    amounts, rho = shares @ z, np.exp(ln_rho)
    ln_scaled = np.log(shares) + (ln_rho - np.log(amounts))[:, None]  # ln(rho_i / z_i)
    phases = [phase(T, z * densities) for densities in shares * (rho / amounts)[:, None]]
    excess = (np.array([state.pressure for state in phases]) - P / (R * T)) / rho
    ln_fugacity = ln_scaled + np.array([state.mu for state in phases])
    potentials = ln_fugacity - excess[:, None]  # the derivatives of G/RT by the amounts, at fixed densities
    gibbs = (shares * potentials).sum(0) @ z
    fractions = np.array([state.rho for state in phases]) / rho[:, None]
    gaps = [a - b for a, b in itertools.combinations(ln_scaled, 2)]
    # Near an azeotrope, or a pure end, the amounts of the phases are barely determined.
    indistinct = sum(minimum(1e-12 / ((a - b) @ (a - b)), 1e-2) for a, b in itertools.combinations(fractions, 2))
    enthalpy = amounts @ [residual_enthalpy(state, T) for state in phases] if with_enthalpy else 0.0
    return Equations(
        [*excess, *(potentials[1:] - potentials[0]).flat],
        [T, P, *rho, *fractions.flat, *amounts[1:], enthalpy],
        [0.3] * count + [1.0] * (len(symbols.unknowns) - count),
        [gap @ gap - SMALLEST_GAP**2 for gap in gaps],
        [*ln_fugacity[0], gibbs],
        sum(map(rounding_noise, gaps)) + indistinct,
        gibbs,
    )


def split_batch(
    fluid: Fluid, T: np.ndarray, P: np.ndarray, z: np.ndarray, phases: int = 2, with_enthalpy: bool = False
) -> Batch:
    unknowns = phases + (phases - 1) * fluid.count
    batch = fluid.batch(
        _equations, phases, with_enthalpy, size=len(T), unknowns=unknowns, inputs=2 + fluid.count, descend=True
    )
    batch.inputs[:], batch.unknowns[:] = np.vstack([T, P, z]), np.nan
    return batch


def split_from_nothing(
    fluid: Fluid, theta: np.ndarray, T: np.ndarray, P: np.ndarray, z: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The two-phase states, NaN where there is none, and which feeds are stable as one phase."""
    feed = stable_root(fluid, theta, T, P, z).outputs
    distance, trial = further_phase(fluid, theta, T, P, z, feed[1:])
    unstable = distance < FEED_THRESHOLD
    single = ~unstable & np.isfinite(feed[0])
    best, lowest_gibbs = np.full((2 + fluid.count, len(T)), np.nan), np.full(len(T), np.inf)
    batch = split_batch(fluid, T, P, z)
    batch.variables[:] = theta
    for share in SHARES:
        if not unstable.any():
            break
        batch.unknowns[:] = np.where(unstable, with_a_little_of(trial, feed[:1], z, share), np.nan)
        solved, ln_fugacity, gibbs = batch.solve(ITERATIONS), batch.indicators[:-1], batch.indicators[-1]
        better = solved & (gibbs < lowest_gibbs - 1e-12)
        state = np.where(cohesion(batch.outputs, z, ln_fugacity) > 0, batch.unknowns, swapped(batch.unknowns))
        best[:, better], lowest_gibbs[better] = state[:, better], gibbs[better]
        # The split found may itself be unstable, and then shows a better phase to start from.
        distance, next_trial = further_phase(fluid, theta, T, P, z, np.where(better, ln_fugacity, np.nan))
        unstable = np.where(solved, distance < COEXISTING_THRESHOLD, unstable)
        trial = np.where(solved, next_trial, trial)
    return best, single


def swapped(state: np.ndarray) -> np.ndarray:
    return np.vstack([state[1], state[0], -state[2:]])


def with_a_little_of(trial: np.ndarray, state: np.ndarray, z: np.ndarray, share: float = SHARES[0]) -> np.ndarray:
    """A state of one more phase, which has the composition and density of a trial phase of the stability test."""
    count = (len(state) + len(z)) // (1 + len(z))
    rho = (z * np.exp(trial)).sum(0)
    enrichment = np.exp(trial) / rho
    shares = share * enrichment / np.where(z > 0, enrichment, 0).max(0)
    others = np.exp(state[count:]).reshape(count - 1, *z.shape).sum(0)
    return np.vstack(
        [state[:count], np.log(rho), state[count:], np.log(shares / (1 - np.minimum(shares, share)) * (1 + others))]
    )


def as_boundary(state: np.ndarray, T: np.ndarray, P: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Splits of a binary as boundary states, and their line from the first component to the second."""
    liquid, vapor = z / (1 + np.exp(state[2:])), z / (1 + np.exp(-state[2:]))
    gap = state[2:] + np.log(liquid.sum(0) / vapor.sum(0)) + state[1] - state[0]
    boundary = np.vstack([state[0], gap, np.log(liquid[1] / liquid[0]), np.log(T), np.log(P)])
    return boundary, np.tile([[1.0], [0.0], [0.0], [1.0]], len(T))
