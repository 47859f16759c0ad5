"""The tension between gas and oil, which the capillary number needs.

This is all that the wells take from the subject `interface`, and no other module of theirs may import that.
"""

from collections.abc import Iterator

import numpy as np

from regress.equilibrium.solution import Conditions
from regress.equilibrium.state_results import cautions_of
from regress.models.model import ParameterisedModel
from regress.subjects.interface import options
from regress.subjects.interface.properties import TENSION_OF_FLASH

FLASH_WITH_TENSION = TENSION_OF_FLASH
"""The property that gives ``sigma`` beside the outputs of a flash."""
SIMPLEST_THEORY = f'{options.KEY} = "{options.PARACHOR}"'  # as a user writes it under [model]


def has_tension(model: ParameterisedModel) -> bool:
    """Say whether a model has a theory of the interface."""
    return options.KEY in model.options


def tension_cautions(model: ParameterisedModel, conditions: Conditions) -> Iterator[tuple[np.ndarray, str]]:
    """Yield any doubt about the tension of the feeds z at T and P."""
    for cause, applies in cautions_of(model, FLASH_WITH_TENSION, conditions).items():
        yield applies, cause
