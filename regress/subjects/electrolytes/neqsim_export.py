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
from regress.models.constants import WATER
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.model import ParameterisedModel
from regress.models.parameters import ParameterValues, split_name
from regress.observables.plan import Task
from regress.subjects.electrolytes.e_cubic import ElectrolyteCubic
from regress.subjects.electrolytes.e_cubic_terms import ANGSTROM, SPHERE
from regress.subjects.electrolytes.ionic_solution import REACTION_PARAMETERS
from regress.subjects.electrolytes.permittivity import PERMITTIVITY_PARAMETERS
from regress.subjects.electrolytes.properties import ACTIVITY

TRACE = 1e-12  # mol/kg, for infinite dilution
TOLERANCE = 5e-3  # relative, between NeqSim's coefficients and ours; chosen by trial
LIQUID = 1  # NeqSim's number for that phase


class _MolecularWriter(NeqSim):
    """The core's writer, which names e-scrk too when it refuses a type of model."""

    types = (*NeqSim.types, "e-scrk")


class NeqSimWithIons(_MolecularWriter):
    """The target ``neqsim``. It hands each model to the writer for molecules or to that for ions."""

    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        """Return the model that the files will describe."""
        return _writer_for(model).adapted(model, T)

    def write(self, contents: Contents) -> Files:
        """Return the files, or raise an InputError if an equilibrium constant was fitted, which NeqSim cannot take."""
        constants = {declaration.name for declaration in REACTION_PARAMETERS}
        for run in contents.fits:
            for name in run.estimates:
                symbol, _ = split_name(name)
                if symbol in constants:
                    raise InputError(f"it keeps its own equilibrium constants, and {name} was fitted")
        return _writer_for(contents.model).write(contents)

    def warnings(self, model: ParameterisedModel) -> list[str]:
        """Return what a user of the files must see to."""
        return _writer_for(model).warnings(model)

    def tolerance(self, model: ParameterisedModel) -> float:
        """Return the relative difference up to which NeqSim agrees with regress."""
        return _writer_for(model).tolerance(model)

    def recompute(self, folder: Path, model: ParameterisedModel, task: Task) -> np.ndarray | None:
        """Return NeqSim's value for each entry of a task, or None if it cannot be asked for that property."""
        return _writer_for(model).recompute(folder, model, task)


def _writer_for(model: ParameterisedModel) -> NeqSim:
    """Return the writer that serves a model."""
    if isinstance(model.definition, ElectrolyteCubic):
        return _IonicWriter(model.definition)
    return _MolecularWriter()


class _IonicWriter(_MolecularWriter):
    """Writes one e-scrk model as a SystemFurstElectrolyteEos. Its methods are those of `NeqSim`."""

    def __init__(self, definition: ElectrolyteCubic) -> None:
        self._definition = definition

    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        """Return the model with parameters that do not depend on temperature, as NeqSim takes them."""
        model = self.fluid(model)
        if model.options["mixing"] != "huron-vidal":
            model = forms.classical(model)
        return forms.at_temperature(model, T)

    def species(self, model: ParameterisedModel, p: ParameterValues) -> dict[str, dict[str, Any]]:
        """Return NeqSim's name and the pure constants of each ion and molecule."""
        mixture = self._definition.mixture
        records = {}
        for ion, b in zip(mixture.ions, self._definition.covolumes(REFERENCE_TEMPERATURE, p), strict=False):
            diameter = (b / SPHERE) ** (1 / 3) / ANGSTROM
            records[ion] = {"name": neqsim_name(ion, ion), "b / m3/mol": b, "diameter / angstrom": diameter}
        for i, name in enumerate(mixture.molecules):
            records[name] = molecule_record(name, p, i)
            records[name]["diameter / angstrom"] = p.sigma[i]
            records[name]["permittivity"] = [getattr(p, each.name)[i] for each in PERMITTIVITY_PARAMETERS]
        return records

    def pair(self, model: ParameterisedModel, p: ParameterValues, i: int, j: int) -> dict[str, Any]:
        """Return the cells of the table INTER for the species i and j, of which i comes first."""
        ion_count = len(self._definition.mixture.ions)
        cells = CLASSICAL_PAIR if i < ion_count else molecular_pair(p, i - ion_count, j - ion_count)
        return {**cells, "CalcWij": 1, "W1": p.W[i, j]}

    def system(self, model: ParameterisedModel) -> str:
        """Return the name of NeqSim's class."""
        return "SystemFurstElectrolyteEos"

    def mixing_rule(self, model: ParameterisedModel) -> int:
        """Return NeqSim's number for the Huron-Vidal rule."""
        return adapters.HURON_VIDAL

    def warnings(self, model: ParameterisedModel) -> list[str]:
        """Warn of the ions' sizes and of any reactions."""
        found = ["these W hold only with the ion sizes that load_neqsim.py sets; NeqSim's own give other results"]
        if self._definition.mixture.reactions:
            found.append("NeqSim speciates with its own equilibrium constants, which are not those of this fit")
        return found

    def tolerance(self, model: ParameterisedModel) -> float:
        """Return the relative difference up to which NeqSim agrees with regress."""
        return TOLERANCE

    def recompute(self, folder: Path, model: ParameterisedModel, task: Task) -> np.ndarray | None:
        """Return osmotic and mean activity coefficients from NeqSim's fugacity coefficients, and None for the rest."""
        if task.property != ACTIVITY:
            return None
        components = [name for name in model.components if name in task.components]
        mixture = self._definition.chemistry.mixture(components)
        fluid = exported_fluid(folder, mixture.species)
        water = mixture.species.index(WATER)
        ions = slice(len(mixture.ions))
        given = task.conditions.given
        m_species = molalities(given, components).T @ mixture.feed

        found: dict[str, list[float]] = {"phi": [], "gamma": []}
        for T, P, m in zip(given["T"], given["P"], m_species, strict=True):
            dilute = np.full(len(m), TRACE)
            dilute[water] = m[water]
            # As in salt_activity.py, this is ln a for water and ln γ for an ion.
            ln_ratios = _ln_phi(fluid, T, P, m) - _ln_phi(fluid, T, P, dilute) + np.log(m[water] / m.sum())
            found["phi"].append(-ln_ratios[water] * WATER_PER_KG / np.delete(m, water).sum())
            found["gamma"].append(np.exp(np.average(ln_ratios[ions], weights=m[ions] + TRACE)))
        entries = zip(task.entries.label, task.entries.point, strict=True)
        return np.array([found[label][point] for label, point in entries])


def _ln_phi(fluid: adapters.Fluid, T: float, P: float, m: np.ndarray) -> np.ndarray:
    """Return the logarithm of NeqSim's fugacity coefficient of each species, in a liquid of these molalities."""
    fluid.move_to(T, P, m / m.sum())
    fluid.system.init(0)
    fluid.system.init(1, LIQUID)
    liquid = fluid.system.getPhase(LIQUID)
    return np.log([liquid.getComponent(i).getFugacityCoefficient() for i in range(len(m))])
