"""Turns what a PVT cell measures on a feed into residuals: saturation pressures, and the volumes of an expansion."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.properties import SATURATION_PRESSURE
from regress.equilibrium.solution import Conditions
from regress.errors import InputError
from regress.models.viscosity.correlation import KEY as VISCOSITY_MODEL
from regress.observables.request import Request, Response, Uncertainty, percent
from regress.observables.rows import Rows
from regress.observables.stated_conditions import feed_of
from regress.subjects.reservoir.cell_phases import VISCOSITIES
from regress.subjects.reservoir.expansion import DROPOUT, EXPANSION, WHOLE_EXPANSION
from regress.subjects.reservoir.saturation_kind import SATURATION_POINT, STATED, stated_kinds

DROPOUT_ERROR = 0.01  # of the largest dropout in a table
VISCOSITY_ERROR = percent(5)
WRONG_SIDE_ERROR = Uncertainty(0.005)  # so that the critical point itself is four uncertainties off
LEAST_DROPOUT_ERROR = 1e-4  # for a table that shows next to no liquid


def plan_expansion(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan the residuals of a constant-composition expansion.

    Only rows with a volume relative to that at saturation need the saturation point, so the others get the simpler
    property `DROPOUT`. Densities and compressibility factors are compared only if `quantities` names them.
    """
    rows = Rows(dataset, components)
    dropout_tot = dropout_response(rows, "dropout_tot")
    dropout_sat = dropout_response(rows, "dropout_sat")
    relative_volume = rows.response("V_rel", percent(1))
    optional = [replace(rows.response(name, percent(1)), optional=True) for name in ("rho", "Z_gas")]
    viscosities = viscosity_responses(rows)
    further = [replace(each, calculated_by=WHOLE_EXPANSION) for each in (*optional, *viscosities)]
    given = {**rows.conditions("TP").given, "z": feed_of(dataset, components)}
    conditions = Conditions(given, {each.label: each.measured for each in viscosities})
    complete = rows.having("TP")
    needs_saturation = np.isfinite(dropout_sat.measured) | np.isfinite(relative_volume.measured)
    responses = [dropout_tot, dropout_sat, relative_volume, *further]
    return [
        Request("expansion", EXPANSION, complete & needs_saturation, conditions, responses),
        Request("expansion", DROPOUT, complete & ~needs_saturation, conditions, [dropout_tot, *further]),
    ]


def plan_saturation_pressure(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan the residuals of saturation pressures, whose default uncertainty is 1 %.

    The residual ``saturation-point`` adds one for the kind of point, which each row's note must then state.
    """
    rows = Rows(dataset, components)
    kinds = stated_kinds(dataset)
    conditions = Conditions({"T": rows.values["T"], "z": feed_of(dataset, components)}, {STATED: kinds})
    pressure = rows.response("P", percent(1))
    if residual != SATURATION_POINT.name:
        return [Request("saturation-pressure", SATURATION_PRESSURE, rows.having("TP"), conditions, [pressure])]
    if np.isnan(kinds).any():
        raise InputError(
            f'{dataset.name}, row {dataset.rows[np.isnan(kinds).argmax()]}: residual = "{residual}" needs the words '
            "'bubble point' or 'dew point' in the row's column note"
        )
    side = Response("wrong_side", np.zeros(len(dataset)), rows.measured("wrong_side"), WRONG_SIDE_ERROR)
    return [Request(SATURATION_POINT.name, SATURATION_POINT, rows.having("TP"), conditions, [pressure, side])]


def viscosity_responses(rows: Rows) -> list[Response]:
    """Return the viscosities of the oil and the gas as responses, for a model that can calculate them."""
    return [replace(rows.response(each.symbol, VISCOSITY_ERROR), needs=VISCOSITY_MODEL) for each in VISCOSITIES]


def dropout_response(rows: Rows, name: str) -> Response:
    """Describe a measured dropout. It starts from zero, so its default uncertainty is absolute."""
    largest = np.nanmax(rows.measured(name), initial=0)
    error = max(DROPOUT_ERROR * largest, LEAST_DROPOUT_ERROR)
    return rows.response(name, Uncertainty(float(f"{error:.2g}")))
