"""Measured heat capacities and speeds of sound of one phase."""

from collections.abc import Iterator, Sequence

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.caloric_properties import HEAT_CAPACITY, ISOCHORIC_HEAT_CAPACITY, SPEED_OF_SOUND
from regress.equilibrium.solution import Conditions
from regress.models import ideal_gas
from regress.models.model import ParameterisedModel
from regress.observables.request import Request, percent
from regress.observables.rows import Rows

# Our own choices, for rows that state no uncertainty. Equations of state miss these second derivatives by several per
# cent, so with 1 % they would spoil the vapour pressure in a joint fit.
DEFAULT_UNCERTAINTY = {"cp": percent(5), "cv": percent(5), "sound_speed": percent(5), "rho": percent(1)}


def plan_caloric(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan residuals in those of cp, cv, the speed of sound and the density that a dataset has.

    The arguments are those of `Kind.plan`. A table without pressures is taken to be at 1 atm. The exception is one of
    cv and density alone, which comes from a constant-volume calorimeter: there the density fixes the state.
    """
    measured = [name for name in DEFAULT_UNCERTAINTY if name in dataset.values]
    if measured == ["cv", "rho"] and "P" not in dataset.values:
        return [_at_given_density(Rows(dataset, components))]
    rows = Rows(dataset, components, ambient=True)
    prop = SPEED_OF_SOUND if "sound_speed" in measured else HEAT_CAPACITY
    name = rows.named(prop.name)
    if "rho" in measured:
        prop = prop.by_mass()
    conditions = rows.conditions("TPx", **{symbol: rows.measured(symbol) for symbol in DEFAULT_UNCERTAINTY})
    responses = [rows.response(symbol, DEFAULT_UNCERTAINTY[symbol]) for symbol in measured]
    return [Request(name, prop, rows.having("TPx"), conditions, responses)]


def _at_given_density(rows: Rows) -> Request:
    """Compare cv at the temperature, density and composition of each row."""
    rho = rows.measured("rho")
    conditions = Conditions({"T": rows.values["T"], "rho": rho, "x": rows.values["x"]})
    usable = rows.having("Tx") & np.isfinite(rho)
    response = rows.response("cv", DEFAULT_UNCERTAINTY["cv"])
    return Request(ISOCHORIC_HEAT_CAPACITY.name, ISOCHORIC_HEAT_CAPACITY, usable, conditions, [response])


def ideal_gas_cautions(model: ParameterisedModel, conditions: Conditions) -> Iterator[tuple[np.ndarray, str]]:
    """Yield the rows at which an ideal-gas heat capacity is extrapolated, as `Kind.cautions` does."""
    if model.definition.is_compiled:  # An adapter has an ideal gas of its own.
        yield from ideal_gas.extrapolations(model, conditions.given["T"], conditions.given["x"])
