"""The warning for a property of one phase, at a state where the model has two."""

from collections.abc import Iterator

import numpy as np

from regress.equilibrium.density import LN_FUGACITY, stable_root
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.property import Property
from regress.equilibrium.solution import NOTHING_FITTED, Conditions
from regress.equilibrium.stability import FEED_THRESHOLD, tangent_plane_distance
from regress.models.model import ParameterisedModel

SPLITS = "these are the values of one phase, but the model predicts that this mixture splits into two"


def split_cautions(
    model: ParameterisedModel, prop: Property, conditions: Conditions
) -> Iterator[tuple[np.ndarray, str]]:
    """Yield the mixtures x that are unstable as one phase at their T and P, as `Property.cautions` does.

    The tangent-plane test needs a compiled Helmholtz energy, so other models are not tested.
    """
    T, P, x = (conditions.given[key] for key in ("T", "P", "x"))
    is_mixture = np.count_nonzero(x, axis=0) > 1
    if not model.definition.is_compiled or not is_mixture.any():
        return
    fluid = Fluid(model, ())
    with np.errstate(all="ignore"):
        ln_fugacity_over_x = stable_root(fluid, NOTHING_FITTED, T, P, x).outputs[LN_FUGACITY]
        distance, _ = tangent_plane_distance(fluid, NOTHING_FITTED, T, P, x, ln_fugacity_over_x)
    yield is_mixture & (distance < FEED_THRESHOLD), SPLITS
