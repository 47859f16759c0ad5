"""Weights that are balanced by each dataset's own scatter: the estimation of variance components.

The values of one quantity in one dataset form a series. The uncertainties of each series are multiplied by

    s = √( Σ r² / Σ (1 - h) )

where r are its residuals before any `weight`, and h their leverages, so that Σ (1 - h) is the series' share of the
degrees of freedom. The fit is then repeated, until no factor changes. Every series ends with a χ² equal to that share,
so none dominates only because its uncertainties were guessed too small. The factors solve the equations of restricted
maximum likelihood for the linearised model.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regress.fitting.objective import Objective
from regress.fitting.problem import FitProblem
from regress.observables.plan import UncertaintyFactor

# These are our own choice.
LEAST_FREEDOM = 3.0  # With fewer degrees of freedom a series cannot show its scatter, and could take all the weight.
LEAST_FACTOR = 1e-6  # for exact data
SETTLED = 1e-3  # the relative change of a factor
SINGULAR = 1e-7  # of the largest singular value of the Jacobian


class Rebalanced(NamedTuple):
    """New factors on the uncertainties, and whether they are practically the former ones."""

    factors: list[UncertaintyFactor]
    settled: bool


def rebalance(problem: FitProblem, values: np.ndarray) -> Rebalanced:
    """Estimate the factor of each series from its residuals at the optimum `values`.

    A series with too few degrees of freedom keeps the factor that it has in `problem`, if it has any.
    """
    residuals, jacobian = Objective(problem, values)(values)
    freedom = 1 - _leverages(jacobian)
    entries = problem.objective().entries
    series = entries.series()
    present = {(each.group, each.quantity): each.factor for each in problem.factors}

    factors = dict(present)
    for group, quantity in dict.fromkeys(zip(entries.group.tolist(), series.tolist(), strict=True)):
        members = (entries.group == group) & (series == quantity)
        if freedom[members].sum() >= LEAST_FREEDOM:
            chi2 = (residuals[members] ** 2).sum() / problem.groups[group].query.weight
            scatter = float(np.sqrt(chi2 / freedom[members].sum()))
            factors[group, quantity] = max(scatter * present.get((group, quantity), 1.0), LEAST_FACTOR)
    settled = all(abs(factor / present.get(key, 1.0) - 1) < SETTLED for key, factor in factors.items())
    return Rebalanced([UncertaintyFactor(*key, factor) for key, factor in factors.items()], settled)


def unbalanced_series(problem: FitProblem) -> Sequence[str]:
    """Name the fitted series of a balanced problem that were too short to be given a factor."""
    balanced = {(each.group, each.quantity) for each in problem.factors}
    names = []
    for number, group in enumerate(problem.groups):
        quantities = [quantity for task in group.tasks for quantity in task.entries.series()]
        for quantity in dict.fromkeys(quantities):
            if group.role == "fit" and (number, quantity) not in balanced:
                names.append(f"{quantity} of {group.dataset.name}")
    return names


def _leverages(jacobian: np.ndarray) -> np.ndarray:
    """Return the diagonal of the hat matrix J (JᵀJ)⁻¹ Jᵀ, for a Jacobian of shape (residuals, parameters)."""
    lengths = np.linalg.norm(jacobian, axis=0)
    columns, singular_values, _ = np.linalg.svd(jacobian / np.where(lengths > 0, lengths, 1), full_matrices=False)
    return (columns[:, singular_values > SINGULAR * singular_values[0]] ** 2).sum(axis=1)
