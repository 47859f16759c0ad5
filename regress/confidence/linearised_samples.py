"""Samples of the parameters as they would lie were the model linear in them, for use with gradients.

Samples follow a curved valley of χ². A gradient taken at the optimum sees them leave its floor, and so makes bands far
too wide. Each sample θ is therefore replaced by the point on the tangent plane that changes the residuals r as it does:

    θ' = θ̂ + (JᵀJ)⁻¹ Jᵀ (r(θ) - r(θ̂)).

This correction is our own.
"""

from dataclasses import dataclass, replace

import numpy as np

from regress.confidence.covariance import solve_least_squares
from regress.confidence.estimate import Estimate
from regress.equilibrium.solution import Status
from regress.fitting.assessment import Assessment
from regress.fitting.refit import Refits
from regress.fitting.runner import Runner

MOST_SAMPLES = 2000  # chosen by trial


def with_linearised_samples(assessment: Assessment, estimate: Estimate, runner: Runner) -> Estimate:
    """Add the linearised samples to an estimate that has samples of two or more parameters, if it lacks them."""
    if estimate.samples is None or len(assessment.values) < 2 or estimate.straight is not None:
        return estimate
    refits = Refits(assessment.problem, assessment.values)
    samples = estimate.samples[:MOST_SAMPLES]
    identity = refits.identity(), [f"{total:.7g}" for total in samples.sum(0)]
    size = refits.batch_size(len(samples))
    pieces = runner.pieces("bands", _ProjectionJob(refits, samples), len(samples), size, identity)
    return replace(estimate, straight=np.vstack(pieces))


def on_tangent_plane(refits: Refits, samples: np.ndarray, residuals: np.ndarray, status: np.ndarray) -> np.ndarray:
    """Linearise samples, given the residuals and the statuses of the rows at each. Unsolved rows count as linear."""
    reference = refits.reference
    jacobian = reference.jacobian[0]
    nonlinear_part = residuals - reference.residuals - (samples - refits.values) @ jacobian.T
    nonlinear_part[(status != Status.SOLVED) | (reference.status != Status.SOLVED)] = 0
    return samples + solve_least_squares(jacobian, nonlinear_part.T).T


@dataclass
class _ProjectionJob:
    """The projection of samples on the tangent plane, as a job for a `Runner`."""

    refits: Refits
    samples: np.ndarray

    def __call__(self, numbers: np.ndarray) -> np.ndarray:
        """Return the linearised samples with these numbers."""
        samples = self.samples[numbers]
        evaluation = self.refits.copies(len(samples)).evaluate(samples, slopes_wanted=False)
        return on_tangent_plane(self.refits, samples, evaluation.residuals, evaluation.status)
