"""Reads the two streams of each run from the columns of a table, on whichever basis they are stated."""

from collections.abc import Sequence

import numpy as np

from regress.data import units
from regress.data.columns import si_unit
from regress.data.dataset import Dataset
from regress.equilibrium.aqueous_amounts import is_gas
from regress.equilibrium.by_mass import molar_masses
from regress.equilibrium.solution import indexed
from regress.errors import InputError
from regress.models.constants import WATER, R
from regress.observables.rows import Rows
from regress.subjects.contactors.streams import MASS_FLOW, completed_shares

HIGHEST_IDEAL_PRESSURE = 5e5  # Pa; up to here a gas's volume is turned into moles as an ideal gas's. Our own choice.


def stated(dataset: Dataset, symbol: str) -> np.ndarray:
    """Return a quantity of each row in SI units: from its column, or else from its header line, or else NaN.

    Raises
    ------
    InputError
        If the header gives a temperature or a pressure without a unit.
    """
    values = dataset.values_or_nan(symbol)
    text = dataset.attributes.get(symbol.lower())  # the keys of a header are stored in lower case
    if text is None:
        return values
    if si_unit(symbol) in ("K", "Pa") and not units.split_value(text)[1]:
        raise InputError(f"the header line '# {symbol}: {text}' needs a unit")
    return np.where(np.isnan(values), units.to_si(text, symbol), values)


def required(dataset: Dataset, symbols: Sequence[str]) -> dict[str, np.ndarray]:
    """Return some quantities as `stated` does, or raise an InputError for one that is neither a column nor a line."""
    for symbol in symbols:
        if symbol not in dataset.values and symbol.lower() not in dataset.attributes:
            raise InputError(f"{symbol} is missing; add a column, or a header line '# {symbol}: …' with its unit")
    return {symbol: stated(dataset, symbol) for symbol in symbols}


def by_component(rows: Rows, symbol: str) -> np.ndarray:
    """Return the columns of one symbol, with shape (components, rows) and NaN for no value."""
    return np.array([rows.measured(label) for label in indexed(symbol, rows.components)])


def solvent_composition(rows: Rows) -> dict[str, np.ndarray]:
    """Return the conditions `w` and `loading`. A solvent's mass fraction may be stated as its molality in water."""
    w = np.nan_to_num(by_component(rows, "w"))
    m = np.nan_to_num(by_component(rows, "m"))
    if m.any():
        if any(is_gas(name) and amounts.any() for name, amounts in zip(rows.components, m, strict=True)):
            raise InputError("give the gas that enters with the liquid as a loading, and not as a molality")
        per_water = m * molar_masses(list(rows.components))[:, None]
        w = np.where(w.any(0), w, per_water / (1 + per_water.sum(0)))
    return {"w": w, "loading": np.nan_to_num(by_component(rows, "loading"))}


def partial_pressures(rows: Rows, P: np.ndarray) -> np.ndarray:
    """Return the partial pressures from the columns p, or else from y and P, with NaN where a row has neither.

    A single gas that has neither is at P.
    """
    p = by_component(rows, "p")
    p = np.where(np.isnan(p), by_component(rows, "y") * P, p)
    gases = np.array([is_gas(name) for name in rows.components])
    if gases.sum() == 1:
        p[gases] = np.where(np.isnan(p[gases]), P, p[gases])
    return p


def flows(rows: Rows, T_gas: np.ndarray, P: np.ndarray, p: np.ndarray) -> dict[str, np.ndarray]:
    """Return the liquid's flow, by volume or by mass, and the gas's in mol/s, at these conditions of its inlet.

    Raises
    ------
    InputError
        If a flow is missing, or is the volume of a gas that is too dense to be ideal.
    """
    values = rows.dataset.values
    if "liquid_flow" in values and "rho" in values and np.isfinite(values["rho"]).all():
        found = {MASS_FLOW: values["liquid_flow"] * values["rho"]}
    elif "liquid_flow" in values:
        found = {"liquid_flow": values["liquid_flow"]}
    elif MASS_FLOW in values:
        found = {MASS_FLOW: values[MASS_FLOW]}
    else:
        raise InputError("there is no column liquid_flow; add one, or import with --set")

    if "gas_flow" in values:
        found["gas_flow"] = values["gas_flow"]
    elif "gas_mass_flow" in values:
        found["gas_flow"] = values["gas_mass_flow"] / _molar_mass_of_gas(rows, np.nan_to_num(p) / P)
    elif "gas_volume_flow" in values:
        if (P > HIGHEST_IDEAL_PRESSURE).any():
            raise InputError(
                f"gas_flow is an actual volume, which is taken only up to {HIGHEST_IDEAL_PRESSURE / 1e5:g} bar; "
                "give it in moles, normal litres or kilograms"
            )
        found["gas_flow"] = values["gas_volume_flow"] * P / (R * T_gas)
    else:
        raise InputError("there is no column gas_flow; add one, or import with --set")
    return found


def _molar_mass_of_gas(rows: Rows, y: np.ndarray) -> np.ndarray:
    """Return the gas's molar mass in kg/mol, from mole fractions in which one gas that makes up the rest has zero."""
    masses = molar_masses(list(rows.components))
    gases = np.array([is_gas(name) for name in rows.components])
    is_water = np.array(rows.components) == WATER
    dry_share = 1 - y[is_water].sum(0)
    return dry_share * (masses[gases] @ completed_shares(y[gases], dry_share)) + masses[is_water] @ y[is_water]
