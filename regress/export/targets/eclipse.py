"""Exports a cubic equation of state to the reservoir simulators Eclipse 300 and OPM.

The file holds keywords for the PROPS section of a deck: the equation (EOS, PRCORR), the components (NCOMPS, CNAMES),
their constants (TCRIT, PCRIT, ACF, MW), their volume shifts c/b (SSHIFT), and the k_ij (BIC). Keywords carry no units,
so there is one target for each unit system of a deck.
"""

import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from regress.export import forms
from regress.export.contents import Contents
from regress.export.target import Files, Program
from regress.models.building import create_model
from regress.models.cubic.cubic import Cubic
from regress.models.model import ParameterisedModel
from regress.models.own_substances import substance
from regress.models.parameters import join_name

FILE = "props.inc"
TEXT_WIDTH = 127  # With the mark of a comment or of a keyword's end, a line has at most 130 characters.
NAME_LENGTH = 8  # the most characters of a component's name in a deck
LONGEST_FORMULA = 3  # A formula as short as CO2 serves as the name.
PASCALS_PER_PSI = 6894.757293168
ANY_TEMPERATURE = 300.0  # K; the co-volumes do not depend on it

EQUATIONS = {"peng-robinson": "PR", "srk": "SRK"}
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


class Eclipse(Program):
    """The target ``eclipse``, for a deck in METRIC units: kelvin and bar.

    Attributes
    ----------
    system
        The deck's keyword for its units.
    kelvin, pascal
        One kelvin and one pascal, in the deck's units.
    """

    package = "opm"
    reader = "regress, from what the parser of OPM {version} read"
    types = tuple(EQUATIONS)
    lacks = ()
    system: ClassVar[str] = "METRIC"
    kelvin: ClassVar[float] = 1.0
    pascal: ClassVar[float] = 1e-5

    def write(self, contents: Contents) -> Files:
        """Return the file to include. PRCORR and SSHIFT are written only where they matter, since OPM refuses them."""
        model = contents.model
        p = model.numbers()
        names = _short_names(model.components)
        remarks = [f"From {contents.provenance}.", f"For the PROPS section of a {self.system} deck, and no other."]
        remarks += [f"{short} is {name}" for short, name in zip(names, model.components, strict=True)]

        blocks = [_comment(remarks), _keyword("NCOMPS", [len(names)]), _keyword("EOS", [EQUATIONS[model.type]])]
        if forms.needing_alpha_of_1978(model):
            blocks.append("PRCORR")
        blocks.append(_keyword("CNAMES", [f"'{name}'" for name in names]))
        blocks.append(_keyword("TCRIT", p.Tc * self.kelvin))
        blocks.append(_keyword("PCRIT", p.Pc * self.pascal))
        blocks.append(_keyword("ACF", p.omega))
        blocks.append(_keyword("MW", [forms.molar_mass(model, name) for name in model.components]))
        if p.c.any():
            blocks.append(_keyword("SSHIFT", p.c / _covolumes(model)))
        if len(names) > 1:
            # NeqSim's reader needs each row of the lower triangle on its own line, and without comments.
            lower_triangle = [p.kij[i, :i] for i in range(1, len(names))]
            blocks.append(_keyword("BIC", *lower_triangle))
        return {FILE: "\n\n".join(blocks) + "\n"}

    def warnings(self, model: ParameterisedModel) -> list[str]:
        """Warn of the unit system, and of any keyword that OPM lacks."""
        warnings = [f"{FILE} is for a {self.system} deck; in any other its numbers are misread without complaint"]
        needed_by = {"PRCORR": forms.needing_alpha_of_1978(model), "SSHIFT": forms.in_use(model, ["c"])}
        for keyword, names in needed_by.items():
            if names:
                need = f"{names[0]} needs the keyword {keyword}"
                warnings.append(f"{need}, which Eclipse 300 has and the parser of OPM 2026.4 refuses")
        return warnings

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        """Parse the file with OPM, and build a model of regress's own from the numbers that it read."""
        from opm.io.parser import Parser  # which is optional

        blocks = {}
        for block in (folder / FILE).read_text(encoding="utf-8").split("\n\n"):
            blocks[block.split()[0]] = block
        # OPM lacks these two keywords, so they are read here.
        options = {"alpha": "1978"} if blocks.pop("PRCORR", None) else {}
        shifts = blocks.pop("SSHIFT", "").removeprefix("SSHIFT").removesuffix("/").split()

        start_of_deck = f"RUNSPEC\n{self.system}\nTABDIMS\n/\nCOMPS\n{len(model.components)} /\nPROPS\n"
        deck = Parser().parse_string(start_of_deck + "\n".join(blocks.values()))
        types = {word: model_type for model_type, word in EQUATIONS.items()}
        model_type = types[_first_item(deck, "EOS").get_str(0)]
        loaded = create_model(model.library, model_type, model.components, _values_in(deck, model), options)

        volume_shifts = {}
        for name, shift, covolume in zip(model.components, shifts, _covolumes(loaded), strict=False):
            volume_shifts[join_name("c", [name])] = float(shift) * covolume
        return loaded.with_values(volume_shifts)


class EclipseField(Eclipse):
    """The target ``eclipse-field``, for a deck in FIELD units: degrees Rankine and psia."""

    system = "FIELD"
    kelvin = 1.8
    pascal = 1 / PASCALS_PER_PSI


def _first_item(deck: Any, keyword: str) -> Any:
    """Return the first item of a keyword's first record in a deck of OPM. It holds all the keyword's values."""
    return deck[keyword][0][0]


def _values_in(deck: Any, model: ParameterisedModel) -> dict[str, float]:
    """Return the parameter values in a deck of OPM, in SI and by their names in the model."""
    names = model.components
    pure_values = {
        "Tc": _first_item(deck, "TCRIT").get_SI_data_list(),
        "Pc": _first_item(deck, "PCRIT").get_SI_data_list(),
        "omega": _first_item(deck, "ACF").get_raw_data_list(),
    }
    values = {}
    for symbol, numbers in pure_values.items():
        for name, number in zip(names, numbers, strict=True):
            values[join_name(symbol, [name])] = number
    for name, grams in zip(names, _first_item(deck, "MW").get_raw_data_list(), strict=True):
        if join_name("M", [name]) in model.parameters:  # Only a petroleum cut has its molar mass as a parameter.
            values[join_name("M", [name])] = grams / 1000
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
