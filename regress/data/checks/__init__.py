"""Consistency tests of a dataset, against thermodynamics and against other sources. They use no model of regress.

Each module here is one test, and gives its method and its limit. docs/reference/database.md has the table of them.
A kind of measurement may bring tests of its own, in `TableKind.consistency_tests`.
"""

import numpy as np

from regress.data import query, records
from regress.data.checks.end_points import end_point_test
from regress.data.checks.finding import Finding, not_applicable
from regress.data.checks.loading import loading_test
from regress.data.checks.other_sources import compare_with_other_sources
from regress.data.checks.salt_consistency import gibbs_duhem_test
from regress.data.checks.vle_consistency import area_test, point_test
from regress.data.dataset import Dataset
from regress.data.kinds import KINDS
from regress.data.store import Store


def check(store: Store, name: str) -> list[Finding]:
    """Run every test on a dataset. Flagged and excluded rows take no part.

    Parameters
    ----------
    store : Store
        The database, whose other datasets some of the tests compare with.
    name : str
        The dataset.

    Returns
    -------
    list of Finding
        At least one for each test, if only to say why it does not apply.

    Raises
    ------
    InputError
        If there is no such dataset.
    """
    dataset = _unflagged_rows(store.dataset(name))
    if len(dataset) == 0:
        return [not_applicable("every test", "all the rows are flagged or excluded")]
    related = _related_datasets(store, dataset)
    kind = KINDS.get(dataset.kind)
    with np.errstate(all="ignore"):  # a value that is not measured is NaN, and passes through the arithmetic
        return [
            *point_test(dataset),
            *area_test(dataset),
            *end_point_test(dataset),
            *gibbs_duhem_test(dataset, related),
            *loading_test(dataset),
            *(kind.consistency_tests(dataset) if kind and kind.consistency_tests else ()),
            *compare_with_other_sources(dataset, related),
        ]


def _related_datasets(store: Store, dataset: Dataset) -> list[Dataset]:
    """Read the other datasets that share two components with this one, or its only one."""
    n_needed = min(2, len(dataset.components))
    related = []
    with store.transaction() as connection:
        for entry in query.entries(connection, dataset.components):
            shared = set(entry.components) & set(dataset.components)
            if entry.name != dataset.name and len(shared) >= n_needed:
                related.append(_unflagged_rows(records.read(connection, entry.id)))
    return related


def _unflagged_rows(dataset: Dataset) -> Dataset:
    """Leave out the flagged and excluded rows."""
    return dataset.take(dataset.flags == "")
