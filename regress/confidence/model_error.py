"""The second interval of a fit, which allows for the model's own error, and the sentence on which interval to quote.

`discrepancy.py` gives the covariance that the error adds. Each side of the first interval grows by it in quadrature,
whichever method found that interval. So the second keeps its asymmetry, is never narrower, and stops at the bounds.

That covariance is of first order. Where the profile of a nonlinear fit ends far nearer than first order predicts, the
addition on that side shrinks with it: what restrains the effect of noise restrains that of the model's error too.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.linalg import block_diag

from regress.confidence.cells import Cells
from regress.confidence.discrepancy import Discrepancy
from regress.confidence.discrepancy_sizes import Causes, estimate_discrepancy
from regress.confidence.estimate import Estimate, student
from regress.confidence.further_parameter import FurtherSearch, further_parameter
from regress.confidence.small_scatter import hidden_covariance
from regress.confidence.trend import SIGNIFICANT, trend_probability
from regress.fitting.assessment import Assessment
from regress.fitting.diagnostics import LARGE_MISFIT, gross_misfits
from regress.fitting.run_record import ESTIMATED, LEFT_OUT, NOT_CONVERGED, TOO_FEW, ModelErrorRecord, RunRecord

# These limits are our own choice.
FEWEST_DOF = 4  # With fewer, a trend cannot be told from scatter.
NOTABLY_WIDER = 1.5
FAR_NEARER = 0.5  # of the linear distance to an end; shrinking any sooner costs coverage in benchmarks/model_error.py

WITHOUT_ESTIMATE = {
    TOO_FEW: (
        "The rows are too few to tell the model's error from their scatter, so there is no interval with model error; "
        "the one given holds only if the model is right."
    ),
    LEFT_OUT: "The model's error is left out, as asked, so the intervals hold only if the model is right.",
    NOT_CONVERGED: "The fit did not converge, so its deviations say nothing about the model's error.",
}


def left_out(record: RunRecord) -> RunRecord:
    """Return the record of a fit as if its model's error had not been asked for. An evaluation stays as it is."""
    if record.fit is None:
        return record
    return record.without_model_error(ModelErrorRecord(status=LEFT_OUT, advice=WITHOUT_ESTIMATE[LEFT_OUT]))


def widened(ends: np.ndarray, values: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """Widen 95 % intervals about `values` by further, normal errors. The first axis of `ends` is lower and upper.

    An interval that does not hold its value, as a strong prior can make it, is widened about its own middle.
    """
    lower, upper = ends
    with np.errstate(invalid="ignore"):
        centres = np.where((lower <= values) & (values <= upper), values, (lower + upper) / 2)
    added = student(np.inf) * np.sqrt(np.maximum(variances, 0))
    below = centres - np.hypot(centres - lower, added)
    above = centres + np.hypot(upper - centres, added)
    return np.array([np.minimum(below, lower), np.maximum(above, upper)])


@dataclass(frozen=True)
class ModelError:
    """What the residuals of one fit say of its model's error, before any confidence method is chosen.

    Attributes
    ----------
    findings
        The status, the test for a trend, and any further parameter.
    cells
        The residuals, or None if the error is not estimated.
    """

    assessment: Assessment
    findings: ModelErrorRecord
    cells: Cells | None = None

    @classmethod
    def of(cls, assessment: Assessment, *, converged: bool, wanted: bool) -> Self:
        """Examine the residuals of a fit, unless it has not `converged` or the error is not `wanted`."""
        status = LEFT_OUT if converged else NOT_CONVERGED
        if converged and wanted:
            status = TOO_FEW
            cells = Cells.of(assessment)
            if cells.dof >= 1 and cells.dof + cells.inner_dof >= FEWEST_DOF:
                p = trend_probability(cells)
                trend = p < SIGNIFICANT
                search = further_parameter(assessment) if trend else FurtherSearch([], None)
                findings = ModelErrorRecord(
                    status=ESTIMATED,
                    advice="",
                    trend=trend,
                    trend_p=p,
                    further_parameter=search.best,
                    tried=search.tried,
                )
                return cls(assessment, findings, cells)
        return cls(assessment, ModelErrorRecord(status=status, advice=WITHOUT_ESTIMATE[status]))

    def remarks(self) -> list[str]:
        """Name the earlier fits whose model error is not carried, since they have no estimate of it."""
        links = self.assessment.problem.chain if self.cells is not None else ()
        runs = [link.run for link in links if link.run and link.covariance_with_model_error is None]
        return [f"run {run} has no estimate of its model's error, so none is carried from it" for run in runs]

    def added_to(self, record: RunRecord, estimate: Estimate) -> tuple[RunRecord, Discrepancy | None]:
        """Give a record, which has the intervals of `estimate`, those with model error. Return the error too."""
        if self.cells is None:
            return record.without_model_error(self.findings), None
        problem = self.assessment.problem
        values = self.assessment.values
        count = len(values)
        finds_own_scatter = "resample" in estimate.details or bool(estimate.details.get("noise"))
        own, causes = estimate_discrepancy(self.cells, None if finds_own_scatter else estimate.scaling.factor)
        factor = np.sqrt(self.cells.mean_square) if finds_own_scatter else estimate.scaling.factor
        hidden = hidden_covariance(self.assessment, factor)
        own = replace(own, covariance=own.covariance + hidden)
        if estimate.method == "mcmc":
            own = self._restrained_by_priors(own, estimate.scaling.factor)
        discrepancy = replace(own, carried=self._carried(estimate))

        added = discrepancy.joint_covariance
        below, above = np.diag(added)[:count] * self._restraint_by_profile(estimate, factor) ** 2
        lower, _ = widened(estimate.interval.T, values, below)
        _, upper = widened(estimate.interval.T, values, above)
        interval = problem.clipped(np.column_stack([lower, upper]), values)
        parameters = {}
        for (name, entry), ends in zip(record.parameters.items(), interval.tolist(), strict=True):
            parameters[name] = entry.replace(interval_with_model_error=_without_infinities(ends))

        plain = np.array(record.chain.covariance) if record.chain else estimate.covariance
        is_known = np.append(np.isfinite(estimate.stderr), np.ones(len(plain) - count, bool))
        covariance = np.where(np.outer(is_known, is_known), plain + added, np.nan)
        findings = self.findings.replace(
            effective_rows=self._effective_rows(causes),
            covariance=[_without_infinities(row) for row in covariance.tolist()],
        )
        findings = findings.replace(advice=self._advice(findings, estimate, discrepancy, causes, hidden))
        return record.replace(parameters=parameters, model_error=findings), discrepancy

    def _restraint_by_profile(self, estimate: Estimate, scale_factor: float) -> np.ndarray:
        """Return the factor, at most 1, on what the model's error adds to each end, shape (2, parameters)."""
        values = self.assessment.values
        is_of_profile = estimate.method == "profile" or "gave_way_to" in estimate.details
        if not is_of_profile or estimate.region is None:
            return np.ones((2, len(values)))
        linear = student(estimate.scaling.dof) * scale_factor * np.sqrt(np.diag(self._unit_covariance()))
        return np.minimum(abs(estimate.interval.T - values) / np.maximum(FAR_NEARER * linear, 1e-300), 1)

    def _restrained_by_priors(self, own: Discrepancy, scale_factor: float) -> Discrepancy:
        """Return the error's effect on a posterior, which moves less than the optimum where it has priors."""
        variables = self.assessment.problem.variables
        precisions = np.array([variable.prior.sd**-2 if variable.prior else 0.0 for variable in variables])
        if not precisions.any():
            return own
        # The posterior moves by (I + C Λ)⁻¹ times as much, for the data's covariance C and the priors' precision Λ.
        restraint = np.linalg.inv(np.eye(len(variables)) + scale_factor**2 * self._unit_covariance() * precisions)
        return replace(own, covariance=restraint @ own.covariance @ restraint.T, influence=own.influence @ restraint.T)

    def _unit_covariance(self) -> np.ndarray:
        """Return (JᵀJ)⁻¹, the covariance of the parameters for independent residuals of unit variance."""
        assert self.cells is not None
        return np.sum([covariance for _, covariance in self.cells.noise_covariances.values()], axis=0)

    def _carried(self, estimate: Estimate) -> np.ndarray:
        """Return what the model errors of earlier fits add to the covariance of the fitted and carried parameters."""
        links = self.assessment.problem.chain
        if not links:
            return np.zeros(estimate.covariance.shape)
        added = [np.array(link.covariance_with_model_error or link.covariance) - link.covariance for link in links]
        sensitivity = np.array(estimate.details["chain"]["_sensitivity"])
        response = np.vstack([sensitivity, np.eye(sensitivity.shape[1])])
        return response @ block_diag(*added) @ response.T

    def _effective_rows(self, causes: Causes) -> float:
        """Return the number of independent rows, of the same scatter, that would fix the parameters as well."""
        assert self.cells is not None
        rows = self.assessment.fitted.count_rows()
        independent = self.cells.mean_square * np.diag(self._unit_covariance())
        usable = independent > 0
        if not usable.any():
            return float(rows)
        inflation = 1 + (np.diag(causes.trend + causes.sources)[usable] / independent[usable]).mean()
        return float(max(rows / inflation, 1))

    def _advice(
        self,
        findings: ModelErrorRecord,
        estimate: Estimate,
        discrepancy: Discrepancy,
        causes: Causes,
        hidden: np.ndarray,
    ) -> str:
        """Say in one sentence which interval to quote, and why the two differ. `hidden` is from `small_scatter.py`."""
        known = estimate.has_error
        if not known.any():
            return "Quote neither interval: the rows give no standard error, with or without the model's error."
        if any(gross_misfits(self.assessment.fitted)):
            return "Quote neither interval: the model is too far from these rows for either to hold."
        count = len(known)
        parts = [*causes, hidden, discrepancy.carried[:count, :count]]
        trend, sources, scatter, shrunk, earlier = [
            (np.diag(part)[known] / estimate.stderr[known] ** 2).mean() for part in parts
        ]
        ratios = np.sqrt(1 + np.diag(discrepancy.joint_covariance)[:count][known] / estimate.stderr[known] ** 2)

        rows = self.assessment.fitted.count_rows()
        effective = round(findings.effective_rows or rows)
        fewer = f"so the {rows} rows count as about {effective} independent {'one' if effective == 1 else 'ones'}"
        greatest = max(trend, sources, scatter, shrunk, earlier)
        misfit = np.sqrt(self.assessment.chi2 / self.assessment.dof)
        if ratios.max() < NOTABLY_WIDER and misfit > LARGE_MISFIT:
            # The first interval has grown with the deviations, so a small addition does not mean a small error.
            reason = f"the deviations are {misfit:.3g} times the uncertainties, and the other takes that for scatter"
        elif ratios.max() < NOTABLY_WIDER:
            reason = "the model's error adds little here, but the other holds only if the model is right"
        elif earlier == greatest:
            reason = "it also carries the model error of the earlier fits, which the other leaves out"
        elif shrunk == greatest:
            reason = "the other shrinks the uncertainties to a small scatter, which few or smoothed values do not prove"
        elif scatter == greatest:
            reason = "the deviations scatter more than the uncertainties on which the other rests"
        elif sources == greatest:
            reason = f"the sources differ by more than their scatter, {fewer}"
        elif findings.trend:
            reason = f"the deviations follow a trend, {fewer}, while the other assumes that the model is right"
        else:
            reason = "the rows cannot rule out a smooth error of the model, which the other assumes to be absent"
        return f"Quote the interval with model error: {reason}."


def _without_infinities(numbers: list[float]) -> list[float | None]:
    """Return numbers with None for the infinities and NaN that JSON lacks."""
    return [number if np.isfinite(number) else None for number in numbers]
