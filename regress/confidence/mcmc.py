"""Samples of the posterior by emcee's differential-evolution move, continued until the chains have converged."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from regress.confidence.covariance import covariance
from regress.confidence.estimate import TAILS, Estimate, scaling
from regress.confidence.posterior import Posterior
from regress.confidence.reparameterisation import Shear
from regress.confidence.sampled import correlation_of
from regress.errors import InputError, SolveError
from regress.fitting.assessment import Assessment
from regress.fitting.runner import Runner
from regress.fitting.spec import ConfidenceSection
from regress.fitting.workers import pack

WALKERS, WALKERS_PER_PARAMETER = 32, 4
SAMPLES_PER_CROWD, MOST_CROWDS = 25_000, 4  # many samples come cheaper from more walkers than from more steps
SEGMENT = 10  # steps between checkpoints; each segment has a random stream of its own
FIRST_STEPS, MOST_STEPS = 200, 10_000
STRAIGHTEN_AT, EXPLORING = (40, 80, 120, 160, 200, 250, 300, 400, 800, 1600, 3200), 300
MOST_DRIFT = 4.0  # standard errors, by which the spread may differ between the halves of the chains
BURN_IN, ENOUGH = 10, 50  # in autocorrelation times
MOST_R_HAT, LEAST_ACCEPTANCE = 1.05, 0.02
WORTH_SENDING = 0.05  # seconds of likelihoods; less is quicker done here than by workers


@dataclass(frozen=True)
class _Mixing:
    """By parameter, for a chain by step, walker and parameter."""

    tau: np.ndarray
    r_hat: np.ndarray
    burn_in: int
    kept: int
    settled: bool

    @classmethod
    def of(cls, chain: np.ndarray) -> "_Mixing":
        from emcee.autocorr import integrated_time

        steps = len(chain)
        with np.errstate(all="ignore"):
            # A walker that never moves gives NaN, and is as slow as can be seen.
            tau = np.nan_to_num(np.maximum(integrated_time(chain[steps // 4 :], tol=0), 1), nan=steps)
            # Until a valley has been straightened a few times, the walkers may not have reached its ends.
            wanted = int(BURN_IN * tau.max()) + max(EXPLORING, steps // 4) * (len(tau) > 1)
            burn_in = min(wanted, steps // 2)
            half = (steps - burn_in) // 2
            halves = np.concatenate([chain[-2 * half : -half], chain[-half:]], axis=1)
            r_hat = np.sqrt((half - 1) / half + halves.mean(0).var(0, ddof=1) / halves.var(0, ddof=1).mean(0))
            # Walkers that are still spreading out can look well mixed with each other.
            early, late = np.split(abs(halves - np.median(halves, axis=(0, 1))), 2, axis=1)
            error = np.sqrt((early.var((0, 1)) + late.var((0, 1))) * tau / early[..., 0].size)
            steady = bool((abs(early.mean((0, 1)) - late.mean((0, 1))) <= MOST_DRIFT * error).all())
        return cls(tau, r_hat, burn_in, steps - burn_in, burn_in == wanted and steady)

    @property
    def converged(self) -> bool:
        return bool(self.settled and self.kept >= ENOUGH * self.tau.max() and self.r_hat.max() <= MOST_R_HAT)


def mcmc(assessment: Assessment, settings: ConfidenceSection, runner: Runner) -> Estimate:
    scale, names = scaling(assessment, settings.scale), assessment.problem.names
    posterior = Posterior(assessment, scale, settings.noise)
    fewest = WALKERS_PER_PARAMETER * len(posterior.centre)
    walkers = settings.walkers or max(WALKERS * min(max(settings.samples // SAMPLES_PER_CROWD, 1), MOST_CROWDS), fewest)
    if walkers < fewest:
        raise InputError(f"MCMC of {len(posterior.centre)} parameters needs at least {fewest} walkers, not {walkers}")
    chain, mixing = _sample(posterior, walkers, settings, runner)
    kept = chain[mixing.burn_in :]
    acceptance = float((kept[1:] != kept[:-1]).any(2).mean())
    kept[..., len(names) :] = np.exp(kept[..., len(names) :])
    flat = kept.reshape(-1, kept.shape[2])
    draws, noises = flat[:, : len(names)], flat[:, len(names) :]

    every = [*names, *(f"noise[{name}]" for name in posterior.noises)]
    converged = mixing.converged and acceptance >= LEAST_ACCEPTANCE
    figures = {"autocorrelation_time": mixing.tau, "effective_samples": len(flat) / mixing.tau, "r_hat": mixing.r_hat}
    details: dict[str, Any] = {"converged": converged, "walkers": walkers, "steps": len(chain)}
    details |= {"burn_in": mixing.burn_in, "acceptance": acceptance}
    details |= {key: dict(zip(every, own.tolist(), strict=True)) for key, own in figures.items()}
    details["noise"] = {
        name: {"value": float(np.median(own)), "interval": np.quantile(own, TAILS).tolist()}
        for name, own in zip(posterior.noises, noises.T, strict=True)
    }
    linear = covariance(assessment, scale)
    unconverged = (
        f"MCMC HAS NOT CONVERGED, so do not quote its intervals: the chains span {mixing.kept / mixing.tau.max():.0f} "
        f"autocorrelation times (need {ENOUGH}){' and have not settled' * (not mixing.settled)}, "
        f"R-hat is {mixing.r_hat.max():.3f} (at most {MOST_R_HAT}), and {100 * acceptance:.0f} % of moves were "
        "accepted; give more steps, or bounds or priors"
    )
    chosen = np.random.default_rng(settings.seed).choice(len(draws), min(settings.samples, len(draws)), replace=False)
    return replace(
        linear,
        method="mcmc",
        stderr=draws.std(0, ddof=1),
        interval=np.quantile(draws, TAILS, axis=0).T,
        correlation=correlation_of(draws),
        samples=draws[chosen],
        seed=settings.seed,
        warnings=linear.warnings + [unconverged] * (not converged),
        details=details,
        chains=kept[:: max(int(mixing.tau.min() / 4), 1)].swapaxes(0, 1),
    )


def _sample(
    posterior: Posterior, walkers: int, settings: ConfidenceSection, runner: Runner
) -> tuple[np.ndarray, _Mixing]:
    identity = "mcmc", posterior.refits.identity(), walkers, settings.seed, settings.scale, settings.noise
    segments, record = runner.journal(identity)
    coordinates = posterior.first_walkers(walkers, np.random.default_rng(settings.seed))
    density = _density(posterior, coordinates, runner)
    state = np.column_stack([coordinates, density(coordinates)])
    if np.isfinite(state[:, -1]).mean() < 0.5:
        raise SolveError("MCMC cannot start: the model has no solution at most values round the optimum")
    walk = _Walk(density, settings.seed)

    def so_far() -> np.ndarray:
        return np.concatenate([segments[number] for number in range(done)])[..., :-1]

    for_samples = -(-settings.samples // walkers)
    steps, done = settings.steps or max(FIRST_STEPS, for_samples), 0
    with runner.progress("mcmc", steps) as report:
        while True:
            while done * SEGMENT < steps:
                if done * SEGMENT in STRAIGHTEN_AT and coordinates.shape[1] > 1:
                    walk.shear = Shear(np.vstack(list(so_far()[done * SEGMENT // 2 :])))
                if done not in segments:
                    segments[done] = walk.advance(state, done)
                    record(done, segments[done])
                state, done = segments[done][-1], done + 1
                report(done * SEGMENT, steps)
            chain = so_far()[:steps]
            mixing, most = _Mixing.of(chain), max(MOST_STEPS, 2 * for_samples)
            if settings.steps or steps >= most or (mixing.converged and mixing.kept >= for_samples):
                return chain, mixing
            needed = mixing.burn_in + max(for_samples, 0 if mixing.converged else 1.1 * ENOUGH * mixing.tau.max())
            steps = int(min(max(needed, steps + SEGMENT if mixing.converged else 1.2 * steps), 3 * steps, most))


@dataclass
class _Walk:
    density: Callable[[np.ndarray], np.ndarray]
    seed: int
    shear: Shear | None = None

    def advance(self, state: np.ndarray, number: int) -> np.ndarray:
        """The segment with this number, by step. A state has a row for each walker: its place, then its density."""
        import emcee

        straighten, bend = (self.shear.straighten, self.shear.bend) if self.shear else (np.copy, np.asarray)
        walkers, count = state[:, :-1].shape
        sampler = emcee.EnsembleSampler(
            walkers, count, lambda points: self.density(bend(points)), moves=emcee.moves.DEMove(), vectorize=True
        )
        random = np.random.RandomState(np.random.SeedSequence([self.seed, number]).generate_state(4))
        start = emcee.State(straighten(state[:, :-1]), state[:, -1].copy(), random_state=random.get_state())
        states, before = [state], start.coords.copy()
        with np.errstate(all="ignore"):
            for step in sampler.sample(start, iterations=SEGMENT, store=False, skip_initial_state_check=True):
                # A walker that stays keeps its very digits, which there and back through the shear would not.
                moved, before = (step.coords != before).any(1), step.coords.copy()
                states.append(np.where(moved[:, None], np.column_stack([bend(step.coords), step.log_prob]), states[-1]))
        return np.array(states[1:])


def _density(posterior: Posterior, coordinates: np.ndarray, runner: Runner) -> Callable[[np.ndarray], np.ndarray]:
    """Workers share the walkers of each step, if those are slow enough. The values are the same either way."""
    if not runner.parallel:
        return posterior
    posterior(coordinates[:1])  # compiles the model
    start = time.perf_counter()
    posterior(coordinates[: len(coordinates) // 2])
    if time.perf_counter() - start < WORTH_SENDING:
        return posterior
    workers, packed = runner.workers(), pack(posterior)
    shares = max(workers.count(), 1)

    def shared(coordinates: np.ndarray) -> np.ndarray:
        parts = dict(workers.each(packed, enumerate(np.array_split(coordinates, min(shares, len(coordinates))))))
        return np.concatenate([parts[number] for number in sorted(parts)])

    return shared
