"""Says why rows of solutions in water are beyond a model."""

import numpy as np

from regress.equilibrium.solution import Conditions
from regress.models.model import ParameterisedModel


def rows_beyond_the_model(model: ParameterisedModel, conditions: Conditions) -> list[tuple[np.ndarray, str]]:
    """Return a mask of the rows that the model cannot describe, for each cause, with that cause in words."""
    return model.definition.states_beyond(model, conditions, ())
