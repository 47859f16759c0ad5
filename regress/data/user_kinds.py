"""The kinds of measurement that users add to a process: by `add_kind`, by ``REGRESS_KINDS``, or by a package."""

import contextlib
import logging
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextvars import ContextVar
from importlib import metadata
from pathlib import Path
from typing import Any

from regress import user_code
from regress.data.built_in_kinds import built_in_kinds
from regress.data.quantities import CORE_QUANTITIES
from regress.data.table_kind import Column, Measurement
from regress.errors import InputError, located

ENTRY_POINTS = "regress.kinds"
FILES_VARIABLE = "REGRESS_KINDS"

# The names that a user's kind cannot take. These lists never grow: a built-in kind or column that is not among them
# gives way to a user's of the same name, so that adding one to regress breaks nobody's file.
RESERVED_KINDS = (
    "composition", "critical", "density", "excess_enthalpy", "expansion", "freezing_point", "lle", "loading",
    "mean_activity", "osmotic", "saturated_density", "saturation_pressure", "solid_solubility", "solubility",
    "surface_tension", "vapor_pressure", "vle", "wetted_wall",
)  # fmt: skip
RESERVED_COLUMNS = (
    "T", "P", "p", "x", "y", "z", "w", "wy", "m", "loading", "rho", "rho_liquid", "rho_vapor", "Tc", "Pc", "rhoc", "hE",
    "sigma", "dropout_tot", "dropout_sat", "V_rel", "phi", "gamma", "M", "liquid_flow", "gas_flow", "rate", "flux",
    "diameter", "length",
)  # fmt: skip

_added: dict[str, Measurement] = {}
_searched = False
_are_set_aside = ContextVar("are_set_aside", default=False)


def added() -> Mapping[str, Measurement]:
    """Return the users' kinds by name. Installed kinds and those in ``REGRESS_KINDS`` are loaded on the first call."""
    global _searched
    if _are_set_aside.get():
        return {}
    if not _searched:
        _searched = True
        _add_installed()
        for file in filter(None, os.environ.get(FILES_VARIABLE, "").split(os.pathsep)):
            with located(f"{FILES_VARIABLE}: {file}"):
                _add_file(Path(file).expanduser())
    return _added


@contextlib.contextmanager
def built_in_kinds_only() -> Iterator[None]:
    """Set the users' kinds aside, as they must be to read a bundled table whose kind or column one of them replaces."""
    token = _are_set_aside.set(True)
    try:
        yield
    finally:
        _are_set_aside.reset(token)


def add_kind(kind: Measurement) -> None:
    """Make a kind of measurement known to this process, so that its tables can be imported and fitted.

    It takes the place of any kind that was added under the same name.

    Parameters
    ----------
    kind
        The `regress.Measurement` that describes it.

    Raises
    ------
    InputError
        If its name or one of its columns is taken, or its conditions and responses are not among its columns.
    """
    if not isinstance(kind, Measurement):
        raise InputError(f"a kind of measurement must be a regress.Measurement, not {kind!r:.60}")
    with located(f"the kind '{kind.name}'"):
        _check_new_kind(kind, [other for other in added().values() if other.name != kind.name])
    _added[kind.name] = kind


def kinds_among(names: Mapping[str, Any]) -> Iterator[Measurement]:
    """Yield the kinds among the names that a user's file defines."""
    return (item for item in names.values() if isinstance(item, Measurement))


def _add_installed() -> None:
    for entry in metadata.entry_points(group=ENTRY_POINTS):
        try:
            add_kind(entry.load())
        except Exception as error:  # A broken package must not stop work on other data.
            logging.getLogger("regress").warning("warning: the installed kind '%s': %s", entry.name, error)


def _add_file(path: Path) -> None:
    if not path.is_file():
        raise InputError("no such file")
    try:
        kinds = list(kinds_among(vars(user_code.run_file(path, named_by_user=True))))
    except Exception as error:  # The user's code may raise anything.
        raise InputError(f"{type(error).__name__}: {error}") from None
    if not kinds:
        raise InputError("it defines no regress.Measurement")
    for kind in kinds:
        add_kind(kind)


def _check_new_kind(kind: Measurement, others: Sequence[Measurement]) -> None:
    """Raise an InputError unless a kind can stand beside the built-in kinds and the `others` that were added."""
    well_formed = re.fullmatch("[a-z][a-z0-9_]*", str(kind.name)) and "vapour" not in kind.name
    if not well_formed or kind.name in RESERVED_KINDS:
        raise InputError("its name must be new, in lower case with underscores, and spell vapour as vapor")
    for symbol, column in kind.columns.items():
        _check_new_column(symbol, column, others)

    single_numbers = [*kind.columns, *_columns_of_built_in_kinds()]
    single_numbers += [symbol for symbol, known in CORE_QUANTITIES.items() if known.component != "always"]
    _check_symbols("given", kind.given, [*single_numbers, "x", "y", "m"])
    _check_symbols("responses", list(kind.responses) if isinstance(kind.responses, Mapping) else "", single_numbers)
    if not {"T", "P", "x", "m"} & set(kind.given) or set(kind.given) & set(kind.responses):
        raise InputError("given must include T, P or x, and none of the responses")


def _check_symbols(role: str, symbols: Sequence[str], allowed: Sequence[str]) -> None:
    if not symbols or isinstance(symbols, str):
        raise InputError(f"{role} must list one or more columns")
    for symbol in symbols:
        if symbol not in allowed:
            raise InputError(f"{role}: '{symbol}' is not among its columns, nor one of ours that holds one number")


def _check_new_column(symbol: str, column: Column, others: Sequence[Measurement]) -> None:
    if not isinstance(column, Column):
        raise InputError(f"the column {symbol} must be a regress.Column(meaning, unit)")
    # The readers look for a symbol in the first 11 characters of a heading, in any case.
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]{0,10}", symbol) or symbol.lower().startswith(("u_", "calc_")):
        raise InputError(f"'{symbol}' cannot name a column: use up to 11 letters, digits and underscores")

    taken = {name.lower(): CORE_QUANTITIES[name].meaning for name in RESERVED_COLUMNS}
    taken["f"] = "fugacity ratio"
    for other in others:
        for name, known in other.columns.items():
            if (name, known) != (symbol, column):  # Two kinds may share a column that they define alike.
                taken[name.lower()] = known.meaning
    if symbol.lower() in taken:
        raise InputError(f"the column {symbol} already means {taken[symbol.lower()]}; choose another symbol")


def _columns_of_built_in_kinds() -> dict[str, Column]:
    return {symbol: column for kind in built_in_kinds().values() for symbol, column in kind.columns.items()}
