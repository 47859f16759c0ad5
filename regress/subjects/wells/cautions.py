"""Warns of flows whose viscosities or tensions are doubtful."""

from collections.abc import Iterator

import numpy as np

from regress.equilibrium.solution import Conditions
from regress.equilibrium.viscosity import feed_cautions
from regress.models.model import ParameterisedModel
from regress.subjects.wells import rock
from regress.subjects.wells.interfacial_tension import tension_cautions


def fluid_cautions(model: ParameterisedModel, conditions: Conditions) -> Iterator[tuple[np.ndarray, str]]:
    """Yield any doubt about the viscosity of each feed z at T and P, and about the tension."""
    yield from feed_cautions(model, conditions)
    if rock.is_on(model.options, rock.CAPILLARY_NUMBER):
        yield from tension_cautions(model, conditions)
