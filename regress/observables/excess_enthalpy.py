"""Measured heats of mixing, at given temperature, pressure and composition."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.one_phase import PRESSURE_IS_ASSUMED
from regress.equilibrium.properties import BUBBLE_PRESSURE, EXCESS_ENTHALPY
from regress.equilibrium.solution import NOTHING_FITTED, Conditions
from regress.equilibrium.solvers import can_calculate, create_solver
from regress.errors import InputError
from regress.models.model import ParameterisedModel
from regress.observables.request import Request, Uncertainty
from regress.observables.rows import Rows

# Our own choices, for rows that state no uncertainty.
SHARE_OF_LARGEST = 0.01
IF_ALL_ARE_ZERO = 1.0  # J/mol


def plan_excess_enthalpy(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan residuals in the excess enthalpy. The arguments are those of `Kind.plan`.

    Since hE changes sign, the default uncertainty is absolute: 1 % of the largest magnitude in the dataset. Rows of a
    pure fluid give no residual, because their hE is zero by definition.
    """
    rows = Rows(dataset, components, ambient=True)
    largest = np.nan_to_num(abs(rows.measured("hE"))).max()
    response = rows.response("hE", Uncertainty(SHARE_OF_LARGEST * largest or IF_ALL_ARE_ZERO))
    is_mixture = rows.values["x"].max(axis=0) < 1
    response = replace(response, measured=np.where(is_mixture, response.measured, np.nan))
    name = rows.named("excess-enthalpy")
    conditions = rows.conditions("TPx", **{PRESSURE_IS_ASSUMED: np.full(len(dataset), float(rows.pressure_is_assumed))})
    return [Request(name, EXCESS_ENTHALPY, rows.having("TPx"), conditions, [response])]


def vaporising_rows(model: ParameterisedModel, conditions: Conditions) -> Iterator[tuple[np.ndarray, str]]:
    """Yield the rows that the model vaporises though they were probably liquids. See `Kind.cautions`.

    An equation of state is taken at its word where the table states a pressure, since gases have heats of mixing too.
    An activity model gives the liquid's value where the table states none.
    """
    assumed = conditions.near[PRESSURE_IS_ASSUMED] > 0
    if model.definition.liquid_depends_on_pressure:
        doubtful = assumed
        pressure = "the assumed 1 atm"
        advice = "give the table its P"
    else:
        doubtful = ~assumed
        pressure = "the row's pressure"
        advice = "check P, or leave it out of the table to get the liquid's hE"
    if doubtful.any() and can_calculate(model, BUBBLE_PRESSURE):
        cause = f"the model vaporises the mixture or a pure component at {pressure}, so its hE is not the liquid's"
        yield doubtful & _boils(model, conditions), f"{cause}; {advice}"


def _boils(model: ParameterisedModel, conditions: Conditions) -> np.ndarray:
    """Say for each point whether the bubble pressure of its mixture, or of a component in it, exceeds its P."""
    T = conditions.given["T"]
    x = conditions.given["x"]
    liquids = [x]
    for fraction, pure in zip(x, np.eye(len(x)), strict=True):
        liquids.append(np.where(fraction > 0, pure[:, None], x))
    bubble_points = Conditions({"T": np.tile(T, len(liquids)), "x": np.hstack(liquids)})
    try:
        pressures = create_solver(model, BUBBLE_PRESSURE, bubble_points).solve(NOTHING_FITTED)["P"]
    except InputError:  # A user's function need calculate only what the rows ask for.
        return np.zeros(len(T), bool)
    return np.asarray((pressures.reshape(len(liquids), -1) > conditions.given["P"]).any(axis=0))
