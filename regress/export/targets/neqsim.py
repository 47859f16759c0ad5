"""NeqSim: rows for its table INTER, the pure constants, and a script that puts both into a fluid."""

import csv
import functools
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from regress.adapters import neqsim as adapters
from regress.data.components import resolve
from regress.equilibrium.aqueous_amounts import WATER_PER_KG, molalities
from regress.errors import InputError
from regress.export import forms
from regress.export.contents import Contents
from regress.export.target import Files, Program, built_by, csv_text, exported_loader, json_text, loader_file
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.model import Model
from regress.observables.plan import Task
from regress.subjects.electrolytes import e_cubic_terms as terms
from regress.subjects.electrolytes.e_cubic import ANGSTROM, OF_REACTIONS, Electrolyte

# One blank or missing cell, however unrelated, makes NeqSim drop a pair's Huron-Vidal values without a word.
COLUMNS = (  # noqa: SIM905
    "ID COMP1 COMP2 HVTYPE KIJSRK KIJTSRK KIJTType KIJPR KIJTPR KIJPCSAFT HVALPHA HVGIJ HVGJI CalcWij W1 W2 W3 WSTYPE "
    "KIJWS NRTLALPHA NRTLGIJ NRTLGJI GIJVISC HVGIJT HVGJIT WSGIJT WSGJIT cpakij_SRK cpakijT_SRK cpakijx_SRK "
    "cpakjix_SRK cpakij_PR KIJWSunifac aijDesMath bijDesMath cpaAssosiationType cpaBetaCross cpaEpsCross "
    "KIJWhitsonSoriede GIJVISCT"
).split()
LINEAR, ICE_POINT = 8, 273.15  # NeqSim's rule k0 + kT (T / 273.15 K - 1)
TRACE = 1e-12  # mol/kg, for infinite dilution


class NeqSim(Program):
    package, reader = "neqsim", "NeqSim {version}"
    types = ("peng-robinson", "srk", "scrk", "e-scrk")

    def adapted(self, model: Model, T: float | None) -> Model:
        model = self.fluid(model)
        if model.options["mixing"] != "huron-vidal" or not (forms.in_use(model, ("A", "B")) or _ionic(model)):
            model = forms.classical(model)
        linear = model.options["mixing"] == "classical" and not (_ionic(model) or forms.in_use(model, ["kij_T2"]))
        return model if linear and T is None else forms.at_temperature(model, T)

    def write(self, contents: Contents) -> Files:
        model, p = contents.model, contents.model.numbers()
        constants = {declaration.name for declaration in OF_REACTIONS}
        for name in (name for run in contents.fits for name in run.estimates if name.partition("[")[0] in constants):
            raise InputError(f"it keeps its own equilibrium constants, and {name} was fitted")
        ions, molecules = _species(model)
        names = [_name(ion, ion) for ion in ions] + [_name(name, resolve(name).cas) for name in molecules]
        pairs = enumerate(itertools.combinations(range(len(names)), 2), start=1)
        rows = [{"ID": n, "COMP1": names[i], "COMP2": names[j]} | _pair(p, i, j, len(ions)) for n, (i, j) in pairs]
        records = zip([*ions, *molecules], names, _pure(model, p), strict=True)
        fluid = {
            "source": contents.provenance,
            "system": _system(model),
            "mixing_rule": _rule(model),
            "components": {ours: {"name": theirs} | record for ours, theirs, record in records},
        }
        table = csv_text([COLUMNS, *([row.get(column, 0) for column in COLUMNS] for row in rows)])
        return {"INTER.csv": table, "neqsim_pure.json": json_text(fluid), **loader_file("neqsim")}

    def warnings(self, model: Model) -> list[str]:
        if not isinstance(model.definition, Electrolyte):
            return []
        found = ["these W hold only with the ion sizes that load_neqsim.py sets; NeqSim's own give other results"]
        own_chemistry = "NeqSim speciates with its own equilibrium constants, which are not those of this fit"
        return found + [own_chemistry] * bool(model.definition.mixture.reactions)

    def tolerance(self, model: Model) -> float:
        return 5e-3 if _ionic(model) else super().tolerance(model)

    def rounds_constants(self, model: Model) -> bool:
        return model.type == "peng-robinson"

    def load(self, folder: Path, model: Model) -> Model:
        def build(components: Sequence[str]) -> adapters.Fluid:
            return _Exported(_loaded(folder, components))

        return built_by(model, adapters.TYPES[f"neqsim:{model.type}"], build)

    def recompute(self, folder: Path, model: Model, task: Task) -> np.ndarray | None:
        if not _ionic(model):
            return super().recompute(folder, model, task)
        return _salt_activity(folder, model.restricted(task.components), task) if task.property == "activity" else None


class _Exported(adapters.Fluid):
    """The adapter's view of a system that the exported script made."""

    def __init__(self, system: Any) -> None:
        java = adapters._java()
        self.system, self.operations = system, java.thermodynamicoperations.ThermodynamicOperations(system)
        self.phases = [system.getPhases()[0]]
        self.components = [[self.phases[0].getComponent(i) for i in range(system.getNumberOfComponents())]]
        self.types = java.thermo.phase.PhaseType.GAS, java.thermo.phase.PhaseType.LIQUID
        self.covolumes = np.array([component.getb() for component in self.components[0]]) / adapters.BAR


def _loaded(folder: Path, species: Sequence[str]) -> Any:
    adapters._java()  # for its message, if there is no Java
    return exported_loader(folder, "neqsim")(dict.fromkeys(species, 1.0))


def _ionic(model: Model) -> bool:
    return isinstance(model.definition, Electrolyte)


def _species(model: Model) -> tuple[Sequence[str], Sequence[str]]:
    if isinstance(model.definition, Electrolyte):
        return model.definition.mixture.ions, model.definition.mixture.molecules
    return (), model.components


def _system(model: Model) -> str:
    if _ionic(model):
        return "SystemFurstElectrolyteEos"
    return adapters.TYPES[f"neqsim:{model.type}"].system + "1978" * (model.options.get("alpha") == "1978")


def _rule(model: Model) -> int:
    if _ionic(model) or model.options["mixing"] == "huron-vidal":
        return adapters.HURON_VIDAL
    return LINEAR if forms.in_use(model, ["kij_T"]) else adapters.CLASSICAL


@functools.cache
def _names() -> dict[str, str]:
    lines = Path(__file__).with_name("neqsim_names.tsv").read_text(encoding="utf-8").splitlines()
    return dict(csv.reader(lines[1:], delimiter="\t"))


def _name(ours: str, key: str | None) -> str:
    if key not in _names():
        raise InputError(f"its component table lacks {ours}")
    return _names()[key]


def _pure(model: Model, p: Any) -> list[dict[str, Any]]:
    ions, molecules = _species(model)
    records: list[dict[str, Any]] = []
    if isinstance(model.definition, Electrolyte):
        for b in model.definition.covolumes(REFERENCE_TEMPERATURE, p)[: len(ions)]:
            records.append({"b / m3/mol": b, "diameter / angstrom": (b / terms.SPHERE) ** (1 / 3) / ANGSTROM})
    for i in range(len(molecules)):
        record = {"Tc / K": p.Tc[i], "Pc / bar": p.Pc[i] / adapters.BAR, "omega": p.omega[i]}
        if hasattr(p, "p1"):
            record["schwartzentruber"] = [p.p1[i], p.p2[i], p.p3[i]]
        if hasattr(p, "D0"):
            record |= {"diameter / angstrom": p.sigma[i], "permittivity": [getattr(p, f"D{k}")[i] for k in range(5)]}
        records.append(record)
    return records


def _pair(p: Any, i: int, j: int, ions: int) -> dict[str, Any]:
    """Of species, the ions first. k goes in the columns of both equations, since some systems read the other's."""
    row: dict[str, Any] = {"HVTYPE": "Classic", "WSTYPE": "Classic"}
    if hasattr(p, "W"):
        row |= {"CalcWij": 1, "W1": p.W[i, j]}
    if i < ions:
        return row
    i, j = i - ions, j - ions
    constant = p.kij[i, j] + p.kij_T[i, j] * (ICE_POINT - REFERENCE_TEMPERATURE)
    row |= dict.fromkeys(("KIJSRK", "KIJPR"), constant) | dict.fromkeys(
        ("KIJTSRK", "KIJTPR"), p.kij_T[i, j] * ICE_POINT
    )
    if hasattr(p, "A") and any([p.A[i, j], p.A[j, i], p.B[i, j], p.B[j, i]]):
        row |= {"HVTYPE": "HV", "HVALPHA": p.alpha[i, j], "HVGIJ": p.A[i, j], "HVGJI": p.A[j, i]}
        row |= {"HVGIJT": p.B[i, j], "HVGJIT": p.B[j, i]}
    return row


def _salt_activity(folder: Path, model: Model, task: Task) -> np.ndarray:
    """Osmotic and mean activity coefficients, from NeqSim's fugacity coefficients in the liquid."""
    assert isinstance(model.definition, Electrolyte)
    mixture, given = model.definition.mixture, task.conditions.given
    fluid, water, count = _Exported(_loaded(folder, mixture.species)), mixture.species.index("water"), len(mixture.ions)

    def ln_fugacity_coefficients(T: float, P: float, m: np.ndarray) -> np.ndarray:
        fluid.move_to(T, P, m / m.sum())
        fluid.system.init(0)
        fluid.system.init(1, 1)
        liquid = fluid.system.getPhase(1)
        return np.log([liquid.getComponent(i).getFugacityCoefficient() for i in range(len(m))])

    found: dict[str, list[float]] = {"phi": [], "gamma": []}
    for T, P, m in zip(given["T"], given["P"], molalities(given, model.components).T @ mixture.feed, strict=True):
        dilute = np.where(np.arange(len(m)) == water, m, TRACE)
        ln_ratios = ln_fugacity_coefficients(T, P, m) - ln_fugacity_coefficients(T, P, dilute)
        ln_ratios += np.log(m[water] / m.sum())
        found["phi"].append(-ln_ratios[water] * WATER_PER_KG / np.delete(m, water).sum())
        found["gamma"].append(np.exp(np.average(ln_ratios[:count], weights=m[:count] + TRACE)))
    return np.array([found[label][point] for label, point in zip(task.entries.label, task.entries.point, strict=True)])
