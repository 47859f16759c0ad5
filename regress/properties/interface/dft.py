"""The tension from a package's classical density functional theory. Its gradients are central differences."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from regress.models.adapters.adapter import Answer, Row
from regress.models.model import Model
from regress.properties.black_box.guided import Guided
from regress.properties.black_box.layout import RESULTS, Layout
from regress.properties.fluid import Fluid
from regress.properties.interface.tension import Tension
from regress.properties.solution import Conditions, Solver


class DensityFunctional(Guided):
    """`bulk` names the property that gives the two phases."""

    def __init__(self, model: Model, bulk: str, conditions: Conditions, fitted: Sequence[str]) -> None:
        from regress.properties.catalogue import SOLVERS  # which imports this package

        def guide(fluid: Fluid, conditions: Conditions) -> Solver:
            return Tension(SOLVERS[bulk](fluid, conditions), None, model.components)

        layout = Layout(("sigma", *RESULTS[bulk][0]), "sigma", model.components)
        super().__init__(model, bulk, layout, conditions, fitted, guide)

    def calculator(self, model: Model) -> Callable[[Row], Any]:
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
