"""Exports a cubic equation of state to the reservoir simulators Eclipse 300 and OPM.

``props.inc`` holds keywords for the PROPS section of a deck: the equation (EOS, PRCORR), the components (NCOMPS,
CNAMES), their constants (TCRIT, PCRIT, ACF, MW, VCRIT), their volume shifts c/b (SSHIFT), the k_ij (BIC) and the
coefficients of the viscosity (LBCCOEF). ``runspec.inc`` holds what goes with them in the RUNSPEC section. Keywords
carry no units, so there is one target for each unit system of a deck.

If the fitted rows are all of one fluid, ``fluid.e300`` has the same keywords with the units and its composition (ZI),
as PVT programs exchange them.
"""

import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from regress.data.components import is_cut
from regress.export import forms
from regress.export.check_points import CheckPoint, at_fitted_rows, fitted_tasks, of_fugacity_coefficients
from regress.export.contents import Contents
from regress.export.target import Comments, Files, Program
from regress.models.activity.virial import rackett_compressibility
from regress.models.building import create_model
from regress.models.constants import R
from regress.models.cubic.cubic import Cubic
from regress.models.cuts import CHARACTERISATION
from regress.models.foreign.eclipse import EQUATIONS, UNIT_SYSTEMS, USUAL_NAMES
from regress.models.foreign.eclipse_keywords import read_records
from regress.models.model import ParameterisedModel
from regress.models.own_substances import substance
from regress.models.parameters import join_name
from regress.models.viscosity.correlation import KEY as VISCOSITY_MODEL
from regress.models.viscosity.lohrenz_bray_clark import COEFFICIENTS, LBC, volume_of_cut

FILE = "props.inc"
RUNSPEC_FILE = "runspec.inc"
FLUID_FILE = "fluid.e300"
TEXT_WIDTH = 127  # With the mark of a comment or of a keyword's end, a line has at most 130 characters.
NAME_LENGTH = 8  # the most characters of a component's name in a deck
LONGEST_FORMULA = 3  # A formula as short as CO2 serves as the name.
ANY_TEMPERATURE = 300.0  # K; the co-volumes do not depend on it

WORDS = {model_type: word for word, model_type in EQUATIONS.items()}
LACKING_IN_OPM = ("PRCORR", "SSHIFT", "LBCCOEF")  # in its release 2026.4

ONE_CELL = "".join(f"{keyword}\n 1 /\n" for keyword in ("DX", "DY", "DZ", "TOPS", "PORO", "PERMX", "PERMY", "PERMZ"))
DECK = (
    "RUNSPEC\n{runspec}\nDIMENS\n 1 1 1 /\nTABDIMS\n/\nOIL\nGAS\nGRID\n"
    + ONE_CELL
    + "PROPS\n{props}\nSOLUTION\nSCHEDULE\n"
)
"""The smallest deck from which OPM builds the state of a reservoir."""


class Eclipse(Program):
    """The target ``eclipse``, for a deck in METRIC units: kelvin and bar.

    Attributes
    ----------
    system
        The deck's keyword for its units.
    """

    package = "opm"
    reader = "regress, from what OPM {version} read in a complete deck"
    types = tuple(WORDS)
    lacks = ()
    comments = Comments(FILE, "--")
    not_run = "Eclipse"
    system: ClassVar[str] = "METRIC"

    def fluid(self, model: ParameterisedModel) -> ParameterisedModel:
        """Return the fluid as `Program.fluid` does, but with its characterisation and any LBC viscosity."""
        options = dict(super().fluid(model).options)
        if CHARACTERISATION in model.options:
            options[CHARACTERISATION] = model.options[CHARACTERISATION]
        if model.options.get(VISCOSITY_MODEL) == "lbc":
            options[VISCOSITY_MODEL] = "lbc"
        return forms.with_options(forms.ungrouped(forms.native(model)), options)

    def write(self, contents: Contents) -> Files:
        """Return the two files to include, and the fluid's own file if its composition is known."""
        model = contents.model
        names = _short_names(model.components)
        source = f"From {contents.provenance}."
        legend = [f"{short} is {name}" for short, name in zip(names, model.components, strict=True)]
        keywords = self._keywords(model, names)
        place = f"For the PROPS section of a {self.system} deck, and no other. The deck must have no other EOS."
        runspec_place = f"For the RUNSPEC section. EOS is in {FILE}, and OPM refuses a deck that has it twice."
        files = {
            FILE: [_comment([source, place, *legend]), *keywords],
            RUNSPEC_FILE: [_comment([source, runspec_place]), self.system, _keyword("COMPS", [len(names)])],
        }
        if feed := _only_feed(contents):
            files[FLUID_FILE] = [_comment([source, *legend]), self.system, *keywords, _keyword("ZI", feed)]
        return {name: "\n\n".join(blocks) + "\n" for name, blocks in files.items()}

    def check_points(self, contents: Contents) -> list[CheckPoint]:
        """Return the usual check points. If the files hold one fit as it is, that fit's own solvers calculate them.

        Those are compiled already, which saves several seconds with the many components of a reservoir fluid.
        """
        run, *others = contents.runs
        is_as_fitted = not others and contents.T is None and run.model.type == contents.model.type
        return at_fitted_rows(contents, by=run if is_as_fitted else None) or of_fugacity_coefficients(contents)

    def warnings(self, model: ParameterisedModel) -> list[str]:
        """Warn of the unit system, and of any keyword that OPM lacks."""
        warnings = [f"{FILE} is for a {self.system} deck; in any other its numbers are misread without complaint"]
        for keyword, names in _needing_keywords(model).items():
            if names:
                written = f"{FILE} has the keyword {keyword}, for {names[0]}"
                warnings.append(f"{written}; Eclipse 300 reads it, but the parser of OPM 2026.4 refuses it")
        return warnings

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        """Let OPM build the state of a deck with the two files, and make a model from the numbers that it read."""
        from opm.io.ecl_state import EclipseState  # which is optional
        from opm.io.parser import Parser

        text = (folder / FILE).read_text(encoding="utf-8")
        props = "\n".join(block for block in text.split("\n\n") if not block.startswith(LACKING_IN_OPM))
        deck = Parser().parse_string(DECK.format(runspec=(folder / RUNSPEC_FILE).read_text("utf-8"), props=props))
        EclipseState(deck)

        beyond_opm = {record.keyword: record for record in read_records(text) if record.keyword in LACKING_IN_OPM}
        options = {"alpha": "1978"} if "PRCORR" in beyond_opm else {}
        values = _values_in(deck, model)
        if VISCOSITY_MODEL in model.options:
            options[VISCOSITY_MODEL] = "lbc"
        if "LBCCOEF" in beyond_opm:
            numbers = beyond_opm["LBCCOEF"].numbers(len(COEFFICIENTS))
            values |= {each.name: number for each, number in zip(COEFFICIENTS, numbers, strict=True)}
        model_type = EQUATIONS[_first_item(deck, "EOS").get_str(0)]
        loaded = create_model(model.library, model_type, model.components, values, options)
        if "SSHIFT" not in beyond_opm:
            return loaded
        shifts = beyond_opm["SSHIFT"].numbers(len(model.components)) * _covolumes(loaded)
        return loaded.with_values({join_name("c", [name]): c for name, c in zip(model.components, shifts, strict=True)})

    def _keywords(self, model: ParameterisedModel, names: Sequence[str]) -> list[str]:
        """Write the keywords of the fluid. Those that OPM refuses are written only where they matter."""
        p = model.numbers()
        units = UNIT_SYSTEMS[self.system]
        needed = _needing_keywords(model)
        blocks = [_keyword("NCOMPS", [len(names)]), _keyword("EOS", [WORDS[model.type]])]
        if needed["PRCORR"]:
            blocks.append("PRCORR")
        blocks.append(_keyword("CNAMES", [f"'{name}'" for name in names]))
        blocks.append(_keyword("TCRIT", p.Tc / units.temperature))
        blocks.append(_keyword("PCRIT", p.Pc / units.pressure))
        blocks.append(_keyword("ACF", p.omega))
        blocks.append(_keyword("MW", [forms.molar_mass(model, name) for name in model.components]))
        blocks.append(_keyword("VCRIT", [_critical_volume(model, name) / units.volume for name in model.components]))
        if needed["SSHIFT"]:
            blocks.append(_keyword("SSHIFT", p.c / _covolumes(model)))
        if len(names) > 1:
            # NeqSim's reader needs each row of the lower triangle on its own line, and without comments.
            lower_triangle = [p.kij[i, :i] for i in range(1, len(names))]
            blocks.append(_keyword("BIC", *lower_triangle))
        if needed["LBCCOEF"]:
            blocks.append(_keyword("LBCCOEF", [model.parameters[each.name].value for each in COEFFICIENTS]))
        return blocks


class EclipseField(Eclipse):
    """The target ``eclipse-field``, for a deck in FIELD units: degrees Rankine and psia."""

    system = "FIELD"


def _needing_keywords(model: ParameterisedModel) -> dict[str, list[str]]:
    """Return, for each keyword that OPM lacks, the parameters that need it."""
    values = model.values
    return {
        "PRCORR": forms.needing_alpha_of_1978(model),
        "SSHIFT": forms.in_use(model, ["c"]),
        "LBCCOEF": [each.name for each in COEFFICIENTS if values.get(each.name, each.default) != each.default],
    }


def _critical_volume(model: ParameterisedModel, name: str) -> float:
    """Return a component's critical volume in m³/mol, which a simulator needs for the viscosity.

    It is the model's own if it has a viscosity, and otherwise a published value or an estimate.
    """
    own = {
        symbol: model.values.get(join_name(symbol, [name]), np.nan)
        for symbol in ("Vc", "M", "rho", "Tc", "Pc", "omega")
    }
    if np.isfinite(own["Vc"]):
        return own["Vc"]
    if is_cut(name):
        return float(volume_of_cut(own["M"], own["rho"]))
    for table in LBC.tables(substance(name), model.options):
        return float(table["Vc"][0])
    return float(rackett_compressibility(own["omega"]) * R * own["Tc"] / own["Pc"])


def _only_feed(contents: Contents) -> list[float] | None:
    """Return the mole fractions of the feed of all fitted rows, or None unless they have just one."""
    feeds = []
    for _, task in fitted_tasks(contents):
        if "z" in task.conditions.given:
            for z in task.conditions.given["z"].T:
                fractions = dict(zip(task.components, z, strict=True))
                feeds.append([float(fractions.get(name, 0)) for name in contents.model.components])
    return feeds[0] if feeds and np.allclose(feeds, feeds[0], rtol=0, atol=1e-9) else None


def _first_item(deck: Any, keyword: str) -> Any:
    """Return the first item of a keyword's first record in a deck of OPM. It holds all the keyword's values."""
    return deck[keyword][0][0]


def _values_in(deck: Any, model: ParameterisedModel) -> dict[str, float]:
    """Return the parameter values in a deck of OPM, in SI and by their names in the model."""
    names = model.components
    molar_masses = [grams / 1000 for grams in _first_item(deck, "MW").get_raw_data_list()]
    pure_values = {
        "Tc": _first_item(deck, "TCRIT").get_SI_data_list(),
        "Pc": _first_item(deck, "PCRIT").get_SI_data_list(),
        "omega": _first_item(deck, "ACF").get_raw_data_list(),
        "Vc": _first_item(deck, "VCRIT").get_SI_data_list(),
        "M": molar_masses,
        "molar_mass": molar_masses,
    }
    values = {}
    for symbol, numbers in pure_values.items():
        for name, number in zip(names, numbers, strict=True):
            if join_name(symbol, [name]) in model.parameters:  # Only some components have their mass as a parameter.
                values[join_name(symbol, [name])] = number
    if "BIC" in deck:
        rows, columns = np.tril_indices(len(names), -1)
        for i, j, kij in zip(rows, columns, _first_item(deck, "BIC").get_raw_data_list(), strict=True):
            values[join_name("kij", [names[j], names[i]])] = kij
    return values


def _covolumes(model: ParameterisedModel) -> np.ndarray:
    """Return the co-volume b of each component, in m³/mol."""
    assert isinstance(model.definition, Cubic)
    _, covolumes = model.definition.pure(ANY_TEMPERATURE, model.numbers())
    return covolumes


def _short_names(components: Sequence[str]) -> list[str]:
    """Return distinct names that are short enough for a deck. One that would repeat ends in its component's number."""
    names: list[str] = []
    for number, component in enumerate(components, start=1):
        formula = substance(component).formula or component
        if component in USUAL_NAMES:
            name = USUAL_NAMES[component]
        elif len(formula) <= LONGEST_FORMULA:
            name = formula
        else:
            name = component
        name = re.sub(r"[^A-Z0-9+-]", "", name.upper())[:NAME_LENGTH]
        if name in names:
            name = f"{name[: NAME_LENGTH - len('_99')]}_{number}"
        names.append(name)
    return names


def _comment(remarks: Iterable[str]) -> str:
    """Write remarks as the lines of a comment."""
    lines = []
    for remark in remarks:
        lines += [f"-- {line}" for line in textwrap.wrap(remark, TEXT_WIDTH)]
    return "\n".join(lines)


def _keyword(name: str, *rows: Iterable[object]) -> str:
    """Write a keyword with its values and the closing slash. Each row of values starts a new line."""
    lines = [name]
    for row in rows:
        text = " ".join(f"{item:.12g}" if isinstance(item, float) else str(item) for item in row)
        lines += [f" {line}" for line in textwrap.wrap(text, TEXT_WIDTH, break_on_hyphens=False)]
    return "\n".join(lines) + " /"
