"""NeqSim: rows for its table INTER, the pure constants, and a script that puts both into a fluid."""

import csv
import functools
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from regress.adapters import neqsim as adapters
from regress.data.components import resolve
from regress.errors import InputError
from regress.export import forms
from regress.export.contents import Contents
from regress.export.target import (
    Files,
    Program,
    built_by,
    csv_text,
    exported_loader,
    json_text,
    loader_file,
    package_adapter,
)
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.model import ParameterisedModel

# One blank or missing cell, however unrelated, makes NeqSim drop a pair's Huron-Vidal values without a word.
COLUMNS = (  # noqa: SIM905
    "ID COMP1 COMP2 HVTYPE KIJSRK KIJTSRK KIJTType KIJPR KIJTPR KIJPCSAFT HVALPHA HVGIJ HVGJI CalcWij W1 W2 W3 WSTYPE "
    "KIJWS NRTLALPHA NRTLGIJ NRTLGJI GIJVISC HVGIJT HVGJIT WSGIJT WSGJIT cpakij_SRK cpakijT_SRK cpakijx_SRK "
    "cpakjix_SRK cpakij_PR KIJWSunifac aijDesMath bijDesMath cpaAssosiationType cpaBetaCross cpaEpsCross "
    "KIJWhitsonSoriede GIJVISCT"
).split()
LINEAR, ICE_POINT = 8, 273.15  # NeqSim's rule k0 + kT (T / 273.15 K - 1)
CLASSICAL_PAIR = {"HVTYPE": "Classic", "WSTYPE": "Classic"}


class NeqSim(Program):
    package, reader = "neqsim", "NeqSim {version}"
    types: ClassVar[Sequence[str]] = ("peng-robinson", "srk", "scrk")

    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        model = self.fluid(model)
        if model.options["mixing"] != "huron-vidal" or not forms.in_use(model, ("A", "B")):
            model = forms.classical(model)
        linear = model.options["mixing"] == "classical" and not forms.in_use(model, ["kij_T2"])
        return model if linear and T is None else forms.at_temperature(model, T)

    def write(self, contents: Contents) -> Files:
        model = contents.model
        p = model.numbers()
        species = self.species(model, p)
        names = [record["name"] for record in species.values()]
        rows = [
            {"ID": number, "COMP1": names[i], "COMP2": names[j], **self.pair(model, p, i, j)}
            for number, (i, j) in enumerate(itertools.combinations(range(len(names)), 2), start=1)
        ]
        fluid = {
            "source": contents.provenance,
            "system": self.system(model),
            "mixing_rule": self.mixing_rule(model),
            "components": species,
        }
        table = csv_text([COLUMNS, *([row.get(column, 0) for column in COLUMNS] for row in rows)])
        return {"INTER.csv": table, "neqsim_pure.json": json_text(fluid), **loader_file("neqsim")}

    def species(self, model: ParameterisedModel, p: Any) -> dict[str, dict[str, Any]]:
        """Return NeqSim's name and the pure constants of each species, by our name for it."""
        return {name: molecule_record(name, p, i) for i, name in enumerate(model.components)}

    def pair(self, model: ParameterisedModel, p: Any, i: int, j: int) -> dict[str, Any]:
        """Return the cells of the table INTER for the species i and j."""
        return molecular_pair(p, i, j)

    def system(self, model: ParameterisedModel) -> str:
        """Return the name of NeqSim's class for this equation of state."""
        year = "1978" if model.options.get("alpha") == "1978" else ""
        return package_adapter(model, "neqsim").system + year

    def mixing_rule(self, model: ParameterisedModel) -> int:
        """Return NeqSim's number for the mixing rule."""
        if model.options["mixing"] == "huron-vidal":
            return adapters.HURON_VIDAL
        return LINEAR if forms.in_use(model, ["kij_T"]) else adapters.CLASSICAL

    def rounds_constants(self, model: ParameterisedModel) -> bool:
        return model.type == "peng-robinson"

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        return built_by(model, package_adapter(model, "neqsim"), functools.partial(exported_fluid, folder))


class _Exported(adapters.Fluid):
    """The adapter's view of a system that the exported script made."""

    def __init__(self, system: Any) -> None:
        java = adapters._java()
        self.system, self.operations = system, java.thermodynamicoperations.ThermodynamicOperations(system)
        self.phases = [system.getPhases()[0]]
        self.components = [[self.phases[0].getComponent(i) for i in range(system.getNumberOfComponents())]]
        self.types = java.thermo.phase.PhaseType.GAS, java.thermo.phase.PhaseType.LIQUID
        self.covolumes = np.array([component.getb() for component in self.components[0]]) / adapters.BAR


def exported_fluid(folder: Path, species: Sequence[str]) -> adapters.Fluid:
    """Build a NeqSim fluid of these species with the script in an exported folder."""
    adapters._java()  # for its message, if there is no Java
    return _Exported(exported_loader(folder, "neqsim")(dict.fromkeys(species, 1.0)))


@functools.cache
def _names() -> dict[str, str]:
    lines = Path(__file__).with_name("neqsim_names.tsv").read_text(encoding="utf-8").splitlines()
    return dict(csv.reader(lines[1:], delimiter="\t"))


def neqsim_name(ours: str, key: str | None) -> str:
    if key not in _names():
        raise InputError(f"its component table lacks {ours}")
    return _names()[key]


def molecule_record(name: str, p: Any, i: int) -> dict[str, Any]:
    """Return NeqSim's name and the pure constants of molecule i."""
    record = {"name": neqsim_name(name, resolve(name).cas)}
    constants = {"Tc / K": p.Tc[i], "Pc / bar": p.Pc[i] / adapters.BAR, "omega": p.omega[i]}
    if hasattr(p, "p1"):
        constants["schwartzentruber"] = [p.p1[i], p.p2[i], p.p3[i]]
    return {**record, **constants}


def molecular_pair(p: Any, i: int, j: int) -> dict[str, Any]:
    """Return the cells for two molecules. k goes in the columns of both equations, as some systems read the other's."""
    row: dict[str, Any] = dict(CLASSICAL_PAIR)
    constant = p.kij[i, j] + p.kij_T[i, j] * (ICE_POINT - REFERENCE_TEMPERATURE)
    row |= dict.fromkeys(("KIJSRK", "KIJPR"), constant) | dict.fromkeys(
        ("KIJTSRK", "KIJTPR"), p.kij_T[i, j] * ICE_POINT
    )
    if hasattr(p, "A") and any([p.A[i, j], p.A[j, i], p.B[i, j], p.B[j, i]]):
        row |= {"HVTYPE": "HV", "HVALPHA": p.alpha[i, j], "HVGIJ": p.A[i, j], "HVGJI": p.A[j, i]}
        row |= {"HVGIJT": p.B[i, j], "HVGJIT": p.B[j, i]}
    return row
