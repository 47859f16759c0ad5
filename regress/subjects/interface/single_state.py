"""The tension or the profile at one state, as plain numbers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from regress.equilibrium.solution import Conditions
from regress.errors import InputError
from regress.models.model import Model
from regress.subjects.interface.estimates import estimated
from regress.subjects.interface.options import GRADIENT_THEORY, KEY
from regress.subjects.interface.profile import density_profile
from regress.subjects.interface.properties import PROFILE, STATES

NAMED = 3  # of the estimates, in a warning


def at_interface(
    solved: Callable[[Model, str, Conditions], dict[str, Any]], model: Model, name: str, conditions: Conditions
) -> dict[str, Any]:
    if name == PROFILE and model.options.get(KEY) != GRADIENT_THEORY:
        raise InputError(f'{PROFILE} needs {KEY} = "{GRADIENT_THEORY}" under [model]')
    found = solved(model, STATES["".join(conditions.given)][0], conditions)
    if guesses := estimated(model):
        names = ", ".join(guesses[:NAMED]) + f" and {len(guesses) - NAMED} more" * (len(guesses) > NAMED)
        found["warnings"].append(f"this rests on estimates of {names}, which were neither given nor fitted")
    if name != PROFILE:
        return found
    rho = np.array([found["y"], found["x"]]) * [[found["rho_vapor"]], [found["rho_liquid"]]]
    return found | density_profile(model, found["T"], rho)
