"""Conditions that a table may state once for all its rows: a feed, or a number in a line of its header."""

from collections.abc import Sequence

import numpy as np

from regress.data import units
from regress.data.columns import si_unit
from regress.data.dataset import Dataset
from regress.errors import InputError, located
from regress.observables.composition import Composition


def column_or_header(dataset: Dataset, name: str) -> np.ndarray:
    """Return a positive condition of each row in SI, from its column or else the header, with NaN if neither has it.

    Raises
    ------
    InputError
        If the line of the header is not a positive number, or lacks the unit that the quantity needs.
    """
    values = dataset.values_or_nan(name)
    text = dataset.attributes.get(name.lower())
    if not text:
        return values
    with located(f"{dataset.name}, header line {name}"):
        _, unit = units.split_value(text)
        if si_unit(name) and not unit:
            raise InputError(f"'{text}' needs a unit")
        value = units.to_si(text, name)
        if value <= 0:
            raise InputError(f"'{text}' must be positive")
    return np.where(np.isnan(values), value, values)


def feed_of(dataset: Dataset, components: Sequence[str]) -> np.ndarray:
    """Return the mole fractions of each row's feed, or raise an InputError that names the first row without them."""
    feed = Composition(dataset, components, "z")
    if not feed.complete.all():
        raise InputError(
            f"{dataset.name}, row {dataset.rows[feed.complete.argmin()]}: the feed is unknown; give a column z[…] for"
            ' each component, or name a fluid analysis in [[data]], as in feed = "my-fluid.csv"'
        )
    return feed.normalised
