"""Values that could be, but more likely come from a wrong unit."""

from collections.abc import Iterator

import numpy as np

from regress.data import columns
from regress.data.dataset import Dataset
from regress.data.vapor_pressure import estimated_vapor_pressure

# How far a bubble pressure may be from Raoult's law. Gases in water or glycol lie far above it, so have no upper limit.
_BELOW_RAOULT, _ABOVE_RAOULT = 30, 100
_POOR_SOLVENTS = {"water", "ethylene glycol", "diethylene glycol", "triethylene glycol"}


def doubts(dataset: Dataset) -> Iterator[str]:
    for name, values in dataset.values.items():
        low, high = columns.quantity(name).usual
        if (odd := (values < low) | (values > high)).any():
            yield f"{_where(dataset, odd, name)} is outside the usual {low:g} to {high:g}; check the unit"
    if dataset.kind in ("vle", "lle", "solubility"):
        for name in ("T", "P"):
            if name in dataset.values and (blank := np.isnan(dataset.values[name])).any():
                yield f"{dataset.name}: {name} is missing in {_rows(dataset, blank)}"
            elif not any(columns.split(each)[0].upper() == name for each in dataset.values):
                yield f'{dataset.name} has no {name}; a fit that needs it can have it from --set "{name}=…"'
    for symbol in ("x", "y", "z"):
        names = [f"{symbol}[{component}]" for component in dataset.components]
        total = np.sum([dataset.values.get(name, np.full(len(dataset), np.nan)) for name in names], axis=0)
        if (short := total < 0.98).any():
            yield f"{dataset.name}: the fractions {symbol} add up to less than 1 in {_rows(dataset, short)}"
    if dataset.kind in ("vle", "solubility", "vapor_pressure") and {"T", "P"} <= dataset.values.keys():
        yield from _against_raoult(dataset)
    if {"dropout_tot", "dropout_sat", "V_rel"} <= dataset.values.keys():
        implied = dataset.values["dropout_tot"] * dataset.values["V_rel"]
        if (odd := abs(implied - dataset.values["dropout_sat"]) > 0.05 * implied + 0.002).any():
            yield f"{_where(dataset, odd, 'dropout_sat')} is not dropout_tot times V_rel; check which column is which"


def _against_raoult(dataset: Dataset) -> Iterator[str]:
    T, P = dataset.values["T"], dataset.values["P"]
    with np.errstate(all="ignore"):
        pure = np.array([estimated_vapor_pressure(name, T) for name in dataset.components])
        ideal = np.sum(pure * [dataset.fraction("x", name) for name in dataset.components], axis=0)
        low = np.where(np.isnan(ideal), pure.min(axis=0), ideal) / _BELOW_RAOULT
        high = np.where(np.isnan(ideal), pure.max(axis=0), ideal) * _ABOVE_RAOULT
    if _POOR_SOLVENTS & set(dataset.components) and len(dataset.components) > 1:
        high = np.where(pure.max(axis=0) > 1e6, np.inf, high)
    for odd, direction in ((low > P, "low"), (high < P, "high")):
        if odd.any():
            yield f"{_where(dataset, odd, 'P')} is far too {direction} for these substances at its T; check both units"


def _rows(dataset: Dataset, which: np.ndarray) -> str:
    first, count = dataset.rows[np.argmax(which)], int(which.sum())
    return f"row {first}" + (f" and {count - 1} more" if count > 1 else "")


def _where(dataset: Dataset, which: np.ndarray, name: str) -> str:
    value = f"{dataset.values[name][np.argmax(which)]:g} {columns.si_unit(name)}".strip()
    return f"{dataset.name}, {_rows(dataset, which)}: {name} = {value}"
