"""The base of the solvers for liquids with ions."""

import abc

import numpy as np

from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions
from regress.equilibrium.warm_start import WarmStartedSolver
from regress.subjects.electrolytes.ionic_solution import IonicSolution

# The most Newton steps from the last solution, and from a first guess. Both are chosen by trial.
WARM_ITERATIONS = 12
COLD_ITERATIONS = 100


class IonicSolver(WarmStartedSolver):
    """A warm-started solver that knows the species and reactions of its model.

    A subclass gives `labels`, `inputs`, `new_batch` and `cold_start`.
    """

    warm_iterations = WARM_ITERATIONS

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        assert isinstance(fluid.model.definition, IonicSolution)
        self.definition = fluid.model.definition
        self.components = fluid.model.components
        self.mixture = self.definition.mixture
        self.conditions = conditions
        with np.errstate(all="ignore"):
            inputs = self.inputs()
        super().__init__(fluid, conditions, inputs)

    @abc.abstractmethod
    def inputs(self) -> np.ndarray:
        """Return the conditions as the equations read them, with shape (inputs, points)."""
