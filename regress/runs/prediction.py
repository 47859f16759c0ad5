"""Calculations with a fitted model and its uncertainty: one state, bands over many, and what to measure next.

This file reads the requests and looks up their properties. The methods are in `regress.confidence`.
"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from regress.confidence.design import rank
from regress.confidence.predictor import Predictor
from regress.confidence.states import Solved, find_with_bands, grid
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions
from regress.errors import located
from regress.fitting.spec import PredictSection, Spec, StatesSection, SuggestSection
from regress.models.model import ParameterisedModel
from regress.observables.query import parse_uncertainty, quantity_name
from regress.observables.request import Uncertainty
from regress.report.model_document import describe_model
from regress.runs import catalogue
from regress.runs.calculation import calculated

if TYPE_CHECKING:
    from regress.runs.stored_values import StoredValues


def calculated_with_intervals(
    values: "StoredValues", prop: Property, state: Mapping[str, Any], model_error: bool = True
) -> dict[str, Any]:
    """Calculate a property at the values of stored runs, with an interval on each number."""
    from regress.confidence.calculation import intervals  # not on the start-up path of a fit

    predictor = values.predictor(model_error)
    result = calculated(predictor.model, prop, state)
    del result["model"]
    found = intervals(predictor, prop, state, result)
    model = describe_model(predictor.model, predictor.fitted)
    return from_runs(values, result | {"model": model} | found | {"warnings": result["warnings"] + found["warnings"]})


def from_runs(values: "StoredValues", document: Mapping[str, Any]) -> dict[str, Any]:
    """Add to a document the `runs` whose values it rests on, and the warnings about them."""
    return {**document, "runs": values.runs, "warnings": values.warnings + document["warnings"]}


def predicted(predictor: Predictor, section: PredictSection) -> dict[str, Any]:
    """Find the confidence and prediction bands that a ``[[predict]]`` asks for."""
    from regress.confidence.prediction import predict  # not on the start-up path of a fit

    states = _grid(predictor.model, section)
    document = predict(predictor.with_errors(_stated_errors(section)), _property(section), states, section.quantities)
    return _with_unused_errors(document, section, document["units"])


def suggested(predictor: Predictor, section: SuggestSection) -> dict[str, Any]:
    """Rank the candidate measurements of a ``[suggest]``, by what they teach of the parameters or of its target."""
    model = predictor.model
    wanted = section.target
    target = None
    if wanted is not None:
        with located("target"):
            target = Solved.at(model, predictor.fitted, _property(wanted), _grid(model, wanted), wanted.quantities)
        if wanted.quantities is None:
            target = target.only(target.labels[:1])
    candidates = _grid(model, section)
    predictor = predictor.with_errors(_stated_errors(section))
    document = rank(predictor, _property(section), candidates, section.quantities, target, section.count)
    return _with_unused_errors(document, section, document["measured"])


def check_states(model: ParameterisedModel, spec: Spec) -> None:
    """Raise an InputError for a mistake in ``[[predict]]`` or ``[suggest]`` now, and not at the end of a long fit."""
    sections: dict[str, StatesSection] = {f"predict {i}": each for i, each in enumerate(spec.predict, start=1)}
    if spec.suggest:
        sections["suggest"] = spec.suggest
        if spec.suggest.target:
            sections["suggest, target"] = spec.suggest.target
    for place, section in sections.items():
        with located(place):
            _grid(model, section)
            if isinstance(section, PredictSection):
                _stated_errors(section)


def _property(section: StatesSection) -> Property:
    """Look up the property that a section names."""
    return find_with_bands(catalogue.properties(), section.property)


def _grid(model: ParameterisedModel, section: StatesSection) -> Conditions:
    """Return every combination of the conditions that a section gives."""
    return grid(model, _property(section), section.conditions())


def _stated_errors(section: PredictSection) -> dict[str, Uncertainty]:
    """Return the uncertainties of new measurements that a section states, by symbol."""
    errors = {}
    for spelling, size in section.uncertainty.items():
        name = quantity_name(spelling)
        errors[name.partition("[")[0]] = parse_uncertainty(size, name)
    return errors


def _with_unused_errors(document: dict[str, Any], section: PredictSection, labels: Iterable[str]) -> dict[str, Any]:
    """Add a warning for each stated uncertainty that is for none of these results, or that a later one replaces."""
    calculated = {label.partition("[")[0] for label in labels}
    symbols = {spelling: quantity_name(spelling).partition("[")[0] for spelling in section.uncertainty}
    in_use = {symbol: spelling for spelling, symbol in symbols.items()}
    warnings = []
    for spelling, symbol in symbols.items():
        if symbol not in calculated:
            warnings.append(f"the uncertainty of {spelling} is not used, as that is not among the results")
        elif spelling != in_use[symbol]:
            warnings.append(
                f"the uncertainty of {spelling} is not used, as that of {in_use[symbol]} holds for every component"
            )
    return document | {"warnings": [*warnings, *document["warnings"]]}
