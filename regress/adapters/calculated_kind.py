"""A user's kind of measurement whose own function calculates it, from the properties of any model."""

from collections.abc import Callable
from functools import partial
from typing import Any

from regress.adapters.adapter import Row
from regress.adapters.finite_differences import Differences
from regress.data.extensions import Measurement
from regress.models.model import Model


class Measured(str):
    """The name of such a kind's property. It carries the kind, which a worker may not have loaded."""

    kind: Measurement


class ModelView:
    """What the function may ask of the model, as users know it from `regress.model`."""

    def __init__(self, model: Model) -> None:
        self._model, self.components = model, list(model.components)

    def __getitem__(self, name: str) -> float:
        return self._model.parameter(name).value

    def calc(self, property: str, **state: Any) -> dict[str, Any]:
        from regress.equilibrium.single_state import calculate  # which imports this package

        return calculate(self._model, property, state)


class Derived(Differences):
    name: Measured

    def calculator(self, model: Model) -> Callable[[Row], Any]:
        return partial(self._calculate, ModelView(model))

    def _calculate(self, model: ModelView, row: Row) -> Any:
        assert self.name.kind.calculate is not None
        return self.name.kind.calculate(row, model)
