"""The kinds of measurement that the database knows, and the columns that make each one."""

from collections.abc import Collection

from regress.errors import InputError, suggestion

_COMPOSITION = ("x", "y", "w", "wy", "m")

# A dataset needs one quantity from each group. When bundled files share a name, the kind that is first here keeps it.
KINDS: dict[str, tuple[tuple[str, ...], ...]] = {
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
    "composition": (("x", "z", "w"),),
}

# The first of these that a table has decides its kind, when nothing else says.
_TELLTALES = {
    "rate": "wetted_wall", "flux": "wetted_wall", "hE": "excess_enthalpy", "sigma": "surface_tension",
    "phi": "osmotic", "gamma": "mean_activity", "Tc": "critical", "Pc": "critical", "M": "composition",
    "rho_liquid": "saturated_density", "rho_vapor": "saturated_density", "y": "vle", "wy": "vle",
    "rho": "density", "loading": "loading", "x": "vle", "w": "vle",
}  # fmt: skip


def canonical_kind(text: str) -> str:
    kind = "_".join(text.lower().replace("-", " ").replace("vapour", "vapor").split())
    if kind not in KINDS:
        raise InputError(f"unknown kind '{text}'{suggestion(kind, KINDS)}")
    return kind


def infer_kind(symbols: Collection[str], n_components: int) -> str | None:
    telltale = next((kind for symbol, kind in _TELLTALES.items() if symbol in symbols), None)
    return telltale or ("vapor_pressure" if n_components == 1 and {"T", "P"} <= set(symbols) else None)
