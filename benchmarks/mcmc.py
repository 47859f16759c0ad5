"""The speed of MCMC: 1e5 likelihoods on W1, against emcee with the same move over teqp.

Run with `python benchmarks/mcmc.py`. The workload W1 is in common/workloads.py.
"""

import math
import tempfile
import time
from pathlib import Path

import emcee
import numpy as np
from common.workloads import W1
from fitting import teqp_pressures

LIKELIHOODS = 100_000
WALKERS = 128  # as many as so many samples get by default
PEER_LIKELIHOODS = 12_800  # the peer's time is scaled up from these; all of them would take minutes


def ours(result):
    """Return the processor time of our sampling, and the standard error of k_ij."""
    start = time.process_time()
    draws = result.mcmc(walkers=WALKERS, steps=math.ceil(LIKELIHOODS / WALKERS))
    return time.process_time() - start, draws.summary["stderr"].iloc[0]


def theirs():
    """Return the same for emcee over teqp, with the time scaled up to as many likelihoods."""
    pressures = teqp_pressures(W1)
    measured = W1.states()["P"]

    def log_likelihood(values):
        residuals = 100 * (pressures(values[0]) / measured - 1)
        return -residuals @ residuals / 2

    sampler = emcee.EnsembleSampler(WALKERS, 1, log_likelihood, moves=emcee.moves.DEMove())
    walkers = W1.kij + 3e-4 * np.random.default_rng(1).standard_normal((WALKERS, 1))
    start = time.process_time()
    sampler.run_mcmc(
        emcee.State(walkers, random_state=np.random.RandomState(1).get_state()), PEER_LIKELIHOODS // WALKERS
    )
    return (time.process_time() - start) * LIKELIHOODS / PEER_LIKELIHOODS, sampler.get_chain(discard=30).std()


def main():
    """Print both times and both standard errors."""
    with tempfile.TemporaryDirectory() as name:
        own, stderr = ours(W1.problem(Path(name)).fit())
    peer, peer_stderr = theirs()
    print(f"{LIKELIHOODS:,} likelihoods of W1: {own:.1f} s; emcee over teqp {peer:.0f} s: {peer / own:.0f} times")
    print(f"    standard errors {stderr:.2e} and {peer_stderr:.2e}; teqp timed on {PEER_LIKELIHOODS:,} likelihoods")


if __name__ == "__main__":
    main()
