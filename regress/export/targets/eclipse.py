"""Eclipse 300 and OPM: keywords to include in the PROPS section."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import ClassVar

import numpy as np

from regress.data.components import resolve
from regress.export import forms
from regress.export.contents import Contents
from regress.export.target import Files, Program
from regress.models.building import create_model
from regress.models.cubic.cubic import Cubic
from regress.models.model import ParameterisedModel
from regress.models.parameters import join_name

FILE, LINE, NAME_LENGTH = "props.inc", 130, 8
EQUATIONS = {"peng-robinson": "PR", "srk": "SRK"}
USUAL_NAMES = {
    "methane": "C1", "ethane": "C2", "propane": "C3", "isobutane": "IC4", "butane": "NC4", "isopentane": "IC5",
    "pentane": "NC5", "hexane": "NC6", "heptane": "NC7", "octane": "NC8", "nonane": "NC9", "decane": "NC10",
}  # fmt: skip


class Eclipse(Program):
    package, reader = "opm", "regress, from what the parser of OPM {version} read"
    types = tuple(EQUATIONS)
    lacks = ()
    system: ClassVar[str] = "METRIC"
    kelvin: ClassVar[float] = 1.0  # in the deck's unit of temperature
    pascal: ClassVar[float] = 1e-5

    def write(self, contents: Contents) -> Files:
        model, p = contents.model, contents.model.numbers()
        names = _short_names(model.components)
        remarks = [f"From {contents.provenance}.", f"For the PROPS section of a {self.system} deck, and no other."]
        remarks += [f"{short} is {name}" for short, name in zip(names, model.components, strict=True)]
        blocks = [
            "\n".join(f"-- {line}" for remark in remarks for line in textwrap.wrap(remark, LINE - 3)),
            _keyword("NCOMPS", [len(names)]),
            _keyword("EOS", [EQUATIONS[model.type]]),
            *["PRCORR"] * bool(forms.needing_alpha_of_1978(model)),
            _keyword("CNAMES", [f"'{name}'" for name in names]),
            _keyword("TCRIT", p.Tc * self.kelvin),
            _keyword("PCRIT", p.Pc * self.pascal),
            _keyword("ACF", p.omega),
            _keyword("MW", [forms.molar_mass(model, name) for name in model.components]),
            *[_keyword("SSHIFT", p.c / _covolumes(model))] * bool(p.c.any()),
            # The lower triangle by rows, each on its own line and without comments, as NeqSim's reader needs.
            *[_keyword("BIC", *(p.kij[i, :i] for i in range(1, len(names))))] * (len(names) > 1),
        ]
        return {FILE: "\n\n".join(blocks) + "\n"}

    def warnings(self, model: ParameterisedModel) -> list[str]:
        units = f"{FILE} is for a {self.system} deck; in any other its numbers are misread without complaint"
        needs = {"PRCORR": forms.needing_alpha_of_1978(model), "SSHIFT": forms.in_use(model, ["c"])}
        refused = "{} needs the keyword {}, which Eclipse 300 has and the parser of OPM 2026.4 refuses"
        return [units] + [refused.format(names[0], keyword) for keyword, names in needs.items() if names]

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        from opm.io.parser import Parser

        head = f"RUNSPEC\n{self.system}\nTABDIMS\n/\nCOMPS\n{len(model.components)} /\nPROPS\n"
        blocks = {block.split()[0]: block for block in (folder / FILE).read_text(encoding="utf-8").split("\n\n")}
        corrected, shifts = blocks.pop("PRCORR", ""), blocks.pop("SSHIFT", "").split()[1:-1]  # OPM has neither
        deck = Parser().parse_string(head + "\n".join(blocks.values()))

        def read(keyword: str, symbol: str, subjects: Iterable[Sequence[str]]) -> dict[str, float]:
            if keyword not in deck:
                return {}
            item = deck[keyword][0][0]
            numbers = item.get_SI_data_list() if keyword.endswith("CRIT") else item.get_raw_data_list()
            return {join_name(symbol, subject): number for subject, number in zip(subjects, numbers, strict=True)}

        names = model.components
        singles, pairs = [[name] for name in names], [(b, a) for i, a in enumerate(names) for b in names[:i]]
        values = read("TCRIT", "Tc", singles) | read("PCRIT", "Pc", singles) | read("ACF", "omega", singles)
        masses = read("MW", "M", singles)
        values |= {name: grams / 1000 for name, grams in masses.items() if name in model.parameters}  # of cuts
        kind = {word: kind for kind, word in EQUATIONS.items()}[deck["EOS"][0][0].get_str(0)]
        options = {"alpha": "1978"} if corrected else {}
        loaded = create_model(model.library, kind, names, values | read("BIC", "kij", pairs), options)
        shares = zip(singles, shifts, _covolumes(loaded), strict=False)
        return loaded.with_values({join_name("c", name): float(share) * b for name, share, b in shares})


class EclipseField(Eclipse):
    system, kelvin, pascal = "FIELD", 1.8, 1 / 6894.757293168


def _covolumes(model: ParameterisedModel) -> np.ndarray:
    assert isinstance(model.definition, Cubic)
    return model.definition.pure(300.0, model.numbers())[1]


def _short_names(components: Sequence[str]) -> list[str]:
    names: list[str] = []
    for component in components:
        formula = resolve(component).formula or component
        usual = USUAL_NAMES.get(component) or (formula if len(formula) <= 3 else component)
        name = re.sub(r"[^A-Z0-9+-]", "", usual.upper())[:NAME_LENGTH]
        names.append(f"{name[: NAME_LENGTH - 3]}_{len(names) + 1}" if name in names else name)
    return names


def _keyword(name: str, *rows: Iterable[object]) -> str:
    texts = (" ".join(f"{item:.12g}" if isinstance(item, float) else str(item) for item in row) for row in rows)
    lines = [f" {line}" for text in texts for line in textwrap.wrap(text, LINE - 3, break_on_hyphens=False)]
    return "\n".join([name, *lines]) + " /"
