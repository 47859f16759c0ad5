"""Loss functions: least squares, and robust losses (M-estimators) that grow more slowly for large residuals.

A residual r costs c² ρ(z), where c is a threshold and z = (r / c)²:

    squares   ρ = z
    huber     ρ = z up to z = 1, and 2 √z - 1 beyond
    soft-l1   ρ = 2 (√(1 + z) - 1)
    cauchy    ρ = ln(1 + z)

These are the forms of `scipy.optimize.least_squares`.

References
----------
Huber, Ann. Math. Statist. 35 (1964) 73.
Holland and Welsch, Commun. Statist. Theory Methods 6 (1977) 813, for the tuning to 95 % efficiency.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

SQUARES = "squares"
SD_OVER_MEDIAN = 1.4826  # a normal distribution's standard deviation, over its median absolute deviation


class _Shape(NamedTuple):
    """A loss at some z: ρ, its slope ρ', and ρ' + 2 z ρ'', which is its curvature in the residual."""

    value: np.ndarray
    slope: np.ndarray
    curvature: np.ndarray


def _huber(z: np.ndarray) -> _Shape:
    """Evaluate Huber's loss, which is quadratic up to the threshold and linear beyond."""
    root = np.sqrt(np.maximum(z, 1))
    return _Shape(np.where(z > 1, 2 * root - 1, z), 1 / root, np.where(z <= 1, 1.0, 0.0))


def _soft_l1(z: np.ndarray) -> _Shape:
    """Evaluate the smooth form of Huber's loss, written so as to keep its digits at small z."""
    root = np.sqrt(1 + z)
    return _Shape(2 * z / (1 + root), 1 / root, root**-3)


def _cauchy(z: np.ndarray) -> _Shape:
    """Evaluate the Cauchy loss, under which a very large residual has almost no influence."""
    return _Shape(np.log1p(z), 1 / (1 + z), (1 - z) / (1 + z) ** 2)


class _RobustLoss(NamedTuple):
    """A loss, and the threshold in standard deviations that makes it 95 % as efficient as squares on normal errors."""

    shape: Callable[[np.ndarray], _Shape]
    tuning_constant: float


ROBUST = {
    "huber": _RobustLoss(_huber, 1.345),
    "soft-l1": _RobustLoss(_soft_l1, 1.287),
    "cauchy": _RobustLoss(_cauchy, 2.385),
}
LOSSES = (SQUARES, *ROBUST)


def robust_scatter(residuals: np.ndarray, parameters: int) -> float:
    """Estimate the standard deviation of residuals from their median size, which outliers cannot inflate.

    The smallest few are left out, since a fit of so many `parameters` can make them zero.
    """
    left_out = max(min(parameters, len(residuals)) - 1, 0)
    return float(SD_OVER_MEDIAN * np.median(np.sort(abs(residuals))[left_out:]))


@dataclass(frozen=True)
class Loss:
    """The function of the residuals that a fit minimises.

    Attributes
    ----------
    name
        One of `LOSSES`.
    threshold
        The size of residual, in units of its uncertainty, beyond which a robust loss departs from the square.
    """

    name: str = SQUARES
    threshold: float = 1.0

    @classmethod
    def tuned(cls, name: str, deviation: float) -> "Loss":
        """Return the loss that is 95 % efficient when the good rows have this standard deviation."""
        return cls(name, ROBUST[name].tuning_constant * deviation) if name in ROBUST else cls()

    @property
    def robust(self) -> bool:
        """Whether this is any loss but least squares."""
        return self.name != SQUARES

    def each(self, residuals: np.ndarray) -> np.ndarray:
        """Return the loss of each residual."""
        return self.threshold**2 * self._shape(residuals).value if self.robust else residuals**2

    def weights(self, residuals: np.ndarray) -> np.ndarray:
        """Return the weight ρ' of each residual, which is 1 in least squares."""
        return self._shape(residuals).slope if self.robust else np.ones_like(residuals)

    def curvature(self, residuals: np.ndarray) -> float:
        """Return the mean curvature of the loss, which is 1 in least squares."""
        if not self.robust:
            return 1.0
        # The floor guards against a threshold far below the scatter.
        return max(float(self._shape(residuals).curvature.mean()), 1 / len(residuals))

    def as_squares(self, residuals: np.ndarray, jacobian: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return residuals whose squares are the loss, and their Jacobian, so that any least-squares method serves."""
        if not self.robust:
            return residuals, jacobian
        size = np.maximum(abs(residuals), 1e-9 * self.threshold)
        shape = self._shape(size)
        factor = self.threshold * np.sqrt(shape.value) / size
        transformed = np.where(np.isinf(residuals), residuals, residuals * factor)
        return transformed, jacobian * np.nan_to_num(shape.slope / factor)[..., None]

    def _shape(self, residuals: np.ndarray) -> _Shape:
        """Evaluate ρ and its derivatives for these residuals."""
        return ROBUST[self.name].shape((residuals / self.threshold) ** 2)
