"""Reads the equation of state in a file of Eclipse 300, as PVT programs write it.

METRIC files are in K, bar and m³/kmol, and FIELD files in °R, psia and ft³/lbmol. PRCORR means the α of 1978, SSHIFT
is c/b, and BIC is the lower triangle of k_ij by rows.

The heavy components become petroleum cuts with ``characterisation = "given"``, so that multipliers can tune them. Each
gets the density that the file implies at standard conditions, and its volume shift then keeps that density.
"""

import itertools
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from regress.data.components import critical_constants, find, is_cut
from regress.documents import decode
from regress.errors import InputError, located
from regress.models import cuts
from regress.models.characterisation.constants_of_cuts import PSI, RANKINE
from regress.models.characterisation.splitting import carbon_number_of
from regress.models.characterisation.volume_shifts import STANDARD_TEMPERATURE, standard_liquid_volume
from regress.models.constants import R
from regress.models.cubic.equations import CorrespondingStates, PengRobinson, SoaveRedlichKwong
from regress.models.foreign.eclipse_keywords import Record, read_records
from regress.models.foreign.imported_parameters import ImportedParameters
from regress.models.parameters import ParameterValues
from regress.models.viscosity.lohrenz_bray_clark import COEFFICIENTS, CUBIC_FOOT_PER_POUND_MOLE, PUBLISHED_COEFFICIENTS


class UnitSystem(NamedTuple):
    """The units of a deck: of temperature in K, of pressure in Pa, and of molar volume in m³/mol."""

    temperature: float
    pressure: float
    volume: float


UNIT_SYSTEMS = {"METRIC": UnitSystem(1.0, 1e5, 1e-3), "FIELD": UnitSystem(RANKINE, PSI, CUBIC_FOOT_PER_POUND_MOLE)}
EQUATIONS = {"PR": "peng-robinson", "SRK": "srk"}
USUAL_NAMES = {
    "methane": "C1",
    "ethane": "C2",
    "propane": "C3",
    "isobutane": "IC4",
    "butane": "NC4",
    "isopentane": "IC5",
    "pentane": "NC5",
    "hexane": "NC6",
    "heptane": "NC7",
    "octane": "NC8",
    "nonane": "NC9",
    "decane": "NC10",
}
SUBSTANCES = {short: name for name, short in USUAL_NAMES.items()} | {"C4": "butane", "C5": "pentane"}

CONSTANTS = ("TCRIT", "PCRIT", "ACF", "MW")
CRITICAL_VOLUMES = ("VCRITVIS", "ZCRITVIS", "VCRIT", "ZCRIT")  # for the viscosity, the preferred one first
READ = {*CONSTANTS, *CRITICAL_VOLUMES, "NCOMPS", "COMPS", "CNAMES", "EOS", "PRCORR", "OMEGAA", "OMEGAB", "SSHIFT"}
READ |= {"BIC", "LBCCOEF", "ZI", "FILEUNIT", *UNIT_SYSTEMS}
WITHOUT_EFFECT = ("RUNSPEC", "PROPS", "TITLE", "ECHO", "NOECHO", "TBOIL")

SAME_MOLAR_MASS = 0.003  # relative; a component that differs by more from the substance of its name is a mixture
SAME_CONSTANT = 2e-4  # relative; OMEGAA and OMEGAB are printed with four or five digits
SAME_TEMPERATURE = 0.15  # relative; a critical temperature is this near to its substance's in the right unit
LIGHTEST_CUT = 0.08  # kg/mol; the hexanes


def read_eclipse(path: Path) -> ImportedParameters:
    """Read the fluid in a file of Eclipse 300.

    Raises
    ------
    InputError
        If the file cannot be read, lacks a constant, does not show its units, or has an equation that regress lacks.
    """
    with located(path):
        deck = _Deck(path)
        equation = deck.equation()
        imported = ImportedParameters(EQUATIONS[deck.equation_name], dict(equation.options), deck.components)
        _add_pure(imported, deck, equation)
        if "BIC" in deck.records:
            pairs = [(deck.components[j], name) for i, name in enumerate(deck.components) for j in range(i)]
            for pair, kij in zip(pairs, deck.records["BIC"].numbers(len(pairs)), strict=True):
                imported.add("kij", pair, kij)
        if "LBCCOEF" in deck.records and "viscosity_model" in imported.options:
            values = deck.records["LBCCOEF"].numbers(len(COEFFICIENTS), np.array(PUBLISHED_COEFFICIENTS))
            for coefficient, value in zip(COEFFICIENTS, values, strict=True):
                imported.add(coefficient.name, [], value)
    return imported


def read_composition(path: Path) -> dict[str, float] | None:
    """Return the mole fractions ZI in a file of Eclipse 300, by component, or None if it has none."""
    with located(path):
        deck = _Deck(path)
        return dict(zip(deck.components, deck.each("ZI").tolist(), strict=True)) if "ZI" in deck.records else None


class _Deck:
    """The keywords of a file, with its components under the names that regress gives them."""

    def __init__(self, path: Path) -> None:
        try:
            self.text = decode(path.read_bytes())
        except OSError as error:
            raise InputError(f"cannot read the file: {error.strerror}") from None
        except UnicodeDecodeError:
            raise InputError("its encoding is unknown; save it as UTF-8") from None
        self.records: dict[str, Record] = {}
        for record in read_records(self.text):
            earlier = self.records.setdefault(record.keyword, record)
            if record.keyword in READ and earlier.items != record.items:
                raise record.fault(f"differs from that in line {earlier.line}")
        if missing := [keyword for keyword in ("CNAMES", *CONSTANTS) if keyword not in self.records]:
            advice = "; INCLUDE is not followed, so name the file that has them" if "INCLUDE" in self.records else ""
            raise InputError(f"an equation of state of Eclipse 300 needs the keywords {', '.join(missing)}{advice}")
        self.names = self.records["CNAMES"].words()
        for record in (self.records[keyword] for keyword in ("NCOMPS", "COMPS") if keyword in self.records):
            if record.numbers(1)[0] != len(self.names):
                raise record.fault(f"is {record.items[0]}, but CNAMES has {len(self.names)} names")
        self.molar_masses = self.each("MW", positive=True) / 1000
        self.components = self._component_names()
        self.equation_name = self.records["EOS"].words(1)[0].upper() if "EOS" in self.records else "PR"

    def each(self, keyword: str, positive: bool = False) -> np.ndarray:
        """Return the number that a keyword has for each component, in the file's unit."""
        numbers = self.records[keyword].numbers(len(self.names))
        if positive and (numbers <= 0).any():
            raise self.records[keyword].fault(f"of {self.names[numbers.argmin()]} must be positive")
        return numbers

    def equation(self) -> CorrespondingStates:
        """Return the equation of state, after checking that the file has not changed its constants."""
        if self.equation_name not in EQUATIONS:
            raise self.records["EOS"].fault(f"is {self.equation_name}; only {' and '.join(EQUATIONS)} are read")
        equation: CorrespondingStates = SoaveRedlichKwong(self.components, {"mixing": "classical"})
        if self.equation_name == "PR":
            alpha = "1978" if "PRCORR" in self.records else "1976"
            equation = PengRobinson(self.components, {"alpha": alpha, "mixing": "classical"})
        for keyword, usual in (("OMEGAA", equation.family.omega_a), ("OMEGAB", equation.family.omega_b)):
            if record := self.records.get(keyword):
                values = record.numbers(len(self.names), np.full(len(self.names), usual))
                worst = abs(values - usual).argmax()
                if abs(values[worst] / usual - 1) > SAME_CONSTANT:
                    changed = f"of {self.names[worst]} is {values[worst]:g}"
                    raise record.fault(f"{changed}, but regress has only the equation's own {usual:.5f}")
        return equation

    def units(self) -> UnitSystem:
        """Return the units that the file states, or else those in which its substances have their own Tc."""
        stated = {keyword for keyword in (*UNIT_SYSTEMS, "LAB", "PVT-M") if keyword in self.records}
        if "FILEUNIT" in self.records:
            stated.add(self.records["FILEUNIT"].words(1)[0].upper())
        stated = stated or set(re.findall(r"PROPS section of a (METRIC|FIELD) deck", self.text))
        if len(stated) > 1 or stated - UNIT_SYSTEMS.keys():
            raise InputError(f"its units must be either METRIC or FIELD, not {' and '.join(sorted(stated))}")
        plausible = set(UNIT_SYSTEMS)
        for name, Tc in zip(self.components, self.each("TCRIT"), strict=True):
            known = find(name)
            usual, _ = critical_constants(known).get("Tc", (None, "")) if known and known.cas else (None, "")
            if usual:
                ratios = {system: Tc * units.temperature / usual for system, units in UNIT_SYSTEMS.items()}
                plausible = {system for system in plausible if abs(ratios[system] - 1) < SAME_TEMPERATURE}
        if stated and len(plausible) == 1 and stated != plausible:
            raise InputError(f"it says {stated.pop()}, but its critical temperatures are in {plausible.pop()} units")
        if not stated and len(plausible) != 1:
            raise InputError("it does not show its units; add a line with the keyword METRIC or FIELD")
        return UNIT_SYSTEMS[(stated or plausible).pop()]

    def _component_names(self) -> list[str]:
        """Name each component as a substance, a petroleum cut, or else a substance of one's own."""
        explained = dict(re.findall(r"^-- (\S+) is (.+?)\s*$", self.text, re.MULTILINE))  # as in our own exports
        names: list[str] = []
        for written, molar_mass in zip(self.names, self.molar_masses, strict=True):
            if self.names.count(written) > 1:
                raise self.records["CNAMES"].fault(f"has {written} twice")
            name = _component_name(
                [explained.get(written, ""), SUBSTANCES.get(written.upper(), ""), written], molar_mass
            )
            if name is None or name in names:
                taken = [*names, *(each.upper() for each in self.names)]
                name = _made_up_name(written, molar_mass, taken)
            names.append(name)
        return names


def _component_name(spellings: list[str], molar_mass: float) -> str | None:
    """Return the substance or cut that any of the spellings names, if it can have this molar mass in kg/mol."""
    low, high = cuts.MOLAR_MASS.bounds
    for known in filter(None, map(find, filter(None, spellings))):
        if is_cut(known.name) and low <= molar_mass <= high:
            return known.name
        if known.molar_mass and abs(molar_mass / known.molar_mass - 1) < SAME_MOLAR_MASS:
            return known.name
    return None


def _made_up_name(written: str, molar_mass: float, taken: list[str]) -> str:
    """Name a pseudo-component: a heavy one as the cut of its carbon number, and a light one as the file does."""
    if LIGHTEST_CUT <= molar_mass <= cuts.MOLAR_MASS.bounds[1]:
        numbers = itertools.count(round(carbon_number_of(molar_mass)))
        return next(f"C{number}" for number in numbers if f"C{number}" not in taken)
    return written if find(written) is None else f"lumped {written}"


def _add_pure(imported: ImportedParameters, deck: _Deck, equation: CorrespondingStates) -> None:
    """Enter the constants of every component, and the options that they need."""
    units = deck.units()
    constants = {
        "Tc": deck.each("TCRIT", positive=True) * units.temperature,
        "Pc": deck.each("PCRIT", positive=True) * units.pressure,
        "omega": deck.each("ACF"),
    }
    root_a, b = equation.pure(STANDARD_TEMPERATURE, ParameterValues(**constants))
    shifts = b * deck.each("SSHIFT") if "SSHIFT" in deck.records else 0 * b
    if keyword := next((each for each in CRITICAL_VOLUMES if each in deck.records), None):
        ideal_volumes = R * constants["Tc"] / constants["Pc"]
        constants["Vc"] = deck.each(keyword, positive=True) * (units.volume if keyword[0] == "V" else ideal_volumes)
        imported.options["viscosity_model"] = "lbc"

    for i, name in enumerate(deck.components):
        for symbol, values in constants.items():
            imported.add(f"{symbol}_base" if is_cut(name) else symbol, [name], values[i])
        density = np.nan
        if is_cut(name):
            imported.add("M", [name], deck.molar_masses[i])
            with np.errstate(invalid="ignore"):
                density = deck.molar_masses[i] / (standard_liquid_volume(equation.family, root_a[i], b[i]) - shifts[i])
        elif find(name) is None:
            imported.add("molar_mass", [name], deck.molar_masses[i])
        if shifts.any() and cuts.DENSITY.bounds[0] <= density <= cuts.DENSITY.bounds[1]:
            imported.add("rho", [name], density)
        elif shifts.any():
            imported.add("c", [name], shifts[i])
    imported.options |= _options_for_cuts(deck, bool(shifts.any()))


def _options_for_cuts(deck: _Deck, has_shifts: bool) -> Mapping[str, str]:
    """Return the options of the characterisation, which also name the file's keywords that the model leaves out."""
    options = {cuts.CHARACTERISATION: "given", "shift": "peneloux" if has_shifts else "none"}
    unused = [keyword for keyword in deck.records if keyword not in (*READ, *WITHOUT_EFFECT)]
    if "LBCCOEF" in deck.records and deck.records.keys().isdisjoint(CRITICAL_VOLUMES):
        unused.append("LBCCOEF")
    if unused:
        options[cuts.UNUSED_KEYWORDS] = " ".join(unused)
    return options
