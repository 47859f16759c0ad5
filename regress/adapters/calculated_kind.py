"""The property behind a user's own kind of measurement."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Self

import numpy as np

from regress.adapters.adapter import Adapter
from regress.adapters.answers import Layout
from regress.adapters.finite_differences import Calculator, Differences
from regress.adapters.model_view import ModelView, RememberedSolvers
from regress.adapters.row import Row
from regress.data.columns import si_unit
from regress.data.table_kind import Measurement, conditions_of_kind
from regress.equilibrium.property import Output, Property
from regress.equilibrium.solution import Conditions, Solver
from regress.models.model import ParameterisedModel

Calculation = Callable[[Row, ModelView], Any]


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
        inputs=conditions_of_kind(measurement),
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


class CalculatedKind(Differences):
    """The solver for a user's kind whose own function calculates it, from the properties of any model.

    Parameters
    ----------
    function
        The kind's ``calculate(row, model)``.
    properties
        The properties that it may ask the model for, by name.
    model, prop, conditions, fitted
        As for `regress.equilibrium.solvers.create_solver`.
    """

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
        self._remembered: list[RememberedSolvers] = [()] * len(conditions)

    def calculator(self, model: ParameterisedModel) -> Calculator:
        """Return the function that calculates one row with `model`, and remembers its solvers for the next time."""

        def calculate(row: Row) -> Any:
            view = ModelView(model, self._properties, self.fitted, self._remembered[row.point_index])
            result = self._function(row, view)
            self._remembered[row.point_index] = view.solvers
            return result

        return calculate

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which start from their remembered solutions. See `Solver.select`."""
        other = super().select(points, conditions)
        other._remembered = [self._remembered[point] for point in points]
        return other

    def unstable(self) -> np.ndarray:
        """Say for which points the function last used a metastable state."""
        return np.array([any(solver.unstable()[0] for _, solver in used) for used in self._remembered], bool)
