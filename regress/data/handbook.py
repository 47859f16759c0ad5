"""Pure-component values from the handbook tables of the `chemicals` package, by CAS number.

The package reads each table with pandas, which takes longer than a small fit, so the answers are `remembered`.
"""

import importlib
from typing import Any

from regress.data.remembered import remembered, version_of


def cited_package() -> str:
    """Return the package and its version, as the origin of a parameter cites them."""
    return f"chemicals {version_of('chemicals')}"


@remembered("chemicals")
def table_row(module: str, table: str, cas: str | None) -> dict[str, Any] | None:
    """Return a substance's row of a table by its headings, or None if it has none.

    Parameters
    ----------
    module, table
        Where the package keeps the table, such as "heat_capacity" and "TRC_gas_data".
    cas
        The substance.
    """
    rows = getattr(importlib.import_module(f"chemicals.{module}"), table)
    return dict(rows.loc[cas].to_dict()) if cas in rows.index else None


@remembered("chemicals")
def constant(function: str, cas: str) -> float | None:
    """Return what one of the package's functions, such as "Tm", gives for a substance. None if it has no value."""
    import chemicals  # imported here because it is slow to load

    value = getattr(chemicals, function)(cas)
    return None if value is None else float(value)


@remembered("chemicals")
def constant_with_source(function: str, cas: str) -> tuple[float, str] | None:
    """Return the package's first choice for a constant, with the name of its source, or None if it has no value.

    Parameters
    ----------
    function
        The package's function for the constant, such as "Tc" or "Vc". The value is in that function's unit.
    cas
        The substance.
    """
    import chemicals  # imported here because it is slow to load

    methods = getattr(chemicals, f"{function}_methods")(cas)
    if not methods:
        return None
    return float(getattr(chemicals, function)(cas, method=methods[0])), methods[0]
