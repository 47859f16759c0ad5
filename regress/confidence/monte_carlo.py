"""Monte Carlo intervals, also called the parametric bootstrap: refits of synthetic datasets.

A synthetic dataset is the fitted model's own values plus normal noise of the measurements' uncertainty, recorded at
conditions that are off by noise of theirs. It is formed in the residuals, as r(θ) - r(θ̂) - noise, which serves unsolved
rows too. Each replicate has a random stream of its own, so the result does not depend on who computes it.

References
----------
Solbraa, thesis (NTNU, 2002), section 7.5.
"""

from dataclasses import dataclass, replace

import numpy as np

from regress.confidence.estimate import Estimate, Scaling, scaling, student
from regress.confidence.linearised_samples import MOST_SAMPLES, on_tangent_plane
from regress.confidence.sampled import estimate_from_refits
from regress.equilibrium.solution import Status
from regress.fitting.assessment import Assessment
from regress.fitting.refit import Refits
from regress.fitting.runner import Runner
from regress.fitting.spec import ConfidenceSection
from regress.observables.block import Evaluation

DIFFERENCE_STEP = 0.01  # of a condition's uncertainty; chosen by trial


def monte_carlo(assessment: Assessment, settings: ConfidenceSection, runner: Runner) -> Estimate:
    """Estimate the parameters' uncertainty by refitting `settings.samples` synthetic datasets."""
    count = settings.samples
    refits = Refits(assessment.problem, assessment.values)
    scale = _scaling_beside_conditions(assessment, settings, _slopes_by_conditions(refits))
    parameters = len(assessment.values)
    perturbed = refits.residuals.shift_count > 0
    # Refits at the measured conditions end with the very residuals that the linearised samples need.
    linearise = parameters > 1 and not perturbed
    identity = refits.identity(), settings.seed, settings.scale, linearise
    job = _ReplicateJob(refits, scale, settings.seed, linearise)
    table = np.vstack(runner.pieces("monte-carlo", job, count, refits.batch_size(count), identity))

    refitted, widening, converged, linearised = np.hsplit(table, [parameters, parameters + 1, parameters + 2])
    good = converged.ravel() > 0
    found = estimate_from_refits("monte-carlo", assessment, scale, refitted[good], count, widening=widening[good])
    details = found.details | {"inputs_perturbed": perturbed}
    straight = linearised[good][:MOST_SAMPLES] if linearise else None
    return replace(found, seed=settings.seed, details=details, straight=straight)


def perturbed_rises(assessment: Assessment, settings: ConfidenceSection, directions: np.ndarray) -> np.ndarray:
    """Return the rise of χ² at which a profile should end if the conditions are as uncertain as is stated.

    They add to the variance of an estimate that is the sum Σ u r of the residuals, for a row u of `directions`.
    """
    slopes = _slopes_by_conditions(Refits(assessment.problem, assessment.values))
    scale = _scaling_beside_conditions(assessment, settings, slopes)
    rows = assessment.fitted.row_numbers()
    variance = np.ones(len(directions))
    for slope in slopes:
        variance += [(np.bincount(rows, direction * slope) ** 2).sum() for direction in directions]
    return student(scale.dof) ** 2 * scale.unit * variance


def _slopes_by_conditions(refits: Refits) -> np.ndarray:
    """Return the change of the residuals over one uncertainty of each condition, shape (conditions, residuals)."""
    shifts = DIFFERENCE_STEP * refits.residuals.unit_shifts()
    if not len(shifts):
        return np.zeros((0, refits.problem.size))
    shifted = refits.copies(len(shifts), shifts).evaluate(refits.from_optimum(len(shifts)))
    solved = (shifted.status == Status.SOLVED) & (refits.reference.status == Status.SOLVED)
    return np.where(solved, shifted.residuals - refits.reference.residuals, 0) / DIFFERENCE_STEP


def _scaling_beside_conditions(assessment: Assessment, settings: ConfidenceSection, slopes: np.ndarray) -> Scaling:
    """Return the scale factor, which must not count again the variance that uncertain conditions give a residual."""
    return scaling(assessment, settings.scale, float((slopes**2).sum(0).mean()))


@dataclass
class _ReplicateJob:
    """The refits as a job for a `Runner`."""

    refits: Refits
    scaling: Scaling
    seed: int
    linearise: bool

    def __call__(self, numbers: np.ndarray) -> np.ndarray:
        """Return a row for each replicate: the refitted values, the widening of its noise, and whether it converged.

        With `linearise`, the linearised sample follows.
        """
        refits = self.refits
        streams = [np.random.default_rng([self.seed, number]) for number in numbers.tolist()]
        noise = np.array([stream.standard_normal(refits.problem.size) for stream in streams])
        widening = np.ones(len(numbers))
        if self.scaling.applied:
            # A factor estimated from the scatter is itself uncertain; drawing it too gives Student's t.
            dof = self.scaling.dof
            widening = np.sqrt([dof / stream.chisquare(dof) for stream in streams])
        noise_size = self.scaling.factor * widening[:, None]
        shifts = None
        if refits.residuals.shift_count:
            shifts = noise_size * np.array([stream.standard_normal(refits.residuals.shift_count) for stream in streams])

        # The sign of an unsolved row's residual can flip while its size stays, so only the size is used.
        reference = refits.reference
        unsolved = np.flatnonzero(reference.status[0])
        synthetic = np.where(reference.status, abs(reference.residuals), reference.residuals) + noise_size * noise

        # The model's own residuals at the best point of each refit so far, which is where the refit ends.
        lowest_cost = np.full(len(numbers), np.inf)
        best_residuals = np.zeros(noise.shape)
        best_status = np.zeros(noise.shape, int)

        def compare_with_synthetic(evaluation: Evaluation, active: np.ndarray) -> None:
            sign = np.sign(evaluation.residuals[:, unsolved])
            evaluation.residuals[:, unsolved] *= sign
            evaluation.jacobian[:, unsolved] *= sign[..., None]
            refits.refuse_lost(evaluation)
            differences = evaluation.residuals - synthetic[active]
            if self.linearise:
                cost = refits.problem.loss.each(differences).sum(1)
                better = cost < lowest_cost[active]
                lowest_cost[active[better]] = cost[better]
                best_residuals[active[better]] = evaluation.residuals[better]
                best_status[active[better]] = evaluation.status[better]
            evaluation.residuals = differences

        found = refits.run(refits.from_optimum(len(numbers)), shifts=shifts, adjust=compare_with_synthetic)
        columns = [found.values, widening, found.converged]
        if self.linearise:
            columns.append(on_tangent_plane(refits, found.values, best_residuals, best_status))
        return np.column_stack(columns)
