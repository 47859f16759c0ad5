"""Gases in brines and amine solutions: the pressure at measured amounts, or the amounts at a measured pressure."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.aqueous_amounts import ACID_GASES, is_dissolved_salt, is_gas, require_absorbent
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions
from regress.errors import InputError, located
from regress.observables.aqueous import Aqueous
from regress.observables.phase_equilibrium import PARTIAL_PRESSURE, SECOND_PHASE, plan_vapor_liquid
from regress.observables.request import Request, Response, Uncertainty, percent
from regress.observables.rows import Rows
from regress.subjects.electrolytes.properties import GAS_SOLUBILITY, REACTIVE_BUBBLE_PRESSURE

OTHERS = percent(1)
DRY_TOLERANCE = 2e-3  # mole fractions of the gases that sum to 1 within this are of the dried gas


class _Table:
    def __init__(self, dataset: Dataset, components: Sequence[str]) -> None:
        self.liquid, self.rows = Aqueous(dataset, components), Rows(dataset, components)
        self.gases = {i: name for i, name in enumerate(components) if is_gas(name)}
        if not self.gases:
            raise InputError(f"{dataset.name} has no gas among its components, {', '.join(components)}")

    def at_amounts(self, residual: str) -> Request:
        responses = [self._response("P", OTHERS)]
        responses += [self._response(f"p[{name}]", PARTIAL_PRESSURE) for name in self.gases.values()]
        conditions = Conditions({"T": self.rows.values["T"], **self.liquid.given})
        return self._request(residual, REACTIVE_BUBBLE_PRESSURE, self.liquid.known, conditions, responses)

    def at_pressures(self, residual: str) -> Request:
        """A gas with a partial pressure dissolves up to that, and one other gas up to the total pressure.

        That is the one whose amount is missing, or else one that does not react: methane, beside a loading of CO2.
        """
        known, columns = self.liquid.known, np.arange(len(self.rows.dataset))
        is_a_gas = np.isin(np.arange(len(known)), list(self.gases))[:, None]
        p = np.where(is_a_gas, np.nan_to_num(self.liquid.measured("p")), 0)
        inert = ~np.isin(self.rows.components, ACID_GASES)[:, None]
        claim = (is_a_gas & (p == 0) & self.rows.having("P") & ~(known & (self.liquid.molalities == 0))) * (
            1 + inert + 2 * ~known
        )
        fills = np.zeros(known.shape)
        fills[claim.argmax(0), columns] = claim.any(0)
        responses = []
        for i, name in self.gases.items():
            wanted = p[i] + fills[i] > 0
            for symbol in ("loading", "m", "x"):  # the same amount counts once
                response = self._response(f"{symbol}[{name}]", OTHERS)
                responses.append(replace(response, measured=np.where(wanted, response.measured, np.nan)))
                wanted = wanted & np.isnan(response.measured)
        sought, values = p + fills > 0, self.rows.values
        given = {"T": values["T"], "P": np.where(fills.any(0), values["P"], 0), "p": p}
        given |= {basis: np.where(sought, 0, amounts) for basis, amounts in self.liquid.given.items()}
        return self._request(residual, GAS_SOLUBILITY, known | sought, Conditions(given, {"fills": fills}), responses)

    def _request(
        self, residual: str, prop: Property, fixed: np.ndarray, conditions: Conditions, responses: list[Response]
    ) -> Request:
        usable = self.rows.having("T") & fixed.all(0)
        return Request(residual, prop, usable, conditions, responses + self._gas_fractions())

    def _response(self, label: str, default: Uncertainty) -> Response:
        """Nothing can be relative to a measured zero."""
        response = self.rows.response(label, default)
        return replace(response, measured=np.where(response.measured > 0, response.measured, np.nan))

    def _gas_fractions(self) -> list[Response]:
        y = self.liquid.measured("y")
        solvents = np.delete(y, list(self.gases), axis=0)
        dry = np.isnan(solvents).all(0) & (abs(y[list(self.gases)].sum(0) - 1) < DRY_TOLERANCE)
        responses = []
        for i, name in enumerate(self.rows.components):
            response = self._response(f"y[{name}]", SECOND_PHASE)
            # The major one follows from the others.
            minor = np.where((y[i] < 1) & (~dry | (np.nan_to_num(y).argmax(0) != i)), response.measured, np.nan)
            responses.append(replace(response, measured=np.where(dry, np.nan, minor)))
            on_dry_basis = {"label": f"y_dry[{name}]", "aliases": (response.label, "y")}
            responses.append(replace(response, measured=np.where(dry, minor, np.nan), **on_dry_basis))  # type: ignore[arg-type]
        return responses


def plan_loading(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    if not any(map(is_dissolved_salt, components)):
        with located(dataset.name):
            require_absorbent(components)
    table = _Table(dataset, components)
    return [table.at_pressures(residual) if residual == "loading" else table.at_amounts("pressure")]


def plan_solubility(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    if not any(map(is_dissolved_salt, components)):
        return plan_vapor_liquid(dataset, components, residual)
    if residual not in (None, "flash", "bubble-pressure"):
        raise InputError(f"{dataset.name} has a salt, so its residual is flash or bubble-pressure, not {residual}")
    table = _Table(dataset, components)
    return [table.at_amounts(residual) if residual == "bubble-pressure" else table.at_pressures("flash")]
