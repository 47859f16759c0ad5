"""The fallback to the profile likelihood, for intervals that fail because the model is far from linear.

Where χ² has a bent valley, its curvature at the optimum says little of the valley's length, so the covariance fails.
Samples follow the valley, but their percentiles fail too. A parameter that turns back along the valley has a greatest
value there, which equal tails always cut off, however well it fits the data. More samples cannot mend that. The profile
has neither fault.

So the intervals of every other method pass through three steps:

1. The quick test of `nonlinearity.py`. If the model is nearly linear across the intervals, they stand.
2. Otherwise the profiles are found. The intervals still stand if χ² has risen at their ends as it should.
3. Otherwise the profile's intervals replace them. Where that is impossible, a warning disclaims them.

The bootstrap and Monte Carlo know of errors that the plain profile does not, such as the offsets of sources. These set
the rise of χ² at which each profile ends. The procedure is our own.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from regress.confidence.bootstrap import is_rough, resampled_rises
from regress.confidence.collinearity import STRONG_CORRELATION
from regress.confidence.covariance import covariance, estimating_directions
from regress.confidence.estimate import Estimate, scaling, student
from regress.confidence.monte_carlo import perturbed_rises
from regress.confidence.nonlinearity import departures_from_linear, misleading
from regress.confidence.profile import about_limits, about_local_optimum, better_optimum
from regress.confidence.profiler import Profile, Profiler
from regress.confidence.region import region_outline
from regress.equilibrium.solution import Status
from regress.fitting.assessment import Assessment
from regress.fitting.marquardt import Descent
from regress.fitting.problem import FitProblem
from regress.fitting.refit import Refits
from regress.fitting.runner import Progress, Runner
from regress.fitting.spec import ConfidenceSection
from regress.observables.block import Evaluation

# These were chosen by trial.
MOST_PARAMETERS = 8
BUDGET = 250  # evaluations for each parameter; a method that drew more samples may use one for each of them
EVALUATIONS_PER_SAMPLE = 3  # the budget of a model that is not compiled, whose profile must not outlast its sampling
COST_OF_LOST_ROWS = 20  # evaluations, since the solvers search long for such rows
OTHER_RISE = 0.1  # the relative change of a limiting rise that is worth another search
WRONG_FACTOR = 2.0  # in the distance to an end, beyond which the standard errors earn a warning

UNTESTED = (
    "the intervals assume that χ² is a parabola, which is not tested for a model that cannot be compiled; "
    "--confidence profile does without that assumption"
)


def with_sound_intervals(
    assessment: Assessment, own: Estimate, settings: ConfidenceSection, runner: Runner
) -> Estimate:
    """Test a method's `own` intervals, and replace or disclaim them if the model is too far from linear.

    Returns
    -------
    Estimate
        `own` itself if there is nothing to add. Otherwise its details name the parameters whose intervals were
        `misleading`, and if the profile has replaced them they have `gave_way_to` and the `own_intervals`.
    """
    if own.method == "profile" or own.details.get("converged") is False or is_rough(own):
        return own
    problem = assessment.problem
    if own.samples is None and not problem.model.definition.is_compiled:
        return replace(own, remarks=[*own.remarks, UNTESTED]) if _most_collinear(assessment, own).any() else own
    linear = own if own.samples is None else covariance(assessment, scaling(assessment, settings.scale))
    rises_along = partial(_RISES.get(own.method, _plain_rises), assessment, settings)
    rises = rises_along(estimating_directions(assessment.fitted.jacobian.T))
    refits = _LimitedRefits(problem, assessment.values)
    # Beside sampling the test costs little, but beside a plain fit of many parameters it would not.
    test_all = own.samples is not None or len(rises) <= MOST_PARAMETERS
    tested = linear.has_error if test_all else _most_collinear(assessment, linear)
    suspect = misleading(departures_from_linear(assessment, refits, linear, rises, tested))
    if not suspect.any():
        return own
    if own.method == "mcmc" and (settings.noise == "sources" or any(each.prior for each in problem.variables)):
        return _disclaimed(
            own, problem, suspect, "The profile cannot replace them, as it has no priors or noise factors"
        )

    # The budget is counted in this process, so that the outcome does not depend on the number of workers.
    profiler = replace(Profiler.of(assessment, refits, linear), rises=np.column_stack([rises, rises]))
    refits.evaluations_left = _budget(problem, own)
    try:
        refits.counts_each_profile = True
        profiler, profiles = _calibrated_profiles(profiler, rises_along, runner.progress)
        refits.counts_each_profile = False
        return _judged_by_profiles(own, linear, profiler, profiles)
    except _BudgetSpent:
        return _disclaimed(own, problem, suspect, "The profile is slow here, so ask for it with --confidence profile")


def _most_collinear(assessment: Assessment, linear: Estimate) -> np.ndarray:
    """Return a mask of the few parameters that the others imitate best, among those that are strongly correlated."""
    lengths = np.linalg.norm(assessment.fitted.jacobian, axis=1)
    variance_inflation = linear.covariance.diagonal() * lengths**2 / linear.scaling.unit
    chosen = variance_inflation > 1 / (1 - STRONG_CORRELATION**2)
    chosen[np.argsort(-variance_inflation)[MOST_PARAMETERS:]] = False
    return chosen


def _budget(problem: FitProblem, own: Estimate) -> int:
    """Return how many evaluations a profile may take that the user has not asked for."""
    samples = 0 if own.samples is None else len(own.samples)
    if problem.model.definition.is_compiled:
        return len(problem.names) * max(BUDGET, samples)
    return EVALUATIONS_PER_SAMPLE * samples


def _plain_rises(assessment: Assessment, settings: ConfidenceSection, directions: np.ndarray) -> np.ndarray:
    """Return the rise of χ² at which an ordinary profile ends, once for each row of `directions`."""
    # A common noise factor of MCMC scales by the scatter too.
    sampled_noise = settings.method == "mcmc" and settings.noise != "none"
    scale = scaling(assessment, "always" if sampled_noise else settings.scale)
    return np.full(len(directions), student(scale.dof) ** 2 * scale.unit)


_RISES = {"bootstrap": resampled_rises, "monte-carlo": perturbed_rises}


def _calibrated_profiles(
    profiler: Profiler, rises_along: Callable[[np.ndarray], np.ndarray], progress: Progress
) -> tuple[Profiler, list[Profile]]:
    """Find the profiles, and find them again if the limiting rises at their ends are not those at the optimum.

    Along a bent valley a parameter comes to rest on other rows, whose errors may be larger or shared.
    """
    profiles = profiler.profiles_together(progress)
    ends = np.array([own.nearest(i, end) for i, own in enumerate(profiles) for end in own.ends])
    jacobians = profiler.refits.copies(len(ends)).evaluate(ends).jacobian
    directions = [estimating_directions(jacobian)[number // 2] for number, jacobian in enumerate(jacobians)]
    rises = rises_along(np.array(directions)).reshape(-1, 2)
    if np.allclose(rises, profiler.rises, rtol=OTHER_RISE, atol=0):
        return profiler, profiles
    profiler = replace(profiler, rises=rises)
    return profiler, profiler.profiles_together(progress)


def _judged_by_profiles(own: Estimate, linear: Estimate, profiler: Profiler, profiles: list[Profile]) -> Estimate:
    """Return an estimate with the profiles' outline and any better optimum, and their intervals if its own mislead."""
    problem = profiler.refits.problem
    names = problem.names
    values = profiler.refits.values
    details = own.details | better_optimum(profiler, profiles)
    warnings = [*about_local_optimum(details), *own.warnings]
    region = region_outline(profiler, profiles)
    interval = np.array([each.ends for each in profiles])
    wrong = misleading(_departures_from_profiles(own.interval, interval, profiler, profiles)) & linear.has_error
    if not wrong.any():
        return replace(own, details=details, warnings=warnings, region=region)

    if any(each.failed.any() for each in profiles):
        reason = "The profile cannot replace them, as some of its refits did not converge"
        return _disclaimed(replace(own, details=details, warnings=warnings, region=region), problem, wrong, reason)

    details["misleading"] = [names[i] for i in np.flatnonzero(wrong)]
    details["gave_way_to"] = "profile"
    details["own_intervals"] = {name: _plain(ends) for name, ends in zip(names, own.interval, strict=True)}

    with np.errstate(all="ignore"):
        ratios = (interval - values[:, None]) / (linear.interval - values[:, None])
    far_off = ((ratios > WRONG_FACTOR) | (ratios < 1 / WRONG_FACTOR)).any(1) & linear.has_error
    if far_off.any():
        warnings.append(
            f"χ² is far from a parabola across the interval of {_listed(names, far_off)}, so the standard errors and "
            "correlations mislead and should not be quoted. The plain intervals are those of the profile likelihood"
        )
    warnings += about_limits(names, interval, failed=0)
    return replace(own, interval=interval, details=details, warnings=warnings, region=region)


def _departures_from_profiles(
    interval: np.ndarray, profile_interval: np.ndarray, profiler: Profiler, profiles: list[Profile]
) -> np.ndarray:
    """Return the departure, as `nonlinearity.py` defines it, at each end of a method's intervals."""
    refits = profiler.refits
    # An end is as good as the profile's if both are on a bound, or both are missing.
    same = interval == profile_interval
    departures = np.where(same, 0.0, np.inf)
    # An end far beyond the profile's is wrong, and a refit there would be slow.
    reach = WRONG_FACTOR * abs(profile_interval - refits.values[:, None])
    to_refit = ~same & np.isfinite(profile_interval) & (abs(interval - refits.values[:, None]) <= reach)
    if to_refit.any():
        moving, _ = np.nonzero(to_refit)
        found = profiler.refits_at(profiles, moving, interval[to_refit])
        share_of_rise = np.maximum(found.cost - profiler.cost, 0) / profiler.rises[to_refit]
        departures[to_refit] = np.nan_to_num(np.sqrt(share_of_rise) - 1, nan=np.inf)
    return departures


def _disclaimed(own: Estimate, problem: FitProblem, suspect: np.ndarray, reason: str) -> Estimate:
    """Return an estimate that warns against its intervals, and gives the `reason` why nothing replaces them."""
    warning = (
        f"χ² is not a parabola across the interval of {_listed(problem.names, suspect)}, so the {own.label} "
        f"intervals and their bands may not cover 95 %. {reason}"
    )
    details = own.details | {"misleading": [problem.names[i] for i in np.flatnonzero(suspect)]}
    return replace(own, details=details, warnings=[*own.warnings, warning])


def _listed(names: list[str], chosen: np.ndarray) -> str:
    """Join the names that a mask chooses."""
    return ", ".join(names[i] for i in np.flatnonzero(chosen))


def _plain(ends: np.ndarray) -> list[float | None]:
    """Return the ends of an interval for JSON, with None for a missing one."""
    return [end if np.isfinite(end) else None for end in ends.tolist()]


class _BudgetSpent(Exception):
    """The refits have used all the evaluations that they were allowed."""


class _LimitedRefits(Refits):
    """Refits that raise `_BudgetSpent` when no evaluations are left.

    A compiled model evaluates a whole batch at once, which counts as one. With `counts_each_profile`, it counts as one
    for each parameter whose profile is in the batch.
    """

    evaluations_left = np.inf
    counts_each_profile = False

    def run(self, start: np.ndarray, **options: Any) -> Descent:
        """Make the refits as `Refits.run` does, and count their evaluations."""
        batch = np.zeros(len(start), int)
        if self.counts_each_profile:
            batch = np.broadcast_to(options["held"], start.shape).argmax(1)
        options.setdefault("adjust", partial(self._count, batch))
        return super().run(start, **options)

    def _count(self, batch: np.ndarray, evaluation: Evaluation, active: np.ndarray) -> None:
        """Charge an evaluation to the budget, once for each `batch` of replicas, and make the usual adjustment."""
        lost = (evaluation.status != Status.SOLVED) & (self.reference.status == Status.SOLVED)
        for number in np.unique(batch[active]):
            its_lost = lost[batch[active] == number]
            count = 1 if self.problem.model.definition.is_compiled else len(its_lost)
            self.evaluations_left -= count * (COST_OF_LOST_ROWS if its_lost.any() else 1)
        if self.evaluations_left < 0:
            raise _BudgetSpent
        self.refuse_lost(evaluation)
