"""Users' own kinds of measurement: each row's conditions give its responses."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from regress.adapters.calculated_kind import Measured
from regress.data.dataset import Dataset
from regress.data.extensions import Measurement
from regress.equilibrium.solution import Conditions
from regress.errors import located
from regress.observables.query import parse_uncertainty
from regress.observables.request import Kind, Request
from regress.observables.rows import Rows


def as_kind(kind: Measurement) -> dict[str, Kind]:
    return {kind.name: Kind((kind.name,), partial(_plan, kind))}


def _plan(kind: Measurement, dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    rows, name = Rows(dataset, components), Measured(kind.name)
    name.kind = kind
    given = {key: rows.values[key] if key in rows.values else rows.measured(key) for key in kind.given}
    with located(f"the kind '{kind.name}'"):
        responses = [rows.response(key, parse_uncertainty(default, key)) for key, default in kind.responses.items()]
    conditions = Conditions(given, {response.label: response.measured for response in responses})
    return [Request(kind.name, name, np.isfinite(np.vstack(list(given.values()))).all(0), conditions, responses)]
