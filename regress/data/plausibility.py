"""Warnings of values that could be, but more likely come from a wrong unit or a wrong column.

Each value is held against the usual range of its quantity, which is in `quantities`. A pressure is also held against
Raoult's law, P = Σ x_i Psat_i(T), with Wilson's estimate of the vapour pressures.
"""

from collections.abc import Iterator

import numpy as np

from regress.data import bases, columns
from regress.data.dataset import Dataset
from regress.data.vapor_pressure import estimated_vapor_pressure

# The factors by which a bubble pressure may lie below and above Raoult's law. They leave room for a very non-ideal
# mixture, and still catch a unit that is wrong by a factor of 1000.
_FACTOR_BELOW_RAOULT = 30
_FACTOR_ABOVE_RAOULT = 100

# Gases in these solvents lie far above Raoult's law, so they have no upper limit.
_POOR_SOLVENTS = {"water", "ethylene glycol", "diethylene glycol", "triethylene glycol"}
_VAPOR_PRESSURE_OF_A_GAS = 1e6  # Pa; a component counts as a gas above this

_SMALLEST_SUM = 0.98  # of fractions that were rounded one by one

_TOLERANCE_OF_CONVERTED_FRACTION = 0.02  # between x and the x that w gives, which allows for the rounding of both

# How far dropout_sat may be from dropout_tot times V_rel, since a report rounds all three.
_RELATIVE_TOLERANCE_OF_DROPOUT = 0.05
_ABSOLUTE_TOLERANCE_OF_DROPOUT = 0.002


def plausibility_warnings(dataset: Dataset) -> list[str]:
    """Look for values of a dataset that are unlikely.

    Parameters
    ----------
    dataset : Dataset
        The dataset, in SI.

    Returns
    -------
    list of str
        A warning for each sort of unlikely value, which names the first row that has it.
    """
    warnings = list(_unusual_values(dataset))
    if dataset.kind in ("vle", "lle", "solubility"):
        warnings += _missing_conditions(dataset)
        warnings += _contradictory_fractions(dataset)
    warnings += _incomplete_fractions(dataset)
    if dataset.kind in ("vle", "solubility", "vapor_pressure") and {"T", "P"} <= dataset.values.keys():
        warnings += _pressures_far_from_raoult(dataset)
    if {"dropout_tot", "dropout_sat", "V_rel"} <= dataset.values.keys():
        warnings += _inconsistent_dropouts(dataset)
    return warnings


def _unusual_values(dataset: Dataset) -> Iterator[str]:
    """Warn of each column that leaves the usual range of its quantity."""
    for name, values in dataset.values.items():
        low, high = columns.quantity(name).usual
        is_unusual = (values < low) | (values > high)
        if is_unusual.any():
            yield f"{_first_value(dataset, is_unusual, name)} is outside the usual {low:g} to {high:g}; check the unit"


def _missing_conditions(dataset: Dataset) -> Iterator[str]:
    """Warn if a phase equilibrium lacks T or P, in some rows or in all. A partial pressure can stand for P."""
    symbols = {columns.split(name)[0].upper() for name in dataset.values}
    for name in ("T", "P"):
        if name not in symbols:
            yield f'{dataset.name} has no {name}; a fit that needs it can have it from --set "{name}=…"'
        elif name in dataset.values:
            is_missing = np.isnan(dataset.values[name])
            if is_missing.any():
                yield f"{dataset.name}: {name} is missing in {_first_row(dataset, is_missing)}"


def _incomplete_fractions(dataset: Dataset) -> Iterator[str]:
    """Warn if the mole fractions of all the components are given, and add up to less than 1."""
    for symbol in ("x", "y", "z"):
        names = [f"{symbol}[{component}]" for component in dataset.components]
        if not names or not all(name in dataset.values for name in names):
            continue
        is_short = np.zeros(len(dataset), dtype=bool)
        for positions, block in dataset.blocks():
            is_short[positions] = np.sum([block.values[name] for name in names], axis=0) < _SMALLEST_SUM
        if is_short.any():
            yield f"{dataset.name}: the fractions {symbol} add up to less than 1 in {_first_row(dataset, is_short)}"


def _contradictory_fractions(dataset: Dataset) -> Iterator[str]:
    """Warn if the mole fractions and the mass fractions of the liquid are both given, and are not of one mixture."""
    if not {"x", "w"} <= {columns.split(name)[0] for name in dataset.values}:
        return
    differs = np.zeros(len(dataset), dtype=bool)
    for positions, block in dataset.blocks():
        x = np.array([block.fraction("x", name) for name in dataset.components])
        differs[positions] = np.any(
            np.abs(x - bases.mole_fractions(block, "w")) > _TOLERANCE_OF_CONVERTED_FRACTION, axis=0
        )
    if differs.any():
        yield (
            f"{dataset.name}: x and w contradict each other in {_first_row(dataset, differs)}, since w is a mass"
            " fraction of the same liquid; if it is of a second liquid, --map it to y, with --kind lle"
        )


def _pressures_far_from_raoult(dataset: Dataset) -> Iterator[str]:
    """Warn of pressures that these substances could hardly have at their temperature."""
    is_too_low = np.zeros(len(dataset), dtype=bool)
    is_too_high = np.zeros(len(dataset), dtype=bool)
    for positions, block in dataset.blocks():
        lowest, highest = _plausible_pressures(block)
        is_too_low[positions] = block.values["P"] < lowest
        is_too_high[positions] = block.values["P"] > highest
    for is_wrong, direction in ((is_too_low, "low"), (is_too_high, "high")):
        if is_wrong.any():
            value = _first_value(dataset, is_wrong, "P")
            yield f"{value} is far too {direction} for these substances at its T; check both units"


def _plausible_pressures(dataset: Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Give the lowest and the highest plausible P [Pa] of each row. Without x, the pure components bound it."""
    with np.errstate(all="ignore"):
        pure = np.array([estimated_vapor_pressure(name, dataset.values["T"]) for name in dataset.components])
        x = np.array([dataset.fraction("x", name) for name in dataset.components])
        raoult = np.sum(x * pure, axis=0)
        lowest = np.where(np.isnan(raoult), pure.min(axis=0), raoult) / _FACTOR_BELOW_RAOULT
        highest = np.where(np.isnan(raoult), pure.max(axis=0), raoult) * _FACTOR_ABOVE_RAOULT
    if _POOR_SOLVENTS & set(dataset.components) and len(dataset.components) > 1:
        has_gas = pure.max(axis=0) > _VAPOR_PRESSURE_OF_A_GAS
        highest = np.where(has_gas, np.inf, highest)
    return lowest, highest


def _inconsistent_dropouts(dataset: Dataset) -> Iterator[str]:
    """Warn if the two dropouts break their definitions, by which V_liq / V_sat = (V_liq / V) (V / V_sat)."""
    is_inconsistent = np.zeros(len(dataset), dtype=bool)
    for positions, block in dataset.blocks():
        implied = block.values["dropout_tot"] * block.values["V_rel"]
        tolerance = _RELATIVE_TOLERANCE_OF_DROPOUT * implied + _ABSOLUTE_TOLERANCE_OF_DROPOUT
        is_inconsistent[positions] = np.abs(implied - block.values["dropout_sat"]) > tolerance
    if is_inconsistent.any():
        value = _first_value(dataset, is_inconsistent, "dropout_sat")
        yield f"{value} is not dropout_tot times V_rel; check which column is which"


def _first_row(dataset: Dataset, selected: np.ndarray) -> str:
    """Name the first of the selected rows, and count the others."""
    first = dataset.rows[np.argmax(selected)]
    n_others = np.count_nonzero(selected) - 1
    return f"row {first} and {n_others} more" if n_others else f"row {first}"


def _first_value(dataset: Dataset, selected: np.ndarray, name: str) -> str:
    """Name the first of the selected rows, with its value in one column."""
    value = f"{dataset.values[name][np.argmax(selected)]:g} {columns.si_unit(name)}".strip()
    return f"{dataset.name}, {_first_row(dataset, selected)}: {name} = {value}"
