"""A fit and all that has been found out about it, kept in step with its stored run."""

from dataclasses import replace
from typing import Any, Self

from regress.api.context import Context
from regress.api.prediction import predicted, suggested
from regress.confidence import catalogue, criteria
from regress.confidence.estimate import Estimate, scaling
from regress.confidence.nonlinearity import check_quadratic
from regress.confidence.outliers import suspects
from regress.confidence.predictor import Predictor, fitted_ranges, typical_errors
from regress.confidence.sources import ENOUGH_TO_RESAMPLE, disagreement
from regress.confidence.validation import cross_validate
from regress.data import runs
from regress.data.store import Store
from regress.documents import decode
from regress.errors import InputError, RegressError
from regress.fitting import diagnostics, record
from regress.fitting.assessment import Assessment, assess
from regress.fitting.loss import Loss
from regress.fitting.runner import Runner
from regress.fitting.solve import Fit
from regress.fitting.spec import ConfidenceSection, ValidationSection
from regress.models.unit_checks import unit_warnings
from regress.report import document as describe
from regress.runs.restore import fitted_values, restored_problem
from regress.runs.trust import note_own_run

DRIFT = 1e-4  # of χ²


class Run:
    """Without a `fit`, it is an evaluation, and is not stored."""

    def __init__(self, assessment: Assessment, context: Context, fit: Fit | None = None) -> None:
        self.assessment, problem = assessment, assessment.problem
        self.context = context.warned([*unit_warnings(problem.model), *diagnostics.about_rows(assessment)])
        self.converged = fit is None or fit.optimum.converged
        self.model = problem.model_at(assessment.values, "fitted") if fit else problem.model
        self.id: str | None = None
        self.estimate: Estimate | None = None
        self.estimates: dict[str, Estimate] = {}
        self._findings = describe.describe_rows(assessment)
        self._further: dict[str, Any] = {}
        self._as_stored: dict[str, Any] = {}
        self._while_linear: list[str] = []  # warnings that another confidence method settles
        self._not_stored: list[str] = []  # the warning, while the database lacks some of this run
        self._disagreement = disagreement(assessment) if fit and fit.optimum.converged else None
        if fit:
            self._examine(fit)

    @classmethod
    def restored(cls, store: Store, stored: runs.StoredRun, trust: bool) -> Self:
        """Nothing is refitted: the rows are calculated once more, at the stored values."""
        problem, spec = restored_problem(store, stored, trust)
        values, document = fitted_values(stored), stored.result
        if threshold := document["fit"]["loss_scale"]:
            problem = problem.with_loss(Loss(document["fit"]["loss"], threshold))
        context = Context(store, stored.title, spec, spec_file=stored.spec.get("text", "").encode())
        run = cls(assessment := assess(problem, values, len(values)), context)
        run.id, run.converged, run.model = stored.id, document["converged"], problem.model_at(values, "fitted")
        run.context, chi2 = context.warned(document["warnings"]), document["statistics"]["chi2"]
        if abs(assessment.chi2 - chi2) > DRIFT * max(chi2, 1):
            drift = f"calculated now, the rows give χ² = {assessment.chi2:.6g}: the model's code has changed"
            run.context = run.context.warned([drift])
        run.estimate = replace(
            Predictor.of(run.model, document, stored.arrays).estimate,
            details=document["confidence"],
            failed=document["confidence"].get("failed", 0),
            seed=stored.seed,
            chains=stored.arrays.get("chains"),
            carried=stored.arrays.get("carried"),
        )
        linear = catalogue.METHODS["covariance"](assessment, spec.confidence, Runner())
        run.estimates = {each.label: each for each in (linear, run.estimate)}
        run._findings = {key: part for key, part in document.items() if key not in ("run", "title", "converged")}
        run._as_stored = {key: run._findings.pop(key) for key in run._intervals()}
        return run

    @property
    def warnings(self) -> list[str]:
        found = list(self.context.warnings)
        if self.estimate:
            found += diagnostics.about_priors(self.assessment.problem, self.estimate.method)
            found += self._while_linear * (self.estimate.method == "covariance")
            # What another method ran into matters too, since the table shows its interval.
            found += [warning for each in (self.estimate, *self.estimates.values()) for warning in each.warnings]
            if self._disagreement and self._disagreement.significant and self.estimate.label != "bootstrap by sources":
                found.append(self._disagreement.advice)
        parts = [
            self._further.get("validation"),
            *self._further.get("predictions", ()),
            self._further.get("suggestions"),
        ]
        found += [warning for part in parts if part for warning in part["warnings"]]
        return list(dict.fromkeys(found + self._not_stored))

    def document(self) -> dict[str, Any]:
        """It shares its parts with this run, so it must not be changed."""
        head: dict[str, Any] = {"run": self.id, "title": self.context.title, "converged": self.converged}
        return (
            head | (self._as_stored or self._intervals()) | self._findings | self._further | {"warnings": self.warnings}
        )

    def reported(self) -> Estimate:
        if self.estimate is None:
            raise InputError("nothing was fitted, so there are no errors to estimate")
        return self.estimate

    def predictor(self) -> Predictor:
        return Predictor.of(self.model, self.document(), self.reported().arrays())

    def complete(self, runner: Runner) -> None:
        """Do what the spec asks beyond the fit."""
        spec = self.context.spec
        if not self.converged:
            return
        if spec.confidence.method != "covariance":
            self.find_intervals(spec.confidence, runner)
        elif found := check_quadratic(self.assessment, self.reported()):
            self._while_linear = found
            self.store()
        if spec.validation:
            self.validate(spec.validation, runner)
        if spec.predict:
            self._add("predictions", [predicted(self.predictor(), section) for section in spec.predict])
        if spec.suggest:
            self._add("suggestions", suggested(self.predictor(), spec.suggest))

    def find_intervals(self, settings: ConfidenceSection, runner: Runner) -> None:
        self.reported()
        catalogue.check_method(settings, self.assessment.problem)
        if settings.method == catalogue.ALL:
            self._try_every_method(settings, runner)
        else:
            self.estimate = catalogue.estimate(self.assessment, settings, runner)
            self.estimates[self.estimate.label] = self.estimate
        self.context, self._as_stored = self.context.with_sections(confidence=settings), {}
        self.store()

    def validate(self, settings: ValidationSection, runner: Runner) -> dict[str, Any]:
        self.reported()
        self._add("validation", found := cross_validate(self.assessment, settings, runner))
        return found

    def warn(self, warnings: list[str]) -> None:
        if warnings:
            self.context = self.context.warned(warnings)
            self.store()

    def store(self) -> None:
        """Save the run, or bring its stored copy up to date. A full or read-only database costs only a warning."""
        self._not_stored = []
        run, store = self.as_stored(), self.context.store
        parts: dict[str, Any] = {"spec": run.spec, "result": run.result, "seed": run.seed, "arrays": run.arrays}
        try:
            if self.id is None:
                self.id = runs.save_run(store, title=run.title, versions=run.versions, datasets=run.datasets, **parts)
                note_own_run(store.path, self.id, run.spec["model"])
            else:
                runs.update_run(store, self.id, **parts)
        except InputError as error:
            if self.id is None:
                self._not_stored = [f"the run was not stored, so 'last' does not mean this fit: {error}"]
            else:
                self._not_stored = [f"run {self.id} is stored, but its latest results were not stored: {error}"]

    def as_stored(self) -> runs.StoredRun:
        """The run as the database would hold it, whether or not the database could take it."""
        problem, context, found = self.assessment.problem, self.context, self.reported()
        spec = record.resolved_spec(problem, context.spec.fit, context.spec.confidence)
        return runs.StoredRun(
            id=self.id or "unstored",
            created="",
            title=context.title,
            spec=spec | {"text": decode(context.spec_file)},
            result=self.document(),
            versions=record.versions(),
            seed=found.seed,
            datasets=[dataset for query in problem.queries for dataset in query.datasets],
            arrays=dict(found.arrays()),
        )

    def _intervals(self) -> dict[str, Any]:
        return describe.describe_estimates(self.assessment, self.model, self.estimate, self.estimates)

    def _examine(self, fit: Fit) -> None:
        """The fit is stored at once, so that it outlives an interrupted sampling."""
        assessment, spec = self.assessment, self.context.spec
        self.estimate = linear = catalogue.METHODS["covariance"](assessment, spec.confidence, Runner())
        self.estimates[linear.label] = linear
        listed = describe.describe_suspects(assessment, suspects(assessment, linear) if self.converged else [])
        scale = scaling(assessment, spec.confidence.scale)
        self._findings["statistics"]["scatter_estimated"] = scale.applied
        self._findings |= {
            "fit": describe.describe_fit(assessment.problem, spec.fit, fit),
            "outliers": listed,
            "offsets": describe.describe_offsets(assessment, linear),
            "sources": self._disagreement and vars(self._disagreement),
            "ranges": fitted_ranges(assessment),
            "_errors": typical_errors(assessment, scale.factor),
            "_comparable": criteria.comparability(assessment),
        }
        self.context = self.context.warned(
            [
                *diagnostics.about_optimum(assessment, fit.optimum, spec.fit.method),
                *diagnostics.about_search(fit.search),
            ]
        )
        self.store()

    def _try_every_method(self, settings: ConfidenceSection, runner: Runner) -> None:
        """The intervals reported are the profile's, or the bootstrap's by source if the sources disagree."""
        for each in catalogue.every_method(settings, len(set(self.assessment.fitted.source))):
            try:
                found = catalogue.estimate(self.assessment, each, runner)
                self.estimates[found.label] = found
            except RegressError as error:
                self.context = self.context.warned([f"{each.method} is left out of the table: {error}"])
        apart = self._disagreement
        resample = apart and apart.significant and apart.sources >= ENOUGH_TO_RESAMPLE
        preferred = ["bootstrap by sources"] * bool(resample) + ["profile", "covariance"]
        self.estimate = next(self.estimates[label] for label in preferred if label in self.estimates)

    def _add(self, key: str, part: Any) -> None:
        self._further[key] = part
        self.store()
