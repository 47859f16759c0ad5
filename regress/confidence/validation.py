"""Cross-validation: how well a fit to some rows predicts the others."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from regress.confidence.covariance import basis, still_determined
from regress.errors import InputError
from regress.fitting.assessment import Assessment
from regress.fitting.refit import Refits
from regress.fitting.runner import Runner
from regress.fitting.spec import ValidationSection


def cross_validate(assessment: Assessment, settings: ValidationSection, runner: Runner) -> dict[str, Any]:
    """As plain data. A fold whose refit fails, or leaves a parameter undetermined, is kept out of the total."""
    fitted, problem = assessment.fitted, assessment.problem
    fold, names = _folds(assessment, settings)
    refits = Refits(problem, assessment.values)
    identity = refits.identity(), settings.folds, settings.seed
    job = _Folds(refits, fold, basis(assessment))
    pieces = runner.pieces("folds", job, len(names), refits.batch_size(len(names)), identity)
    table = np.concatenate(pieces, axis=1)
    table = table[:, table[0].argsort()]
    held_out = replace(fitted, calculated=table[1], residual=table[2], status=table[3].astype(int))
    usable, values = table[4] > 0, table[5:]

    def figures(which: np.ndarray) -> dict[str, Any]:
        if not which.any():
            return {"n": 0, "failed": 0, "aad": {}, "bias": {}, "mean_square": None, "fitted_mean_square": None}
        squares = {"mean_square": held_out.residual[which] ** 2, "fitted_mean_square": fitted.residual[which] ** 2}
        return held_out[which].deviations() | {key: float(each.mean()) for key, each in squares.items()}

    folds = [
        {"name": name, "converged": bool(usable[fold == i][0])}
        | figures(fold == i)
        | {"parameters": dict(zip(problem.names, values[:, fold == i][:, 0].tolist(), strict=True))}
        for i, name in enumerate(names)
    ]
    failed = [name for name, entry in zip(names, folds, strict=True) if not entry["converged"]]
    warning = (
        f"without {'; '.join(failed)} the refit fails or leaves a parameter undetermined; the total omits those rows"
    )
    summary = {"by": settings.folds, "seed": settings.seed, "folds": folds, "total": figures(usable)}
    return summary | {"warnings": [warning] * bool(failed)}


def _folds(assessment: Assessment, settings: ValidationSection) -> tuple[np.ndarray, list[str]]:
    """The fold of each residual, and the names of the folds. The quantities of one row stay together."""
    fitted, count = assessment.fitted, settings.folds
    if isinstance(count, str):
        names = list(dict.fromkeys(fitted.source))
        if len(names) < 2:
            raise InputError("leaving one source out needs two or more; give a number of folds instead")
        return fitted.source_numbers(), names
    row = fitted.row_numbers()
    if count > row.max() + 1:
        raise InputError(f"{count} folds need as many rows, but there are {row.max() + 1}")
    dealt = np.random.default_rng(settings.seed).permutation(row.max() + 1) % count
    return dealt[row], [f"fold {i + 1}" for i in range(count)]


@dataclass
class _Folds:
    """A column for each residual held out: its number, calculated value, residual and status, and its fold's refit."""

    refits: Refits
    fold: np.ndarray
    basis: np.ndarray

    def __call__(self, numbers: np.ndarray) -> np.ndarray:
        weights = (self.fold != numbers[:, None]).astype(float)
        found = self.refits.run(self.refits.from_optimum(len(numbers)), weights=weights)
        now, usable = self.refits.copies(len(numbers)).evaluate(found.values), found.converged
        usable &= still_determined(self.basis, weights)
        own, entry = at = np.nonzero(weights == 0)
        return np.vstack(
            [entry, now.calculated[at], now.residuals[at], now.status[at], usable[own], found.values[own].T]
        )
