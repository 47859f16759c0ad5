"""The relative permittivity of the molecules, and the solvents for which it has no meaning in e-ScRK and e-CPA.

    D = D0 + D1/T + D2 T + D3 T² + D4 T³

In those two models a solvent has the mean of these by mole fraction, as in Solbraa, thesis, NTNU (2002).
"""

from collections.abc import Sequence

import numpy as np

from regress.engine.graph import Traced
from regress.equilibrium.aqueous_amounts import is_gas, molalities
from regress.equilibrium.solution import Conditions
from regress.models.constants import WATER
from regress.models.model import ParameterisedModel
from regress.models.parameters import ParameterValues, Pure
from regress.subjects.electrolytes.chemistry import Mixture

PERMITTIVITY_PARAMETERS = (
    Pure("D0", scale=10.0),
    Pure("D1", unit="K", default=0.0, scale=5e3),
    Pure("D2", unit="1/K", default=0.0),
    Pure("D3", unit="1/K2", default=0.0),
    Pure("D4", unit="1/K3", default=0.0),
)
LEAST_SHARE_OF_WATERS = 0.5  # how far a molecule with an unphysical permittivity may lower the solvent's; our judgement


def pure_permittivities(T: Traced, p: ParameterValues) -> Traced:
    """Return the relative permittivity of each molecule at the temperature T, in K."""
    return p.D0 + p.D1 / T + (p.D2 + (p.D3 + p.D4 * T) * T) * T


def without_permittivity(
    model: ParameterisedModel, mixture: Mixture, conditions: Conditions, fitted: Sequence[str]
) -> list[tuple[np.ndarray, str]]:
    """Find the solvents with too much of a molecule whose permittivity is below 1, and say so of the first.

    Such a fitted value can serve among much water, but with less it takes the solvent's to the pole of the Born term.
    Nothing is refused while a permittivity is fitted, because the model's values are then only where the fit starts.
    """
    if all(map(is_gas, mixture.solutes)):
        return []
    symbols = {declaration.name for declaration in PERMITTIVITY_PARAMETERS}
    if any(model.parameters[name].declaration.name in symbols for name in fitted):
        return []

    names = mixture.molecules
    T = conditions.given["T"]
    pure = np.asarray(pure_permittivities(T[:, None], model.numbers())).T
    with np.errstate(all="ignore"):
        m = molalities(conditions.given, model.components)[[model.components.index(name) for name in names]]
        m[[is_gas(name) for name in names]] = 0
        of_solvent = (m * pure).sum(0) / m.sum(0)
    has_unphysical = ((pure < 1) & (m > 0)).any(0)
    beyond = has_unphysical & (of_solvent < LEAST_SHARE_OF_WATERS * pure[names.index(WATER)])
    if not beyond.any():
        return []
    point = beyond.argmax()
    i = np.where(m[:, point] > 0, pure[:, point], np.inf).argmin()
    cause = (
        f"{m[i, point]:.3g} mol/kg of {names[i]} is beyond this model: its permittivity, {pure[i, point]:.3g} at "
        f"{T[point]:g} K, is an effective value for water-rich solvents; use less, or give other D0 and D1"
    )
    return [(beyond, cause)]
