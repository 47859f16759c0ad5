"""The stable phases of one feed: a phase is added for as long as the stability test finds one."""

import numpy as np

from regress.properties.density import stable_root
from regress.properties.fluid import Fluid
from regress.properties.split import ITERATIONS, split_batch, split_from_nothing, with_a_little_of
from regress.properties.stability import COEXISTING_THRESHOLD, further_phase

MOST_PHASES = 3


def stable_phases(
    fluid: Fluid, T: np.ndarray, P: np.ndarray, z: np.ndarray
) -> tuple[np.ndarray, np.ndarray, bool] | None:
    """The amount of each phase, its densities by component, and whether no further phase was found; None on failure."""
    theta = np.zeros((0, 1))
    state, single = split_from_nothing(fluid, theta, T, P, z)
    if single[0]:
        return np.ones(1), z.T * np.exp(stable_root(fluid, theta, T, P, z).outputs[0]), True
    found = None
    for count in range(2, max(min(MOST_PHASES, int(np.count_nonzero(z))), 2) + 1):
        batch = split_batch(fluid, T, P, z, count)
        batch.unknowns[:] = state
        if not batch.solve(ITERATIONS)[0]:
            break
        rho, fractions, amounts = np.split(batch.outputs[2:-1, 0], [count, count * (1 + len(z))])
        distance, trial = further_phase(fluid, theta, T, P, z, batch.indicators[:-1])
        stable = not distance[0] < COEXISTING_THRESHOLD
        found = np.array([1 - amounts.sum(), *amounts]), rho[:, None] * fractions.reshape(count, -1), stable
        if stable:
            break
        state = with_a_little_of(trial, batch.unknowns, z)
    return found
