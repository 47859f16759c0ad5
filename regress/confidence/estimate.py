"""What every confidence method returns, and the rule for scaling errors by the scatter."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import stdtrit

from regress.fitting.assessment import Assessment

LEVEL = 0.95
TAILS = np.array([(1 - LEVEL) / 2, (1 + LEVEL) / 2])


def student(dof: float) -> float:
    """The half width of an interval, in standard errors."""
    return float(stdtrit(dof, TAILS[1]))


def joint_rise(dof: float) -> float:
    """The scaled rise of χ² that bounds the region of two parameters: twice the quantile of F(2, dof)."""
    known = -2 * np.log(1 - LEVEL)
    return float(dof * np.expm1(known / dof) if np.isfinite(dof) else known)


def correlation_from(covariance: np.ndarray) -> np.ndarray:
    """NaN for a parameter without a variance."""
    with np.errstate(all="ignore"):
        sizes = np.sqrt(np.diag(covariance))
        return covariance / np.outer(sizes, sizes)


@dataclass(frozen=True)
class Scaling:
    """Uncertainties are multiplied by `factor`, estimated with `dof` degrees of freedom (infinite if known).

    `curvature` is that of a robust loss, against least squares.
    """

    factor: float = 1.0
    dof: float = np.inf
    curvature: float = 1.0

    @property
    def applied(self) -> bool:
        return bool(np.isfinite(self.dof))

    @property
    def unit(self) -> float:
        """How far χ², or the loss, rises over one standard error."""
        return max(self.factor**2 * self.curvature, 1e-16)


def scaling(assessment: Assessment, rule: str, explained: float = 0.0) -> Scaling:
    """`auto` trusts stated uncertainties unless the scatter is larger, and never trusts defaults alone.

    `explained` is a further variance, per residual, that the caller accounts for. With a robust loss the factor is
    Huber's, the root mean square of ψ over the mean of ψ'.
    """
    loss, residuals = assessment.problem.loss, assessment.fitted.residual
    curvature = loss.curvature(residuals)
    if rule != "none" and assessment.dof >= 1:
        pulls = residuals * loss.weights(residuals)
        factor = float(np.sqrt(pulls @ pulls / assessment.dof / (1 + explained)) / curvature)
        if rule == "always" or factor > 1 or assessment.fitted.defaulted.all():
            return Scaling(factor, assessment.dof, curvature)
    return Scaling(curvature=curvature)


@dataclass(frozen=True)
class Estimate:
    """`interval` has a row of two ends for each parameter, and `samples` a row of parameters for each replicate.

    A parameter that the data do not determine has an infinite `stderr`. The quantiles of anything calculated from the
    samples are moved `stretch` times as far from the fitted value. `details` are the method's own, as plain data.
    """

    method: str
    scaling: Scaling
    stderr: np.ndarray
    interval: np.ndarray
    correlation: np.ndarray
    samples: np.ndarray | None = None
    failed: int = 0
    seed: int | None = None
    warnings: list[str] = field(default_factory=list)
    stretch: float = 1.0
    details: dict[str, Any] = field(default_factory=dict)
    straight: np.ndarray | None = None  # some of the samples, fit for use with gradients
    chains: np.ndarray | None = None  # by walker, step and parameter, with any noise parameters last
    carried: np.ndarray | None = None  # for each sample, the values of the parameters from earlier fits

    @property
    def label(self) -> str:
        return f"{self.method} by {self.details['resample']}" if "resample" in self.details else self.method

    def arrays(self) -> dict[str, np.ndarray]:
        """What a stored run keeps beside its document."""
        kept = "samples", "straight", "chains", "carried"
        return {key: own for key in kept if (own := getattr(self, key)) is not None}

    @property
    def covariance(self) -> np.ndarray:
        """Of the determined parameters, with zeros for the others."""
        stderr = np.where(np.isfinite(self.stderr), self.stderr, 0)
        return np.nan_to_num(self.correlation) * np.outer(stderr, stderr)
