"""Liquids for which a model's values would give a plausible answer that means nothing."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from regress.equilibrium.aqueous_amounts import ACID_GASES, absorbents, is_gas, molalities
from regress.equilibrium.solution import Conditions
from regress.errors import InputError
from regress.models.constants import WATER
from regress.models.model import ParameterisedModel
from regress.subjects.electrolytes.chemistry import Mixture
from regress.subjects.electrolytes.ionic_solution import IonicSolution

LEAST_PERMITTIVITY = 0.5  # as a share of water's


def missing_reaction(definition: IonicSolution) -> str | None:
    """Say which reaction a mixture lacks, if any. Without it, the answer would be the physical solubility alone."""
    components, mixture = definition.components, definition.mixture
    if not (acids := [name for name in ACID_GASES if name in components]):
        return None
    if (idle := absorbents(components) & (mixture.feed @ mixture.stoichiometry.any(0) == 0)).any():
        return (
            f"no reaction of the model binds {acids[0]} to {components[idle.argmax()]}; list them under "
            "[model.reactions], or start from a file such as models/co2-mdea.toml or models/co2-k2co3.toml"
        )
    return None


def require_permittivity(
    model: ParameterisedModel,
    conditions: Conditions,
    fitted: Sequence[str],
    mixture: Mixture,
    permittivities: Callable[[Any, Any], Any],
) -> None:
    """A pure value below 1 can serve among much water, but takes the solvent's to the pole of the Born term."""
    if all(map(is_gas, mixture.solutes)):
        return
    if any(model.parameters[name].declaration.name in ("D0", "D1", "D2", "D3", "D4") for name in fitted):
        return  # the model's values are only where the fit starts
    names, T = mixture.molecules, conditions.given["T"]
    pure = np.asarray(permittivities(T[:, None], model.numbers())).T
    with np.errstate(all="ignore"):
        m = molalities(conditions.given, model.components)[[model.components.index(name) for name in names]]
        m[[is_gas(name) for name in names]] = 0
        mixed = (m * pure).sum(0) / m.sum(0)
    if (beyond := ((pure < 1) & (m > 0)).any(0) & (mixed < LEAST_PERMITTIVITY * pure[names.index(WATER)])).any():
        point = beyond.argmax()
        i = np.where(m[:, point] > 0, pure[:, point], np.inf).argmin()
        raise InputError(
            f"{m[i, point]:.3g} mol/kg of {names[i]} is beyond this model: its permittivity, {pure[i, point]:.3g} at "
            f"{T[point]:g} K, is an effective value for water-rich solvents; use less, or give other D0 and D1"
        )
