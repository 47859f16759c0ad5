"""Finds the fixed parameter that would best remove a trend from the residuals, were it fitted too.

This is the score test. A candidate's column j of the Jacobian is made orthogonal to those of the fitted parameters.
One Gauss-Newton step then changes the candidate by -j·r / j·j, and lowers χ² by (j·r)² / j·j. Each candidate costs a
derivative of every row, so only a few are tried, in this order:

1. the first parameter of each pair that nobody gave a value, such as the `beta0` of a forgotten salt;
2. the offset of an activity model's vapour pressure, for a component of which there are nearly pure rows;
3. the other parameters of a pair that has a fitted one, such as `alpha` beside `A` or `kij_T` beside `kij`, and those
   of a component or reaction that has a fitted one, if they are still at a default of zero.

Terms that only make another parameter depend on a condition come last. Those in T are left out for a single isotherm.
"""

from typing import NamedTuple

import numpy as np

from regress.confidence.covariance import solve_least_squares
from regress.confidence.partial_fits import SAME_ISOTHERM
from regress.errors import RegressError
from regress.fitting.assessment import Assessment
from regress.fitting.chain import carried
from regress.fitting.pure_fluids import adjustable_vapor_pressures
from regress.fitting.run_record import FurtherParameter
from regress.fitting.unfitted_pairs import unfitted_pairs
from regress.models.model import ParameterisedModel
from regress.models.parameters import Parameter

# These limits are our own choice.
MOST_CANDIDATES = 12
MOST_PAIRS = 4  # More pairs without a value were left so on purpose, as among the hydrocarbons of an oil.
NOTABLE_GAIN = 0.2  # of χ²
LONGEST_STEP = 30  # in a parameter's typical changes; a longer one means that the rows hardly feel it


class FurtherSearch(NamedTuple):
    """The names of the parameters that were `tried`, and the `best` of them, if any would lower χ² notably."""

    tried: list[str]
    best: FurtherParameter | None


def further_parameter(assessment: Assessment) -> FurtherSearch:
    """Try each candidate alone, to first order."""
    problem = assessment.problem
    names = _candidates(assessment)
    if not names:
        return FurtherSearch([], None)
    parameters = [problem.model.parameters[name] for name in names]
    try:
        evaluation = problem.evaluate_further(assessment.values, names, np.array([each.value for each in parameters]))
    except RegressError:
        return FurtherSearch([], None)  # The model cannot vary one of them together with the fitted ones.
    residuals, jacobian = problem.loss.as_squares(evaluation.residuals[0], evaluation.jacobian[0])
    by_fitted, by_candidates = np.hsplit(np.nan_to_num(jacobian), [len(assessment.values)])
    # A parameter on its bound cannot make up for a candidate.
    by_fitted = by_fitted[:, (problem.low < assessment.values) & (assessment.values < problem.high)]
    if by_fitted.size:
        by_candidates = by_candidates - by_fitted @ solve_least_squares(by_fitted, by_candidates)

    found = [_freed(each, column, residuals) for each, column in zip(parameters, by_candidates.T, strict=True)]
    best = max(found, key=lambda candidate: candidate.gain)
    return FurtherSearch(names, best if best.gain >= NOTABLE_GAIN else None)


def _freed(parameter: Parameter, column: np.ndarray, residuals: np.ndarray) -> FurtherParameter:
    """Return the value and the gain after one step of a parameter, which stops at its bounds."""
    step = -(column @ residuals) / (column @ column) if column.any() else 0.0
    if not abs(step) < LONGEST_STEP * (parameter.declaration.scale or np.inf):
        step = 0.0
    value = np.clip(parameter.value + step, *parameter.declaration.bounds)
    remaining = residuals + (value - parameter.value) * column
    gain = 1 - (remaining @ remaining) / (residuals @ residuals)
    return FurtherParameter(name=parameter.name, value=float(value), unit=parameter.unit, gain=float(gain))


def _candidates(assessment: Assessment) -> list[str]:
    """Name the parameters to try, the most promising first."""
    problem = assessment.problem
    model = problem.model
    taken = {*problem.fitted, *carried(problem.chain, model), *model.grouped, *model.correlated}
    pairs = [name for name in unfitted_pairs(problem) if name not in taken]
    if len(pairs) > MOST_PAIRS and not model.definition.needs_pair_values:
        pairs = []
    beside = sorted(_beside_the_fitted(assessment), key=lambda name: _order_of_term(model, name))
    T = np.concatenate([group.dataset.values_or_nan("T") for group in problem.groups if group.role == "fit"])
    if np.ptp(T) < SAME_ISOTHERM:
        beside = [name for name in beside if "T" not in _term(model, name)]
    names = dict.fromkeys([*pairs[:MOST_PAIRS], *adjustable_vapor_pressures(problem), *beside])
    return [name for name in names if name not in taken and _can_vary(model, name)][:MOST_CANDIDATES]


def _beside_the_fitted(assessment: Assessment) -> list[str]:
    """Name the parameters with the same members as a fitted one. Those whose rows have the most χ² come first."""
    problem = assessment.problem
    model = problem.model
    fitted = assessment.fitted
    of_attachments = {
        each.name for attachment in model.attachments for each in attachment.parameters(model.components, model.options)
    }

    def subject_of(name: str) -> tuple[frozenset[str], bool]:
        """Return a parameter's members, and whether it is an attachment's: k2[MEA] says nothing of dCp[MEA]."""
        declaration = model.parameters[name].declaration
        return frozenset(model.members(name)), declaration.rank < 2 and declaration.name in of_attachments

    by_members: dict[tuple[frozenset[str], bool], list[str]] = {}
    for name, parameter in model.parameters.items():
        is_unused = parameter.value == 0 and parameter.declaration.default == 0
        # The constants of a pure fluid, such as its critical point, are known better than a fit could tell.
        if is_unused or parameter.declaration.rank > 1:
            by_members.setdefault(subject_of(name), []).append(name)
    chi2_of_rows = (fitted.jacobian != 0) @ fitted.residual**2
    names = []
    for i in np.argsort(-chi2_of_rows, kind="stable"):
        names += by_members.pop(subject_of(problem.fitted[i]), [])
    return names


def _term(model: ParameterisedModel, name: str) -> str:
    """Return which term of another parameter this one is, such as "T" for ``beta0_T``, or "" if it is none."""
    base, _, suffix = model.parameters[name].declaration.name.partition("_")
    return suffix if base in model.declared else ""


def _order_of_term(model: ParameterisedModel, name: str) -> int:
    """Return 0 for a parameter in its own right, 1 for its slope in T, and 2 for its other terms."""
    return {"": 0, "T": 1}.get(_term(model, name), 2)


def _can_vary(model: ParameterisedModel, name: str) -> bool:
    """Say whether the model has a term for a parameter, and its value can move both ways."""
    parameter = model.parameters[name]
    low, high = parameter.declaration.bounds
    return bool(low < parameter.value < high) and parameter.declaration.name not in model.definition.unsupported
