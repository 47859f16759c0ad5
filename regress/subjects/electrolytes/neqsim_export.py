"""The export to NeqSim, extended to its electrolyte equation of state after Fürst and Renon."""

from pathlib import Path
from typing import Any

import numpy as np

from regress.adapters import neqsim as adapters
from regress.equilibrium.aqueous_amounts import WATER_PER_KG, molalities
from regress.errors import InputError
from regress.export import forms
from regress.export.contents import Contents
from regress.export.target import Files
from regress.export.targets.neqsim import (
    CLASSICAL_PAIR,
    NeqSim,
    exported_fluid,
    molecular_pair,
    molecule_record,
    neqsim_name,
)
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.model import ParameterisedModel
from regress.observables.plan import Task
from regress.subjects.electrolytes.e_cubic import ANGSTROM, Electrolyte
from regress.subjects.electrolytes.e_cubic_terms import SPHERE
from regress.subjects.electrolytes.ionic_solution import OF_REACTIONS
from regress.subjects.electrolytes.properties import ACTIVITY

TRACE = 1e-12  # mol/kg, for infinite dilution


class NeqSimWithIons(NeqSim):
    """The target ``neqsim``. It writes e-scrk, and leaves the models without ions to its base class."""

    types = (*NeqSim.types, "e-scrk")

    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        if not isinstance(model.definition, Electrolyte):
            return super().adapted(model, T)
        model = self.fluid(model)
        if model.options["mixing"] != "huron-vidal":
            model = forms.classical(model)
        return forms.at_temperature(model, T)

    def write(self, contents: Contents) -> Files:
        constants = {declaration.name for declaration in OF_REACTIONS}
        for run in contents.fits:
            for name in run.estimates:
                if name.partition("[")[0] in constants:
                    raise InputError(f"it keeps its own equilibrium constants, and {name} was fitted")
        return super().write(contents)

    def species(self, model: ParameterisedModel, p: Any) -> dict[str, dict[str, Any]]:
        if not isinstance(model.definition, Electrolyte):
            return super().species(model, p)
        mixture = model.definition.mixture
        records = {}
        for ion, b in zip(mixture.ions, model.definition.covolumes(REFERENCE_TEMPERATURE, p), strict=False):
            diameter = (b / SPHERE) ** (1 / 3) / ANGSTROM
            records[ion] = {"name": neqsim_name(ion, ion), "b / m3/mol": b, "diameter / angstrom": diameter}
        for i, name in enumerate(mixture.molecules):
            records[name] = molecule_record(name, p, i)
            records[name]["diameter / angstrom"] = p.sigma[i]
            records[name]["permittivity"] = [getattr(p, f"D{power}")[i] for power in range(5)]
        return records

    def pair(self, model: ParameterisedModel, p: Any, i: int, j: int) -> dict[str, Any]:
        if not isinstance(model.definition, Electrolyte):
            return super().pair(model, p, i, j)
        ions = len(model.definition.mixture.ions)
        cells = dict(CLASSICAL_PAIR) if i < ions else molecular_pair(p, i - ions, j - ions)
        return {**cells, "CalcWij": 1, "W1": p.W[i, j]}

    def system(self, model: ParameterisedModel) -> str:
        return "SystemFurstElectrolyteEos" if isinstance(model.definition, Electrolyte) else super().system(model)

    def mixing_rule(self, model: ParameterisedModel) -> int:
        return adapters.HURON_VIDAL if isinstance(model.definition, Electrolyte) else super().mixing_rule(model)

    def warnings(self, model: ParameterisedModel) -> list[str]:
        if not isinstance(model.definition, Electrolyte):
            return []
        found = ["these W hold only with the ion sizes that load_neqsim.py sets; NeqSim's own give other results"]
        if model.definition.mixture.reactions:
            found.append("NeqSim speciates with its own equilibrium constants, which are not those of this fit")
        return found

    def tolerance(self, model: ParameterisedModel) -> float:
        return 5e-3 if isinstance(model.definition, Electrolyte) else super().tolerance(model)

    def recompute(self, folder: Path, model: ParameterisedModel, task: Task) -> np.ndarray | None:
        if not isinstance(model.definition, Electrolyte):
            return super().recompute(folder, model, task)
        if task.property != ACTIVITY:
            return None
        return _salt_activity(folder, model.restricted(task.components), task)


def _salt_activity(folder: Path, model: ParameterisedModel, task: Task) -> np.ndarray:
    """Osmotic and mean activity coefficients, from NeqSim's fugacity coefficients in the liquid."""
    assert isinstance(model.definition, Electrolyte)
    mixture, given = model.definition.mixture, task.conditions.given
    fluid, water, count = exported_fluid(folder, mixture.species), mixture.species.index("water"), len(mixture.ions)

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
