"""What every confidence method returns, and the rule for scaling errors by the scatter."""

from dataclasses import dataclass, field

import numpy as np

from regress.fitting.assessment import Assessment

LEVEL = 0.95
TAILS = np.array([(1 - LEVEL) / 2, (1 + LEVEL) / 2])


@dataclass(frozen=True)
class Scaling:
    """Uncertainties are multiplied by `factor`, estimated with `dof` degrees of freedom (infinite if known)."""

    factor: float = 1.0
    dof: float = np.inf

    @property
    def applied(self) -> bool:
        return bool(np.isfinite(self.dof))


def scaling(assessment: Assessment, rule: str) -> Scaling:
    """`auto` trusts stated uncertainties unless the scatter is larger, and never trusts defaults alone."""
    if rule == "none" or assessment.dof < 1:
        return Scaling()
    factor = float(np.sqrt(assessment.chi2 / assessment.dof))
    if rule == "always" or factor > 1 or assessment.fitted.defaulted.all():
        return Scaling(factor, assessment.dof)
    return Scaling()


@dataclass(frozen=True)
class Estimate:
    """`interval` has a row of two ends for each parameter, and `samples` a row of parameters for each replicate.

    A parameter that the data do not determine has an infinite `stderr`.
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
