"""Tests of a dataset against thermodynamics and against other sources. They use no model of ours."""

import numpy as np

from regress.data import query, records
from regress.data.checks.activity import area_test, point_test
from regress.data.checks.end_points import end_points
from regress.data.checks.finding import Finding, not_applicable
from regress.data.checks.gibbs_duhem import gibbs_duhem
from regress.data.checks.loading import monotony
from regress.data.checks.sources import other_sources
from regress.data.dataset import Dataset
from regress.data.store import Store


def check(store: Store, name: str) -> list[Finding]:
    """Every test gives at least one finding. Flagged and excluded rows take no part."""
    dataset = _good_rows(store.dataset(name))
    if not len(dataset):
        return [not_applicable("every test", "all the rows are flagged or excluded")]
    with store.transaction() as connection:
        related = [
            _good_rows(records.read(connection, entry.id))
            for entry in query.entries(connection, dataset.components)
            if entry.name != name
            and len(set(entry.components) & set(dataset.components)) >= min(2, len(dataset.components))
        ]
    with np.errstate(all="ignore"):
        return [
            *point_test(dataset),
            *area_test(dataset),
            *end_points(dataset),
            *gibbs_duhem(dataset, related),
            *monotony(dataset),
            *other_sources(dataset, related),
        ]


def _good_rows(dataset: Dataset) -> Dataset:
    return dataset.take(dataset.flags == "")
