"""Solvers for models that give properties only."""

from collections.abc import Sequence

from regress.adapters.adapter import Adapter
from regress.adapters.answers import RESULTS, Layout
from regress.adapters.calculated_kind import Derived, Measured
from regress.adapters.finite_differences import Differences
from regress.adapters.guided_solver import Guided
from regress.adapters.package import Package
from regress.equilibrium.solution import Conditions, Solver
from regress.errors import InputError
from regress.models.model import Model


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
        from regress.equilibrium.solvers import SOLVERS  # which imports this package

        return Guided(model, name, layout, conditions, fitted, SOLVERS[name])
    return Differences(model, name, layout, conditions, fitted)
