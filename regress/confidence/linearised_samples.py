"""Samples as they would lie were the model linear in its parameters.

Samples follow a bent valley of χ². A gradient taken at the optimum sees them leave its floor, and so makes bands far
too wide. Each is therefore replaced by the point on the tangent that changes the residuals as it does.
"""

from dataclasses import dataclass, replace

import numpy as np

from regress.confidence.covariance import SINGULAR
from regress.confidence.estimate import Estimate
from regress.fitting.assessment import Assessment
from regress.fitting.refit import Refits
from regress.fitting.runner import Runner

MOST_SAMPLES = 2000


def with_straight_samples(assessment: Assessment, estimate: Estimate, runner: Runner) -> Estimate:
    """One parameter has no valley to bend."""
    if estimate.samples is None or len(assessment.values) < 2:
        return estimate
    refits, samples = Refits(assessment.problem, assessment.values), estimate.samples[:MOST_SAMPLES]
    identity, size = (refits.identity(), [f"{total:.7g}" for total in samples.sum(0)]), refits.batch_size(len(samples))
    pieces = runner.pieces("bands", _Projection(refits, samples), len(samples), size, identity)
    return replace(estimate, straight=np.vstack(pieces))


@dataclass
class _Projection:
    refits: Refits
    samples: np.ndarray

    def __call__(self, numbers: np.ndarray) -> np.ndarray:
        reference, samples = self.refits.reference, self.samples[numbers]
        jacobian = reference.jacobian[0]
        now = self.refits.copies(len(samples)).evaluate(samples, slopes_wanted=False)
        bend = now.residuals - reference.residuals - (samples - self.refits.values) @ jacobian.T
        bend[(now.status != 0) | (reference.status != 0)] = 0
        lengths = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-300)
        return samples + np.linalg.lstsq(jacobian / lengths, bend.T, rcond=SINGULAR)[0].T / lengths
