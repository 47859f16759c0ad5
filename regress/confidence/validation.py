"""Cross-validation: how well a fit to some of the rows predicts the others.

The rows are split into folds, either at random (k-fold) or by source. Each fold is left out in turn, the parameters are
refitted, and the rows that were left out are compared with the model.

References
----------
Stone, J. R. Statist. Soc. B 36 (1974) 111.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from regress.confidence.covariance import still_determined, tangent_basis
from regress.errors import InputError
from regress.fitting.assessment import Assessment, Comparison
from regress.fitting.refit import Refits
from regress.fitting.runner import Runner
from regress.fitting.spec import ValidationSection


def cross_validate(assessment: Assessment, settings: ValidationSection, runner: Runner) -> dict[str, Any]:
    """Cross-validate a fit.

    Returns
    -------
    dict
        Plain data: the deviations and refitted parameters of each of the `folds`, and their `total`. A fold whose refit
        fails, or leaves a parameter undetermined, is kept out of the total and named in the `warnings`.
    """
    problem = assessment.problem
    fitted = assessment.fitted
    fold_of_entry, names = _assign_folds(fitted, settings)
    refits = Refits(problem, assessment.values)
    identity = refits.identity(), settings.folds, settings.seed
    job = _FoldJob(refits, fold_of_entry, tangent_basis(assessment))
    held_out = _HeldOut.from_tables(runner.pieces("folds", job, len(names), refits.batch_size(len(names)), identity))
    predicted = replace(
        fitted, calculated=held_out.calculated, residual=held_out.residual, status=held_out.status.astype(int)
    )

    folds = []
    for number, name in enumerate(names):
        members = fold_of_entry == number
        first = members.argmax()
        parameters = dict(zip(problem.names, held_out.values[:, first].tolist(), strict=True))
        statistics = _statistics(predicted, fitted, members)
        folds.append({"name": name, "converged": bool(held_out.usable[first]), **statistics, "parameters": parameters})
    failed = "; ".join(name for name, fold in zip(names, folds, strict=True) if not fold["converged"])
    warnings = []
    if failed:
        warnings.append(
            f"without {failed} the refit fails or leaves a parameter undetermined; the total omits those rows"
        )
    total = _statistics(predicted, fitted, held_out.usable > 0)
    return {"by": settings.folds, "seed": settings.seed, "folds": folds, "total": total, "warnings": warnings}


def _statistics(predicted: Comparison, fitted: Comparison, members: np.ndarray) -> dict[str, Any]:
    """Return the deviations of some entries when left out, and their mean squared residual left out and fitted."""
    if not members.any():
        return predicted[members].deviations() | {"mean_square": None, "fitted_mean_square": None}
    return predicted[members].deviations() | {
        "mean_square": float((predicted.residual[members] ** 2).mean()),
        "fitted_mean_square": float((fitted.residual[members] ** 2).mean()),
    }


def _assign_folds(fitted: Comparison, settings: ValidationSection) -> tuple[np.ndarray, list[str]]:
    """Return the fold of each residual, and the names of the folds. The quantities of one row stay together."""
    count = settings.folds
    if isinstance(count, str):
        names = list(dict.fromkeys(fitted.source))
        if len(names) < 2:
            raise InputError("leaving one source out needs two or more; give a number of folds instead")
        return fitted.source_numbers(), names
    row_of_entry = fitted.row_numbers()
    rows = row_of_entry.max() + 1
    if count > rows:
        raise InputError(f"{count} folds need as many rows, but there are {rows}")
    fold_of_row = np.random.default_rng(settings.seed).permutation(rows) % count
    return fold_of_row[row_of_entry], [f"fold {i + 1}" for i in range(count)]


class _HeldOut(NamedTuple):
    """Residuals as the refit without their fold predicts them. The last axis of each array is the residual.

    `entry` is its index among the fitted ones. `usable` says whether that refit succeeded, and `values` are its
    parameters.
    """

    entry: np.ndarray
    calculated: np.ndarray
    residual: np.ndarray
    status: np.ndarray
    usable: np.ndarray
    values: np.ndarray

    @classmethod
    def from_tables(cls, tables: list[np.ndarray]) -> Self:
        """Join tables that have the fields stacked as rows, and put the residuals in the order of the fit."""
        table = np.concatenate(tables, axis=1)
        entry, calculated, residual, status, usable, *values = table[:, table[0].argsort()]
        return cls(entry, calculated, residual, status, usable, np.array(values))


@dataclass
class _FoldJob:
    """The refits as a job for a `Runner`."""

    refits: Refits
    fold_of_entry: np.ndarray
    basis: np.ndarray

    def __call__(self, numbers: np.ndarray) -> np.ndarray:
        """Refit without each of these folds, and return the table of their `_HeldOut` residuals."""
        weights = (self.fold_of_entry != numbers[:, None]).astype(float)
        found = self.refits.run(self.refits.from_optimum(len(numbers)), weights=weights)
        evaluation = self.refits.copies(len(numbers)).evaluate(found.values)
        usable = found.converged & still_determined(self.basis, weights)
        fold, entry = np.nonzero(weights == 0)
        held_out = _HeldOut(
            entry,
            evaluation.calculated[fold, entry],
            evaluation.residuals[fold, entry],
            evaluation.status[fold, entry],
            usable[fold],
            found.values[fold].T,
        )
        return np.vstack(held_out)
