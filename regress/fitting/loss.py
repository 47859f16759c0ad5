"""Robust losses, which grow more slowly than the square for large residuals."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

SQUARES = "squares"
Shape = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray, np.ndarray]]
"""Of z = (residual / threshold)²: the loss ρ(z), its slope, and ρ' + 2 z ρ'', its curvature in the residual."""


def _huber(z: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    root = np.sqrt(np.maximum(z, 1))
    return np.where(z > 1, 2 * root - 1, z), 1 / root, 1.0 * (z <= 1)


def _soft_l1(z: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    root = np.sqrt(1 + z)
    return 2 * z / (1 + root), 1 / root, root**-3


def _cauchy(z: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return np.log1p(z), 1 / (1 + z), (1 - z) / (1 + z) ** 2


# With the threshold, in standard deviations, at which each is 95 % as efficient as least squares on normal errors.
ROBUST: dict[str, tuple[Shape, float]] = {
    "huber": (_huber, 1.345),
    "soft-l1": (_soft_l1, 1.287),
    "cauchy": (_cauchy, 2.385),
}
LOSSES = (SQUARES, *ROBUST)


def scatter(residuals: np.ndarray, fitted: int) -> float:
    """The standard deviation that the median residual implies, less the few that the parameters can make zero."""
    return float(1.4826 * np.median(np.sort(abs(residuals))[max(min(fitted, len(residuals)) - 1, 0) :]))


@dataclass(frozen=True)
class Loss:
    """`threshold` is the size of residual beyond which it departs from the square."""

    name: str = SQUARES
    threshold: float = 1.0

    @classmethod
    def tuned(cls, name: str, deviation: float) -> "Loss":
        """For good rows that scatter by this standard deviation."""
        return cls(name, ROBUST[name][1] * deviation) if name in ROBUST else cls()

    @property
    def robust(self) -> bool:
        return self.name != SQUARES

    def each(self, residuals: np.ndarray) -> np.ndarray:
        return self.threshold**2 * self._shape(residuals)[0] if self.robust else residuals**2

    def weights(self, residuals: np.ndarray) -> np.ndarray:
        """What each residual counts for, against least squares."""
        return self._shape(residuals)[1] if self.robust else np.ones_like(residuals)

    def curvature(self, residuals: np.ndarray) -> float:
        """The mean, against least squares. The floor guards against a threshold far below the scatter."""
        return max(float(self._shape(residuals)[2].mean()), 1 / len(residuals)) if self.robust else 1.0

    def as_squares(self, residuals: np.ndarray, jacobian: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Residuals whose squares are the loss, and their Jacobian, so that any least-squares method serves."""
        if not self.robust:
            return residuals, jacobian
        size = np.maximum(abs(residuals), 1e-9 * self.threshold)
        loss, slope, _ = self._shape(size)
        shrink = self.threshold * np.sqrt(loss) / size
        return np.where(np.isinf(residuals), residuals, residuals * shrink), jacobian * np.nan_to_num(slope / shrink)[
            ..., None
        ]

    def _shape(self, residuals: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return ROBUST[self.name][0]((residuals / self.threshold) ** 2)
