"""The confidence methods, by name."""

from collections.abc import Callable

from regress.confidence.covariance import covariance
from regress.confidence.estimate import Estimate, scaling
from regress.confidence.monte_carlo import monte_carlo
from regress.errors import InputError, suggestion
from regress.fitting.assessment import Assessment
from regress.fitting.spec import ConfidenceSection

METHODS = ("covariance", "monte-carlo")


def check_method(settings: ConfidenceSection) -> None:
    if settings.method not in METHODS:
        raise InputError(f"unknown confidence method '{settings.method}'{suggestion(settings.method, METHODS)}")


def estimate(assessment: Assessment, settings: ConfidenceSection, progress: Callable[[int], object]) -> Estimate:
    """`progress` is told of each batch of finished samples."""
    scale = scaling(assessment, settings.scale)
    if settings.method == "monte-carlo":
        return monte_carlo(assessment, scale, settings.samples, settings.seed, progress)
    return covariance(assessment, scale)
