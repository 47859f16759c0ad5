"""What the author of an adapter writes."""

from collections.abc import Mapping, Sequence
from typing import Any

from regress.adapters.answers import Layout
from regress.adapters.finite_differences import DEFAULT_STEP, Differences
from regress.adapters.row import Row
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Solver
from regress.errors import InputError
from regress.models.definition import Definition
from regress.models.model import ParameterisedModel


class Adapter(Definition):
    """A model that calculates properties itself, one row at a time. Its gradients are central differences.

    A subclass lists its `parameters` and `properties`, and writes `calculate`.
    """

    properties: Sequence[str] = ()
    step = DEFAULT_STEP  # of the differences, as a share of each parameter's scale
    model_form = "adapter"

    @classmethod
    def check_class(cls, name: str) -> None:
        if cls.calculate is Adapter.calculate:
            raise InputError(f"{name}: an adapter needs a method calculate(self, row, p)")
        if isinstance(cls.properties, str) or not (cls.properties or cls.offers is not Adapter.offers):
            raise InputError(f'{name}: list what it calculates, as in properties = ["bubble-pressure"]')
        if not (isinstance(cls.step, int | float) and 0 < cls.step <= 1):
            raise InputError(
                f"{name}: step is a share of each parameter's scale, above 0 and up to 1, not {cls.step!r}"
            )

    def offers(self, name: str) -> bool:
        """Say whether it calculates the property or the user's kind of measurement of this name."""
        return name in self.properties

    def can_calculate(self, prop: Property) -> bool:
        return prop.main_output is not None and self.offers(prop.name)

    def refusal_of(self, model: ParameterisedModel, prop: Property) -> str | None:
        refusal = super().refusal_of(model, prop)
        if refusal and self.properties and not prop.refusal_hint:
            return f"{refusal}; it offers {', '.join(self.properties)}"
        return refusal

    def solver_for(
        self, model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
    ) -> Solver:
        return Differences(model, prop.name, Layout.of(prop, model.components), conditions, fitted)

    def prepare(self, p: Any) -> Any:
        """Runs once for each set of values. What it returns, such as a package's model, is the `p` of `calculate`."""
        return p

    def calculate(self, row: Row, p: Any) -> Mapping[str, Any] | float | None:
        """`row.property` at the conditions of the row, or None where there is no solution."""
        raise NotImplementedError("an adapter needs a method calculate(self, row, p)")
