"""Finds the columns of a table that play no part in its residuals, whatever its kind of measurement.

No kind has to list what it uses. A column that is neither compared nor a condition by its own name may still act, as a
mass fraction does through the mole fractions. So the rows are planned again without it, and if the same conditions and
measured values come out, it plays no part.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from regress.data import columns
from regress.data.dataset import Dataset
from regress.equilibrium.solution import by_label
from regress.errors import InputError
from regress.observables.plan import Group
from regress.observables.planning import requests_of, wanted_responses
from regress.observables.request import Response

MOST_ROWS = 2000  # of a large table, that are planned again
FRACTIONS = ("x", "y", "z", "w", "wy")  # One fraction of a phase follows from the others.
ALTERNATIVES = (("x", "w", "m", "loading"), ("y", "wy"), ("henry", "henry_c"))  # one quantity on several bases
HINTS = ("T", "P", "x", "y")  # Under `near`, these only choose among several solutions.


def compared_labels(group: Group) -> list[str]:
    """Return the labels of a group's residuals, each once."""
    return list(dict.fromkeys(label for task in group.tasks for label in task.entries.label.tolist()))


def unused_columns(group: Group) -> dict[str, Response | None]:
    """Find the measured columns of a group that are neither compared nor part of the conditions.

    Returns
    -------
    dict
        By the name of each column, the response by which `quantities` could have it compared. That is None if the
        group's kind and residual have no use for the column.
    """
    used = set(compared_labels(group))
    for task in group.tasks:
        conditions = by_label(task.conditions.given, task.components)
        used.update(label for label, values in conditions.items() if np.nan_to_num(values).any())

    # The group may also have columns that were borrowed from other tables.
    own = {name for each in group.query.datasets if each.name == group.dataset.name for name in each.values}

    unused = {}
    for name, values in group.dataset.values.items():
        rows = np.setdiff1d(np.flatnonzero(np.nan_to_num(values)), group.passed_on)
        if name not in own or name.startswith(columns.CALCULATED) or not len(rows):
            continue
        equivalents = _equivalents(name, group.dataset)
        if not used.isdisjoint(equivalents):
            continue
        table = group.dataset
        if len(table) > MOST_ROWS:
            table = table.take(rows[:: len(rows) // MOST_ROWS + 1])
        if not _depends_on(equivalents, table, group):
            unused[name] = _response_for(name, table, group)
    return unused


def _equivalents(name: str, dataset: Dataset) -> list[str]:
    """Return a column with those that can stand in for it: the other fractions of its phase, and its other bases."""
    symbol, component = columns.split(name)
    bases = next((symbols for symbols in ALTERNATIVES if symbol in symbols), (symbol,))
    found = []
    for other in dataset.values:
        other_symbol, other_component = columns.split(other)
        is_of_same_phase = other_symbol == symbol and symbol in FRACTIONS
        if is_of_same_phase or (other_symbol in bases and other_component == component):
            found.append(other)
    return found


def _depends_on(names: Collection[str], table: Dataset, group: Group) -> bool:
    """Say whether the conditions or the compared values of some rows change when these columns are taken away."""
    try:
        without = replace(
            table,
            values={name: values for name, values in table.values.items() if name not in names},
            uncertainties={name: values for name, values in table.uncertainties.items() if name not in names},
        )
        before = dict(_planned_numbers(table, group))
        after = dict(_planned_numbers(without, group))
    except (InputError, KeyError):  # The kind cannot do without them.
        return True
    if before.keys() != after.keys():
        return True
    return not all(np.array_equal(before[key], after[key], equal_nan=True) for key in before)


def _planned_numbers(table: Dataset, group: Group) -> Iterator[tuple[tuple[int, str, str], np.ndarray]]:
    """Yield all the numbers that the residuals of some rows depend on, each array under a key of its own."""
    for number, request in enumerate(requests_of(table, group.kind, group.query, group.components)):
        responses = [each for each in wanted_responses(request, group.query) if each.label not in group.lacking]
        if not responses:
            continue
        rows = request.rows & np.isfinite([each.measured for each in responses]).any(axis=0)
        hints = {*HINTS, *(each.label for each in request.responses)}
        near = {key: values for key, values in request.conditions.near.items() if key not in hints}
        for key, values in {**near, **request.conditions.given}.items():
            yield (number, "condition", key), values[..., rows]
        for response in responses:
            yield (number, "response", response.label), response.measured[rows]


def _response_for(name: str, table: Dataset, group: Group) -> Response | None:
    """Return the response that has the values of a column in some usable row, if the group's kind offers one."""
    for request in requests_of(table, group.kind, group.query, group.components):
        for response in request.responses:
            if name in response.names and np.isfinite(response.measured[request.rows]).any():
                return response
    return None
