"""What an export target is given to write: a model, and the fits that its values came from."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from regress.data.citations import citation_of
from regress.data.components import find
from regress.data.dataset import Dataset
from regress.errors import InputError
from regress.export.forms import varies_with_temperature
from regress.fitting.problem import FitProblem
from regress.fitting.run_record import FittedParameter, RunRecord
from regress.models.model import DEFAULT, ParameterisedModel

ANY_TEMPERATURE = 298.15  # K; for a k_ij that does not depend on it
UNCERTAINTIES = ("stderr", "interval", "interval_with_model_error")
EXPORTED_STATISTICS = ("n", "failed", "chi2", "dof", "aad", "bias")


@dataclass(frozen=True)
class FittedRun:
    """A fit or an evaluation to export: the `model` at its fitted values, its `problem` and its `record`."""

    model: ParameterisedModel
    problem: FitProblem
    record: RunRecord

    @property
    def name(self) -> str:
        """How messages and comments refer to this run."""
        if self.record.run:
            return f"run {self.record.run}"
        return "a fit that was not stored" if self.record.fit else "an evaluation"

    @cached_property
    def document(self) -> Mapping[str, Any]:
        """The record as plain data."""
        return self.record.to_json()

    @property
    def parameters(self) -> dict[str, FittedParameter]:
        """The fitted parameters, by the model's own name for each. An evaluation has none."""
        if self.record.fit is None:
            return {}
        return dict(zip(self.problem.fitted, self.record.parameters.values(), strict=True))

    @cached_property
    def estimates(self) -> dict[str, Mapping[str, Any]]:
        """The fitted `parameters` as plain data."""
        return {name: entry.to_json() for name, entry in self.parameters.items()}

    @property
    def datasets(self) -> list[Dataset]:
        """The rows that were fitted."""
        return [group.dataset for group in self.problem.groups if group.role == "fit"]

    def describe(self) -> dict[str, Any]:
        """Summarise the fit as plain data, for an exported file. What is undetermined is NaN in the covariance.

        `model_error` says whether the covariance includes the model's own error. `intervals` never do.
        """
        record = self.record
        entries = record.parameters.values()
        covariance = record.covariance_with_model_error
        fitted = slice(len(entries))  # Any carried parameters follow them.
        with_model_error = {}
        if covariance is not None:
            intervals = np.array([entry.interval_with_model_error for entry in entries], float)
            with_model_error = {"intervals_with_model_error": intervals.tolist()}
        statistics = record.statistics.to_json()
        confidence = record.reported_confidence()
        return {
            "run": record.run or "unstored",
            "title": record.title,
            "converged": record.converged,
            "method": confidence.details.get("gave_way_to", confidence.method),
            "parameters": list(self.parameters),
            "intervals": np.array([entry.interval for entry in entries], float).tolist(),
            **with_model_error,
            "model_error": covariance is not None,
            "covariance": (record.covariance if covariance is None else covariance[fitted, fitted]).tolist(),
            "warnings": list(record.warnings),
            "statistics": {key: statistics[key] for key in EXPORTED_STATISTICS},
            "ranges": record.ranges,
            "sources": [
                {"dataset": each.name, "n": len(each), "source": citation_of(each), "doi": each.doi or ""}
                for each in self.datasets
            ],
        }


@dataclass(frozen=True)
class Contents:
    """All that a target writes.

    Attributes
    ----------
    model
        The model, with the values of all the runs merged into it.
    runs
        The fits and evaluations that it came from.
    T
        The temperature in K, if any, at which to evaluate what the target cannot let vary.
    """

    model: ParameterisedModel
    runs: Sequence[FittedRun]
    T: float | None = None

    @property
    def provenance(self) -> str:
        """One line that says where the values came from."""
        held = "" if self.T is None else f", at {self.T:g} K"
        return f"regress, {' and '.join(run.name for run in self.runs)}{held}"

    @property
    def fits(self) -> list[FittedRun]:
        """The runs that are fits, and not evaluations."""
        return [run for run in self.runs if run.parameters]

    def missing_pairs(self) -> list[list[str]]:
        """Return the pairs of components for which nobody has given or fitted any binary value."""
        model = self.model
        binary = model.declared.get("kij") or model.declared.get("A")
        if binary is None or model.options.get("mixing") == "ppr78":  # PPR78 predicts every pair from its groups
            return []
        given = [name for name, parameter in model.parameters.items() if parameter.origin != DEFAULT]
        known = {frozenset(model.members(name)) for name in given}
        pairs = itertools.combinations(binary.axis(model.components), 2)
        return [list(pair) for pair in pairs if frozenset(pair) not in known]

    def kij(self) -> list[list[float]] | None:
        """Return the matrix of k_ij, or None where no single matrix describes the model."""
        model = self.model
        if model.options.get("mixing") in ("huron-vidal", "wong-sandler"):
            return None
        if self.T is None and varies_with_temperature(model):
            return None
        try:
            return np.array(model.kij(self.T or ANY_TEMPERATURE), float).tolist()
        except InputError:  # the model has no k_ij(T), but may have a constant one
            return model.numbers().kij.tolist() if "kij" in model.declared else None

    def document(self) -> dict[str, Any]:
        """Return everything as plain data: what the target ``json`` writes, and what a user's target receives."""
        model = self.model
        substances = [find(name) for name in model.components]
        return {
            "type": model.type,
            "options": dict(model.options),
            "components": list(model.components),
            "cas": [substance.cas if substance else None for substance in substances],
            "molar_mass": [self._molar_mass(name) for name in model.components],
            "parameters": {name: self._parameter(name) for name in model.parameters},
            "T": self.T,
            "kij": self.kij(),
            "missing_pairs": self.missing_pairs(),
            "fits": [run.describe() for run in self.fits],
        }

    def _parameter(self, name: str) -> dict[str, Any]:
        """Describe a parameter. It has an uncertainty only if the exported value is the one that a run fitted."""
        parameter = self.model.parameters[name]
        described = {"value": parameter.value, "unit": parameter.unit, "origin": parameter.origin}
        for run in self.runs:
            fitted = run.parameters.get(name)
            if fitted is not None and fitted.value == parameter.value:
                return described | {"fitted": True} | {key: getattr(fitted, key) for key in UNCERTAINTIES}
        return described | {"fitted": False} | dict.fromkeys(UNCERTAINTIES)

    def _molar_mass(self, component: str) -> float | None:
        """Return the molar mass of a component in kg/mol, or None if it is unknown."""
        try:
            return self.model.molar_mass(component)
        except InputError:
            return None
