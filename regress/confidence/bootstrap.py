"""The percentile bootstrap: refits of the rows, or of whole sources, drawn with replacement.

What is drawn, a row or a source, is called a unit. All units take part, and one that is drawn n times enters the refit
with weight n. The corrections below count the fewest units on which any parameter rests.

The corrections for few units are our own. The spread of k resampled units is too small by √((k - 1) / k), and is itself
uncertain. Intervals are stretched for both, the second by Student's t over the normal quantile. This matters little for
rows and much for a handful of sources. Two or three units have only 3 or 10 distinct resamples, whose percentiles are
their extremes and can lie on one side, so their interval is the standard error times Student's t.

References
----------
Efron, Ann. Statist. 7 (1979) 1.
"""

from dataclasses import dataclass, replace

import numpy as np

from regress.confidence.covariance import still_determined, tangent_basis
from regress.confidence.estimate import Estimate, Scaling, scaling, student
from regress.confidence.sampled import estimate_from_refits
from regress.confidence.sources import ENOUGH_TO_RESAMPLE
from regress.errors import InputError
from regress.fitting.assessment import Assessment
from regress.fitting.refit import Refits
from regress.fitting.runner import Runner
from regress.fitting.spec import ConfidenceSection

FEW_UNITS = {"points": 15, "sources": 5}  # fewer get a warning; our own choice


def bootstrap(assessment: Assessment, settings: ConfidenceSection, runner: Runner) -> Estimate:
    """Estimate the parameters' uncertainty from `settings.samples` refits of resampled rows or sources.

    Raises
    ------
    InputError
        If a parameter rests on too few units to resample.
    """
    problem = assessment.problem
    count = settings.samples
    by = settings.resample
    unit_of_entry = _unit_of_entry(assessment, by)
    units_by_parameter, units, dof = _count_units(assessment, by)
    if dof < 1:
        name = problem.names[units_by_parameter.index(units)]
        raise InputError(f"a bootstrap by {by} needs more {by}: {name} rests on {units}")

    refits = Refits(problem, assessment.values)
    job = _ResampleJob(refits, unit_of_entry, tangent_basis(assessment), settings.seed)
    identity = refits.identity(), settings.seed
    table = np.vstack(runner.pieces(f"bootstrap by {by}", job, count, refits.batch_size(count), identity))
    refitted, succeeded = np.hsplit(table, [len(problem.names)])
    samples = refitted[succeeded.ravel() > 0]
    if 1 < len(samples) < count and not np.ptp(samples, axis=0).any():
        raise InputError(f"a bootstrap by {by} needs more {by}: the parameters are undetermined without any one")

    shrinkage = float(np.sqrt(dof / units))
    stretch = student(dof) / student(np.inf) / shrinkage
    found = estimate_from_refits(
        "bootstrap", assessment, Scaling(), samples, count, widening=shrinkage, stretch=stretch
    )

    warnings = list(found.warnings)
    all_rest_on_every_unit = min(units_by_parameter) == unit_of_entry.max() + 1
    rough = f"a bootstrap of only {units} {by} gives rough intervals"
    if units <= unit_of_entry.max():
        rough += f" (all are drawn, but {problem.names[units_by_parameter.index(units)]} rests on no more)"
    if units < ENOUGH_TO_RESAMPLE:
        found = _with_student_intervals(assessment, found, dof)
        warnings.append(f"{rough}: too few for percentiles, so they are the standard error times Student's t")
    elif units < FEW_UNITS[by]:
        warnings.append(rough)
    parameters = len(problem.names)
    if 1 < units <= parameters and all_rest_on_every_unit:
        warnings.append(f"{units} {by} cannot show how {parameters} parameters vary together; ignore the correlations")
    details = found.details | {"resample": by, "units": units}
    return replace(found, seed=settings.seed, details=details, warnings=warnings)


def resampled_rises(assessment: Assessment, settings: ConfidenceSection, directions: np.ndarray) -> np.ndarray:
    """Return the rise of χ² at which a profile should end if the errors are as resampling finds them.

    An estimate that is the sum Σ u r of the residuals, for a row u of `directions`, varies between resamples with the
    sum over the units of (Σ u r)². This takes the place of the squared scale factor. Few units can make it small by
    chance, so the rise is never less than the one that the scatter of the rows gives.
    """
    unit_of_entry = _unit_of_entry(assessment, settings.resample)
    _, units, dof = _count_units(assessment, settings.resample)
    scatter = scaling(assessment, "always")
    residuals = assessment.fitted.residual
    psi = residuals * assessment.problem.loss.weights(residuals)
    sums = np.array([np.bincount(unit_of_entry, direction * psi) for direction in directions])
    variance = (sums**2).sum(1) * units / dof / scatter.curvature
    return np.maximum(student(dof) ** 2 * variance, student(scatter.dof) ** 2 * scatter.unit)


def is_rough(estimate: Estimate) -> bool:
    """Return whether an estimate is a bootstrap of so few units that it warns against its own intervals."""
    details = estimate.details
    return "resample" in details and details["units"] < FEW_UNITS[details["resample"]]


def _unit_of_entry(assessment: Assessment, by: str) -> np.ndarray:
    """Return the number of each residual's unit, in a bootstrap by "points" or by "sources"."""
    return assessment.fitted.source_numbers() if by == "sources" else assessment.fitted.row_numbers()


def _count_units(assessment: Assessment, by: str) -> tuple[list[int], int, float]:
    """Return how many units each parameter rests on, the fewest of those numbers, and its degrees of freedom."""
    fitted = assessment.fitted
    unit_of_entry = _unit_of_entry(assessment, by)
    # In a fit of several mixtures, a parameter may rest on only some of the units.
    units_by_parameter = [len(np.unique(unit_of_entry[derivatives != 0])) for derivatives in fitted.jacobian]
    units = min((number for number in units_by_parameter if number), default=0)
    used_by_fit = 1 if by == "sources" else max(units * (len(fitted) - assessment.dof) / len(fitted), 1)
    return units_by_parameter, units, units - used_by_fit


def _with_student_intervals(assessment: Assessment, estimate: Estimate, dof: float) -> Estimate:
    """Replace the interval of each determined parameter by its value ± t standard errors."""
    ends = assessment.values[:, None] + np.outer(student(dof) * estimate.stderr, [-1, 1])
    ends = assessment.problem.clipped(ends, assessment.values)
    return replace(estimate, interval=np.where(np.isfinite(estimate.stderr)[:, None], ends, estimate.interval))


@dataclass
class _ResampleJob:
    """The refits as a job for a `Runner`. Each resample has a random stream of its own."""

    refits: Refits
    unit_of_entry: np.ndarray
    basis: np.ndarray
    seed: int

    def __call__(self, numbers: np.ndarray) -> np.ndarray:
        """Return a row for each resample: the refitted values, then whether the refit succeeded."""
        units = self.unit_of_entry.max() + 1
        times_drawn = []
        for number in numbers.tolist():
            drawn = np.random.default_rng([self.seed, number]).integers(units, size=units)
            times_drawn.append(np.bincount(drawn, minlength=units))

        # A few sources are drawn alike again and again, so each distinct resample is refitted once.
        distinct, which = np.unique(times_drawn, axis=0, return_inverse=True)
        weights = distinct.astype(float)[:, self.unit_of_entry]
        # A refit that lacks a needed source would only wander.
        determined = still_determined(self.basis, weights)
        table = np.zeros((len(distinct), len(self.refits.values) + 1))
        if determined.any():
            found = self.refits.run(self.refits.from_optimum(int(determined.sum())), weights=weights[determined])
            table[determined] = np.column_stack([found.values, found.converged])
        return table[which]
