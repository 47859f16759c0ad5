"""The tables and keys of a fit spec, as pydantic models that check their types and ranges.

docs/reference/spec.md explains each key to the user.
"""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import pydantic

from regress.data.dataset import Dataset
from regress.documents import Section
from regress.equilibrium.single_state import with_further_conditions
from regress.fitting.chain import Link
from regress.fitting.loss import SQUARES
from regress.fitting.methods import METHODS, MOST_EVALUATIONS
from regress.fitting.variables import Setting
from regress.observables.kind import Kind
from regress.observables.query import DataQuery


def _as_list(value: Any) -> Any:
    """Accept one name in place of a list of names."""
    return [value] if isinstance(value, str) else value


def _as_setting(value: Any) -> Any:
    """Accept a bare value in `[parameters]`, which fixes the parameter."""
    if isinstance(value, dict):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError(f"write a number to fix it, or a table such as {{ value = 0.1 }} to fit it, not {value!r:.60}")
    return {"value": value, "fit": False}


def _check_range(value: Any) -> Any:
    """Require two ends, each a number or a text with a unit."""
    ends = value if isinstance(value, list) else []
    if len(ends) != 2 or not all(isinstance(end, int | float | str) and not isinstance(end, bool) for end in ends):
        raise ValueError(f'a range is two numbers, as in [200, 290] or ["10 bar", "50 bar"], not {value!r:.60}')
    return value


def _check_folds(value: Any) -> Any:
    """Require "sources" or a whole number of folds."""
    if value != "sources" and not (type(value) is int and value >= 2):
        raise ValueError(f'write "sources" or a number from 2, not {value!r:.60}')
    return value


def _check_contours(value: Any) -> Any:
    """Require a truth value, or a list of pairs of parameters."""
    if isinstance(value, bool):
        return value
    if not (isinstance(value, list | tuple) and all(isinstance(pair, list | tuple) for pair in value)):
        raise ValueError(f'write true, or pairs of parameters as in [["a", "b"]], not {value!r:.60}')
    return [list(pair) for pair in value]


Names = Annotated[list[str], pydantic.BeforeValidator(_as_list), pydantic.Field(min_length=1)]
Seed = Annotated[int, pydantic.Field(ge=0, lt=2**63)]
Positive = Annotated[float, pydantic.Field(gt=0, allow_inf_nan=False)]
Range = Annotated[list[float | str], pydantic.BeforeValidator(_check_range)]


class ModelSection(Section, extra="allow"):
    """The `[model]` table: a type and components, or a model file. Further keys are the model's own options."""

    type: str | None = None
    components: list[str] | None = None
    file: str | None = None


class DataSection(Section):
    """One `[[data]]` table: which rows to select, and how to turn them into residuals."""

    file: str | None = None
    kind: Names | None = None
    components: Names | None = None
    dataset: Names | None = None
    source: Names | None = None
    feed: str | None = None
    T: Range | None = None
    P: Range | None = None
    ranges: dict[str, Any] = pydantic.Field(default_factory=dict)  # `data.row_conditions` reads and checks them
    include_flagged: bool = False
    residual: str | None = None
    quantities: Names | None = None
    uncertainty: dict[str, float | str] = pydantic.Field(default_factory=dict)
    role: Literal["fit", "predict"] = "fit"
    weight: Positive = 1.0
    systematic: str | dict[str, float | str] = pydantic.Field(default_factory=dict)
    deviation: Literal["linear", "log"] = "linear"

    def query(self, datasets: Sequence[Dataset], kinds: Mapping[str, Kind]) -> DataQuery:
        """Return the query that applies this table's settings to the selected datasets."""
        return DataQuery(
            datasets,
            kinds,
            self.residual,
            self.quantities,
            self.uncertainty,
            self.role,
            self.weight,
            self.systematic,
            self.deviation,
        )


class FitSection(Section):
    """The `[fit]` table: the optimiser, the number of starts, the loss, and whether weights are balanced."""

    method: str = METHODS[0]
    max_evaluations: pydantic.PositiveInt = MOST_EVALUATIONS
    starts: Annotated[int, pydantic.Field(ge=1, le=2**16)] | None = None
    seed: Seed = 1
    loss: str = SQUARES
    loss_scale: Positive | None = None
    balance: bool = False


class ConfidenceSection(Section):
    """The `[confidence]` table: the method that finds the intervals, and its settings."""

    method: str = "covariance"
    samples: Annotated[int, pydantic.Field(ge=2, le=10**8)] = 1000
    seed: Seed = 1
    scale: Literal["auto", "none", "always"] = "auto"
    resample: Literal["points", "sources"] = "points"
    contours: Annotated[bool | list[list[str]], pydantic.BeforeValidator(_check_contours)] = False
    walkers: Annotated[int, pydantic.Field(ge=4, le=10**4)] | None = None
    steps: Annotated[int, pydantic.Field(ge=20, le=10**7)] | None = None
    noise: Literal["none", "common", "sources"] = "none"
    model_error: bool = True


class ValidationSection(Section):
    """The `[validation]` table: how the rows are split for cross-validation."""

    folds: Annotated[int | Literal["sources"], pydantic.BeforeValidator(_check_folds)] = "sources"
    seed: Seed = 1


class StatesSection(Section):
    """A property, and conditions at every combination of which it is calculated."""

    property: str
    # Conditions can be written in many ways, which `confidence.states.grid` reads and checks.
    T: Any = None
    P: Any = None
    x: Any = None
    y: Any = None
    z: Any = None
    m: Any = None
    w: Any = None
    loading: Any = None
    p: Any = None
    set: dict[str, Any] = pydantic.Field(default_factory=dict)
    quantities: Names | None = None

    def conditions(self) -> dict[str, Any]:
        """Return the conditions by name, with None for those that are not given."""
        usual = {key: getattr(self, key) for key in ("T", "P", "x", "y", "z", "m", "w", "loading", "p")}
        return with_further_conditions(usual, self.set)


class PredictSection(StatesSection):
    """One `[[predict]]` table: states at which to give bands, and the uncertainty of a new measurement there."""

    uncertainty: dict[str, float | str] = pydantic.Field(default_factory=dict)


class SuggestSection(PredictSection):
    """The `[suggest]` table: candidate measurements, how many to choose, and the prediction to improve."""

    count: Annotated[int, pydantic.Field(ge=1, le=1000)] = 5
    target: StatesSection | None = None


class Spec(Section):
    """A whole fit spec."""

    title: str = ""
    model: ModelSection
    chain: list[Link] = pydantic.Field(default_factory=list)
    parameters: dict[str, Annotated[Setting, pydantic.BeforeValidator(_as_setting)]] = pydantic.Field(
        default_factory=dict
    )
    data: list[DataSection] = pydantic.Field(default_factory=list)
    fit: FitSection = pydantic.Field(default_factory=FitSection)
    confidence: ConfidenceSection = pydantic.Field(default_factory=ConfidenceSection)
    validation: ValidationSection | None = None
    predict: list[PredictSection] = pydantic.Field(default_factory=list)
    suggest: SuggestSection | None = None
