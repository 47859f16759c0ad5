"""Exports a cubic equation of state, or CPA, to NeqSim.

NeqSim takes binary parameters from its database table INTER, so they are written as rows of that table. The pure
constants stand in a second file, and the script ``load_neqsim.py`` puts both into a fluid. Beside constant k_ij, NeqSim
has the Huron-Vidal rule, and a k_ij that is linear in temperature: k = k_0 + k_T (T / 273.15 K − 1).
`neqsim_cpa` has what CPA adds to these.
"""

import csv
import functools
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from regress.adapters import neqsim as adapters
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
from regress.export.targets import neqsim_cpa
from regress.models.constants import ZERO_CELSIUS
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.model import ParameterisedModel
from regress.models.own_substances import substance
from regress.models.parameters import ParameterValues

# One blank or missing cell, however unrelated, makes NeqSim drop a pair's Huron-Vidal values without a word.
COLUMNS = (  # noqa: SIM905
    "ID COMP1 COMP2 HVTYPE KIJSRK KIJTSRK KIJTType KIJPR KIJTPR KIJPCSAFT HVALPHA HVGIJ HVGJI CalcWij W1 W2 W3 WSTYPE "
    "KIJWS NRTLALPHA NRTLGIJ NRTLGJI GIJVISC HVGIJT HVGJIT WSGIJT WSGJIT cpakij_SRK cpakijT_SRK cpakijx_SRK "
    "cpakjix_SRK cpakij_PR KIJWSunifac aijDesMath bijDesMath cpaAssosiationType cpaBetaCross cpaEpsCross "
    "KIJWhitsonSoriede GIJVISCT"
).split()
LINEAR_IN_TEMPERATURE = 8  # NeqSim's number for the classical rule with a linear k_ij(T)
CLASSICAL_PAIR = {"HVTYPE": "Classic", "WSTYPE": "Classic"}
"""The cells that make a pair follow the classical rule, even in a fluid with another rule."""


class NeqSim(Program):
    """The target ``neqsim``. A subclass can add species other than molecules, through `species` and `pair`."""

    package = "neqsim"
    reader = "NeqSim {version}"
    types: ClassVar[Sequence[str]] = ("peng-robinson", "srk", "scrk", "cpa")

    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        """Return the fluid alone. It keeps the Huron-Vidal rule, or else a linear k_ij(T) unless T is named."""
        model = self.fluid(model)
        if model.type == "cpa":
            neqsim_cpa.check(model)
        if not forms.has_nrtl_pairs(model):
            model = forms.classical(model)
        at_most_linear = model.options["mixing"] == "classical" and not forms.in_use(model, ["kij_T2"])
        if at_most_linear and T is None:
            return model
        return forms.at_temperature(model, T)

    def write(self, contents: Contents) -> Files:
        """Return the table INTER, the pure constants, and the script that loads both."""
        model = contents.model
        p = model.numbers()
        species = self.species(model, p)
        names = [record["name"] for record in species.values()]
        table: list[Sequence[Any]] = [COLUMNS]
        for number, (i, j) in enumerate(itertools.combinations(range(len(names)), 2), start=1):
            cells = {"ID": number, "COMP1": names[i], "COMP2": names[j], **self.pair(model, p, i, j)}
            table.append([cells.get(column, 0) for column in COLUMNS])
        fluid = {
            "source": contents.provenance,
            "system": self.system(model),
            "mixing_rule": self.mixing_rule(model),
            "components": species,
        }
        return {"INTER.csv": csv_text(table), "neqsim_pure.json": json_text(fluid), **loader_file("neqsim")}

    def species(self, model: ParameterisedModel, p: ParameterValues) -> dict[str, dict[str, Any]]:
        """Return NeqSim's name and the pure constants of each species, by our name for it."""
        if model.type == "cpa":
            names = [neqsim_name(name, substance(name).cas) for name in model.components]
            records = [{"name": name, "COMP": neqsim_cpa.component_cells(model, p, i)} for i, name in enumerate(names)]
            return dict(zip(model.components, records, strict=True))
        return {name: molecule_record(name, p, i) for i, name in enumerate(model.components)}

    def pair(self, model: ParameterisedModel, p: ParameterValues, i: int, j: int) -> dict[str, Any]:
        """Return the cells of the table INTER for the species i and j."""
        cells = molecular_pair(p, i, j)
        if model.type == "cpa":
            cells |= neqsim_cpa.pair_cells(p, i, j, cells["KIJSRK"], cells["KIJTSRK"])
        return cells

    def system(self, model: ParameterisedModel) -> str:
        """Return the name of NeqSim's class for this equation of state."""
        if model.type == "cpa":
            return neqsim_cpa.SYSTEMS[model.options["radial_distribution"]]
        year = "1978" if model.options.get("alpha") == "1978" else ""
        return package_adapter(model, "neqsim").system + year

    def mixing_rule(self, model: ParameterisedModel) -> int:
        """Return NeqSim's number for the mixing rule."""
        if model.options["mixing"] == "huron-vidal":
            return adapters.HURON_VIDAL
        return LINEAR_IN_TEMPERATURE if forms.in_use(model, ["kij_T"]) else adapters.CLASSICAL

    def tolerance(self, model: ParameterisedModel) -> float:
        """Return the relative difference up to which NeqSim agrees with regress."""
        return neqsim_cpa.TOLERANCE if model.type == "cpa" else super().tolerance(model)

    def rounds_constants(self, model: ParameterisedModel) -> bool:
        """Say whether the model is Peng-Robinson, whose constants NeqSim rounds."""
        return model.type == "peng-robinson"

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        """Load the files in NeqSim, with the exported script."""
        adapter = neqsim_cpa.Adapter if model.type == "cpa" else package_adapter(model, "neqsim")
        return built_by(model, adapter, functools.partial(exported_fluid, folder))


class _ExportedFluid(adapters.Fluid):
    """The adapter's fluid, made from a NeqSim system that the exported script built, and not from regress's values."""

    def __init__(self, system: Any) -> None:
        java = adapters._java()
        phase = system.getPhases()[0]
        components = [phase.getComponent(i) for i in range(system.getNumberOfComponents())]
        self.system = system
        self.operations = java.thermodynamicoperations.ThermodynamicOperations(system)
        self.phases = [phase]
        self.components = [components]
        self.types = java.thermo.phase.PhaseType.GAS, java.thermo.phase.PhaseType.LIQUID
        self.covolumes = np.array([component.getb() for component in components]) / adapters.BAR


def exported_fluid(folder: Path, species: Sequence[str]) -> adapters.Fluid:
    """Build a NeqSim fluid of these species with the script in an exported folder."""
    adapters._java()  # for its message, if there is no Java
    load = exported_loader(folder, "neqsim")
    return _ExportedFluid(load(dict.fromkeys(species, 1.0)))


@functools.cache
def _neqsim_names() -> dict[str, str]:
    """Return NeqSim's name for each substance in its component table, by CAS number or by the name of an ion."""
    _heading, *lines = Path(__file__).with_name("neqsim_names.tsv").read_text(encoding="utf-8").splitlines()
    return dict(csv.reader(lines, delimiter="\t"))


def neqsim_name(ours: str, key: str | None) -> str:
    """Return NeqSim's name for a species.

    Parameters
    ----------
    ours
        Its name in regress, for the message.
    key
        Its CAS number, or the name of an ion.

    Raises
    ------
    InputError
        If NeqSim does not know the species.
    """
    names = _neqsim_names()
    if key not in names:
        raise InputError(f"its component table lacks {ours}")
    return names[key]


def molecule_record(name: str, p: ParameterValues, i: int) -> dict[str, Any]:
    """Return NeqSim's name and the pure constants of molecule i."""
    record: dict[str, Any] = {
        "name": neqsim_name(name, substance(name).cas),
        "Tc / K": p.Tc[i],
        "Pc / bar": p.Pc[i] / adapters.BAR,
        "omega": p.omega[i],
    }
    if hasattr(p, "p1"):
        record["schwartzentruber"] = [p.p1[i], p.p2[i], p.p3[i]]
    return record


def molecular_pair(p: ParameterValues, i: int, j: int) -> dict[str, Any]:
    """Return the cells of the table INTER for the molecules i and j."""
    k_at_ice_point = p.kij[i, j] + p.kij_T[i, j] * (ZERO_CELSIUS - REFERENCE_TEMPERATURE)
    k_slope = p.kij_T[i, j] * ZERO_CELSIUS
    cells: dict[str, Any] = dict(CLASSICAL_PAIR)
    # k goes in the columns of both equations, since some of NeqSim's systems read those of the other.
    for equation in ("SRK", "PR"):
        cells[f"KIJ{equation}"] = k_at_ice_point
        cells[f"KIJT{equation}"] = k_slope
    if hasattr(p, "A") and any([p.A[i, j], p.A[j, i], p.B[i, j], p.B[j, i]]):
        cells["HVTYPE"] = "HV"
        cells["HVALPHA"] = p.alpha[i, j]
        cells["HVGIJ"] = p.A[i, j]
        cells["HVGJI"] = p.A[j, i]
        cells["HVGIJT"] = p.B[i, j]
        cells["HVGJIT"] = p.B[j, i]
    return cells
