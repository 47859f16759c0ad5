"""Bayesian intervals by Markov chain Monte Carlo: the percentiles of samples from the posterior distribution.

`posterior.py` defines the distribution, `ensemble_sampler.py` samples it, and `mcmc_convergence.py` judges the chains.
Each gives its sources. This file chooses the number of walkers and summarises the samples.
"""

from dataclasses import replace

import numpy as np

from regress.confidence.covariance import covariance
from regress.confidence.ensemble_sampler import sample
from regress.confidence.estimate import TAILS, Estimate, scaling
from regress.confidence.mcmc_convergence import ENOUGH_TIMES, MOST_R_HAT, Convergence
from regress.confidence.posterior import Posterior
from regress.confidence.sampled import sample_correlation
from regress.errors import InputError
from regress.fitting.assessment import Assessment
from regress.fitting.runner import Runner
from regress.fitting.spec import ConfidenceSection

# These were chosen by trial. Many samples come cheaper from more walkers than from more steps.
WALKERS = 32  # for each SAMPLES_PER_ENSEMBLE samples
SAMPLES_PER_ENSEMBLE = 25_000
MOST_WALKERS = 128  # unless the parameters need more
WALKERS_PER_PARAMETER = 4
LEAST_ACCEPTANCE = 0.02
STORED_STEPS_PER_TIME = 4  # the stored chains are thinned to this many steps in an autocorrelation time


def mcmc(assessment: Assessment, settings: ConfidenceSection, runner: Runner) -> Estimate:
    """Estimate the parameters' uncertainty by sampling their posterior, and warn if the chains have not converged."""
    names = assessment.problem.names
    scale = scaling(assessment, settings.scale)
    posterior = Posterior(assessment, scale, settings.noise)
    walkers = _number_of_walkers(settings, len(posterior.centre))
    chain, convergence = sample(posterior, walkers, settings, runner)

    kept = chain[convergence.burn_in :]
    acceptance = float((kept[1:] != kept[:-1]).any(2).mean())
    converged = convergence.converged and acceptance >= LEAST_ACCEPTANCE
    kept[..., len(names) :] = np.exp(kept[..., len(names) :])  # noise factors are sampled as logarithms
    samples, noise_factors = np.hsplit(kept.reshape(-1, kept.shape[2]), [len(names)])
    labels = [*names, *(f"noise[{name}]" for name in posterior.noise_groups)]

    def by_label(figures: np.ndarray) -> dict[str, float]:
        return dict(zip(labels, figures.tolist(), strict=True))

    details = {
        "converged": converged,
        "walkers": walkers,
        "steps": len(chain),
        "burn_in": convergence.burn_in,
        "acceptance": acceptance,
        "autocorrelation_time": by_label(convergence.tau),
        "effective_samples": by_label(len(samples) / convergence.tau),
        "r_hat": by_label(convergence.r_hat),
        "noise": {
            name: {"value": float(np.median(factors)), "interval": np.quantile(factors, TAILS).tolist()}
            for name, factors in zip(posterior.noise_groups, noise_factors.T, strict=True)
        },
    }
    linear = covariance(assessment, scale)
    warnings = list(linear.warnings)
    if not converged:
        warnings.append(_unconverged_warning(convergence, acceptance))
    random = np.random.default_rng(settings.seed)
    chosen = random.choice(len(samples), min(settings.samples, len(samples)), replace=False)
    thinning = max(int(convergence.tau.min() / STORED_STEPS_PER_TIME), 1)
    return replace(
        linear,
        method="mcmc",
        stderr=samples.std(0, ddof=1),
        interval=np.quantile(samples, TAILS, axis=0).T,
        correlation=sample_correlation(samples),
        samples=samples[chosen],
        seed=settings.seed,
        warnings=warnings,
        details=details,
        chains=kept[::thinning].swapaxes(0, 1),
    )


def _number_of_walkers(settings: ConfidenceSection, dimensions: int) -> int:
    """Return the walkers asked for, or a number that suits the samples. Too few raise an InputError."""
    fewest = WALKERS_PER_PARAMETER * dimensions
    if settings.walkers is None:
        ensembles = max(settings.samples // SAMPLES_PER_ENSEMBLE, 1)
        return max(min(WALKERS * ensembles, MOST_WALKERS), fewest)
    if settings.walkers < fewest:
        raise InputError(f"MCMC of {dimensions} parameters needs at least {fewest} walkers, not {settings.walkers}")
    return settings.walkers


def _unconverged_warning(convergence: Convergence, acceptance: float) -> str:
    """Write the warning that gives each diagnostic beside its limit."""
    times = convergence.kept / convergence.tau.max()
    unsettled = "" if convergence.settled else " and have not settled"
    return (
        f"MCMC HAS NOT CONVERGED, so do not quote its intervals: the chains span {times:.0f} "
        f"autocorrelation times (need {ENOUGH_TIMES}){unsettled}, "
        f"R-hat is {convergence.r_hat.max():.3f} (at most {MOST_R_HAT}), and {100 * acceptance:.0f} % of moves were "
        "accepted; give more steps, or bounds or priors"
    )
