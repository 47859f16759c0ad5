"""The confidence methods, by name."""

from collections.abc import Callable

from regress.confidence.bootstrap import bootstrap
from regress.confidence.chained import with_carried_errors
from regress.confidence.covariance import covariance
from regress.confidence.estimate import Estimate, scaling
from regress.confidence.linearised_samples import with_straight_samples
from regress.confidence.mcmc import mcmc
from regress.confidence.monte_carlo import monte_carlo
from regress.confidence.profile import contour_pairs, profile
from regress.errors import InputError, suggestion
from regress.fitting.assessment import Assessment
from regress.fitting.problem import FitProblem
from regress.fitting.runner import Runner
from regress.fitting.spec import ConfidenceSection

ALL = "all"
METHODS: dict[str, Callable[[Assessment, ConfidenceSection, Runner], Estimate]] = {
    "covariance": lambda fit, settings, _: with_carried_errors(fit, covariance(fit, scaling(fit, settings.scale))),
    "profile": profile,
    "monte-carlo": monte_carlo,
    "bootstrap": bootstrap,
    "mcmc": mcmc,
}


def estimate(assessment: Assessment, settings: ConfidenceSection, runner: Runner) -> Estimate:
    found = with_straight_samples(assessment, METHODS[settings.method](assessment, settings, runner), runner)
    return with_carried_errors(assessment, found)


def check_method(settings: ConfidenceSection, problem: FitProblem) -> None:
    known = [*METHODS, ALL]
    if settings.method not in known:
        raise InputError(f"unknown confidence method '{settings.method}'{suggestion(settings.method, known)}")
    contour_pairs(problem, settings.contours)


def every_method(settings: ConfidenceSection, sources: int) -> list[ConfidenceSection]:
    """What `all` stands for."""
    changes = [{"method": name, "resample": "points"} for name in METHODS]
    changes[-1:-1] = [{"method": "bootstrap", "resample": "sources"}] * (sources > 1)
    return [settings.model_copy(update=change) for change in changes]
