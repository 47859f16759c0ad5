"""The record of a fit: what ``--json`` prints and what a database stores, as typed parts.

`RunRecord.to_json` and `RunRecord.from_json` are inverses. A field that a document lacks stays absent, and a field that
this release does not know is kept, so a run survives being loaded and stored again. All numbers are in SI units.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pydantic
from pydantic import Field

from regress.errors import InputError, located

if TYPE_CHECKING:
    from regress.data.runs import RunSummary

LISTED = "_listed"
"""Beside a set of deviations: the quantities that tables show, with their `unit` and whether a `percent` suits."""

# The values of `ModelErrorRecord.status`.
ESTIMATED = "estimated"
TOO_FEW = "too few rows"
LEFT_OUT = "left out"
NOT_CONVERGED = "not converged"


class Part(pydantic.BaseModel):
    """A table of the record. Its fields are written in the order in which they are declared."""

    model_config = pydantic.ConfigDict(extra="allow", frozen=True, populate_by_name=True, defer_build=True)

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> Self:
        """Read this part from plain data.

        Raises
        ------
        InputError
            If a field is missing or of the wrong type.
        """
        try:
            return cls.model_validate(document)
        except pydantic.ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(str(step) for step in fault["loc"]) or "its top level"
            raise InputError(f"the record is damaged at {place}: {fault['msg']}") from None

    def to_json(self) -> dict[str, Any]:
        """Return this part as plain data, which the caller is free to change."""
        return self.model_dump(by_alias=True, exclude_unset=True)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with other values for some fields."""
        return self.model_copy(update=changes)


class FittedParameter(Part):
    """A fitted value, with its standard error and 95 % intervals. None stands for what the data leave open.

    `stderr` and `interval` take the model to be right, while `interval_with_model_error` allows for its own error.
    """

    value: float
    unit: str = ""
    stderr: float | None
    interval: list[float | None] | None
    interval_with_model_error: list[float | None] | None = None


class ModelParameter(Part):
    """A parameter of the model, fitted or fixed. `origin` says where its value came from."""

    value: float
    unit: str
    origin: str
    fitted: bool


class ModelRecord(Part):
    """The model with all its values. A bundle leaves out `type` and `options`, which can hold local paths."""

    type: str = ""
    components: list[str]
    options: dict[str, Any] = Field(default_factory=dict)
    parameters: dict[str, ModelParameter]


class CarriedParameter(Part):
    """A parameter that was taken from the earlier fit `run`, and held fixed."""

    value: float
    stderr: float | None
    run: str | None = None


class Chain(Part):
    """What a fit took from earlier ones. `covariance` is of the fitted parameters followed by the carried ones."""

    parameters: dict[str, CarriedParameter]
    covariance: list[list[float]]


class Confidence(Part):
    """How the reported intervals were found. See `regress.confidence.estimate.Estimate` for the fields."""

    method: str
    level: float
    scaled: bool
    scale_factor: float
    failed: int = 0
    samples: int | None = None
    seed: int | None = None
    stretch: float = 1.0

    @property
    def details(self) -> dict[str, Any]:
        """The further fields, which differ from method to method."""
        return dict(self.model_extra or {})

    @property
    def chain(self) -> Chain | None:
        """What the fit took from earlier ones, if anything."""
        return Chain.from_json(self.details["chain"]) if "chain" in self.details else None


class Errors(Part):
    """The standard error and 95 % interval of one parameter, by one method."""

    stderr: float | None
    interval: list[float | None]


class MethodRecord(Part):
    """What one confidence method found. `failed` counts its refits that did not converge."""

    failed: int
    parameters: dict[str, Errors]


class Statistics(Part):
    """The quality of the fit, over all fitted rows.

    Attributes
    ----------
    n, failed, residuals
        The numbers of rows, of unsolved rows, and of measured values.
    aad, bias
        The mean absolute and the mean signed deviation of each quantity, in per cent.
    mean_abs, rms, max_abs, mean_signed
        The mean absolute, root mean square, largest and mean signed deviation, in the quantity's SI unit.
    chi2, dof, Q
        χ², its degrees of freedom, and the chance of a χ² at least as large.
    Q_informative
        False if any uncertainty is only a default, which makes Q meaningless.
    scatter_estimated
        Whether the uncertainties were scaled by the scatter of the residuals.
    """

    n: int
    failed: int
    aad: dict[str, float]
    bias: dict[str, float]
    mean_abs: dict[str, float] = Field(default_factory=dict)
    rms: dict[str, float] = Field(default_factory=dict)
    max_abs: dict[str, float] = Field(default_factory=dict)
    mean_signed: dict[str, float] = Field(default_factory=dict)
    chi2: float
    dof: int
    Q: float | None
    Q_informative: bool
    residuals: int
    scatter_estimated: bool = False


class DatasetRecord(Part):
    """The rows that one query took from one dataset. Its further fields are their counts, deviations and settings."""

    name: str
    version: int
    source: str
    role: str


class Optimum(Part):
    """A minimum that `starts` of the starting points reached. It is `equal` if it is as good as the best."""

    parameters: dict[str, float]
    cost: float
    starts: int
    equal: bool


class BalanceFactor(Part):
    """The factor by which balancing multiplied the uncertainties of a quantity, in `datasets[index]` of the record."""

    index: int
    dataset: str
    quantity: str
    factor: float


class Before(Part):
    """The model before a refit: the starting values of the `parameters`, and its deviations, as in `Statistics`."""

    parameters: dict[str, float]
    failed: int
    aad: dict[str, float]
    mean_abs: dict[str, float]


class Optimisation(Part):
    """How the minimum was found. `loss_scale` is the threshold of a robust loss, in uncertainties."""

    method: str
    evaluations: int
    loss: str = "squares"
    loss_scale: float | None = None
    starts: int = 1
    seed: int | None = None
    failed_starts: int = 0
    optima: list[Optimum] = Field(default_factory=list)
    balance: list[BalanceFactor] = Field(default_factory=list)
    before: Before | None = Field(default=None, validation_alias="_before", serialization_alias="_before")


class Outlier(Part):
    """A measured value that is an outlier, or that alone moves `parameter` by `influence` standard errors."""

    dataset: str
    row: int
    quantity: str
    studentised: float
    outlier: bool
    parameter: str
    influence: float


class SourceOffset(Part):
    """The amount by which a source reads high in a quantity, as a fraction if `relative`."""

    source: str
    quantity: str
    relative: bool
    value: float
    stderr: float | None


class TypicalError(Part):
    """The standard uncertainty of one more measurement of a quantity, as a fraction if `relative`.

    `contexts` are those of the properties that gave this quantity in the fit. A run of release 0.1.0 has none.
    """

    amount: float
    relative: bool
    contexts: list[str] | None = None


class Comparability(Part):
    """Digests of the fitted rows and of their weights. Two values of χ² can be compared only if both agree."""

    rows: str
    weights: str


class FurtherParameter(Part):
    """A fixed parameter that, fitted too, is expected to take this `value` and to remove the share `gain` of χ²."""

    name: str
    value: float
    unit: str
    gain: float


class ModelErrorRecord(Part):
    """What the residuals say of the model's own error. Unless it was estimated, only the first two fields are there.

    Attributes
    ----------
    status
        "estimated", or why it was not.
    advice
        One sentence on which interval to quote.
    trend, trend_p
        Whether the residuals follow a trend, and the chance that independent ones would look as smooth.
    effective_rows
        The number of independent rows that would fix the parameters as well as the fitted ones do.
    further_parameter
        The fixed parameter that would best remove the trend, if any would remove much of it.
    tried
        The parameters that were tried for that.
    covariance
        The covariance with model error, of the fitted parameters followed by any carried ones.
    """

    status: str
    advice: str
    trend: bool | None = None
    trend_p: float | None = None
    effective_rows: float | None = None
    further_parameter: FurtherParameter | None = None
    tried: list[str] = Field(default_factory=list, validation_alias="_tried", serialization_alias="_tried")
    covariance: list[list[float | None]] | None = None


class RunRecord(Part):
    """All that is known of a fit, or of an evaluation, which has no `fit` and no `confidence`.

    Attributes
    ----------
    run
        The id under which the fit is stored, if it is.
    parameters
        The fitted parameters, named as in the spec. `correlation` has a row and a column for each.
    confidence, methods
        The method behind the reported intervals, and the intervals of every method used so far.
    model_error
        The account of the model's own error. Runs of release 0.1.0 have none.
    sources
        The F test of whether the sources disagree.
    ranges
        The least and greatest value of each condition and quantity among the fitted rows.
    table_units
        For tables in the units of the oil field: the unit in which deviations are printed, by the SI unit.
    feed
        The mole fractions of the fluid analysis that the model was built from, if there was one.
    validation, predictions, suggestions
        The documents of cross-validation, of each ``[[predict]]`` and of ``[suggest]``.
    warnings, remarks
        Sentences on what is in doubt, the gravest first, and on facts that call for no action.
    """

    run: str | None = None
    title: str = ""
    converged: bool
    parameters: dict[str, FittedParameter]
    model: ModelRecord
    correlation: list[list[float | None]] = Field(default_factory=list)
    confidence: Confidence | None = None
    methods: dict[str, MethodRecord] = Field(default_factory=dict)
    model_error: ModelErrorRecord | None = None
    statistics: Statistics
    datasets: list[DatasetRecord]
    fit: Optimisation | None = None
    outliers: list[Outlier] = Field(default_factory=list)
    offsets: list[SourceOffset] = Field(default_factory=list)
    sources: dict[str, Any] | None = None
    ranges: dict[str, list[float]] = Field(default_factory=dict)
    typical_errors: dict[str, TypicalError] = Field(
        default_factory=dict, validation_alias="_errors", serialization_alias="_errors"
    )
    comparability: Comparability | None = Field(
        default=None, validation_alias="_comparable", serialization_alias="_comparable"
    )
    table_units: dict[str, str] = Field(default_factory=dict, validation_alias="_units", serialization_alias="_units")
    feed: dict[str, float] | None = Field(default=None, validation_alias="_feed", serialization_alias="_feed")
    validation: dict[str, Any] | None = None
    predictions: list[dict[str, Any]] = Field(default_factory=list)
    suggestions: dict[str, Any] | None = None
    warnings: list[str] = Field(default_factory=list)
    remarks: list[str] = Field(default_factory=list)

    @classmethod
    def of(cls, stored: "RunSummary") -> Self:
        """Read the record of a stored run."""
        with located(f"run {stored.id}"):
            return cls.from_json(stored.result).replace(run=stored.id)

    def reported_confidence(self) -> Confidence:
        """Return `confidence`, or raise an InputError for an evaluation."""
        if self.confidence is None:
            raise InputError("nothing was fitted, so there are no errors to estimate")
        return self.confidence

    @property
    def values(self) -> np.ndarray:
        """The fitted values."""
        return np.array([entry.value for entry in self.parameters.values()])

    @property
    def covariance(self) -> np.ndarray:
        """The covariance matrix of the fitted parameters, with NaN for those that the data do not determine."""
        stderr = np.array([entry.stderr for entry in self.parameters.values()], float)
        return np.array(self.correlation, float) * np.outer(stderr, stderr)

    @property
    def covariance_with_model_error(self) -> np.ndarray | None:
        """That of the fitted and then the carried parameters, with NaN for undetermined ones. None if there is none."""
        if self.model_error is None or self.model_error.covariance is None:
            return None
        return np.array(self.model_error.covariance, float)

    @property
    def lack_of_model_error(self) -> str:
        """Why the fit has no estimate of its model's error, as a clause. It is empty if it has one, or wanted none."""
        run = f"run {self.run}" if self.run else "the fit"
        if self.model_error is None:
            return f"{run} was stored without an estimate of its model's error (`regress runs rerun` makes one)"
        if self.model_error.status == TOO_FEW:
            return f"{run} has too few rows to tell its model's error"
        if self.model_error.status == NOT_CONVERGED:
            return f"{run} has no estimate of its model's error, as it did not converge"
        return ""

    def without_model_error(self, account: ModelErrorRecord) -> Self:
        """Return a copy that has no intervals with model error, and this `account` of why."""
        parameters = {name: entry.replace(interval_with_model_error=None) for name, entry in self.parameters.items()}
        return self.replace(parameters=parameters, model_error=account)

    @property
    def chain(self) -> Chain | None:
        """What the fit took from earlier ones, if anything."""
        return self.confidence.chain if self.confidence else None

    @property
    def fitted_and_carried(self) -> dict[str, FittedParameter | CarriedParameter]:
        """The fitted parameters, and then those that were taken from earlier fits."""
        chain = self.chain
        return {**self.parameters, **(chain.parameters if chain else {})}
