"""The tension from a package's classical density functional theory. Its gradients are central differences."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from regress.adapters.answers import Layout
from regress.adapters.guided_solver import Guided
from regress.adapters.package import Package
from regress.adapters.row import Answer, Row
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Solver
from regress.models.model import ParameterisedModel
from regress.subjects.interface.tension import Tension


class DensityFunctional(Guided):
    """`bulk` is the property that gives the two phases."""

    def __init__(
        self, model: ParameterisedModel, bulk: Property, conditions: Conditions, fitted: Sequence[str]
    ) -> None:
        package = model.definition
        assert isinstance(package, Package)
        layout = Layout(("sigma", *(output.symbol for output in bulk.outputs)), "sigma", model.components)

        def guide(fluid: Fluid, conditions: Conditions) -> Solver:
            return Tension(bulk.compiled_solver(fluid.model, conditions, fitted), None, model.components)

        super().__init__(model, bulk.name, layout, conditions, fitted, package.guiding_model(model, fitted), guide)

    def calculator(self, model: ParameterisedModel) -> Callable[[Row], Any]:
        phases = super().calculator(model)

        def calculate(row: Row) -> Answer | None:
            if (state := phases(row)) is None:
                return None
            # A functional takes the logarithm of every density, so it cannot hold a component that is absent.
            present = state["x"] > 0
            part: Any = model.restricted([name for name, has in zip(model.components, present, strict=True) if has])
            sigma = part.definition.tension(state | {key: state[key][present] for key in "xy"}, part.numbers())
            return None if sigma is None else state | {"sigma": sigma}

        return calculate

    def _start_as_one_phase(self, theta: np.ndarray, single: np.ndarray) -> np.ndarray:
        """One phase has no tension."""
        return np.zeros_like(single)
