"""Reads the two streams of each run from the columns of a table, on whichever basis they are stated."""

from collections.abc import Sequence

import numpy as np

from regress.data import units
from regress.data.columns import si_unit
from regress.data.dataset import Dataset
from regress.equilibrium.aqueous_amounts import ACID_GASES, is_gas
from regress.equilibrium.by_mass import molar_masses
from regress.equilibrium.solution import indexed
from regress.errors import InputError
from regress.models.constants import WATER, R
from regress.observables.rows import Rows
from regress.subjects.contactors.streams import MASS_FLOW, STATED_ZERO, completed_shares

HIGHEST_IDEAL_PRESSURE = 5e5  # Pa; up to here a gas's volume is turned into moles as an ideal gas's. Our own choice.

METRES_BY_DEFAULT = {"wetted_wall": ("diameter", "length", "shell_diameter")}
"""By kind of table, the header lines that need no unit. Tables that users have stored rely on this."""


def stated(dataset: Dataset, symbol: str) -> np.ndarray:
    """Return a quantity of each row in SI units: from its column, or else from its header line, or else NaN.

    Raises
    ------
    InputError
        If the header gives a number without the unit that it needs.
    """
    values = dataset.values_or_nan(symbol)
    text = dataset.attributes.get(symbol.lower())  # the keys of a header are stored in lower case
    if text is None:
        return values
    _, unit = units.split_value(text)
    if si_unit(symbol) and not unit and symbol not in METRES_BY_DEFAULT.get(dataset.kind, ()):
        raise InputError(f"the header line '# {symbol}: {text}' needs a unit, such as {si_unit(symbol)}")
    return np.where(np.isnan(values), units.to_si(text, symbol), values)


def stated_or(dataset: Dataset, symbol: str, default: float) -> np.ndarray:
    """Return a quantity as `stated` does, or the default if the table does not mention it. An empty cell stays NaN."""
    return stated(dataset, symbol) if _mentions(dataset, symbol) else np.full(len(dataset), default)


def required(dataset: Dataset, symbols: Sequence[str]) -> dict[str, np.ndarray]:
    """Return some quantities as `stated` does, or raise an InputError for one that is neither a column nor a line."""
    for symbol in symbols:
        if not _mentions(dataset, symbol):
            line = f"# {symbol}: … {si_unit(symbol)}".rstrip()
            raise InputError(f"{symbol} is missing; add a column, or a header line such as '{line}'")
    return {symbol: stated(dataset, symbol) for symbol in symbols}


def _mentions(dataset: Dataset, symbol: str) -> bool:
    """Say whether a table has a column or a header line for a quantity."""
    return symbol in dataset.values or symbol.lower() in dataset.attributes


def _has_column(rows: Rows, symbol: str) -> np.ndarray:
    """Say for each component whether the table has its column of one symbol. The shape is (components, 1)."""
    return np.array([[label in rows.dataset.values] for label in indexed(symbol, rows.components)])


def by_component(rows: Rows, symbol: str) -> np.ndarray:
    """Return the columns of one symbol, with shape (components, rows) and NaN for no value."""
    return np.array([rows.measured(label) for label in indexed(symbol, rows.components)])


def solvent_composition(rows: Rows) -> dict[str, np.ndarray]:
    """Return the conditions `w` and `loading`. A solvent's mass fraction may be stated as its molality in water.

    The loading is zero in a table without its column, and NaN in an empty cell of that column.
    """
    is_solvent = np.array([[not is_gas(name)] for name in rows.components])
    is_water = np.array(rows.components) == WATER
    w = by_component(rows, "w")
    m = by_component(rows, "m")
    if (~is_solvent & (m > 0)).any():
        raise InputError("give the gas that enters with the liquid as a loading, and not as a molality")
    is_molal = np.isnan(w) & np.isfinite(m) & ~is_water[:, None]
    is_stated = np.isfinite(w) | is_molal
    w = np.nan_to_num(w)
    if is_molal.any():
        per_water = np.where(is_molal, m, 0) * molar_masses(list(rows.components))[:, None]
        w_water = np.where(w[is_water].any(0), w[is_water].sum(0), (1 - w.sum(0)) / (1 + per_water.sum(0)))
        w = w + per_water * w_water
    w[is_solvent & is_stated & (w == 0)] = STATED_ZERO
    return {"w": w, "loading": np.where(_has_column(rows, "loading"), by_component(rows, "loading"), 0.0)}


def partial_pressures(rows: Rows, P: np.ndarray) -> np.ndarray:
    """Return the partial pressures from the columns p, or else from y and P, with NaN where a row has neither.

    A single gas that has neither is at P.
    """
    p = by_component(rows, "p")
    p = np.where(np.isnan(p), by_component(rows, "y") * P, p)
    p = with_stated_zeros(rows, p)
    gases = np.array([is_gas(name) for name in rows.components])
    if gases.sum() == 1:
        p[gases] = np.where(np.isnan(p[gases]), P, p[gases])
    return p


def completed_gas(rows: Rows, p: np.ndarray, P: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the partial pressures without NaN, and a mask of the rows that state their gas.

    One gas of a row may make up the rest of the total pressure P. A carrier gas then has zero, as `streams.py` expects.
    An acid gas gets its pressure here, since a zero would mean a gas that is free of the solute.
    """
    is_unstated = np.isnan(p) & [[is_gas(name)] for name in rows.components]
    is_empty_cell = is_unstated & (_has_column(rows, "p") | _has_column(rows, "y"))
    has_one_unstated = is_unstated.sum(0) == 1
    is_stated = np.isfinite(p).any(0) & (has_one_unstated | ~is_empty_cell.any(0))
    is_acid_rest = is_unstated & has_one_unstated & [[name in ACID_GASES] for name in rows.components]
    p = np.nan_to_num(p)
    return np.where(is_acid_rest, np.maximum(P - p.sum(0), 0), p), is_stated


def with_stated_zeros(rows: Rows, p: np.ndarray) -> np.ndarray:
    """Return partial pressures with `STATED_ZERO` for each zero, but for the acid gas of a row that has no other."""
    is_acid = np.array([[name in ACID_GASES] for name in rows.components])
    is_free_of_acid = ~(is_acid & (p != 0)).any(0)
    return np.where((p == 0) & ~(is_acid & is_free_of_acid), STATED_ZERO, p)


def has_gas_by_mass(dataset: Dataset) -> bool:
    """Say whether the flow of a table's gas is read from its mass."""
    return "gas_mass_flow" in dataset.values and "gas_flow" not in dataset.values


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
