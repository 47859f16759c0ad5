"""A dataset's columns as the conditions and responses of a calculation."""

from collections.abc import Sequence

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.solution import Conditions
from regress.models.constants import ATMOSPHERE
from regress.observables.composition import Composition
from regress.observables.request import Response, Uncertainty, column


class Rows:
    """`values` holds T, P, x and y, with NaN where unknown. With `ambient`, a table without pressures is at 1 atm."""

    def __init__(self, dataset: Dataset, components: Sequence[str], ambient: bool = False) -> None:
        self.dataset, self.components = dataset, components
        self.phases = {phase: Composition(dataset, components, phase) for phase in "xy"}
        self.values = {key: self.measured(key) for key in "TP"}
        self.values |= {key: phase.normalised for key, phase in self.phases.items()}
        self.assumed = "P = 1 atm" if ambient and "P" not in dataset.values else ""
        if self.assumed:
            self.values["P"] = np.full(len(dataset), ATMOSPHERE)

    def measured(self, name: str) -> np.ndarray:
        return column(self.dataset.values, name, len(self.dataset))

    def having(self, keys: str) -> np.ndarray:
        return np.isfinite(np.vstack([self.values[key] for key in keys])).all(0)

    def conditions(self, given: str, **near: np.ndarray) -> Conditions:
        others = {key: values for key, values in self.values.items() if key not in given}
        return Conditions({key: self.values[key] for key in given}, others | near)

    def feed(self) -> np.ndarray:
        """T and P fix only a binary's phases. Beyond that, flash z, or else the middle of the measured tie line."""
        given = Composition(self.dataset, self.components, "z")
        return np.where(given.complete, given.normalised, (self.values["x"] + self.values["y"]) / 2)

    def response(self, name: str, default: Uncertainty) -> Response:
        return Response(name, self.measured(name), column(self.dataset.uncertainties, name, len(self.dataset)), default)

    def named(self, residual: str) -> str:
        return f"{residual} at {self.assumed}" if self.assumed else residual
