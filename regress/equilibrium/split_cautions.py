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
ROUNDING = 1e-4  # relative; about what a fugacity is off by when mole fractions are copied with five digits


def split_cautions(
    model: ParameterisedModel, prop: Property, conditions: Conditions
) -> Iterator[tuple[np.ndarray, str]]:
    """Yield the mixtures x that are unstable as one phase at their T and P, as `Property.cautions` does.

    A phase that is on its boundary to within `ROUNDING`, as one that is copied from a flash is, does not count. Its
    tangent-plane distance is Σ (w - x) δ ln f, where w is the composition of the phase that coexists with it.

    The tangent-plane test needs a compiled Helmholtz energy, so other models are not tested.
    """
    T, P, x = (conditions.given[key] for key in ("T", "P", "x"))
    is_mixture = np.count_nonzero(x, axis=0) > 1
    if not model.definition.is_compiled or not is_mixture.any():
        return
    fluid = Fluid(model, ())
    with np.errstate(all="ignore"):
        ln_fugacity_over_x = stable_root(fluid, NOTHING_FITTED, T, P, x).outputs[LN_FUGACITY]
        distance, trial = tangent_plane_distance(fluid, NOTHING_FITTED, T, P, x, ln_fugacity_over_x)
        densities = x * np.exp(trial)
        difference = np.nan_to_num(abs(densities / densities.sum(0) - x).sum(0))
    yield is_mixture & (distance < FEED_THRESHOLD - ROUNDING * difference), SPLITS
