"""The tension from a package's classical density functional theory. Its gradients are central differences."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from regress.adapters.adapter import Answer, Row
from regress.adapters.answers import RESULTS, Layout
from regress.adapters.guided_solver import Guided
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Solver
from regress.models.model import Model
from regress.subjects.interface.tension import Tension


class DensityFunctional(Guided):
    """`bulk` names the property that gives the two phases."""

    def __init__(self, model: Model, bulk: str, conditions: Conditions, fitted: Sequence[str]) -> None:
        from regress.equilibrium.solvers import SOLVERS  # which imports this package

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
