"""A user's own kind of measurement, as a `Kind` like the built-in ones."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from regress.adapters.calculated_kind import property_of
from regress.data.dataset import Dataset
from regress.data.table_kind import Measurement, table_kind_of
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions
from regress.errors import located
from regress.observables.kind import Kind
from regress.observables.query import parse_uncertainty
from regress.observables.request import Request
from regress.observables.rows import Rows


def kind_of(measurement: Measurement, properties: Mapping[str, Property]) -> Kind:
    """Make the kind that a user described. `properties` are those that its function may ask a model for."""
    plan = partial(_plan, measurement, property_of(measurement, properties))
    return Kind(**vars(table_kind_of(measurement)), residuals=(measurement.name,), plan=plan)


def _plan(
    measurement: Measurement, prop: Property, dataset: Dataset, components: Sequence[str], residual: str | None
) -> list[Request]:
    """Compare the responses of every row that has all the conditions."""
    rows = Rows(dataset, components)
    given = {key: rows.values[key] if key in rows.values else rows.measured(key) for key in prop.inputs}
    with located(f"the kind '{measurement.name}'"):
        responses = [
            rows.response(symbol, parse_uncertainty(default, symbol))
            for symbol, default in measurement.responses.items()
        ]
    conditions = Conditions(given, {response.label: response.measured for response in responses})
    usable = np.isfinite(np.vstack(list(given.values()))).all(axis=0)
    return [Request(measurement.name, prop, usable, conditions, responses)]
