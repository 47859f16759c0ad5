"""Whether Markov chains have converged, and how many of their first steps to discard.

Three tests must pass. The chains must span many integrated autocorrelation times τ, as emcee estimates them. The
split-chain potential scale reduction factor R-hat must be near 1. And the spread of the walkers must be the same in
both halves of the chains; this last test is our own.

References
----------
Foreman-Mackey, Hogg, Lang and Goodman, Publ. Astron. Soc. Pac. 125 (2013) 306.
Gelman and Rubin, Statist. Sci. 7 (1992) 457.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

ENOUGH_TIMES = 50  # autocorrelation times that the kept steps must span; emcee's default
# These were chosen by trial.
MOST_R_HAT = 1.05
BURN_IN_TIMES = 10  # autocorrelation times
EXPLORING_STEPS = 300
MOST_DRIFT = 4.0  # standard errors, by which the spread may differ between the halves of the chains


@dataclass(frozen=True)
class Convergence:
    """The convergence diagnostics of an ensemble of chains.

    Attributes
    ----------
    tau, r_hat
        The autocorrelation time, in steps, and R-hat, for each parameter.
    burn_in, kept
        The numbers of steps that are discarded and kept.
    settled
        Whether the burn-in is as long as it should be, and the spread of the walkers is steady after it.
    """

    tau: np.ndarray
    r_hat: np.ndarray
    burn_in: int
    kept: int
    settled: bool

    @classmethod
    def of(cls, chain: np.ndarray) -> Self:
        """Diagnose a chain of shape (steps, walkers, parameters)."""
        from emcee.autocorr import integrated_time  # slow to import

        steps, _, parameters = chain.shape
        with np.errstate(all="ignore"):
            # A walker that never moves gives NaN, and is as slow as can be seen.
            tau = np.nan_to_num(np.maximum(integrated_time(chain[steps // 4 :], tol=0), 1), nan=steps)
            wanted = int(BURN_IN_TIMES * tau.max())
            if parameters > 1:
                # Until a curved valley has been straightened a few times, the walkers may not have reached its ends.
                wanted += max(EXPLORING_STEPS, steps // 4)
            burn_in = min(wanted, steps // 2)
            half = (steps - burn_in) // 2
            halves = np.concatenate([chain[-2 * half : -half], chain[-half:]], axis=1)
            settled = burn_in == wanted and _spread_is_steady(halves, tau)
            return cls(tau, _r_hat(halves), burn_in, steps - burn_in, settled)

    @property
    def converged(self) -> bool:
        """Whether all three tests pass."""
        return bool(self.settled and self.kept >= ENOUGH_TIMES * self.tau.max() and self.r_hat.max() <= MOST_R_HAT)


def _r_hat(chains: np.ndarray) -> np.ndarray:
    """Return R-hat for each parameter, which compares the variance between chains with that within them."""
    steps = len(chains)
    between = chains.mean(0).var(0, ddof=1)
    within = chains.var(0, ddof=1).mean(0)
    return np.sqrt((steps - 1) / steps + between / within)


def _spread_is_steady(halves: np.ndarray, tau: np.ndarray) -> bool:
    """Return whether the mean distance from the median is the same in the early and the late halves of the chains.

    Walkers that are still spreading out can look well mixed with each other, so R-hat would miss this.
    """
    early, late = np.split(abs(halves - np.median(halves, axis=(0, 1))), 2, axis=1)
    steps, walkers, _ = early.shape
    standard_error = np.sqrt((early.var((0, 1)) + late.var((0, 1))) * tau / (steps * walkers))
    drift = abs(early.mean((0, 1)) - late.mean((0, 1)))
    return bool((drift <= MOST_DRIFT * standard_error).all())
