"""The two streams as a user gives them to `calc` and `predict`, turned into the columns of a table of runs."""

from collections.abc import Collection, Sequence

import numpy as np

from regress.equilibrium.aqueous_amounts import is_gas, molalities
from regress.equilibrium.by_mass import molar_masses
from regress.equilibrium.solution import Conditions
from regress.errors import InputError
from regress.models.constants import WATER
from regress.models.model import ParameterisedModel
from regress.subjects.contactors.streams import MASS_FLOW, Roles, Streams, evaporation_properties

LIQUID_FLOWS = ("liquid_flow", MASS_FLOW)
GAS_FLOWS = ("gas_flow", "gas_mass_flow", "gas_volume_flow")
STREAMS = ("T", "P", "x", "y", *LIQUID_FLOWS, *GAS_FLOWS)
"""The inputs that describe the two streams. Each flow is given on one of its bases."""


def inputs_among(inputs: Sequence[str], model: ParameterisedModel, given: Collection[str]) -> tuple[str, ...]:
    """Return the `inputs` of a property, with each flow only on the basis that was given, or else on its first."""
    unused: list[str] = []
    for bases in (LIQUID_FLOWS, GAS_FLOWS):
        stated = [key for key in bases if key in given] or [bases[0]]
        if len(stated) > 1:
            raise InputError(f"{' and '.join(stated)} are the same flow; give only one of them")
        unused += [key for key in bases if key not in stated]
    return tuple(key for key in inputs if key not in unused)


def composition_columns(model: ParameterisedModel, conditions: Conditions) -> dict[str, np.ndarray]:
    """Return the columns y of the gas, and w and loading of the liquid."""
    return _gas_columns(model, conditions.given["y"]) | liquid_columns(model, conditions)


def _gas_columns(model: ParameterisedModel, y: np.ndarray) -> dict[str, np.ndarray]:
    """Return the columns of the gas. A gas without water is taken to be stated on a dry basis."""
    columns = {}
    for name, fractions in zip(model.components, y, strict=True):
        if name == WATER:
            columns[f"y[{name}]"] = np.where(fractions > 0, fractions, np.nan)
        elif is_gas(name):
            # A zero would stand for the gas that makes up the rest.
            columns[f"y[{name}]"] = np.maximum(fractions, np.finfo(float).eps)
        elif fractions.any():
            raise InputError(f"y is the gas that enters, which cannot hold {name}")
    if not y[Roles.of(model).solute].all():
        raise InputError(f"y has no {model.components[Roles.of(model).solute]}, so there is nothing to capture")
    return columns


def with_its_water(model: ParameterisedModel, y: np.ndarray, runs: Conditions) -> Conditions:
    """Return the gas `y` as it enters some runs on the reactive film, which may add water to what a user gave."""
    if WATER not in model.components:
        return Conditions({"y": y})
    roles = Roles.of(model)
    streams = Streams.of(model, roles, runs)
    y_water = evaporation_properties(model, roles, streams, runs.given)["y_water"]
    carriers = list(roles.carriers)
    of_carriers = y[carriers].sum(0)
    entering = np.zeros(y.shape)
    entering[roles.solute] = streams.y
    entering[model.components.index(WATER)] = y_water
    entering[carriers] = y[carriers] / np.where(of_carriers > 0, of_carriers, 1) * (1 - streams.y - y_water)
    return Conditions({"y": entering})


def liquid_columns(model: ParameterisedModel, conditions: Conditions) -> dict[str, np.ndarray]:
    """Return the columns w and loading of the liquid, from whichever basis it is given on."""
    roles = Roles.of(model)
    given = conditions.given
    moles = given["x"] if "x" in given else molalities(given, model.components)
    for i in roles.carriers:
        if moles[i].any():
            raise InputError(f"the liquid that enters cannot hold {model.components[i]}")
    solvents = [model.components[i] for i in roles.solvents]
    masses = moles[list(roles.solvents)] * molar_masses(solvents)[:, None]
    columns = {f"w[{name}]": mass / masses.sum(0) for name, mass in zip(solvents, masses, strict=True)}
    amine = moles[list(roles.amines)].sum(0)
    if (moles[roles.solute][amine == 0] > 0).any():
        raise InputError(f"a liquid without an amine must enter free of {model.components[roles.solute]}")
    loading = moles[roles.solute] / np.where(amine > 0, amine, 1)
    return columns | {f"loading[{model.components[roles.solute]}]": loading}
