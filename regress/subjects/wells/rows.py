"""Turns a table of core floods into residuals in the pressure drop. docs/reference/wells.md has its columns."""

from collections.abc import Sequence

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.solution import Conditions
from regress.errors import InputError
from regress.observables.request import Request, percent
from regress.observables.rows import Rows
from regress.observables.stated_conditions import column_or_header, feed_of
from regress.subjects.wells.core_flood import PRESSURE_DROP

DEFAULT_UNCERTAINTY = percent(5)  # Our own choice, for rows that state none.


def plan_core_flood(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan residuals in the pressure drop. The arguments are those of `Kind.plan`."""
    rows = Rows(dataset, components)
    given = {symbol: rows.measured(symbol) for symbol in ("T", "P", "molar_flow", "permeability")}
    given |= {symbol: _dimension(dataset, symbol) for symbol in ("length", "diameter")}
    is_complete = np.isfinite(np.vstack(list(given.values()))).all(axis=0)
    marks = {symbol: np.nan_to_num(rows.measured(symbol)) for symbol in ("gas_only", "treated")}
    conditions = Conditions(given | {"z": feed_of(dataset, components)}, marks)
    response = rows.response("P_drop", DEFAULT_UNCERTAINTY)
    return [Request(PRESSURE_DROP.name, PRESSURE_DROP, is_complete, conditions, [response])]


def _dimension(dataset: Dataset, symbol: str) -> np.ndarray:
    """Return the core's length or diameter for each row in m, from its column or else from its header line."""
    values = column_or_header(dataset, symbol)
    if np.isnan(values).all():
        raise InputError(f"{dataset.name}: the core's {symbol} is missing; add a line such as '# {symbol}: 1 in'")
    return values
