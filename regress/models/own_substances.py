"""Substances of a user's own, which no table of substances knows.

A name that is unknown could be a misprint. It is therefore accepted as a component only if the user also gives a
pure-component value for it, such as ``Tc[Oil A]``.
"""

from collections.abc import Iterable, Sequence

from regress.data.components import Component, find, resolve
from regress.errors import InputError
from regress.models.parameters import POSITIVE, Axis, Pure, component_spelling, split_name


def substance(name: str) -> Component:
    """Return what is known of one of a model's components, which for a substance of one's own is only its name."""
    return find(name) or Component(name)


def own_among(components: Sequence[str]) -> list[str]:
    """Return those of a model's components that are substances of one's own."""
    return [name for name in components if find(name) is None]


def described_in(parameter_names: Iterable[str]) -> set[str]:
    """Return, in lower case, what stands in the brackets of these parameters. Own substances must be among these."""
    return {tidy_name(split_name(name)[1]).lower() for name in parameter_names} - {""}


def tidy_name(text: str) -> str:
    """Return a name without surplus spaces, as the database stores it."""
    return " ".join(text.split())


def why_unknown(name: str) -> str:
    """Return the complaint about a name that no table knows, with any similar name that one does."""
    try:
        resolve(name)
    except InputError as error:
        return str(error)
    return ""


# Zero stands for a molar mass that was not given. Only densities by mass and speeds of sound need one.
OWN_MOLAR_MASS = Pure(
    "molar_mass", unit="kg/mol", default=0.0, bounds=POSITIVE, over=Axis(own_among, component_spelling)
)
