"""How well a model matches the rows at given parameter values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaincc

from regress.equilibrium.solution import Status
from regress.fitting.problem import FitProblem
from regress.observables.plan import Entries
from regress.observables.query import ROLES
from regress.observables.systematic import Offset


@dataclass
class Comparison(Entries):
    """Entries with their outcome; the last axis of `jacobian` is the entry too."""

    calculated: np.ndarray
    residual: np.ndarray
    jacobian: np.ndarray
    status: np.ndarray
    unstable: np.ndarray
    fitted: np.ndarray

    @property
    def solved(self) -> np.ndarray:
        return self.status == Status.SOLVED

    @property
    def deviation(self) -> np.ndarray:
        """In per cent of the measured value; NaN where that is zero, as a dropout is above the dew point."""
        return 100 * (self.calculated - self.measured) / np.where(self.measured == 0, np.nan, self.measured)

    def count_rows(self) -> int:
        return len(set(zip(self.group.tolist(), self.row.tolist(), strict=True)))

    def row_numbers(self) -> np.ndarray:
        """For each entry, the number of its row among these, from 0."""
        return np.unique(self.group * (self.row.max() + 1) + self.row, return_inverse=True)[1]

    def source_numbers(self) -> np.ndarray:
        """For each entry, the number of its source, in order of appearance."""
        numbers = {source: i for i, source in enumerate(dict.fromkeys(self.source))}
        return np.array([numbers[source] for source in self.source])

    def deviations(self) -> dict:
        """Counts of rows, and the AAD and bias of the solved ones (Solbraa 2002, eq. 8.1 and 8.2)."""
        solved = self[self.solved & (self.measured != 0)]
        by_label = {label: solved.deviation[solved.label == label] for label in sorted(set(solved.label))}
        return {
            "n": self.count_rows(),
            "failed": self[~self.solved].count_rows(),
            "aad": {label: float(abs(values).mean()) for label, values in by_label.items()},
            "bias": {label: float(values.mean()) for label, values in by_label.items()},
        }


@dataclass(frozen=True)
class Assessment:
    """`free` counts the parameters that were fitted to these rows."""

    problem: FitProblem
    values: np.ndarray
    free: int
    comparison: Comparison
    offsets: list[Offset]

    @cached_property
    def fitted(self) -> Comparison:
        return self.comparison[self.comparison.fitted]

    @property
    def chi2(self) -> float:
        return float((self.fitted.residual**2).sum())

    @property
    def cost(self) -> float:
        """What the fit made least: χ², or a robust loss."""
        return float(self.problem.loss.each(self.fitted.residual).sum())

    @property
    def dof(self) -> int:
        return len(self.fitted) - self.free - sum(offset.free for offset in self.offsets)

    @property
    def Q(self) -> float:
        """The chance of so large a χ², were the model and the uncertainties right (Solbraa 2002, eq. 7.6)."""
        return float(gammaincc(self.dof / 2, self.chi2 / 2)) if self.dof > 0 else np.nan


def assess(problem: FitProblem, values: np.ndarray, free: int) -> Assessment:
    parts, offsets = [], list[Offset]()
    for role in ROLES:
        if (residuals := problem.residuals(role)) is not None:
            now = residuals.evaluate(values[None])
            outcome = now.calculated[0], now.residuals[0], now.jacobian[0].T, now.status[0], residuals.unstable()
            fitted = np.full(len(residuals), role == "fit")
            parts.append(Comparison(*vars(residuals.entries).values(), *outcome, fitted))  # type: ignore[call-arg]
            offsets += residuals.offsets(values) if role == "fit" else []
    return Assessment(problem, values, free, Comparison.join(parts), offsets)
