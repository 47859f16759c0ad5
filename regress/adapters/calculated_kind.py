"""The property behind a user's own kind of measurement."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from regress.adapters.adapter import Adapter
from regress.adapters.answers import Layout
from regress.adapters.finite_differences import Differences
from regress.adapters.row import Row
from regress.data.columns import si_unit
from regress.data.table_kind import Measurement
from regress.equilibrium.property import Output, Property
from regress.equilibrium.single_state import calculate, find_calculable
from regress.equilibrium.solution import Conditions, Solver
from regress.models.model import ParameterisedModel

Calculation = Callable[[Row, "ModelView"], Any]


def property_of(measurement: Measurement, properties: Mapping[str, Property]) -> Property:
    """Make the property that gives the responses of a user's kind of measurement.

    Parameters
    ----------
    measurement
        The user's kind. Without a function `calculate`, only an adapter that offers it by name can serve it.
    properties
        The properties that its function may ask the model for, by name.
    """
    derived_solver = None
    if measurement.calculate is not None:
        derived_solver = partial(_solver_from_function, measurement.calculate, properties)
    responses = list(measurement.responses)
    return Property(
        measurement.name,
        inputs=tuple(measurement.given),
        outputs=tuple(Output(symbol, si_unit(symbol)) for symbol in responses),
        main_output=responses[0],
        derived_solver=derived_solver,
        user_defined=True,
    )


def _solver_from_function(
    function: Calculation,
    properties: Mapping[str, Property],
    model: ParameterisedModel,
    prop: Property,
    conditions: Conditions,
    fitted: Sequence[str],
) -> Solver:
    """Use the kind's own function, unless an adapter lists the kind among its properties.

    A name that is also one of ours means our property in that list.
    """
    definition = model.definition
    if isinstance(definition, Adapter) and prop.name in definition.properties and prop.name not in properties:
        return definition.solver_for(model, prop, conditions, fitted)
    return CalculatedKind(function, properties, model, prop, conditions, fitted)


class ModelView:
    """What the function of a kind may ask of the model. It mirrors the model that `regress.model` returns."""

    def __init__(self, model: ParameterisedModel, properties: Mapping[str, Property]) -> None:
        self._model = model
        self._properties = properties
        self.components = list(model.components)

    def __getitem__(self, name: str) -> float:
        return self._model.parameter(name).value

    def calc(self, property: str, **state: Any) -> dict[str, Any]:
        """Calculate one property at one state, as `regress.Model.calc` does."""
        return calculate(self._model, find_calculable(self._properties, property), state)


class CalculatedKind(Differences):
    """The solver for a user's kind whose own function calculates it, from the properties of any model."""

    def __init__(
        self,
        function: Calculation,
        properties: Mapping[str, Property],
        model: ParameterisedModel,
        prop: Property,
        conditions: Conditions,
        fitted: Sequence[str],
    ) -> None:
        super().__init__(model, prop.name, Layout.of(prop, model.components), conditions, fitted)
        self._function = function
        self._properties = properties

    def calculator(self, model: ParameterisedModel) -> Callable[[Row], Any]:
        view = ModelView(model, self._properties)
        return lambda row: self._function(row, view)
