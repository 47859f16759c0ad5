"""How well a model matches the rows at given parameter values: deviations, χ² and the goodness of fit.

References
----------
Solbraa, thesis (NTNU, 2002): equation 7.6 for Q, and equations 8.1 and 8.2 for the AAD and the bias.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaincc

from regress.equilibrium.solution import Status
from regress.fitting.problem import FitProblem
from regress.fitting.solved_rows import SolvedRows
from regress.observables.plan import Entries
from regress.observables.query import ROLES
from regress.observables.systematic import Offset


@dataclass
class Comparison(Entries):
    """Measured values beside the model's, with one entry for each residual.

    Attributes
    ----------
    calculated
        The model's value, in the unit of the measured one. It is NaN for a row without even a nearest state.
    residual
        The deviation in units of the uncertainty.
    jacobian
        The derivatives of the residuals, shape (parameters, entries).
    status
        The solver's `Status`.
    unstable
        Whether the solution fails the stability test.
    fitted
        Whether the entry was fitted, and not only predicted.
    """

    calculated: np.ndarray
    residual: np.ndarray
    jacobian: np.ndarray
    status: np.ndarray
    unstable: np.ndarray
    fitted: np.ndarray

    @property
    def solved(self) -> np.ndarray:
        """Whether the model has a solution for each entry."""
        return self.status == Status.SOLVED

    @property
    def deviation(self) -> np.ndarray:
        """The deviation in per cent. It is NaN for a measured zero, such as a dropout above the dew point."""
        return 100 * (self.calculated - self.measured) / np.where(self.measured == 0, np.nan, self.measured)

    def count_rows(self) -> int:
        """Return the number of rows of data. A row has one entry for each measured quantity."""
        return len(set(zip(self.group.tolist(), self.row.tolist(), strict=True)))

    def row_numbers(self) -> np.ndarray:
        """Return for each entry the number of its row among these, counted from 0."""
        row_keys = self.group * (self.row.max() + 1) + self.row
        return np.unique_inverse(row_keys).inverse_indices

    def source_numbers(self) -> np.ndarray:
        """Return for each entry the number of its source, in order of appearance."""
        numbers = {source: i for i, source in enumerate(dict.fromkeys(self.source))}
        return np.array([numbers[source] for source in self.source])

    def deviations(self) -> dict:
        """Return the statistics that a result stores for these entries.

        `n` counts the rows and `failed` the unsolved ones. `aad` and `bias` are the mean absolute and the mean
        deviation of the solved entries, in per cent and by quantity. `mean_abs`, `rms`, `max_abs` and `mean_signed`
        are in the quantity's SI unit. For a fraction of a binary they cover every row of that phase, whichever of the
        two fractions gave its residual.
        """
        solved = self[self.solved & (self.measured != 0)]
        by_label = {label: solved.deviation[solved.label == label] for label in sorted(set(solved.label))}
        differences = {label: self._differences(label) for label in sorted(set(self.label[self.solved]))}
        return {
            "n": self.count_rows(),
            "failed": self[~self.solved].count_rows(),
            "aad": {label: float(abs(values).mean()) for label, values in by_label.items()},
            "bias": {label: float(values.mean()) for label, values in by_label.items()},
            "mean_abs": {label: float(abs(values).mean()) for label, values in differences.items()},
            "rms": {label: float(np.sqrt((values**2).mean())) for label, values in differences.items()},
            "max_abs": {label: float(abs(values).max()) for label, values in differences.items()},
            "mean_signed": {label: float(values.mean()) for label, values in differences.items()},
        }

    def _differences(self, label: str) -> np.ndarray:
        """Return calculated - measured of one quantity, from the solved entries of itself and of its complement."""
        difference = self.calculated - self.measured
        own = difference[self.solved & (self.label == label)]
        of_complement = difference[self.solved & (self.complement == label)]
        return np.concatenate([own, -of_complement])


@dataclass(frozen=True)
class Assessment:
    """A problem evaluated at one set of parameter values.

    Attributes
    ----------
    values
        The values of the problem's variables.
    free
        How many parameters were fitted to these rows.
    comparison
        All entries, fitted and predicted.
    offsets
        The systematic errors found for the sources.
    """

    problem: FitProblem
    values: np.ndarray
    free: int
    comparison: Comparison
    offsets: list[Offset]

    @cached_property
    def fitted(self) -> Comparison:
        """The entries that count in χ²."""
        return self.comparison[self.comparison.fitted]

    @property
    def chi2(self) -> float:
        """The sum of the squared residuals of the fitted entries."""
        return float((self.fitted.residual**2).sum())

    @property
    def cost(self) -> float:
        """The quantity that the fit minimised: χ², or a robust loss."""
        return float(self.problem.loss.each(self.fitted.residual).sum())

    @property
    def on_bound(self) -> np.ndarray:
        """Which parameters ended on a bound. Those cannot follow the rows, and so absorb none of their deviations."""
        return (self.values == self.problem.low) | (self.values == self.problem.high)

    @property
    def dof(self) -> int:
        """The degrees of freedom: the fitted entries, less the fitted parameters and the free offsets."""
        return len(self.fitted) - self.free - sum(offset.free for offset in self.offsets)

    @property
    def Q(self) -> float:
        """The probability of so large a χ², were the model and the uncertainties right."""
        return float(gammaincc(self.dof / 2, self.chi2 / 2)) if self.dof > 0 else np.nan


def assess(problem: FitProblem, values: np.ndarray, free: int) -> Assessment:
    """Evaluate all rows of a problem at `values`, of which `free` were fitted to them."""
    parts = []
    offsets: list[Offset] = []
    for role in ROLES:
        if role == "fit" and problem.size:
            rows = problem.solved_at(values)
            offsets = rows.residuals.offsets(values)
        elif (residuals := problem.residuals(role)) is not None:
            rows = SolvedRows(residuals, values)
        else:
            continue
        evaluation = rows.evaluation
        part = Comparison(
            **vars(rows.residuals.entries),
            calculated=evaluation.calculated[0],
            residual=evaluation.residuals[0],
            jacobian=evaluation.jacobian[0].T,
            status=evaluation.status[0],
            unstable=rows.unstable,
            fitted=np.full(len(rows.residuals), role == "fit"),
        )
        parts.append(part)
    return Assessment(problem, values, free, Comparison.join(parts), offsets)
