"""Vapour-liquid equilibrium and solubility: rows of T, P, x and y, any of which may be missing."""

from collections.abc import Sequence

import numpy as np

from regress.data.components import critical_constants, resolve
from regress.data.dataset import Dataset
from regress.observables.composition import Composition
from regress.observables.request import Kind, Request, Response, Uncertainty, column, percent
from regress.properties.solution import Conditions, indexed

GAS_BELOW = 450.0  # K; a component with a lower critical temperature boils below room temperature
DEFAULT_UNCERTAINTY = {"P": percent(1), "T": percent(0.1)}
SECOND_PHASE, SOLUBILITY, FUGACITY = Uncertainty(0.005), percent(1), percent(1)


class _Rows:
    def __init__(self, dataset: Dataset, components: Sequence[str]) -> None:
        self.dataset, self.components = dataset, components
        self.phases = {phase: Composition(dataset, components, phase) for phase in "xy"}
        self.values = {key: column(dataset.values, key, len(dataset)) for key in "TP"}
        self.values |= {key: phase.normalised for key, phase in self.phases.items()}

    def having(self, keys: str) -> np.ndarray:
        return np.isfinite(np.vstack([self.values[key] for key in keys])).all(0)

    def conditions(self, given: str) -> Conditions:
        return Conditions(
            {key: self.values[key] for key in given}, {k: v for k, v in self.values.items() if k not in given}
        )

    def boundary(self, residual: str, among: np.ndarray | bool = True) -> Request:
        feed, second = "xy" if residual.startswith("bubble") else "yx"
        found, held = "PT" if residual.endswith("pressure") else "TP"
        stated = column(self.dataset.uncertainties, found, len(self.dataset))
        responses = [Response(found, self.values[found], stated, DEFAULT_UNCERTAINTY[found])]
        responses += self.phases[second].responses(SECOND_PHASE, optional=second == "x")
        return Request(residual, residual, self.having(held + feed) & among, self.conditions(held + feed), responses)

    def flash(self) -> Request:
        responses = [response for phase in self.phases.values() for response in phase.responses(SOLUBILITY)]
        if len(self.components) == 2:
            return Request("flash", "tie-line", self.having("TP"), self.conditions("TP"), responses)
        # T and P do not fix the phases of a larger mixture, so the feed is the middle of the measured tie line.
        given = {**self.conditions("TP").given, "z": (self.values["x"] + self.values["y"]) / 2}
        return Request("flash", "flash", self.having("TPxy"), Conditions(given), responses)

    def fugacity(self) -> Request:
        in_both = (self.values["x"] > 0) & (self.values["y"] > 0) & (self.values["x"] < 1)
        unstated = np.full(len(self.dataset), np.nan)
        responses = [
            Response(label, np.where(present, 1.0, np.nan), unstated, FUGACITY)
            for label, present in zip(indexed("f", self.components), in_both, strict=True)
        ]
        return Request("fugacity", "fugacity", self.having("TPxy"), self.conditions("TPxy"), responses)


def _plan(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    rows = _Rows(dataset, components)
    if residual is None and (dataset.kind != "vle" or _is_gas_with_water(components)):
        residual = "flash"
    match residual:
        case None:
            return [rows.boundary("bubble-pressure"), rows.boundary("dew-pressure", ~rows.having("x"))]
        case "bubble-temperature":
            return [rows.boundary(residual), rows.boundary("dew-temperature", ~rows.having("x"))]
        case "flash":
            return [rows.flash()]
        case "fugacity":
            return [rows.fugacity()]
    return [rows.boundary(residual)]


def _is_gas_with_water(components: Sequence[str]) -> bool:
    """Its bubble pressure is far too steep in x to be the response."""
    others = [name for name in components if name != "water"]
    if len(components) != 2 or len(others) != 1:
        return False
    return critical_constants(resolve(others[0])).get("Tc", (np.inf, ""))[0] < GAS_BELOW


PHASE_EQUILIBRIUM = Kind(
    ("bubble-pressure", "dew-pressure", "bubble-temperature", "dew-temperature", "flash", "fugacity"), _plan
)
