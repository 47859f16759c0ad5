"""F tests of whether the sources of the data differ from each other by more than their own scatter.

Two nested linear models are fitted to the residuals, each beside the fit's own parameters. The first has one scale
error for each mixture and quantity, common to all sources: such an error is the model's. The second has one for each
source too. With q further terms in the second, and ν degrees of freedom left,

    F = ((χ²_common - χ²_separate) / q) / (χ²_separate / ν).

Sources that cover different conditions fail this test whenever the model's own error varies with the conditions. So
before they count as offset, each quantity of each mixture is tested again by itself, with a common error that may be
any quadratic in the conditions. The offsets that remain must be both significant and large beside the scatter.

These are the usual extra-sum-of-squares tests; the choice of the models is our own.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from regress.confidence.covariance import tangent_basis
from regress.data import columns
from regress.equilibrium.solution import by_label
from regress.fitting.assessment import Assessment, Comparison

# These limits are our own choice.
SIGNIFICANT = 0.01
NOTABLE_OFFSET = 0.5  # the root mean square of the offsets, over the scatter within the sources
ENOUGH_TO_RESAMPLE = 4  # sources; `bootstrap.py` says why fewer are too few
EXACT_FIT = 1e-6  # a χ² that leaves nothing to test
SAME_CONDITION = 2e-3  # a relative spread of a condition, as within one isotherm, that is no variation


@dataclass(frozen=True)
class Disagreement:
    """The outcome of the tests.

    Attributes
    ----------
    sources, F, p
        The number of sources compared, F of the first test, and the chance of so large an F if they agree.
    offsets
        The number of sources of each quantity in which the second test confirms that they disagree.
    """

    sources: int
    F: float
    p: float
    offsets: Sequence[int]

    def statistics(self) -> dict[str, float]:
        """Return the figures of the first test, for the record of a run."""
        return {"sources": self.sources, "F": self.F, "p": self.p}


class _NestedFits(NamedTuple):
    """An F test, with the variance that the further terms explain over that left."""

    F: float
    p: float
    explained: float


def disagreement(assessment: Assessment) -> Disagreement | None:
    """Test the sources of a fit against each other.

    The result is None unless two sources measure one quantity of one mixture, without offsets of their own in the fit.
    """
    fitted = assessment.fitted
    shared = _shared_quantities(assessment)
    residuals, _ = assessment.problem.loss.as_squares(fitted.residual, fitted.jacobian.T)
    if not shared or residuals @ residuals < EXACT_FIT:
        return None

    basis = tangent_basis(assessment)
    by_source = [members & (fitted.source == source) for members in shared for source in set(fitted.source[members])]
    effects = _scale_effects(fitted)[:, None]
    common = np.hstack([basis, effects * np.transpose(shared)])
    test = _nested_fits(residuals, common, effects * np.transpose(by_source), assessment.dof + basis.shape[1])
    if test is None:
        return None
    sources = len(set(fitted.source[np.any(shared, axis=0)]))
    offsets = list(_confirmed_offsets(assessment, residuals, shared)) if test.p < SIGNIFICANT else []
    return Disagreement(sources, test.F, test.p, offsets)


def _shared_quantities(assessment: Assessment) -> list[np.ndarray]:
    """Return a mask of the fitted residuals for each mixture and quantity that has several sources."""
    fitted = assessment.fitted
    quantities: dict[tuple[object, str], np.ndarray] = {}
    for i in np.flatnonzero(~fitted.systematic.astype(bool)).tolist():
        key = (assessment.problem.groups[fitted.group[i]].components, fitted.label[i])
        if key not in quantities:
            quantities[key] = np.zeros(len(fitted), bool)
        quantities[key][i] = True
    return [members for members in quantities.values() if len(set(fitted.source[members])) > 1]


def _confirmed_offsets(assessment: Assessment, residuals: np.ndarray, shared: Sequence[np.ndarray]) -> Iterator[int]:
    """Test each quantity by itself, beside a smooth error of the model, and count its sources if they differ."""
    for members in shared:
        members = members & assessment.fitted.solved
        own = assessment.fitted[members]
        sources = list(dict.fromkeys(own.source))
        if len(sources) < 2:
            continue
        label = own.label[0]
        unit = columns.si_unit(label) if columns.split(label)[0] in columns.QUANTITIES else ""
        # A per cent of a temperature means nothing, nor does one of a quantity that changes sign.
        is_relative = unit != "K" and (own.measured > 0).all()
        effects = (_scale_effects(own) if is_relative else 1 / own.uncertainty)[:, None]
        smooth = np.hstack([own.jacobian.T, effects * _quadratic_terms(assessment, own)])
        of_source = own.source[:, None] == np.array(sources, dtype=object)
        test = _nested_fits(residuals[members], smooth, effects * of_source, len(own))
        if test and test.p < SIGNIFICANT / len(shared) and test.explained > NOTABLE_OFFSET**2:
            yield len(sources)


def _scale_effects(entries: Comparison) -> np.ndarray:
    """Return the effect of a unit scale error on each residual.

    It is taken on the calculated values. The noise of the measured ones would explain the residuals away.
    """
    takes_measured = np.isnan(entries.calculated) | entries.logarithmic
    return np.where(takes_measured, entries.measured, entries.calculated) / entries.uncertainty


def _quadratic_terms(assessment: Assessment, entries: Comparison) -> np.ndarray:
    """Return the terms of a full quadratic in the conditions that vary among some entries, shape (entries, terms)."""
    conditions: dict[str, np.ndarray] = {}
    for number in np.unique(entries.group):
        for task in assessment.problem.groups[number].tasks:
            in_task = (entries.group == number) & np.isin(entries.row, task.rows())
            points = np.searchsorted(task.rows(), entries.row[in_task])
            for label, values in by_label(task.conditions.given, task.components).items():
                conditions.setdefault(label, np.full(len(entries), np.nan))[in_task] = values[points]
    variables = [np.ones(len(entries))]
    for values in conditions.values():
        known = values[np.isfinite(values)]
        if len(known) and np.ptp(known) > SAME_CONDITION * abs(known).max():
            variables.append(np.nan_to_num((values - known.mean()) / known.std()))
    return np.transpose([first * second for first, second in itertools.combinations_with_replacement(variables, 2)])


def _nested_fits(residuals: np.ndarray, common: np.ndarray, further: np.ndarray, size: int) -> _NestedFits | None:
    """Fit the columns `common` to `size` independent residuals, without and with the `further` ones.

    The result is None if those add nothing new, or leave no degree of freedom.
    """
    chi2_common, rank_common = _linear_fit(residuals, common)
    chi2_separate, rank_separate = _linear_fit(residuals, np.hstack([common, further]))
    further_terms = rank_separate - rank_common
    dof = size - rank_separate
    if further_terms < 1 or dof < 1:
        return None
    variance = max(chi2_separate / dof, 1e-12)
    gain = max(chi2_common - chi2_separate, 0) / variance
    F = gain / further_terms
    return _NestedFits(F, float(fdtrc(further_terms, dof, F)), gain / size)


def _linear_fit(residuals: np.ndarray, design: np.ndarray) -> tuple[float, int]:
    """Fit the columns of `design` to the residuals, and return χ² and the rank."""
    lengths = np.maximum(np.linalg.norm(design, axis=0), 1e-300)
    solution, _, rank, _ = np.linalg.lstsq(design / lengths, residuals, rcond=1e-8)
    coefficients = solution / lengths
    return float(((residuals - design @ coefficients) ** 2).sum()), int(rank)
