"""Refits of synthetic datasets: Solbraa 2002, section 7.5.

A synthetic dataset is the fitted model's own values plus normal noise of the measurements' uncertainty, recorded at
conditions that are off by noise of theirs. It is formed in the residuals, as r(θ) - r(θ̂) - noise, which serves unsolved
rows too. Each replicate has a random stream of its own, so the result does not depend on who computes it.
"""

from dataclasses import dataclass, replace

import numpy as np

from regress.confidence.estimate import Estimate, Scaling, scaling
from regress.confidence.sampled import from_refits
from regress.fitting.assessment import Assessment
from regress.fitting.refit import Refits
from regress.fitting.runner import Runner
from regress.fitting.spec import ConfidenceSection
from regress.observables.block import Evaluation

SMALL_SHIFT = 0.01


def monte_carlo(assessment: Assessment, settings: ConfidenceSection, runner: Runner) -> Estimate:
    refits, count = Refits(assessment.problem, assessment.values), settings.samples
    scale = scaling(assessment, settings.scale, _variance_from_inputs(refits))
    identity = refits.identity(), settings.seed, settings.scale
    job = _Replicates(refits, scale, settings.seed)
    rows = np.vstack(runner.pieces("monte-carlo", job, count, refits.batch_size(count), identity))
    rows = rows[rows[:, -1] > 0]
    found = from_refits("monte-carlo", assessment, scale, rows[:, :-2], count, widening=rows[:, -2:-1])
    details = found.details | {"inputs_perturbed": refits.residuals.shift_count > 0}
    return replace(found, seed=settings.seed, details=details)


def _variance_from_inputs(refits: Refits) -> float:
    """The part of the scatter that uncertain conditions explain, which the scale factor must not count again."""
    shifts = SMALL_SHIFT * refits.residuals.unit_shifts()
    if not len(shifts):
        return 0.0
    moved = refits.copies(len(shifts), shifts).evaluate(refits.from_optimum(len(shifts)))
    solved = (moved.status == 0) & (refits.reference.status == 0)
    slopes = np.where(solved, moved.residuals - refits.reference.residuals, 0) / SMALL_SHIFT
    return float((slopes**2).sum(0).mean())


@dataclass
class _Replicates:
    """Rows of the refitted values, the widening of the noise, and whether the refit converged."""

    refits: Refits
    scaling: Scaling
    seed: int

    def __call__(self, numbers: np.ndarray) -> np.ndarray:
        refits, reference, dof = self.refits, self.refits.reference, self.scaling.dof
        streams = [np.random.default_rng([self.seed, number]) for number in numbers.tolist()]
        noise = np.array([stream.standard_normal(refits.problem.size) for stream in streams])
        # A factor estimated from the scatter is itself uncertain; drawing it too gives Student's t.
        widening = np.array([np.sqrt(dof / s.chisquare(dof)) if self.scaling.applied else 1.0 for s in streams])
        size, shifts = self.scaling.factor * widening[:, None], None
        if count := refits.residuals.shift_count:
            shifts = size * np.array([stream.standard_normal(count) for stream in streams])
        # The sign of an unsolved row's residual can flip while its size stays, so only the size is used.
        unsolved = np.flatnonzero(reference.status[0])
        targets = np.where(reference.status, abs(reference.residuals), reference.residuals) + size * noise

        def against_synthetic(now: Evaluation, which: np.ndarray) -> None:
            sign = np.sign(now.residuals[:, unsolved])
            now.residuals[:, unsolved] *= sign
            now.jacobian[:, unsolved] *= sign[..., None]
            refits.refuse_lost(now)
            now.residuals -= targets[which]

        found = refits.run(refits.from_optimum(len(numbers)), shifts=shifts, adjust=against_synthetic)
        return np.column_stack([found.values, widening, found.converged])
