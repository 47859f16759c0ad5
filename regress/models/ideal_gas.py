"""The heat capacity of the ideal gas, which a residual Helmholtz energy lacks, and which cp, cv and sound speeds need.

By default it is a published correlation, as the package `chemicals` holds it. With ``ideal_gas = "polynomial"`` under
``[model]``, it is a polynomial whose coefficients are parameters of the model:

    cp_ig = cp_ig0 + cp_ig1 T + cp_ig2 T² + cp_ig3 T³ + cp_ig4 T⁴

References
----------
Kabo and Roganov, Thermodynamics of Organic Compounds in the Gas State, vol. II (1994), for the TRC correlation.
Poling, The Properties of Gases and Liquids, 5th ed., for substances that TRC lacks.
"""

import functools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from regress.data import handbook
from regress.data.components import Component, find
from regress.engine.graph import Traced
from regress.errors import InputError
from regress.models.attachment import Attachment
from regress.models.definition import Table
from regress.models.model import ParameterisedModel
from regress.models.parameters import ParameterValues, Pure
from regress.models.printed_equations import PrintedEquations

KEY = "ideal_gas"
POLYNOMIAL = "polynomial"
COEFFICIENTS = (
    Pure("cp_ig0", unit="J/(mol K)", scale=5.0),
    Pure("cp_ig1", unit="J/(mol K2)", default=0.0, scale=1e-2),
    Pure("cp_ig2", unit="J/(mol K3)", default=0.0, scale=3e-5),
    Pure("cp_ig3", unit="J/(mol K4)", default=0.0, scale=1e-7),
    Pure("cp_ig4", unit="J/(mol K5)", default=0.0, scale=3e-10),
)
POLYNOMIAL_RANGE = (200.0, 1000.0)  # K; where a default polynomial follows the published correlation
POLYNOMIAL_POINTS = 41

# TRC describes hydrogen whose ortho and para forms are in equilibrium. Above this temperature, in K, ordinary hydrogen
# has the same heat capacity to within about 1 %.
HYDROGEN_LOWEST_T = 200.0


@dataclass(frozen=True)
class Correlation:
    """A published ideal-gas heat capacity.

    Attributes
    ----------
    function
        Gives it in J/(mol K), at one temperature in K.
    lowest_T, highest_T
        The range in K over which it holds.
    origin
        Its source.
    """

    function: Callable[[float], float]
    lowest_T: float
    highest_T: float
    origin: str

    def at(self, T: np.ndarray) -> np.ndarray:
        """Return the heat capacity in J/(mol K) at each of these temperatures in K."""
        distinct, positions = np.unique(T, return_inverse=True)
        return np.array([self.function(each) for each in distinct.tolist()])[positions]


@functools.cache
def published_correlation(name: str) -> Correlation | None:
    """Look up the ideal-gas heat capacity of a component: that of TRC, or else Poling's. None if there is neither."""
    component = find(name)
    if component is None or component.cas is None:
        return None
    from chemicals import heat_capacity  # It is slow to import.

    tables = (("TRC", "TRC_gas_data", heat_capacity.TRCCp, 8), ("Poling", "Cp_data_Poling", heat_capacity.Poling, 5))
    for source, table, equation, count in tables:
        row = handbook.table_row("heat_capacity", table, component.cas)
        if row is None:
            continue
        coefficients = [float(row[f"a{i}"]) for i in range(count)]
        if not np.isfinite(coefficients).all():
            continue
        # A monatomic gas has no range, since its heat capacity is constant.
        lowest_T = 0.0 if math.isnan(row["Tmin"]) else float(row["Tmin"])
        highest_T = math.inf if math.isnan(row["Tmax"]) else float(row["Tmax"])
        if component.name == "hydrogen":
            lowest_T = HYDROGEN_LOWEST_T
        function = functools.partial(_evaluated, equation, coefficients)
        return Correlation(function, lowest_T, highest_T, f"{handbook.cited_package()}, {source}")
    return None


def _evaluated(equation: Callable[..., float], coefficients: Sequence[float], T: float) -> float:
    """Call one of the equations of `chemicals`, which take the temperature first."""
    return equation(T, *coefficients)


def published_heat_capacity(model: ParameterisedModel, T: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Return the part of a mixture's ideal-gas heat capacity that comes from published correlations, in J/(mol K).

    It is zero for a model with a polynomial, whose heat capacity is all in `polynomial_heat_capacity`.

    Parameters
    ----------
    model
        The model.
    T, x
        Temperatures in K with shape (points,), and mole fractions with shape (components, points).

    Raises
    ------
    InputError
        If no correlation is known for a component that is present.
    """
    total = np.zeros(len(T))
    for _, fraction, correlation in _correlations_in_use(model, x):
        total += fraction * correlation.at(T)
    return total


def polynomial_heat_capacity(T: Traced, x: Traced, p: ParameterValues) -> Traced:
    """Return the part of a mixture's ideal-gas heat capacity that is given by parameters, in J/(mol K)."""
    total = 0.0
    for coefficient in reversed(COEFFICIENTS):
        total = total * T + x @ getattr(p, coefficient.name)
    return total


def origins(model: ParameterisedModel, x: np.ndarray) -> dict[str, str]:
    """Say where the ideal-gas heat capacity of each component that is present in the compositions x comes from."""
    if KEY in model.options:
        return dict.fromkeys(model.components, "the parameters cp_ig0 to cp_ig4")
    return {name: correlation.origin for name, _, correlation in _correlations_in_use(model, x)}


def extrapolations(model: ParameterisedModel, T: np.ndarray, x: np.ndarray) -> Iterator[tuple[np.ndarray, str]]:
    """Yield, for each published correlation, a mask of the points outside its range, and a sentence that says so."""
    for name, fraction, correlation in _correlations_in_use(model, x):
        is_outside = (fraction > 0) & ((correlation.lowest_T > T) | (correlation.highest_T < T))
        yield (
            is_outside,
            f"the ideal-gas heat capacity of {name} ({correlation.origin}) holds from {correlation.lowest_T:g} to "
            f'{correlation.highest_T:g} K, and is extrapolated; with {KEY} = "{POLYNOMIAL}" you can give your own',
        )


def _correlations_in_use(model: ParameterisedModel, x: np.ndarray) -> Iterator[tuple[str, np.ndarray, Correlation]]:
    """Yield the name, the mole fractions and the published correlation of each component that needs one."""
    if KEY in model.options:
        return
    for name, fraction in zip(model.components, x, strict=True):
        if not fraction.any():
            continue
        correlation = published_correlation(name)
        if correlation is None:
            raise InputError(
                f'the ideal-gas heat capacity of {name} is unknown; set {KEY} = "{POLYNOMIAL}" under [model], and give '
                f"cp_ig0[{name}] to cp_ig4[{name}], the coefficients of T⁰ to T⁴ in J/(mol K)"
            )
        yield name, fraction, correlation


class IdealGasPolynomial(Attachment):
    """The ideal-gas heat capacity of every component as a polynomial in T, whose coefficients are parameters."""

    key = KEY

    def words_for(self, model: ParameterisedModel) -> Sequence[str]:
        """Return the one word."""
        return [POLYNOMIAL]

    def read_options(self, given: Mapping[str, Any], folder: Path) -> tuple[dict[str, str], dict[str, Any]]:
        """Take out the option, which has only one word."""
        if str(given[KEY]).lower() != POLYNOMIAL:
            raise InputError(f"{KEY} = '{given[KEY]}' is unknown; write \"{POLYNOMIAL}\", or leave it out")
        return {KEY: POLYNOMIAL}, {key: value for key, value in given.items() if key != KEY}

    def parameters(self, components: Sequence[str], options: Mapping[str, str]) -> Sequence[Pure]:
        """Declare the coefficients."""
        return COEFFICIENTS

    def tables(self, component: Component, options: Mapping[str, str]) -> Iterator[Table]:
        """Yield the least-squares polynomial through the component's published correlation, if it has one."""
        correlation = published_correlation(component.name)
        if correlation is None:
            return
        low, high = np.clip(POLYNOMIAL_RANGE, correlation.lowest_T, correlation.highest_T)
        T = np.linspace(low, high, POLYNOMIAL_POINTS)
        values = np.polynomial.polynomial.polyfit(T, correlation.at(T), len(COEFFICIENTS) - 1)
        origin = f"{correlation.origin}, as a polynomial from {low:g} to {high:g} K"
        yield {each.name: (float(value), origin) for each, value in zip(COEFFICIENTS, values, strict=True)}

    def option_for(self, symbol: str) -> str | None:
        """Name the option that brings the coefficients."""
        is_coefficient = any(symbol == each.name for each in COEFFICIENTS)
        return f'{KEY} = "{POLYNOMIAL}"' if is_coefficient else None

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return the polynomial, as a report prints it."""
        return [
            PrintedEquations("Ideal gas", ("c_{p}^{ig} = Σ_i x_i Σ_k C_ik T^k, where C_ik are cp_ ig0 to cp_ ig4",))
        ]


IDEAL_GAS_POLYNOMIAL = IdealGasPolynomial()
