"""The export of Pitzer's model to PHREEQC, as a PITZER block that follows the database pitzer.dat.

A row of the input replaces the database's row for the same species, and all other rows stay in force. So every
coefficient of the model's species is written, zeros too, and with them the α of each salt and the Debye-Hückel slope.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from regress.equilibrium.aqueous_amounts import molalities
from regress.equilibrium.coverage import Coverage, pair_warnings
from regress.equilibrium.solution import Conditions
from regress.errors import InputError
from regress.export.check_points import CheckPoint, fitted_tasks, solved_points
from regress.export.contents import Contents
from regress.export.data_sheet import DataSheet
from regress.export.target import Comments, Files, Program
from regress.models.constants import ATMOSPHERE, WATER
from regress.models.foreign.phreeqc import SYMBOLS, TERMS, their_terms
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.ions import charge
from regress.models.model import ParameterisedModel
from regress.models.parameters import join_name
from regress.observables.plan import Task
from regress.subjects.electrolytes.phreeqc_input import (
    DATABASE,
    IN_DATABASE,
    Solution,
    activity_script,
    can_keep_apart,
    definitions,
    in_phreeqc,
)
from regress.subjects.electrolytes.pitzer import Pitzer
from regress.subjects.electrolytes.pitzer_functions import HOTTEST, slope_of_water
from regress.subjects.electrolytes.pitzer_parameters import ALPHA1, ALPHA2, SLOPE
from regress.subjects.electrolytes.properties import ACTIVITY

FILE = "phreeqc.pqi"
CHECK_FILE = "phreeqc_check.pqi"

# PHREEQC's expression in T follows the slope of water to 6e-5 over this range in K, which is that of its database.
SLOPE_RANGE = (273.15, 473.15)
SLOPE_POINTS = 61
TOLERANCE = 1e-3  # relative; such an error in the slope moves γ of a strong 2:2 salt by this much
BOILING = 373.15  # K; above it PHREEQC raises the pressure, on which its long-range term depends

# The brines of the check points, in mol/kg. These are our own choice.
WEAK_IONIC_STRENGTH = 0.5
STRONG_IONIC_STRENGTHS = (2.0, 6.0)  # The second brine is as strong as the strongest row, within these limits.
CHECKED_MOLALITY_OF_MOLECULES = 0.2


class Phreeqc(Program):
    """The target ``phreeqc``."""

    package = "phreeqc"
    reader = "PHREEQC with pitzer.dat, in the package phreeqc {version}"
    comments = Comments(FILE, "#")
    types = ("pitzer",)
    lacks = ()
    _hottest = REFERENCE_TEMPERATURE  # K, among the rows of what was written

    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        """Return the fluid as it is, or refuse one whose species PHREEQC would not form."""
        model = self.fluid(model)
        if T is not None:
            raise InputError("it holds the dependence on temperature itself, so leave out --T")
        mixture = _definition(model).mixture
        if not mixture.salts:
            raise InputError("it takes the coefficients of a brine, and the model has no salt")
        for name, reacts in zip(mixture.species, mixture.is_reacting, strict=True):
            if reacts and name != WATER and name not in IN_DATABASE:
                raise InputError(f"it keeps the reactions of {DATABASE}, and none of them has {name}")
        return model

    def write(self, contents: Contents) -> Files:
        """Return the input, or raise an InputError if a parameter was fitted that has no place in it."""
        model = contents.model
        written = _written(model)
        for run in contents.fits:
            for name in _driven_by_fit(run.model, list(run.parameters)):
                if name in model.parameters and name not in written:
                    raise InputError(
                        f"it keeps its own solubilities of gases and equilibrium constants, and {name} was fitted; "
                        "hold that fixed and fit again"
                    )
        _, self._hottest = _range_of_T(contents)
        lines = [
            f"# Pitzer's coefficients from {contents.provenance}.",
            f"# Use the database {DATABASE}, and start the input with",
            f"#   INCLUDE$ {FILE}",
            "# The zeros are meant: they switch off what the database has for these species.",
            "",
            *definitions(_solutes(model)),
            "PITZER",
            "-MacInnes false",
            "-use_etheta true",
            "# The Debye-Hueckel slope of the model. It replaces PHREEQC's own, for all species.",
            "-APHI",
            _row([], _slope_terms(model, self._hottest)),
            *_coefficient_lines(model),
            *_absent_terms(_solutes(model)),
        ]
        return {FILE: "\n".join(lines) + "\n"}

    def files(self, name: str, written: Files, sheet: DataSheet) -> Files:
        """Return the input with its data sheet, and a second one that calculates the check points."""
        files = super().files(name, written, sheet)
        if not sheet.check_points:
            return files
        brine = sheet.contents.model.restricted(sheet.check_points[0].components)
        T = np.array([point.state["T"] for point in sheet.check_points])
        m = [[point.state.get(f"m[{each}]", 0.0) for point in sheet.check_points] for each in brine.components]
        solutions = _solutions(brine, Conditions({"T": T, "m": np.array(m)}))
        heading = f"# Run this with {DATABASE}. Its phi and gamma are those of the check points at the end of {FILE}."
        script = activity_script(_added(brine), solutions, _ions_of_salts(brine))
        return {**files, CHECK_FILE: f"{heading}\nINCLUDE$ {FILE}\n{script}"}

    def check_points(self, contents: Contents) -> list[CheckPoint]:
        """Return φ, and γ of each salt, in two brines of all the components, at either end of the range of T."""
        brine = _largest_brine(contents.model)
        strengths = _definition(brine).mixture.ionic_strengths
        checked = [WEAK_IONIC_STRENGTH, np.clip(_highest_ionic_strength(contents), *STRONG_IONIC_STRENGTHS)]
        is_salt = strengths > 0
        # Unequal amounts show up two ions that were exchanged.
        shares = np.cumsum(is_salt)[is_salt] / np.arange(is_salt.sum() + 1).sum()
        m = np.full((len(strengths), len(checked)), CHECKED_MOLALITY_OF_MOLECULES)
        m[is_salt] = np.outer(shares / strengths[is_salt], checked).round(4)
        m[brine.components.index(WATER)] = 0
        T = np.minimum(_range_of_T(contents), BOILING).round(2)
        conditions = Conditions({"T": T, "P": np.full(len(T), ATMOSPHERE), "m": m})
        points = solved_points(brine, ACTIVITY, conditions, [["phi", "gamma"]] * len(T))
        return [_with_each_salt(brine, point) for point in points] if _ions_of_salts(brine) else points

    def warnings(self, model: ParameterisedModel) -> list[str]:
        """Warn of zeros that nobody chose, and of what PHREEQC takes from its database instead of the model."""
        mixture = _definition(model).mixture
        without_values = Coverage(model, {}, None).pairs_without_values()
        written = _written(model)
        found = pair_warnings([name for name in without_values if name in written], model)
        if mixture.solutes:
            found.append(f"PHREEQC dissolves {', '.join(mixture.solutes)} by its own constants, and not by henry")
        if mixture.reactions:
            found.append("PHREEQC speciates with its own equilibrium constants, which are not those of this model")
        if model.definition.has_density:
            found.append("PHREEQC has its own volumes of the ions, so its density is not that of this model")
        if self._hottest > BOILING:
            found.append(
                f"above {BOILING} K PHREEQC corrects its long-range term for pressure, which this model does not; that "
                "moves the activity coefficient of a 2:1 salt by about 0.3 % at 423 K and 1.5 % at 473 K"
            )
        return found

    def tolerance(self, model: ParameterisedModel) -> float:
        """Return the relative difference up to which PHREEQC agrees with regress."""
        return TOLERANCE

    def recompute(self, folder: Path, model: ParameterisedModel, task: Task) -> np.ndarray | None:
        """Return PHREEQC's osmotic and mean activity coefficients, and None for the rest."""
        brine = model.restricted(task.components)
        if task.property != ACTIVITY or not can_keep_apart(_added(brine)):
            return None
        import phreeqc

        program = phreeqc.Phreeqc()
        program.LoadBuiltInDatabase(DATABASE)
        if program.RunString((folder / FILE).read_text(encoding="utf-8")):
            raise InputError(f"PHREEQC refuses {FILE}: {' '.join(program.GetErrorString().split())}")
        found = {label: np.full(len(task.conditions), np.nan) for label in ("phi", "gamma")}
        # An error would end a run of several solutions, so each has a run of its own.
        for point, solution in enumerate(_solutions(brine, task.conditions)):
            if not program.RunString(activity_script(_added(brine), [solution])):
                for label, values in program.GetSelectedOutput().items():
                    found[label][point] = values[0]
        entries = zip(task.entries.label, task.entries.point, strict=True)
        return np.array([found[label][point] for label, point in entries])


def _definition(model: ParameterisedModel) -> Pitzer:
    """Return the definition of a model that the target has taken."""
    assert isinstance(model.definition, Pitzer)
    return model.definition


def _written(model: ParameterisedModel) -> set[str]:
    """Return the names of the parameters that the PITZER block holds."""
    symbols = {each.name for each in _definition(model).activity_parameters()}
    return {name for name, parameter in model.parameters.items() if parameter.declaration.name in symbols}


def _driven_by_fit(model: ParameterisedModel, fitted: Sequence[str]) -> list[str]:
    """Return the fitted parameters, and the members of the groups among them."""
    return [*fitted, *(member for member, group in model.grouped.items() if group in fitted)]


def _solutes(model: ParameterisedModel) -> list[str]:
    """Return all species but water."""
    return [name for name in _definition(model).mixture.species if name != WATER]


def _added(model: ParameterisedModel) -> list[str]:
    """Return the solutes that the components bring, without those that only reactions form."""
    mixture = _definition(model).mixture
    return [name for name in _solutes(model) if mixture.feed[:, mixture.species.index(name)].any()]


def _solutions(model: ParameterisedModel, conditions: Conditions) -> list[Solution]:
    """Return the temperature and the molalities of the solutes at each point."""
    mixture = _definition(model).mixture
    m = molalities(conditions.given, model.components).T @ mixture.feed
    columns = {name: mixture.species.index(name) for name in _added(model)}
    solutions = []
    for T, row in zip(conditions.given["T"], m, strict=True):
        solutions.append(Solution(float(T), {name: float(row[i]) for name, i in columns.items()}))
    return solutions


def _largest_brine(model: ParameterisedModel) -> ParameterisedModel:
    """Return the model of all the components that PHREEQC can hold at given amounts together, salts first."""
    definition = _definition(model)
    kept = [WATER]
    for name in (*definition.mixture.salts, *definition.mixture.solutes):
        feed = definition.mixture.feed[np.isin(model.components, [*kept, name])]
        if can_keep_apart(np.array(definition.mixture.species)[feed.any(0)].tolist()):
            kept.append(name)
    return model.restricted(kept)


def _ions_of_salts(model: ParameterisedModel) -> dict[str, dict[str, float]]:
    """Return, by the label of each salt's γ, the number of each of its ions. It is empty if there is just one salt."""
    mixture = _definition(model).mixture
    found = {}
    for salt in mixture.salts:
        counts = zip(mixture.species, mixture.feed[model.components.index(salt)].tolist(), strict=True)
        found[f"gamma[{salt}]"] = {ion: count for ion, count in counts if count and charge(ion)}
    return found if len(found) > 1 else {}


def _with_each_salt(model: ParameterisedModel, point: CheckPoint) -> CheckPoint:
    """Return a check point of a mixed brine with the γ of each salt, in place of the mean of all ions."""
    assert ACTIVITY.at_state is not None
    given = {key: np.array([point.state[key]]) for key in ("T", "P")}
    given["m"] = np.array([[point.state.get(f"m[{name}]", 0.0)] for name in model.components])
    found = ACTIVITY.at_state(model, ACTIVITY, Conditions(given))
    values = {label: found[label] for label in ("phi", *_ions_of_salts(model))}
    units = {label: point.units.get(label, "") for label in (*point.state, *values)}
    return replace(point, values=values, units=units)


def _highest_ionic_strength(contents: Contents) -> float:
    """Return the ionic strength of the strongest brine among the fitted rows, in mol/kg."""
    highest = 0.0
    for _, task in fitted_tasks(contents):
        if WATER in task.components and not {"x", "m", "w"}.isdisjoint(task.conditions.given):
            strengths = _definition(contents.model.restricted(task.components)).mixture.ionic_strengths
            highest = max(highest, np.nanmax(strengths @ molalities(task.conditions.given, task.components)))
    return float(highest)


def _range_of_T(contents: Contents) -> tuple[float, float]:
    """Return the lowest and highest temperature of the rows, in K."""
    datasets = [dataset for run in contents.runs for dataset in run.datasets]
    known = [float(T) for dataset in datasets for T in dataset.values.get("T", ()) if np.isfinite(T)]
    return min(known, default=REFERENCE_TEMPERATURE), max(known, default=REFERENCE_TEMPERATURE)


def _slope_terms(model: ParameterisedModel, hottest: float) -> list[float]:
    """Return A0 to A5 of Aφ. That of water is fitted by least squares, and is exact at 298.15 K."""
    if _definition(model).has_own_slope:
        return their_terms({suffix: model.parameters[SLOPE.name + suffix].value for suffix in TERMS})
    low, high = SLOPE_RANGE
    T = np.linspace(low, np.clip(hottest, high, HOTTEST), SLOPE_POINTS)
    T0 = REFERENCE_TEMPERATURE
    functions = np.column_stack([1 / T - 1 / T0, np.log(T / T0), T - T0, T**2 - T0**2, 1 / T**2 - 1 / T0**2])
    sizes = abs(functions).max(axis=0)
    scaled, *_ = np.linalg.lstsq(functions / sizes, slope_of_water(T) - slope_of_water(T0), rcond=None)
    return [slope_of_water(T0), *(scaled / sizes)]


def _coefficient_lines(model: ParameterisedModel) -> Iterator[str]:
    """Yield each option with all its rows. PHREEQC finds the α of a salt only if its ions stand as they do for β."""
    values = model.values
    members: dict[str, list[tuple[str, ...]]] = {}
    for name, parameter in model.parameters.items():
        members.setdefault(parameter.declaration.name, []).append(model.members(name))
    for option, symbol in SYMBOLS.items():
        if symbol != SLOPE.name and symbol in members:
            yield f"-{option.upper()}"
            for species in members[symbol]:
                yield _row(species, their_terms({each: values[join_name(symbol + each, species)] for each in TERMS}))
    yield "-ALPHAS"
    for species in members[ALPHA1.name]:
        yield _row(species, [values[join_name(alpha.name, species)] for alpha in (ALPHA1, ALPHA2)])


def _absent_terms(solutes: Sequence[str]) -> Iterator[str]:
    """Yield zeros for the third-order terms of neutral solutes, which a database may have and the model has not."""
    of_mu = []
    of_eta = []
    for species in itertools.combinations_with_replacement(solutes, 3):
        charges = [charge(name) for name in species if charge(name)]
        if len(charges) < 2:
            of_mu.append(species)
        elif len(charges) == 2 and charges[0] * charges[1] > 0 and len(set(species)) == 3:
            of_eta.append(species)
    for option, rows in (("-MU", of_mu), ("-ETA", of_eta)):
        if rows:
            yield option
            yield from (_row(species, [0.0]) for species in rows)


def _row(species: Sequence[str], numbers: Sequence[float]) -> str:
    """Write one row with all digits, and without the zeros that end it."""
    count = max((i for i, number in enumerate(numbers) if number), default=0) + 1
    names = [f"{in_phreeqc(name).name:8}" for name in species]
    return "  " + " ".join([*names, *(repr(float(number)) for number in numbers[:count])])
