"""The units in which figures and reports show values, which regress itself holds in SI."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from regress.data import columns, units
from regress.data.dataset import Dataset
from regress.errors import InputError, located
from regress.models.constants import ZERO_CELSIUS

MEGAPASCAL = 1e6  # Pa
KILOPASCAL = 1e3  # Pa
MICROMETRE = 1e-6  # m

CUSTOMARY_UNITS = {
    "N/m": ("mN/m", 1e3),
    "Pa s": ("mPa s", 1e3),
    "m3/s": ("L/min", 6e4),
    "mol/s": ("mmol/s", 1e3),
    "mol/m2/s": ("mmol/(m2 s)", 1e3),
}
"""By SI unit, the unit that is shown unless another is chosen, and the factor from SI."""

TITLES = {
    "mu": "μ",
    "P_drop": "ΔP",
    "rho": "ρ",
    "rho_liquid": "liquid density",
    "rho_vapor": "vapour density",
    "rhoc": "critical density",
    "hE": "hᴱ",
    "sigma": "σ",
    "phi": "osmotic coefficient",
    "gamma": "γ±",
    "gamma_inf": "γ∞",
    "f": "fugacity ratio",
    "y_dry": "dry-gas y",
    "dropout_tot": "liquid / total volume",
    "dropout_sat": "liquid / saturated volume",
    "V_rel": "relative volume",
    "Z_gas": "Z of the gas",
    "Z_two_phase": "two-phase Z",
    "gas_gravity": "gas gravity",
    "gas_produced": "moles produced / initial moles",
    "gas_added": "moles of gas added / initial moles",
    "swelling": "swollen / original volume",
    "V_gas": "gas / total volume",
    "V_upper": "upper liquid / total volume",
    "V_lower": "lower liquid / total volume",
    "x_lower": "lower-liquid x",
}
"""What an axis calls a quantity whose symbol is not the one that papers print."""

TITLES_FOR_A_COMPONENT = {"phi": "fugacity coefficient", "gamma": "γ"}
"""The symbols that mean something else for one component than for a whole solution."""

NEVER_LOGARITHMIC = ("T", "hE", "sigma", "dropout_tot", "dropout_sat")  # They fall to zero, or hardly vary by ratio.
NEVER_GAUGE = ("P_drop", "p", "p_out", "p_star", "henry", "f")  # No gauge reads them against the atmosphere.
LONGEST_MEANING = 30  # characters; a quantity with a longer description goes by its symbol

# How far the label of a curve may be from the median of its rows. These were chosen by eye.
ROUNDING_OF_T = 0.1  # K
LAST_DIGIT_OF_T = 0.0051  # K; so far may it be outside the range of the rows
RELATIVE_ROUNDING = 0.001


@dataclass(frozen=True)
class Scale:
    """A quantity with the unit in which it is shown: shown value = factor × SI value + offset.

    Attributes
    ----------
    name
        The label of the quantity, such as ``P`` or ``x[methane]``.
    unit
        The unit as it is printed. It is empty for a pure number.
    factor, offset
        The conversion from SI.
    """

    name: str
    unit: str = ""
    factor: float = 1.0
    offset: float = 0.0

    @property
    def title(self) -> str:
        """The quantity as a paper would print it, such as ``ρ`` or ``x(methane)``."""
        symbol, component = columns.split(self.name)
        title = TITLES.get(symbol, symbol)
        if symbol not in TITLES and "_" in symbol and symbol in columns.QUANTITIES:
            meaning = columns.QUANTITIES[symbol].meaning
            title = meaning if len(meaning) <= LONGEST_MEANING else symbol
        if self.name == "m":
            title = "molality"
        if symbol == "f" and self.unit:
            title = "fugacity"
        return title if component is None else f"{TITLES_FOR_A_COMPONENT.get(symbol, title)}({component})"

    @property
    def label(self) -> str:
        """The label of an axis, such as ``P / MPa`` or ``ρ / (kg/m³)``."""
        if not self.unit:
            return self.title
        unit = re.sub(r"(?<=m)[23]\b", lambda power: "²" if power[0] == "2" else "³", self.unit)
        unit = re.sub(r"^(\w+)/(\w+)/(\w+)$", r"\1/(\2 \3)", unit)  # A second solidus would be ambiguous.
        return f"{self.title} / ({unit})" if "/" in unit or " " in unit else f"{self.title} / {unit}"

    @property
    def may_be_logarithmic(self) -> bool:
        """Whether values that are decades apart call for a logarithmic axis."""
        return columns.split(self.name)[0] not in NEVER_LOGARITHMIC

    def for_quantity(self, name: str) -> Self:
        """Return this scale for a quantity of the same SI unit. For those in `NEVER_GAUGE`, barg becomes bar."""
        if self.offset and name.partition("[")[0] in NEVER_GAUGE:
            return replace(self, name=name, unit=re.sub(r"(?i),? ?\(?g(auge)?\)?$", "", self.unit), offset=0.0)
        return replace(self, name=name)

    def shown(self, si: Any) -> Any:
        """Convert a number or an array from SI to the unit that is shown."""
        return si * self.factor + self.offset

    def text(self, si: float, digits: int = 4) -> str:
        """Write an SI value in the unit that is shown, followed by that unit, to so many significant digits."""
        return f"{self.shown(si):.{digits}g} {self.unit}".strip()

    def level_text(self, si: np.ndarray) -> str:
        """Write the nominal value of a condition that was held, from its SI values in the rows, as in ``298.15 K``.

        It is the roundest number that agrees with them: a whole number of degrees, on either scale, or else one with
        no more digits than their scatter allows. A temperature is never outside the range of the rows.
        """
        middle = float(np.median(si))
        shown = self.shown(middle)
        scatter = np.ptp(si) / 2
        if self.name == "T":
            whole_degrees = [round(shown), self.shown(round(middle - ZERO_CELSIUS) + ZERO_CELSIUS)]
            rounded = [min(whole_degrees, key=lambda each: abs(each - shown)), round(shown, 1)]
            lowest = self.shown(si.min() - LAST_DIGIT_OF_T)
            highest = self.shown(si.max() + LAST_DIGIT_OF_T)
            candidates = [*(each for each in rounded if lowest <= each <= highest), round(shown, 2) + 0.0]
            tolerance = ROUNDING_OF_T
        else:
            candidates = [float(f"{shown:.{digits}g}") for digits in range(1, 5)]
            tolerance = max(RELATIVE_ROUNDING * abs(middle), scatter)
        value = next((each for each in candidates if abs(each - shown) <= tolerance * self.factor), candidates[-1])
        return f"{value:g} {self.unit}".strip()


@dataclass(frozen=True)
class AxisUnits:
    """The choice of a unit for every quantity. By default they are SI or `CUSTOMARY_UNITS`, and kPa or MPa.

    Attributes
    ----------
    chosen
        The unit to show, by the SI unit that it replaces. One choice thus serves P, p[…] and Pc alike.
    """

    chosen: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of_files(cls, datasets: Iterable[Dataset], asked: Mapping[str, str]) -> Self:
        """Choose the units in which most rows were written, unless the user asks for others.

        Parameters
        ----------
        datasets
            The datasets, which remember the units of their files.
        asked
            The user's units, by quantity, as in ``{"P": "bar"}``.

        Raises
        ------
        InputError
            If a unit does not suit its quantity.
        """
        chosen = _commonest_units(datasets)
        for name, unit in asked.items():
            with located("units"):
                si_unit = columns.si_unit(name)
                if not si_unit:
                    raise InputError(f"{name} has no unit")
                units.conversion(name, unit)  # which refuses a unit of another dimension
            chosen[si_unit] = unit
        return cls(chosen)

    def of(self, name: str, values: np.ndarray | None = None) -> Scale:
        """Return the scale of the quantity with this label. An unknown quantity is shown as a pure number.

        Unless a unit of pressure was chosen, it is kPa if all the SI `values` to be shown are below 1 MPa, or else MPa.
        """
        symbol, _ = columns.split(name)
        si_unit = columns.si_unit(name) if symbol in columns.QUANTITIES else ""
        if not si_unit:
            return Scale(name)
        unit = self.chosen.get(si_unit)
        # The usual cases need not load the library of units.
        if unit is None and si_unit == "Pa":
            unit = "MPa" if values is None or (values >= MEGAPASCAL).any() else "kPa"
        if unit in ("kPa", "MPa"):
            return Scale(name, unit, 1 / (KILOPASCAL if unit == "kPa" else MEGAPASCAL))
        if unit is None:
            return Scale(name, *CUSTOMARY_UNITS.get(si_unit, (si_unit, 1.0)))
        factor_to_si, offset_to_si = units.conversion(name, unit)
        return Scale(name, _with_degree_sign(unit), 1 / factor_to_si, -offset_to_si / factor_to_si).for_quantity(name)


def calculated_scale(label: str, unit: str | None = None, values: np.ndarray | None = None) -> Scale:
    """Return the scale of a calculated quantity, from its SI `unit` and its `values`.

    Without a unit, it has that of the column of the same name, as a condition does.
    """
    if unit is None:
        return AxisUnits().of(label, values)
    if unit == "Pa":
        return replace(AxisUnits().of("P", values), name=label)
    if unit == "m" and values is not None and (abs(values) < MICROMETRE).all():
        return Scale(label, "nm", 1e9)
    if columns.split(label)[0] not in columns.QUANTITIES:
        return Scale(label, unit)
    return Scale(label, *CUSTOMARY_UNITS.get(unit, (unit, 1.0)))


def _commonest_units(datasets: Iterable[Dataset]) -> dict[str, str]:
    """Return, by SI unit, the unit in which most rows were written. Millions of pascals count as MPa."""
    row_counts: dict[str, Counter[str]] = {}
    for dataset in datasets:
        for name, values in dataset.values.items():
            if name.startswith(columns.CALCULATED):
                continue
            si_unit = columns.si_unit(name)
            if not si_unit:
                continue
            unit = units.file_unit(dataset, name)
            if unit == "Pa" and (values >= MEGAPASCAL).any():
                unit = "MPa"
            row_counts.setdefault(si_unit, Counter())[unit] += len(dataset)
    return {si_unit: max(counts, key=counts.__getitem__) for si_unit, counts in row_counts.items()}


def _with_degree_sign(unit: str) -> str:
    """Write C, degC, deg F and the like as °C or °F."""
    return re.sub(r"(?i)^(?:deg ?|°)?([CF])$", lambda match: f"°{match[1].upper()}", unit)
