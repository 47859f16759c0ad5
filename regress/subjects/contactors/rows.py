"""Turns the rows of a table of absorption runs into a request for the contactor's solver.

The columns and header lines are described in docs/reference/wetted-wall.md and packed-columns.md.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regress.data.components import ACID_GASES
from regress.data.dataset import Dataset
from regress.equilibrium.by_mass import molar_masses
from regress.equilibrium.solution import Conditions
from regress.errors import InputError, located, suggestion
from regress.observables.request import Request, Response, Uncertainty, percent
from regress.observables.rows import Rows
from regress.subjects.contactors.contactor import CO_CURRENT, COUNTER_CURRENT, FLOW_KEY, Contactor
from regress.subjects.contactors.options import contactor_named
from regress.subjects.contactors.properties import absorption_in
from regress.subjects.contactors.stream_rows import completed_gas

DIRECTIONS = (CO_CURRENT, COUNTER_CURRENT)
ABSOLUTE = "absolute"  # the residual for rates on both sides of equilibrium
DEFAULT_UNCERTAINTY = percent(5)
TEMPERATURE_UNCERTAINTY = Uncertainty(2.0)  # K; a sensor in a packing may read either phase


class Runs(NamedTuple):
    """The conditions of every row of a table, a mask of the rows that have all of them, and the gas's direction."""

    conditions: Conditions
    usable: np.ndarray
    direction: str


def read_runs(apparatus: Contactor, dataset: Dataset, components: Sequence[str]) -> Runs:
    """Read the streams and the geometry of every row."""
    rows = Rows(dataset, components)  # Its errors in the compositions name the table already.
    with located(dataset.name):
        streams = apparatus.read_streams(dataset, components)
        given = {**streams.given, **apparatus.read_geometry(dataset)}
        direction = _direction(dataset, apparatus.default_flow)
    given["p"], has_gas = completed_gas(rows, given["p"], given["P"])
    usable = has_gas & np.isfinite(np.vstack(list(given.values()))).all(0)
    counter = np.full(len(dataset), 1.0 if direction == COUNTER_CURRENT else 0.0)
    return Runs(Conditions(given, {**streams.near, "counter": counter}), usable, direction)


def plan_absorption(
    contactor: str, dataset: Dataset, components: Sequence[str], residual: str | None = None
) -> list[Request]:
    """Compare what each run absorbed with the model.

    This is the `plan` of a `regress.observables.kind.Kind`, after the name of the contactor. With the `residual`
    "absolute", the default uncertainty is a share of the largest value among the runs of one liquid.
    """
    apparatus = contactor_named(contactor)
    conditions, usable, direction = read_runs(apparatus, dataset, components)
    rows = Rows(_with_molar_rate(dataset), components, ambient="P_drop" not in conditions.given)
    _check_captures(dataset)
    prop = absorption_in(contactor)
    name = rows.named(f"{direction} {prop.name}")
    responses = _responses(rows, list(apparatus.outputs), keeps_zeros=residual == ABSOLUTE)
    temperatures = [rows.response(symbol, TEMPERATURE_UNCERTAINTY) for symbol in apparatus.temperatures]
    optional = [replace(response, optional=True) for response in temperatures]
    if residual != ABSOLUTE:
        return [Request(name, prop, usable, conditions, [*responses, *optional])]

    requests = []
    for in_series in _series(conditions, usable):
        absolute = [_with_absolute_default(response, in_series) for response in responses]
        requests.append(Request(f"{name}, with absolute errors", prop, in_series, conditions, [*absolute, *optional]))
    return requests


def _direction(dataset: Dataset, default: str) -> str:
    """Return the direction of the gas that a dataset's header states."""
    direction = dataset.attributes.get(FLOW_KEY, default).lower()
    if direction not in DIRECTIONS:
        hint = suggestion(direction, DIRECTIONS) or f"; choose from {', '.join(DIRECTIONS)}"
        raise InputError(f"unknown flow '{direction}'{hint}")
    return direction


def _with_molar_rate(dataset: Dataset) -> Dataset:
    """Return a dataset in which a rate that was stated by mass is the `rate` in mol/s of its one acid gas."""
    if "mass_rate" not in dataset.values or "rate" in dataset.values:
        return dataset
    gases = [name for name in dataset.components if name in ACID_GASES]
    if len(gases) != 1:
        raise InputError(
            f"{dataset.name}: a rate by mass needs just one acid gas among the components; give it in mol/s"
        )
    (molar_mass,) = molar_masses(gases)
    uncertainties = dict(dataset.uncertainties)
    if "mass_rate" in uncertainties:
        uncertainties["rate"] = uncertainties["mass_rate"] / molar_mass
    values = {**dataset.values, "rate": dataset.values["mass_rate"] / molar_mass}
    return replace(dataset, values=values, uncertainties=uncertainties)


def _check_captures(dataset: Dataset) -> None:
    """Raise an InputError for a capture of more than all that enters."""
    too_large = dataset.values_or_nan("capture") > 1
    if too_large.any():
        raise InputError(
            f"{dataset.name}, row {dataset.rows[too_large.argmax()]}: capture is above 1; "
            'if it is in per cent, import it with --unit "capture=%"'
        )


def _responses(rows: Rows, symbols: Sequence[str], keeps_zeros: bool) -> list[Response]:
    """Return the measured outputs. They all state one measurement, so a row counts only with the first that it has."""
    responses = []
    counted = np.zeros(len(rows.dataset), bool)
    for symbol in symbols:
        response = rows.response(symbol, DEFAULT_UNCERTAINTY)
        # No deviation can be relative to a measured zero.
        left_out = counted if keeps_zeros else counted | (response.measured == 0)
        responses.append(replace(response, measured=np.where(left_out, np.nan, response.measured)))
        counted = counted | ~np.isnan(response.measured)
    return responses


def _series(conditions: Conditions, usable: np.ndarray) -> list[np.ndarray]:
    """Return a mask for each series of usable runs: those whose liquids have the same T, w and loading."""
    keys = np.vstack([conditions.given[name] for name in ("T", "w", "loading")])
    return [usable & (keys == key[:, None]).all(0) for key in np.unique(keys[:, usable], axis=1).T]


def _with_absolute_default(response: Response, in_series: np.ndarray) -> Response:
    """Return a response whose default uncertainty is that of the largest value in one series."""
    largest = np.nan_to_num(abs(response.measured[in_series])).max()
    if largest == 0:
        return replace(response, measured=np.full(len(in_series), np.nan))
    return replace(response, default=Uncertainty(float(DEFAULT_UNCERTAINTY.amount * largest)))
