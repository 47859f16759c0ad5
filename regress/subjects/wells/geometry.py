"""A vertical well at the centre of a round layer of rock, as an attachment to a model that has a rock.

Its dimensions and the reservoir's pressure are parameters of the model, so they can be given with units, and can carry
an uncertainty like any other.
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from regress.errors import InputError
from regress.models.attachment import Attachment
from regress.models.model import ParameterisedModel
from regress.models.parameters import Scalar
from regress.models.printed_equations import PrintedEquations
from regress.subjects.wells import rock

KEY = "well"
RADIAL = "radial"

# The bounds catch a number that is given without its unit: millidarcies, inches, or bar and psi.
PERMEABILITIES = (1e-22, 1e-9)  # m²; from 0.1 nD to 1000 D
DIMENSIONS = (
    Scalar("permeability", unit="m2", bounds=PERMEABILITIES),
    Scalar("thickness", unit="m", bounds=(1e-2, 1e4)),
    Scalar("r_well", unit="m", bounds=(1e-3, 2.0)),
    Scalar("r_outer", unit="m", bounds=(1e-2, 1e5)),
    Scalar("P_reservoir", unit="Pa", bounds=(1e5, 3e8)),
    Scalar("skin", default=0.0, scale=1.0),
)
TREATED_RADIUS = Scalar("r_treated", unit="m", bounds=(1e-3, 1e5))

PRINTED = PrintedEquations(
    "Steady radial well",
    ("q (ln(r_{outer}/r_{well}) + skin) = 2π k h ∫ λ dP, from the well's pressure to that of the reservoir",),
)


class RadialWell(Attachment):
    """The well and its layer. If the rock is ``treated``, the treated rock is a ring that ends at ``r_treated``."""

    key = KEY

    def words_for(self, model: ParameterisedModel) -> Sequence[str]:
        """Return the one kind of well, for an equation of state."""
        return [RADIAL] if rock.can_have_rock(model) else []

    def read_options(self, given: Mapping[str, Any], folder: Path) -> tuple[dict[str, str], dict[str, Any]]:
        """Take out the option, which has only one word."""
        if str(given[KEY]).lower() != RADIAL:
            raise InputError(f"{KEY} = '{given[KEY]}' is unknown; write \"{RADIAL}\", or leave it out")
        return {KEY: RADIAL}, {key: value for key, value in given.items() if key != KEY}

    def check_model(self, model: ParameterisedModel) -> None:
        """Refuse a model that has no relative permeabilities."""
        if rock.KEY not in model.options:
            raise InputError(f'{KEY} needs relative permeabilities: add {rock.KEY} = "{rock.COREY}" under [model]')

    def parameters(self, components: Sequence[str], options: Mapping[str, str]) -> Sequence[Scalar]:
        """Declare the dimensions, with the radius of a treated ring."""
        return (*DIMENSIONS, TREATED_RADIUS) if rock.is_on(options, rock.TREATED) else DIMENSIONS

    def option_for(self, symbol: str) -> str | None:
        """Name the options that bring a dimension of the well."""
        if symbol == TREATED_RADIUS.name:
            return f'{KEY} = "{RADIAL}" and {rock.TREATED} = true'
        return f'{KEY} = "{RADIAL}"' if any(symbol == each.name for each in DIMENSIONS) else None

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return Darcy's law for the well."""
        return [PRINTED]


WELL = RadialWell()


def impossible_wells(values: Mapping[str, Any], P: np.ndarray) -> Iterator[tuple[np.ndarray, str]]:
    """Yield, for each way in which a well can be impossible, a mask and a message.

    Parameters
    ----------
    values
        The values of the parameters by name, each a number or one for each point.
    P
        The pressure in the well at each point, in Pa.

    Yields
    ------
    The message is a template for `str.format`, with the names of the parameters and P as its fields.
    """
    r_well = values["r_well"]
    r_outer = values["r_outer"]
    yield r_outer <= r_well, "r_outer = {r_outer:g} m must be larger than r_well = {r_well:g} m"
    effective_radius = r_well * np.exp(-values["skin"])
    yield (
        r_outer <= effective_radius,
        "skin = {skin:g} makes the well's effective radius, r_well exp(-skin), larger than r_outer = {r_outer:g} m",
    )
    if TREATED_RADIUS.name in values:
        r_treated = values[TREATED_RADIUS.name]
        yield (
            (r_treated <= r_well) | (r_treated >= r_outer),
            "r_treated = {r_treated:g} m must lie between r_well = {r_well:g} m and r_outer = {r_outer:g} m",
        )
        yield (
            r_treated <= effective_radius,
            "skin = {skin:g} makes the well's effective radius, r_well exp(-skin), larger than r_treated = "
            "{r_treated:g} m, so no fluid would pass the treated rock",
        )
    yield (
        values["P_reservoir"] <= P,
        "the pressure in the well, P = {P:g} Pa, must be below P_reservoir = {P_reservoir:g} Pa; a well that injects "
        "is not covered",
    )


def require_possible(model: ParameterisedModel, P: np.ndarray) -> None:
    """Raise an InputError unless a model has a well that can produce at each of these pressures in Pa."""
    if KEY not in model.options:
        raise InputError(f'the model has no well: add {KEY} = "{RADIAL}" under [model], and give its dimensions')
    values = model.values
    for is_impossible, message in impossible_wells(values, P):
        if np.any(is_impossible):
            raise InputError(message.format_map({**values, "P": P.max()}))
