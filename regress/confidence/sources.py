"""An F test of whether the sources of the data differ from each other by more than their own scatter.

Two nested linear models are fitted to the residuals, each beside the fit's own parameters. The first has one scale
error for each mixture and quantity, common to all sources: such an error is the model's. The second has one for each
source too. With q further terms in the second, and ν degrees of freedom left,

    F = ((χ²_common - χ²_separate) / q) / (χ²_separate / ν).

This is the usual extra-sum-of-squares test; the choice of the two models is our own.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from regress.confidence.covariance import tangent_basis
from regress.fitting.assessment import Assessment

SIGNIFICANT = 0.01  # our own choice
ENOUGH_TO_RESAMPLE = 4  # sources; `bootstrap.py` says why fewer are too few
EXACT_FIT = 1e-6  # a χ² that leaves nothing to test


@dataclass(frozen=True)
class Disagreement:
    """The outcome of the test: the number of sources compared, F, and the chance of so large an F if they agree."""

    sources: int
    F: float
    p: float

    @property
    def significant(self) -> bool:
        """Whether the sources are taken to disagree."""
        return self.p < SIGNIFICANT

    @property
    def advice(self) -> str:
        """The warning for sources that disagree, with a remedy that suits their number."""
        remedy = 'use the bootstrap by source (--confidence bootstrap --resample sources, or resample = "sources")'
        if self.sources < ENOUGH_TO_RESAMPLE:
            remedy = 'they are too few for the bootstrap by source, so size their errors, as in systematic = "1%"'
        return (
            f"the {self.sources} sources are offset from each other (F = {self.F:.3g}, p = {self.p:.1g}), so "
            f"intervals that treat rows as independent are too narrow; {remedy}"
        )


def disagreement(assessment: Assessment) -> Disagreement | None:
    """Test the sources of a fit against each other.

    The result is None unless two sources measure one quantity of one mixture, without offsets of their own in the fit.
    """
    fitted = assessment.fitted
    shared = _shared_quantities(assessment)
    residuals, _ = assessment.problem.loss.as_squares(fitted.residual, fitted.jacobian.T)
    if not shared or residuals @ residuals < EXACT_FIT:
        return None

    # A scale error is taken on the calculated values. The noise of the measured ones would explain the residuals away.
    sizes = np.where(np.isnan(fitted.calculated), fitted.measured, fitted.calculated) / fitted.uncertainty
    basis = tangent_basis(assessment)
    by_quantity = [list(itertools.chain(*by_source.values())) for by_source in shared]
    by_quantity_and_source = [entries for by_source in shared for entries in by_source.values()]
    chi2_common, rank_common = _fit_scale_errors(residuals, basis, sizes, by_quantity)
    chi2_separate, rank_separate = _fit_scale_errors(residuals, basis, sizes, by_quantity_and_source)

    further_terms = rank_separate - rank_common
    dof = assessment.dof + basis.shape[1] - rank_separate
    if further_terms < 1 or dof < 1:
        return None
    F = max(chi2_common - chi2_separate, 0) / further_terms / max(chi2_separate / dof, 1e-12)
    sources = {source for by_source in shared for source in by_source}
    return Disagreement(len(sources), F, float(fdtrc(further_terms, dof, F)))


def _shared_quantities(assessment: Assessment) -> list[dict[str, list[int]]]:
    """Return the indices of the fitted residuals by source, for each mixture and quantity that has several sources."""
    fitted = assessment.fitted
    quantities: dict[tuple[object, str], dict[str, list[int]]] = {}
    for i in np.flatnonzero(~fitted.systematic.astype(bool)).tolist():
        mixture = assessment.problem.groups[fitted.group[i]].components
        by_source = quantities.setdefault((mixture, fitted.label[i]), {})
        by_source.setdefault(fitted.source[i], []).append(i)
    return [by_source for by_source in quantities.values() if len(by_source) > 1]


def _fit_scale_errors(
    residuals: np.ndarray, basis: np.ndarray, sizes: np.ndarray, clusters: list[list[int]]
) -> tuple[float, int]:
    """Fit the parameters and a scale error for each cluster of residuals, and return χ² and the rank of that fit."""
    columns = np.zeros((len(residuals), len(clusters)))
    for k, entries in enumerate(clusters):
        columns[entries, k] = sizes[entries]
    design = np.hstack([basis, columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-300)])
    solution, _, rank, _ = np.linalg.lstsq(design, residuals, rcond=1e-8)
    return float(((residuals - design @ solution) ** 2).sum()), int(rank)
