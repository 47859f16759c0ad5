"""An ensemble sampler with differential-evolution moves, run until its chains have converged.

Each walker proposes a step along the difference between two other walkers. emcee makes the moves. They are made in the
coordinates of `reparameterisation.py`, which are fitted again to the chains at fixed steps.

The chains advance in segments. Each has a random stream of its own, so a run that is resumed from a checkpoint gives
the same samples.

References
----------
ter Braak, Statist. Comput. 16 (2006) 239.
Foreman-Mackey, Hogg, Lang and Goodman, Publ. Astron. Soc. Pac. 125 (2013) 306.
"""

import math
import time
from collections.abc import Callable

import numpy as np

from regress.confidence.mcmc_convergence import ENOUGH_TIMES, Convergence
from regress.confidence.posterior import Posterior
from regress.confidence.reparameterisation import TriangularMap
from regress.errors import SolveError
from regress.fitting.runner import Runner
from regress.fitting.spec import ConfidenceSection
from regress.fitting.workers import pack

# These were chosen by trial.
SEGMENT_STEPS = 10
FIRST_STEPS = 200
MOST_STEPS = 10_000
REPARAMETERISE_AT = (40, 80, 120, 160, 200, 250, 300, 400, 800, 1600, 3200)  # steps
SECONDS_WORTH_SENDING = 0.05  # less work than this is quicker done here than by workers

LogDensity = Callable[[np.ndarray], np.ndarray]

# The state of the ensemble has a row for each walker: its coordinates, and then its log density.
COORDINATES = np.s_[..., :-1]
LOG_DENSITY = np.s_[..., -1]


def sample(
    posterior: Posterior, walkers: int, settings: ConfidenceSection, runner: Runner
) -> tuple[np.ndarray, Convergence]:
    """Run the chains, and return them, with shape (steps, walkers, coordinates), and their diagnostics.

    If the settings give no number of steps, the chains are lengthened until they have converged and hold the samples
    asked for, or until they reach a limit.

    Raises
    ------
    SolveError
        If the model has no solution for most of the first walkers.
    """
    identity = "mcmc", posterior.refits.identity(), walkers, settings.seed, settings.scale, settings.noise
    restored, record = runner.journal(identity)
    first = posterior.first_walkers(walkers, np.random.default_rng(settings.seed))
    log_density = _shared_if_slow(posterior, first, runner)
    state = np.column_stack([first, log_density(first)])
    if np.isfinite(state[LOG_DENSITY]).mean() < 0.5:
        raise SolveError("MCMC cannot start: the model has no solution at most values round the optimum")

    steps_for_samples = math.ceil(settings.samples / walkers)
    most_steps = max(MOST_STEPS, 2 * steps_for_samples)
    steps = settings.steps or max(FIRST_STEPS, steps_for_samples)
    segments: list[np.ndarray] = []
    mapping = None
    with runner.progress("mcmc", steps) as report:
        while True:
            for number in range(len(segments), math.ceil(steps / SEGMENT_STEPS)):
                done = number * SEGMENT_STEPS
                if done in REPARAMETERISE_AT and first.shape[1] > 1:
                    later_half = np.concatenate(segments)[done // 2 :][COORDINATES]
                    mapping = TriangularMap(np.concatenate(later_half))
                if number in restored:
                    segment = restored[number]
                else:
                    segment = _advance(state, log_density, mapping, [settings.seed, number])
                    record(number, segment)
                segments.append(segment)
                state = segment[-1]
                report(done + SEGMENT_STEPS, steps)

            chain = np.concatenate(segments)[:steps][COORDINATES]
            convergence = Convergence.of(chain)
            enough = convergence.converged and convergence.kept >= steps_for_samples
            if enough or settings.steps or steps >= most_steps:
                return chain, convergence
            steps = min(_next_length(steps, convergence, steps_for_samples), most_steps)


def _next_length(steps: int, convergence: Convergence, steps_for_samples: int) -> int:
    """Return the length that the chains probably need, but at most three times the present one."""
    if convergence.converged:
        wanted = max(convergence.burn_in + steps_for_samples, steps + SEGMENT_STEPS)
    else:
        kept = max(steps_for_samples, 1.1 * ENOUGH_TIMES * convergence.tau.max())
        wanted = int(max(convergence.burn_in + kept, 1.2 * steps))
    return min(wanted, 3 * steps)


def _advance(state: np.ndarray, log_density: LogDensity, mapping: TriangularMap | None, seed: list[int]) -> np.ndarray:
    """Advance the ensemble by one segment, and return its state after each step."""
    import emcee  # slow to import

    def to_parameters(points: np.ndarray) -> np.ndarray:
        return points if mapping is None else mapping.inverse(points)

    coordinates = state[COORDINATES].copy() if mapping is None else mapping.forward(state[COORDINATES])
    walkers, dimensions = coordinates.shape
    sampler = emcee.EnsembleSampler(
        walkers,
        dimensions,
        lambda points: log_density(to_parameters(points)),
        moves=emcee.moves.DEMove(),
        vectorize=True,
    )
    random = np.random.RandomState(np.random.SeedSequence(seed).generate_state(4))
    start = emcee.State(coordinates.copy(), state[LOG_DENSITY].copy(), random_state=random.get_state())
    states = []
    with np.errstate(all="ignore"):
        for step in sampler.sample(start, iterations=SEGMENT_STEPS, store=False, skip_initial_state_check=True):
            # A walker that stays must keep its exact digits, which a round trip through the map would change.
            moved = (step.coords != coordinates).any(1)
            coordinates = step.coords.copy()
            state = np.where(moved[:, None], np.column_stack([to_parameters(step.coords), step.log_prob]), state)
            states.append(state)
    return np.array(states)


def _shared_if_slow(posterior: Posterior, first: np.ndarray, runner: Runner) -> LogDensity:
    """Return the log density, shared out among any workers if it is slow enough. Its values are the same either way."""
    if not runner.parallel:
        return posterior
    posterior(first[:1])  # compiles the model
    start = time.perf_counter()
    posterior(first[: len(first) // 2])
    if time.perf_counter() - start < SECONDS_WORTH_SENDING:
        return posterior
    workers = runner.workers()
    packed = pack(posterior)
    count = max(workers.count(), 1)

    def shared(coordinates: np.ndarray) -> np.ndarray:
        shares = np.array_split(coordinates, min(count, len(coordinates)))
        results = dict(workers.each(packed, enumerate(shares)))
        return np.concatenate([results[number] for number in sorted(results)])

    return shared
