"""Refits of the rows, or of whole sources, drawn with replacement.

The spread of k resampled units is too small by √((k - 1) / k), and is itself uncertain. Intervals are stretched for
both, by Student's t over the normal quantile, which matters little for rows and much for a handful of sources.
Two or three units have only 3 or 10 distinct resamples, whose percentiles are their extremes and can lie on one side.
"""

from dataclasses import dataclass, replace

import numpy as np

from regress.confidence.covariance import basis, still_determined
from regress.confidence.estimate import Estimate, Scaling, student
from regress.confidence.sampled import from_refits
from regress.confidence.sources import ENOUGH_TO_RESAMPLE
from regress.errors import InputError
from regress.fitting.assessment import Assessment
from regress.fitting.refit import Refits
from regress.fitting.runner import Runner
from regress.fitting.spec import ConfidenceSection

FEW = {"points": 15, "sources": 5}


def bootstrap(assessment: Assessment, settings: ConfidenceSection, runner: Runner) -> Estimate:
    fitted, count, by = assessment.fitted, settings.samples, settings.resample
    unit = fitted.source_numbers() if by == "sources" else fitted.row_numbers()
    # In a fit of several mixtures, a parameter may rest on only some of the units.
    bearing = [len(np.unique(unit[column != 0])) for column in fitted.jacobian]
    units = min((number for number in bearing if number), default=0)
    lost = 1 if by == "sources" else max(units * (len(fitted) - assessment.dof) / len(fitted), 1)
    if units - lost < 1:
        name = assessment.problem.names[bearing.index(units)]
        raise InputError(f"a bootstrap by {by} needs more {by}: {name} rests on {units}")

    refits = Refits(assessment.problem, assessment.values)
    job = _Resamples(refits, unit, basis(assessment), settings.seed)
    identity = refits.identity(), settings.seed
    rows = np.vstack(runner.pieces(f"bootstrap by {by}", job, count, refits.batch_size(count), identity))
    shrinkage = float(np.sqrt((units - lost) / units))
    stretch = student(units - lost) / student(np.inf) / shrinkage
    draws = rows[rows[:, -1] > 0, :-1]
    problem, values = assessment.problem, assessment.values
    if len(draws) < count and len(draws) > 1 and not np.ptp(draws, axis=0).any():
        raise InputError(f"a bootstrap by {by} needs more {by}: the parameters are undetermined without any one")
    found = from_refits("bootstrap", assessment, Scaling(), draws, count, widening=shrinkage, stretch=stretch)
    few = [f"a bootstrap of only {units} {by} gives rough intervals"] * (units < FEW[by])
    if units < ENOUGH_TO_RESAMPLE:
        ends = values[:, None] + np.outer(student(units - lost) * found.stderr, [-1, 1])
        ends = problem.clipped(ends, values)
        found = replace(found, interval=np.where(np.isfinite(found.stderr)[:, None], ends, found.interval))
        few[0] += ": too few for percentiles, so they are the standard error times Student's t"
    if 1 < units <= len(values) and min(bearing) == unit.max() + 1:
        few.append(f"{units} {by} cannot show how {len(values)} parameters vary together; ignore the correlations")
    details = found.details | {"resample": by, "units": units}
    return replace(found, seed=settings.seed, details=details, warnings=found.warnings + few)


@dataclass
class _Resamples:
    """Rows of the refitted values, and whether they count."""

    refits: Refits
    unit: np.ndarray
    basis: np.ndarray
    seed: int

    def __call__(self, numbers: np.ndarray) -> np.ndarray:
        units = self.unit.max() + 1
        drawn = (np.random.default_rng([self.seed, number]).integers(units, size=units) for number in numbers.tolist())
        # A few sources are drawn alike again and again, and a refit that lacks a needed one would only wander.
        counts, which = np.unique([np.bincount(each, minlength=units) for each in drawn], axis=0, return_inverse=True)
        weights = counts.astype(float)[:, self.unit]
        rows, useful = np.zeros((len(counts), len(self.refits.values) + 1)), still_determined(self.basis, weights)
        if useful.any():
            found = self.refits.run(self.refits.from_optimum(int(useful.sum())), weights=weights[useful])
            rows[useful] = np.column_stack([found.values, found.converged])
        return rows[which]
