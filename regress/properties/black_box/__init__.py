"""Solvers for models that give properties only."""

from collections.abc import Sequence

from regress.errors import InputError
from regress.models.adapters.adapter import Adapter
from regress.models.adapters.package import Package
from regress.models.model import Model
from regress.properties.black_box.derived import Derived, Measured
from regress.properties.black_box.differences import Differences
from regress.properties.black_box.guided import Guided
from regress.properties.black_box.layout import RESULTS, Layout
from regress.properties.solution import Conditions, Solver


def solver_for(model: Model, name: str, conditions: Conditions, fitted: Sequence[str]) -> Solver | None:
    """None for a model of another family."""
    definition = model.definition
    offered = isinstance(definition, Adapter) and definition.offers(name)
    if isinstance(name, Measured):
        responses = list(name.kind.responses)
        layout = Layout(responses, responses[0], model.components)
        if name.kind.calculate and name not in getattr(definition, "properties", ()):
            return Derived(model, name, layout, conditions, fitted)
    elif name in RESULTS:
        layout = Layout(*RESULTS[name], model.components)
    else:
        offered = False
    if not isinstance(definition, Adapter):
        return None
    if not offered:
        known = ", ".join(known for known in definition.properties or RESULTS if known != name)
        raise InputError(f"{model.type} cannot calculate {name}; it offers {known}")
    if isinstance(definition, Package):
        from regress.properties.catalogue import SOLVERS  # which imports this package

        return Guided(model, name, layout, conditions, fitted, SOLVERS[name])
    return Differences(model, name, layout, conditions, fitted)
