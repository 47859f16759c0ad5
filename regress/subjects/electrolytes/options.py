"""The tables [model.ions] and [model.reactions] as options, which are plain text so that a run can store them."""

import math
import re
from collections.abc import Mapping
from typing import Any

from regress.errors import InputError
from regress.models import ions
from regress.models.ions import charge

TABLES = ("ions", "reactions")


def split_options(given: Mapping[str, Any], needs_diameters: bool) -> tuple[dict[str, str], dict[str, Any]]:
    """The entries of the tables, under keys such as `ions.Zn++`, and the other options."""
    own, rest = dict[str, str](), {}
    for key, value in given.items():
        table, dot, name = key.partition(".")
        if table not in TABLES:
            rest[key] = value
        elif dot or isinstance(value, Mapping):
            entries = [(name, value)] if dot else value.items()
            own |= dict(_flat_entry(table, name, entry, needs_diameters) for name, entry in entries)
        else:
            raise InputError(f"{table} must be a table, [model.{table}], with an entry for each by its name")
    return own, rest


def _flat_entry(table: str, name: str, value: Any, needs_diameter: bool) -> tuple[str, str]:
    if table == "reactions":
        if not (isinstance(value, str) and re.fullmatch(r"[\w +-]+", name)):
            raise InputError('reactions: write a plain name and an equation, as in water = "2 H2O = H3O+ + OH-"')
        return f"reactions.{name}", " ".join(value.split())
    given = value if isinstance(value, Mapping) else {"diameter": value}
    if stray := min(given.keys() - {"charge", "diameter"}, default=None):
        raise InputError(f"ion '{name}': unknown key '{stray}'; give charge and diameter")
    z = given.get("charge", charge(name))
    if type(z) is not int or not 0 < abs(z) <= 6:
        raise InputError(f"ion '{name}' needs a charge: a whole number from -6 to 6 other than 0")
    formula = re.sub(rf"[\s^]*({abs(z)}[+-]|[+-]{abs(z)})$" if abs(z) > 1 else "$", "", name)
    ion = ions.with_charge(ions.stem(formula), z)
    if not re.fullmatch(r"[A-Z][A-Za-z0-9()]*", ions.stem(ion)):
        raise InputError(f"ion '{name}': name it by its formula, as in Zn++")
    if name != ions.stem(ion) and not ions.find_ion(name, [ion]):
        raise InputError(f"ion '{name}' cannot have the charge {z}")
    if not needs_diameter and given.get("diameter", "") == "":
        return f"ions.{ion}", ""
    try:
        diameter = float(given.get("diameter", math.nan))
    except (TypeError, ValueError):
        diameter = math.nan
    if not 0.1 <= diameter <= 100:
        raise InputError(f"ion '{name}' needs a diameter in Å, from 0.1 to 100")
    return f"ions.{ion}", repr(diameter)
