"""One property at one state, without intervals. `prediction` adds those, for a model that was fitted."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from regress.equilibrium.property import Property
from regress.equilibrium.single_state import calculate, coverage_of, find_calculable
from regress.errors import SolveError
from regress.models.model import ParameterisedModel
from regress.models.unit_checks import mix_up_warnings, unit_warnings
from regress.report.model_document import describe_model
from regress.runs import catalogue
from regress.runs.loading import model_in


def calculable(name: str) -> Property:
    """Look up a property that `calc` offers."""
    return find_calculable(catalogue.properties(), name)


def calculated(model: ParameterisedModel, prop: Property, state: Mapping[str, Any]) -> dict[str, Any]:
    """Calculate a property at one state, as the document of ``regress calc --json``."""
    try:
        result = calculate(model, prop, state)
    except SolveError as error:
        # A value in the wrong unit or the wrong place is a likely cause.
        raise SolveError("; ".join([str(error), *unit_warnings(model)])) from None
    coverage = coverage_of(model, prop, state, result)
    if coverage.impossible().any():
        cause = f"no solution for {prop.name}: the model gives this liquid an impossible activity of water, above 1"
        raise SolveError("; ".join([cause, *coverage.warnings()]))
    warnings = mix_up_warnings(model) + result.pop("warnings") + coverage.warnings()
    return result | {"warnings": warnings, "model": describe_model(model)}


def calculated_from_spec(spec: Path, prop: Property, state: Mapping[str, Any]) -> dict[str, Any]:
    """Calculate a property with the model of a spec or model file, and warn if its values are only starting values."""
    model, warnings = model_in(spec)
    result = calculated(model, prop, state)
    return result | {"warnings": list(dict.fromkeys([*warnings, *unit_warnings(model), *result["warnings"]]))}
