"""What is exported: a model, and the runs that it came from."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from regress.data.components import find, is_cut
from regress.data.dataset import Dataset
from regress.errors import InputError
from regress.export.forms import varies_with_temperature
from regress.fitting.problem import FitProblem
from regress.models.defaults import DEFAULT
from regress.models.model import ParameterisedModel


@dataclass(frozen=True)
class FittedRun:
    """`model` holds the fitted values, and `document` is the run's JSON."""

    model: ParameterisedModel
    problem: FitProblem
    document: Mapping[str, Any]

    @property
    def name(self) -> str:
        if self.document["run"]:
            return f"run {self.document['run']}"
        return "a fit that was not stored" if "fit" in self.document else "an evaluation"

    @property
    def estimates(self) -> dict[str, Mapping[str, Any]]:
        """By the model's own name for each fitted parameter."""
        if "fit" not in self.document:
            return {}
        return dict(zip(self.problem.fitted, self.document["parameters"].values(), strict=True))

    @property
    def datasets(self) -> list[Dataset]:
        return [group.dataset for group in self.problem.groups if group.role == "fit"]

    def describe(self) -> dict[str, Any]:
        """What is undetermined is NaN in the covariance."""
        document, estimates = self.document, self.estimates
        stderr = np.array([entry["stderr"] for entry in estimates.values()], float)
        return {
            "run": document["run"] or "unstored",
            "title": document["title"],
            "converged": document["converged"],
            "method": document["confidence"]["method"],
            "parameters": list(estimates),
            "intervals": np.array([entry["interval"] for entry in estimates.values()], float).tolist(),
            "covariance": (np.array(document["correlation"], float) * np.outer(stderr, stderr)).tolist(),
            "warnings": list(document["warnings"]),
            "statistics": {key: document["statistics"][key] for key in ("n", "failed", "chi2", "dof", "aad", "bias")},
            "ranges": document["ranges"],
            "sources": [
                {"dataset": each.name, "n": len(each), "source": each.source, "doi": each.doi or ""}
                for each in self.datasets
            ],
        }


@dataclass(frozen=True)
class Contents:
    """`T` is the temperature, if any, at which to evaluate what the target cannot let vary."""

    model: ParameterisedModel
    runs: Sequence[FittedRun]
    T: float | None = None

    @property
    def provenance(self) -> str:
        held = "" if self.T is None else f", at {self.T:g} K"
        return f"regress, {' and '.join(run.name for run in self.runs)}{held}"

    @property
    def fits(self) -> list[FittedRun]:
        return [run for run in self.runs if run.estimates]

    def missing_pairs(self) -> list[list[str]]:
        """The pairs of components for which nobody has given or fitted any binary value."""
        model = self.model
        binary = model.declared.get("kij") or model.declared.get("A")
        if binary is None or model.options.get("mixing") == "ppr78":
            return []
        known = {frozenset(members(model, name)) for name, p in model.parameters.items() if p.origin != DEFAULT}
        pairs = itertools.combinations(binary.axis(model.components), 2)
        return [list(pair) for pair in pairs if frozenset(pair) not in known]

    def kij(self) -> list[list[float]] | None:
        """None where no matrix describes the model."""
        if self.model.options.get("mixing") in ("huron-vidal", "wong-sandler") or (
            self.T is None and varies_with_temperature(self.model)
        ):
            return None
        try:
            return np.array(self.model.kij(self.T or 298.15), float).tolist()
        except InputError:
            return self.model.numbers().kij.tolist() if "kij" in self.model.declared else None

    def document(self) -> dict[str, Any]:
        """Everything as plain data: what the target `json` writes, and what a user's target receives."""
        model, parameters = self.model, {}
        for name, parameter in model.parameters.items():
            estimates = [run.estimates[name] for run in self.fits if name in run.estimates]
            own = next((entry for entry in estimates if entry["value"] == parameter.value), {})
            parameters[name] = {"value": parameter.value, "unit": parameter.unit, "origin": parameter.origin}
            parameters[name] |= {"fitted": bool(own), "stderr": own.get("stderr"), "interval": own.get("interval")}
        found = [find(name) for name in model.components]
        return {
            "type": model.type,
            "options": dict(model.options),
            "components": list(model.components),
            "cas": [each and each.cas for each in found],
            "molar_mass": [
                model.molar_mass(name) if is_cut(name) and f"M[{name}]" in parameters else each and each.molar_mass
                for name, each in zip(model.components, found, strict=True)
            ],
            "parameters": parameters,
            "T": self.T,
            "kij": self.kij(),
            "missing_pairs": self.missing_pairs(),
            "fits": [run.describe() for run in self.fits],
        }


def members(model: ParameterisedModel, name: str) -> tuple[str, ...]:
    """What stands in a parameter's brackets."""
    parameter = model.parameters[name]
    axis = parameter.declaration.axis(model.components)
    return tuple(axis[i] for i in parameter.position)
