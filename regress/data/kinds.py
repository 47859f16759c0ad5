"""The kinds of measurement that the database knows, and the columns that make each one."""

import re
from collections.abc import Collection, Sequence

from regress.data.columns import QUANTITIES
from regress.data.extensions import Column, Extended, Measurement, added
from regress.errors import InputError, suggestion

_COMPOSITION = ("x", "y", "w", "wy", "m")
_OTHER_NAMES = dict.fromkeys(("cce", "cme", "constant_composition_expansion", "constant_mass_expansion"), "expansion")
_OWN_KINDS = " one of your own, set REGRESS_KINDS to the Python file that defines it"

# A dataset needs one quantity from each group. When bundled files share a name, the kind that is first here keeps it.
_OURS: dict[str, tuple[tuple[str, ...], ...]] = {
    "vle": ((*_COMPOSITION, "z"),),
    "lle": (("T",), _COMPOSITION),
    "solubility": (("T",), _COMPOSITION),
    "solid_solubility": (("T",), _COMPOSITION),
    "vapor_pressure": (("T",), ("P",)),
    "saturated_density": (("T",), ("rho_liquid", "rho_vapor")),
    "density": (("T",), ("rho",)),
    "excess_enthalpy": (("T",), ("hE",), _COMPOSITION),
    "surface_tension": (("T",), ("sigma",)),
    "freezing_point": (("T",), _COMPOSITION),
    "critical": (("Tc", "Pc", "rhoc"),),
    "osmotic": (("T",), ("m",), ("phi",)),
    "mean_activity": (("T",), ("m",), ("gamma",)),
    "loading": (("T",), ("loading", "m"), ("P", "p")),
    "wetted_wall": (("T",), ("rate", "flux")),
    "expansion": (("T",), ("P",), ("dropout_tot", "dropout_sat", "V_rel")),
    "saturation_pressure": (("T",), ("P",)),
    "composition": (("x", "z", "w"),),
}


def _needed_columns(kind: Measurement) -> dict[str, tuple[tuple[str, ...], ...]]:
    """A composition is not among them, as a pure fluid has none."""
    return {kind.name: (*((key,) for key in kind.given if key not in ("x", "y")), tuple(kind.responses))}


KINDS = Extended(_OURS, _needed_columns)

# The first of these that a table has decides its kind, when nothing else says.
_TELLTALES = {
    "rate": "wetted_wall", "flux": "wetted_wall", "hE": "excess_enthalpy", "sigma": "surface_tension",
    "dropout_tot": "expansion", "dropout_sat": "expansion", "V_rel": "expansion",
    "phi": "osmotic", "gamma": "mean_activity", "Tc": "critical", "Pc": "critical", "M": "composition",
    "rho_liquid": "saturated_density", "rho_vapor": "saturated_density", "y": "vle", "wy": "vle",
    "rho": "density", "loading": "loading", "x": "vle", "w": "vle",
}  # fmt: skip


def canonical_kind(text: str) -> str:
    kind = "_".join(text.lower().replace("-", " ").replace("vapour", "vapor").split())
    kind = _OTHER_NAMES.get(kind, kind)
    if kind not in KINDS:
        hint = suggestion(kind, KINDS)
        raise InputError(f"unknown kind '{text}'{hint}{' For' if hint.endswith('?') else '; for'}{_OWN_KINDS}")
    return kind


def infer_kind(symbols: Collection[str], n_components: int) -> str | None:
    theirs = {symbol: kind.name for kind in added().values() for symbol in kind.columns if symbol in kind.responses}
    telltale = next((kind for symbol, kind in (theirs | _TELLTALES).items() if symbol in symbols), None)
    if telltale or not {"T", "P"} <= set(symbols):
        return telltale
    return "vapor_pressure" if n_components == 1 else "saturation_pressure" if "z" in symbols else None


def check_new_kind(kind: Measurement, others: Sequence[Measurement]) -> None:
    if not re.fullmatch("[a-z][a-z0-9_]*", str(kind.name)) or "vapour" in kind.name or kind.name in _OURS:
        raise InputError("its name must be new, in lower case with underscores, and spell vapour as vapor")
    for symbol, column in kind.columns.items():
        _check_new_column(symbol, column, others)
    single = [*kind.columns, *(symbol for symbol, known in QUANTITIES.own.items() if known.component != "always")]
    for role, symbols, allowed in (("given", kind.given, [*single, "x", "y"]), ("responses", kind.responses, single)):
        if not symbols or isinstance(symbols, str):
            raise InputError(f"{role} must list one or more columns")
        if stray := [symbol for symbol in symbols if symbol not in allowed]:
            raise InputError(f"{role}: '{stray[0]}' is not among its columns, nor one of ours that holds one number")
    if not {"T", "P", "x"} & set(kind.given) or set(kind.given) & set(kind.responses):
        raise InputError("given must include T, P or x, and none of the responses")


def _check_new_column(symbol: str, column: Column, others: Sequence[Measurement]) -> None:
    if not isinstance(column, Column):
        raise InputError(f"the column {symbol} must be a regress.Column(meaning, unit)")
    # The readers look for a symbol in the first 11 characters of a heading, in any case.
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]{0,10}", symbol) or symbol.lower().startswith(("u_", "calc_")):
        raise InputError(f"'{symbol}' cannot name a column: use up to 11 letters, digits and underscores")
    taken = {name.lower(): known.meaning for name, known in QUANTITIES.own.items()} | {"f": "fugacity ratio"}
    for other in others:
        taken |= {name.lower(): own.meaning for name, own in other.columns.items() if (name, own) != (symbol, column)}
    if symbol.lower() in taken:
        raise InputError(f"the column {symbol} already means {taken[symbol.lower()]}; choose another symbol")
