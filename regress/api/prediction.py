"""Bands on a property, and the ranking of what to measure next."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from regress.api.display import image
from regress.confidence.design import rank
from regress.confidence.prediction import predict
from regress.confidence.predictor import Predictor
from regress.confidence.states import Solved, find_with_bands, grid
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions
from regress.errors import located
from regress.fitting.spec import PredictSection, Spec, StatesSection, SuggestSection
from regress.models.model import ParameterisedModel
from regress.observables.query import parse_uncertainty, quantity_name
from regress.report.prediction_text import prediction_text, suggestions_text
from regress.runs import catalogue

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Prediction:
    def __init__(self, document: Mapping[str, Any]) -> None:
        self._document, self.warnings = document, list[str](document["warnings"])

    def __repr__(self) -> str:
        return "\n".join([prediction_text(self._document), *(f"warning: {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        return str(self.table.to_html(max_rows=12, index=False)) + image(self.plot(), "the bands")

    @property
    def table(self) -> "DataFrame":
        """A line for each state and quantity, in SI.

        `low` and `high` bound the model's value, and `new_low` and `new_high` one more measurement.
        """
        import pandas as pd

        return pd.DataFrame(
            point["state"]
            | {"quantity": label, "value": value}
            | dict(zip(("low", "high"), point["intervals"][label], strict=True))
            | dict(zip(("new_low", "new_high"), point["predictions"][label], strict=True))
            | {key: point[key] for key in ("outside", "status", "failed_samples")}
            for point in self._document["points"]
            for label, value in point["values"].items()
        )

    def plot(self) -> "Figure":
        from regress.report.prediction_figure import prediction_figure

        return prediction_figure(self._document)


class Suggestions:
    def __init__(self, document: Mapping[str, Any]) -> None:
        self._document, self.warnings = document, list[str](document["warnings"])

    def __repr__(self) -> str:
        return "\n".join([suggestions_text(self._document), *(f"warning: {warning}" for warning in self.warnings)])

    @property
    def candidates(self) -> "DataFrame":
        """Best first. `shrink` is the per cent of the standard error that each would take away alone."""
        return self._frame("candidates")

    @property
    def plan(self) -> "DataFrame":
        """A series to measure, each chosen given those before it. `shrink` is the total so far."""
        return self._frame("plan")

    def _frame(self, key: str) -> "DataFrame":
        import pandas as pd

        return pd.DataFrame(e["state"] | {"shrink": e["shrink"], "outside": e["outside"]} for e in self._document[key])


def predicted(predictor: Predictor, section: PredictSection) -> dict[str, Any]:
    return predict(
        _with_errors(predictor, section), _property(section), _grid(predictor.model, section), section.quantities
    )


def suggested(predictor: Predictor, section: SuggestSection) -> dict[str, Any]:
    model, target = predictor.model, None
    if (aim := section.target) is not None:
        with located("target"):
            target = Solved.at(model, predictor.fitted, _property(aim), _grid(model, aim), aim.quantities)
        if aim.quantities is None:
            target = target.first_quantity()
    candidates = _grid(model, section)
    return rank(
        _with_errors(predictor, section), _property(section), candidates, section.quantities, target, section.count
    )


def check_states(model: ParameterisedModel, spec: Spec) -> None:
    """A mistake in these sections should not wait for the end of a long fit."""
    sections: dict[str, StatesSection | None] = {f"predict {i}": each for i, each in enumerate(spec.predict, start=1)}
    sections |= {"suggest": spec.suggest, "suggest, target": spec.suggest and spec.suggest.target}
    for place, section in sections.items():
        if section:
            with located(place):
                _grid(model, section)


def _property(section: StatesSection) -> Property:
    return find_with_bands(catalogue.properties(), section.property)


def _grid(model: ParameterisedModel, section: StatesSection) -> Conditions:
    return grid(model, _property(section), section.conditions())


def _with_errors(predictor: Predictor, section: PredictSection) -> Predictor:
    given = {quantity_name(name): value for name, value in section.uncertainty.items()}
    return predictor.with_errors({name.partition("[")[0]: parse_uncertainty(u, name) for name, u in given.items()})
