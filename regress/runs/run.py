"""A fit and all that has been found out about it, kept in step with its copy in the database.

A fit is stored as soon as its minimum is known, with the intervals of the covariance matrix, so that it outlives an
interrupted sampling. Each later finding (other intervals, cross-validation, predictions) updates the stored copy.
"""

import copy
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np

from regress.confidence import catalogue, criteria
from regress.confidence.discrepancy import Discrepancy
from regress.confidence.estimate import Estimate, scaling
from regress.confidence.model_error import ModelError, left_out
from regress.confidence.outliers import suspects
from regress.confidence.predictor import Predictor, fitted_ranges, range_of
from regress.confidence.profile import about_local_optimum
from regress.confidence.small_scatter import about_small_scatter
from regress.confidence.sources import ENOUGH_TO_RESAMPLE, Disagreement, disagreement
from regress.confidence.typical_errors import typical_errors
from regress.confidence.validation import cross_validate
from regress.data import runs
from regress.data.store import Store
from regress.documents import decode
from regress.errors import InputError, RegressError
from regress.fitting import diagnostics
from regress.fitting.assessment import Assessment, assess
from regress.fitting.concerns import Concern, Severity, rated, remarks_among, warnings_among
from regress.fitting.loss import Loss
from regress.fitting.run_record import RunRecord
from regress.fitting.runner import Runner
from regress.fitting.solve import Fit
from regress.fitting.spec import ConfidenceSection, ValidationSection
from regress.observables.plan import UncertaintyFactor
from regress.report import document as describe
from regress.runs import provenance
from regress.runs.checks import check_comparison, check_fit
from regress.runs.context import Context, Running, overridden
from regress.runs.prediction import predicted, suggested
from regress.runs.restore import ORIGINAL_CONFIDENCE, restored_problem
from regress.runs.trust import note_own_run

DRIFT = 1e-4  # the relative change of χ² beyond which a stored run's model counts as changed; our own choice
BY_SOURCES = "bootstrap by sources"
# Under this key a stored result says which warnings each confidence method gave, so that a repeat can replace them.
METHOD_WARNINGS = "_method_warnings"


class Run:
    """A fit, or an evaluation of a model without fitting. Only a fit is stored.

    Parameters
    ----------
    assessment
        The comparison of the model with the rows, at the fitted or evaluated values.
    context
        The spec and the database.
    fit
        The outcome of the minimisation, or None for an evaluation.
    concerns
        Those that a stored run was found to have. Without them, the checks are made now.

    Attributes
    ----------
    id
        The id in the database, or None if the run is not there.
    model
        The model, with the fitted values.
    estimate, estimates
        The reported uncertainty of the parameters, and that by each method used so far, by label.
    discrepancy
        The error of the model, or None if it was not estimated.
    """

    def __init__(
        self, assessment: Assessment, context: Context, fit: Fit | None = None, concerns: list[Concern] | None = None
    ) -> None:
        problem = assessment.problem
        self.assessment = assessment
        self.context = context
        self.converged = fit is None or bool(fit.optimum.converged)
        self.model = problem.model_at(assessment.values, "fitted") if fit else problem.model
        self.id: str | None = None
        self.estimate: Estimate | None = None
        self.estimates: dict[str, Estimate] = {}
        self.discrepancy: Discrepancy | None = None
        self._model_error: ModelError | None = None
        self._findings = describe.describe_assessment(assessment, self.model, fitted=fit is not None)
        self._concerns = check_comparison(assessment) if concerns is None else concerns
        self._stored_method_warnings: dict[str, list[str]] = {}
        self._disagreement: Disagreement | None = None
        self._storage_warnings: list[str] = []  # they apply only while the database lacks some of this run
        if fit:
            self._examine(fit)
            self.store()

    @classmethod
    def restored(cls, store: Store, stored: runs.StoredRun, trust: bool) -> Self:
        """Rebuild a stored run. Nothing is refitted: the rows are calculated once more, at the stored values.

        With `trust`, the Python files that its model names are run even if the run is not the user's own.
        """
        problem, context = restored_problem(store, stored, trust)
        result = {key: part for key, part in stored.result.items() if key not in (ORIGINAL_CONFIDENCE, METHOD_WARNINGS)}
        record = RunRecord.of(replace(stored, result=result))
        if record.fit and record.fit.loss_scale:
            problem = problem.with_loss(Loss(record.fit.loss, record.fit.loss_scale))
        if record.fit and record.fit.balance:
            factors = [UncertaintyFactor(each.index, each.quantity, each.factor) for each in record.fit.balance]
            problem = problem.with_factors(factors)
        assessment = assess(problem, record.values, len(record.parameters))

        # The stored warnings are in their order already, which one severity for all of them keeps.
        concerns = rated(Severity.INPUT, record.warnings) + rated(Severity.REMARK, record.remarks)
        if abs(assessment.chi2 - record.statistics.chi2) > DRIFT * max(record.statistics.chi2, 1):
            drift = f"calculated now, the rows give χ² = {assessment.chi2:.6g}: the model's code has changed"
            concerns.append(Concern(Severity.VALUES, drift))
        run = cls(assessment, context, concerns=concerns)
        run.id = stored.id
        run.converged = record.converged
        run.model = problem.model_at(record.values, "fitted")
        run._findings = record
        run._stored_method_warnings = dict(stored.result.get(METHOD_WARNINGS, {}))
        run.discrepancy = Discrepancy.from_arrays(stored.arrays)
        run._note_range()

        confidence = record.reported_confidence()
        run.estimate = replace(
            Predictor.of(run.model, record, stored.arrays).estimate,
            details=confidence.to_json(),
            failed=confidence.failed,
            seed=stored.seed,
            chains=stored.arrays.get("chains"),
            carried=stored.arrays.get("carried"),
        )
        # What it has to say is among the stored warnings and remarks.
        linear = replace(run._linear_estimate(context.confidence_defaults), warnings=[], remarks=[])
        run.estimates = {estimate.label: estimate for estimate in (linear, run.estimate)}
        return run

    @property
    def warnings(self) -> list[str]:
        """All that the user should know before relying on this run, the gravest first."""
        return warnings_among(self._all_concerns())

    @property
    def remarks(self) -> list[str]:
        """Facts about this run that call for no action."""
        return remarks_among(self._all_concerns())

    @property
    def record(self) -> RunRecord:
        """The run as it stands now."""
        return self._findings.replace(
            run=self.id,
            title=self.context.title,
            converged=self.converged,
            warnings=self.warnings,
            remarks=self.remarks,
        )

    def document(self) -> dict[str, Any]:
        """Return the record as plain data: what ``--json`` prints."""
        return self.record.to_json()

    def reported(self) -> Estimate:
        """Return the reported uncertainty of the parameters, or raise an InputError for an evaluation."""
        if self.estimate is None:
            raise InputError("nothing was fitted, so there are no errors to estimate")
        return self.estimate

    def predictor(self) -> Predictor:
        """Return the fitted model with its reported uncertainty."""
        return Predictor.of(self.model, self.record, self._arrays())

    def with_model_error(self, wanted: bool) -> Self:
        """Return this run, or if the error of its model is not `wanted`, a copy without it, to show or to export."""
        if wanted:
            return self
        other = copy.copy(self)
        other.discrepancy = None
        other._findings = left_out(self._findings)
        return other

    def complete(self, runner: Runner) -> None:
        """Do what the spec asks beyond the minimisation, if that converged."""
        spec = self.context.spec
        if not self.converged:
            return
        if spec.confidence.method == "covariance":
            corrected = catalogue.corrected_covariance(self.assessment, spec.confidence, runner)
            if corrected:
                self._report(corrected)
                self.store()
        else:
            self._find_intervals(spec.confidence, runner)
        if spec.validation:
            self._add(validation=cross_validate(self.assessment, spec.validation, runner))
        if spec.predict:
            self._add(predictions=[predicted(self.predictor(), section) for section in spec.predict])
        if spec.suggest:
            self._add(suggestions=suggested(self.predictor(), spec.suggest))

    def find_intervals(self, changes: Mapping[str, Any], running: Running) -> Estimate:
        """Use a confidence method, and report its intervals from now on.

        Parameters
        ----------
        changes
            Keys of ``[confidence]``, for this call only. Those that are absent or None are as the fit had them.
        running
            Where to do the work.
        """
        settings = overridden(self.context.confidence_defaults, changes)
        with self.context.runner(running) as runner:
            self._find_intervals(settings, runner)
        self.warn(runner.warnings)
        return self.reported()

    def validate(self, settings: ValidationSection, running: Running) -> dict[str, Any]:
        """Cross-validate the fit, and return the document that is added to its record."""
        self.reported()
        with self.context.runner(running) as runner:
            found = cross_validate(self.assessment, settings, runner)
            self._add(validation=found)
        self.warn(runner.warnings)
        return found

    def warn(self, warnings: list[str]) -> None:
        """Add warnings about checkpoints to the run, and to its stored copy."""
        if warnings:
            self._concerns += rated(Severity.STORAGE, warnings)
            self.store()

    def store(self) -> None:
        """Save the run, or bring its stored copy up to date. A full or read-only database costs only a warning."""
        self._storage_warnings = []
        run = self.as_stored()
        store = self.context.store
        parts: dict[str, Any] = {"spec": run.spec, "result": run.result, "seed": run.seed, "arrays": run.arrays}
        try:
            if self.id is None:
                self.id = runs.save_run(store, title=run.title, versions=run.versions, datasets=run.datasets, **parts)
                note_own_run(store.path, self.id, run.spec["model"])
            else:
                runs.update_run(store, self.id, **parts)
        except InputError as error:
            if self.id is None:
                self._storage_warnings = [f"the run was not stored, so 'last' does not mean this fit: {error}"]
            else:
                self._storage_warnings = [f"run {self.id} is stored, but its latest results were not stored: {error}"]

    def as_stored(self) -> runs.StoredRun:
        """Return the run as the database would hold it, whether or not the database could take it."""
        problem = self.assessment.problem
        context = self.context
        estimate = self.reported()
        result = self.document()
        if context.confidence_defaults != context.spec.confidence:
            result[ORIGINAL_CONFIDENCE] = provenance.confidence_keys(context.confidence_defaults)
        by_method = {label: list(each.warnings) for label, each in self.estimates.items() if each.warnings}
        if by_method := self._stored_method_warnings | by_method:
            result[METHOD_WARNINGS] = by_method
        return runs.StoredRun(
            id=self.id or "unstored",
            created="",
            title=context.title,
            spec=provenance.resolved_spec(problem, context.spec) | {"text": decode(context.spec_file)},
            result=result,
            versions=provenance.versions(),
            seed=estimate.seed,
            datasets=[dataset for query in problem.queries for dataset in query.datasets],
            arrays=self._arrays(),
        )

    def _arrays(self) -> dict[str, np.ndarray]:
        """Return the samples and the error of the model, as the arrays of a stored run."""
        return self.reported().arrays() | (self.discrepancy.arrays() if self.discrepancy else {})

    def _examine(self, fit: Fit) -> None:
        """Find all that needs no refit: the covariance, outliers, offsets, and whether the sources agree."""
        assessment = self.assessment
        spec = self.context.spec
        if self.converged:
            self._disagreement = disagreement(assessment)
        linear = self._linear_estimate(spec.confidence)
        self._report(linear)
        scale = scaling(assessment, spec.confidence.scale)
        suspected = suspects(assessment, linear) if self.converged else []
        self._findings = self._findings.replace(
            statistics=self._findings.statistics.replace(scatter_estimated=scale.applied),
            fit=describe.describe_fit(assessment, spec.fit, fit),
            outliers=describe.describe_suspects(assessment, suspected),
            offsets=describe.describe_offsets(assessment, linear),
            sources=self._disagreement.statistics() if self._disagreement else None,
            ranges=fitted_ranges(assessment),
            typical_errors=typical_errors(assessment, scale.factor),
            comparability=criteria.comparability(assessment),
        )
        self._note_range()
        self._concerns += check_fit(assessment, fit, spec.fit, suspected)

    def _note_range(self) -> None:
        """Let the model know the range of the rows that its values were fitted to."""
        values = {name: self.model.parameters[name].value for name in self.assessment.problem.fitted}
        self.model = self.model.with_ranges([range_of(self._findings, values, "the fit")])

    def _all_concerns(self) -> list[Concern]:
        """Gather the concerns about the input, the fit, the intervals as they stand now, and the storage."""
        found = rated(Severity.INPUT, self.context.warnings) + self._concerns
        found += rated(Severity.REMARK, self.context.remarks)
        if self.estimate:
            found += rated(Severity.INPUT, diagnostics.about_priors(self.assessment.problem, self.estimate.method))
            if self._model_error:
                found += rated(Severity.REMARK, self._model_error.remarks())
            if self._model_error and self.converged:
                found += about_small_scatter(self.assessment, self.estimate, self.discrepancy is not None)
            found += rated(Severity.VALUES, about_local_optimum(self.estimate.details))
            # What another method ran into matters too, since the table shows its interval.
            for estimate in (self.estimate, *self.estimates.values()):
                found += rated(Severity.INTERVALS, estimate.warnings)
            found += rated(Severity.REMARK, self.estimates["covariance"].remarks)
        for document in (self._findings.validation, *self._findings.predictions, self._findings.suggestions):
            if document:
                found += rated(Severity.INTERVALS, document["warnings"])
        return found + rated(Severity.STORAGE, self._storage_warnings)

    def _linear_estimate(self, settings: ConfidenceSection) -> Estimate:
        """Return the uncertainty that the covariance matrix gives."""
        return catalogue.linear_estimate(self.assessment, settings)

    def _find_intervals(self, settings: ConfidenceSection, runner: Runner) -> None:
        """Use the method that `settings` name, and store its intervals with those settings, for a rerun."""
        self.reported()
        catalogue.check_method(settings, self.assessment.problem)
        earlier = dict(self.estimates)
        if settings.method == catalogue.ALL:
            self._report(self._try_every_method(settings, runner))
        else:
            self._report(catalogue.estimate(self.assessment, settings, runner))
        for label, estimate in self.estimates.items():
            if estimate is not earlier.get(label):
                outdated = self._stored_method_warnings.pop(label, [])
                self._concerns = [concern for concern in self._concerns if concern.text not in outdated]
        self.context = self.context.after_intervals(settings)
        self.store()

    def _try_every_method(self, settings: ConfidenceSection, runner: Runner) -> Estimate:
        """Use every method, and return the profile's estimate, or the bootstrap's by source if the sources disagree."""
        found = {}
        for each in catalogue.every_method(settings, len(set(self.assessment.fitted.source))):
            try:
                estimate = catalogue.estimate(self.assessment, each, runner)
            except RegressError as error:
                self._concerns.append(Concern(Severity.INTERVALS, f"{each.method} is left out of the table: {error}"))
            else:
                found[estimate.label] = estimate
        self.estimates |= found
        # A restored run has not made this test yet.
        test = self._disagreement or (disagreement(self.assessment) if self.converged else None)
        if test and max(test.offsets, default=0) >= ENOUGH_TO_RESAMPLE and BY_SOURCES in found:
            return found[BY_SOURCES]
        return found.get("profile") or self.estimates["covariance"]

    def _report(self, estimate: Estimate) -> None:
        """Make an estimate the reported one, and widen its intervals by the error of the model."""
        self.estimate = estimate
        self.estimates[estimate.label] = estimate
        self._findings = describe.with_estimates(self._findings, estimate, self.estimates)
        if self._model_error is None:
            wanted = self.context.spec.confidence.model_error
            self._model_error = ModelError.of(self.assessment, converged=self.converged, wanted=wanted)
        self._findings, self.discrepancy = self._model_error.added_to(self._findings, estimate)

    def _add(self, **findings: Any) -> None:
        """Set fields of the record, and store it."""
        self._findings = self._findings.replace(**findings)
        self.store()
