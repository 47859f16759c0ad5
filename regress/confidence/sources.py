"""Whether sources differ from each other by more than their own scatter."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from regress.confidence.covariance import basis
from regress.fitting.assessment import Assessment

SIGNIFICANT = 0.01
ENOUGH_TO_RESAMPLE = 4


@dataclass(frozen=True)
class Disagreement:
    """An F test of a scale error for each source and quantity; `p` is the chance of so large an F without any."""

    sources: int
    F: float
    p: float

    @property
    def significant(self) -> bool:
        return self.p < SIGNIFICANT

    @property
    def advice(self) -> str:
        remedy = 'use the bootstrap by source (--confidence bootstrap --resample sources, or resample = "sources")'
        if self.sources < ENOUGH_TO_RESAMPLE:
            remedy = 'they are too few for the bootstrap by source, so size their errors, as in systematic = "1%"'
        return (
            f"the {self.sources} sources are offset from each other (F = {self.F:.3g}, p = {self.p:.1g}), so "
            f"intervals that treat rows as independent are too narrow; {remedy}"
        )


def disagreement(assessment: Assessment) -> Disagreement | None:
    """None unless two sources measure one quantity of one mixture, without offsets of their own in the fit."""
    fitted, groups = assessment.fitted, assessment.problem.groups
    members: dict[tuple[object, str], dict[str, list[int]]] = {}
    for i in np.flatnonzero(~fitted.systematic.astype(bool)).tolist():
        members.setdefault((groups[fitted.group[i]].components, fitted.label[i]), {}).setdefault(
            fitted.source[i], []
        ).append(i)
    shared = [by_source for by_source in members.values() if len(by_source) > 1]
    residuals = assessment.problem.loss.as_squares(fitted.residual, fitted.jacobian.T)[0]
    if not shared or residuals @ residuals < 1e-6:
        return None

    # Not the measured values, whose noise would explain the residuals away.
    sizes = np.where(np.isnan(fitted.calculated), fitted.measured, fitted.calculated) / fitted.uncertainty

    def left(clusters: list[list[int]]) -> tuple[float, int]:
        """χ² and the rank, with a scale error for each cluster beside the parameters."""
        columns = np.zeros((len(fitted), len(clusters)))
        for column, entries in zip(columns.T, clusters, strict=True):
            column[entries] = sizes[entries]
        design = np.hstack([parameters, columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-300)])
        solution, _, rank, _ = np.linalg.lstsq(design, residuals, rcond=1e-8)
        return float(((residuals - design @ solution) ** 2).sum()), int(rank)

    # An error that all sources share is the model's, so it is allowed for on both sides of the test.
    parameters = basis(assessment)
    pooled, pooled_rank = left([[i for entries in by_source.values() for i in entries] for by_source in shared])
    apart, rank = left([entries for by_source in shared for entries in by_source.values()])
    extra, dof = rank - pooled_rank, assessment.dof + parameters.shape[1] - rank
    if extra < 1 or dof < 1:
        return None
    F = max(pooled - apart, 0) / extra / max(apart / dof, 1e-12)
    return Disagreement(len({source for by_source in shared for source in by_source}), F, float(fdtrc(extra, dof, F)))
