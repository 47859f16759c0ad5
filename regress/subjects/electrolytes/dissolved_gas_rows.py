"""Turns rows of gases in brines and amine solutions into requests.

A row can be compared in two ways: by the pressure at its measured amounts, or by the amounts at its measured pressure.
Either way, a measured composition of the gas is compared too.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.data.components import ACID_GASES
from regress.data.dataset import Dataset
from regress.equilibrium.aqueous_amounts import is_dissolved_salt, is_gas, require_absorbent
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions
from regress.errors import InputError, located
from regress.observables.aqueous import Aqueous
from regress.observables.phase_equilibrium import PARTIAL_PRESSURE, SECOND_PHASE, plan_vapor_liquid
from regress.observables.request import Request, Response, Uncertainty, percent
from regress.observables.rows import Rows
from regress.subjects.electrolytes.properties import GAS_SOLUBILITY, REACTIVE_BUBBLE_PRESSURE

DEFAULT_UNCERTAINTY = percent(1)  # of a total pressure or a dissolved amount
DRY_TOLERANCE = 2e-3  # mole fractions of the gases that sum to 1 within this are of the dried gas


def plan_loading(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Compare the pressures over a loaded solvent or, with the residual ``"loading"``, its loadings."""
    if not any(map(is_dissolved_salt, components)):
        with located(dataset.name):
            require_absorbent(components)
    table = _GasTable(dataset, components)
    if residual == "loading":
        return [table.at_pressures(residual)]
    return [table.at_amounts("pressure")]


def plan_solubility(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Compare the amounts of gas in a brine or, with ``"bubble-pressure"``, its pressures.

    Rows without a salt are ordinary vapour-liquid equilibria.
    """
    if not any(map(is_dissolved_salt, components)):
        return plan_vapor_liquid(dataset, components, residual)
    if residual not in (None, "flash", "bubble-pressure"):
        raise InputError(f"{dataset.name} has a salt, so its residual is flash or bubble-pressure, not {residual}")
    table = _GasTable(dataset, components)
    if residual == "bubble-pressure":
        return [table.at_amounts(residual)]
    return [table.at_pressures("flash")]


class _GasTable:
    """A dataset of gases in an aqueous liquid. Its arrays have shape (components, rows)."""

    def __init__(self, dataset: Dataset, components: Sequence[str]) -> None:
        self._liquid = Aqueous(dataset, components)
        self._rows = Rows(dataset, components)
        self._is_gas = np.array([is_gas(name) for name in components])
        self._gases = {i: name for i, name in enumerate(components) if self._is_gas[i]}
        if not self._gases:
            raise InputError(f"{dataset.name} has no gas among its components, {', '.join(components)}")

    def at_amounts(self, residual: str) -> Request:
        """Ask for the total and partial pressures at the bubble point of each row's liquid."""
        responses = [self._response("P", DEFAULT_UNCERTAINTY)]
        responses += [self._response(f"p[{name}]", PARTIAL_PRESSURE) for name in self._gases.values()]
        conditions = Conditions({"T": self._rows.values["T"], **self._liquid.given})
        return self._request(residual, REACTIVE_BUBBLE_PRESSURE, self._liquid.known, conditions, responses)

    def at_pressures(self, residual: str) -> Request:
        """Ask for the dissolved amounts. A gas dissolves up to its partial pressure, and one other up to the total."""
        p = np.where(self._is_gas[:, None], np.nan_to_num(self._liquid.measured("p")), 0)
        fills = self._gas_that_fills(p)
        sought = p + fills > 0

        responses = []
        for i, name in self._gases.items():
            # These columns state the same amount, so a row counts only with the first that it has.
            uncounted = sought[i]
            for symbol in ("loading", "m", "x"):
                response = self._response(f"{symbol}[{name}]", DEFAULT_UNCERTAINTY)
                responses.append(_only_where(uncounted, response))
                uncounted = uncounted & np.isnan(response.measured)

        values = self._rows.values
        given = {"T": values["T"], "P": np.where(fills.any(0), values["P"], 0), "p": p}
        given |= {basis: np.where(sought, 0, amounts) for basis, amounts in self._liquid.given.items()}
        conditions = Conditions(given, {"fills": fills})
        return self._request(residual, GAS_SOLUBILITY, self._liquid.known | sought, conditions, responses)

    def _gas_that_fills(self, p: np.ndarray) -> np.ndarray:
        """Mark with a 1 the gas that makes up each row's total pressure, among those without a partial pressure.

        It is the one whose amount is missing, or else one that does not react: methane, beside a loading of CO2.
        """
        known = self._liquid.known
        is_absent = known & (self._liquid.molalities == 0)
        is_candidate = self._is_gas[:, None] & (p == 0) & self._rows.having("P") & ~is_absent
        is_acid = np.isin(self._rows.components, ACID_GASES)[:, None]
        preference = np.where(known, 0, 2) + np.where(is_acid, 1, 2)
        chosen = np.where(is_candidate, preference, 0).argmax(0)
        rows = np.flatnonzero(is_candidate.any(0))
        fills = np.zeros(known.shape)
        fills[chosen[rows], rows] = 1
        return fills

    def _request(
        self, residual: str, prop: Property, is_fixed: np.ndarray, conditions: Conditions, responses: list[Response]
    ) -> Request:
        """Make the request for the rows that have a temperature, and in which something fixes every amount."""
        usable = self._rows.having("T") & is_fixed.all(0)
        return Request(residual, prop, usable, conditions, responses + self._gas_fractions() + self._solvents())

    def _solvents(self) -> list[Response]:
        """Return the measured partial pressures of water and amines.

        Beside a total pressure or that of a gas, they count only if `quantities` names them.
        """
        volatile = [name for name in self._rows.components if not is_gas(name) and not is_dissolved_salt(name)]
        responses = [self._response(f"p[{name}]", PARTIAL_PRESSURE) for name in volatile]
        other_pressures = ["P", *(f"p[{name}]" for name in self._gases.values())]
        if self._rows.dataset.values.keys().isdisjoint(other_pressures):
            return responses
        return [replace(response, optional=True, by_label_only=True) for response in responses]

    def _response(self, label: str, default: Uncertainty) -> Response:
        """Return a measured column without its zeros, since no deviation can be relative to those."""
        response = self._rows.response(label, default)
        return _only_where(response.measured > 0, response)

    def _gas_fractions(self) -> list[Response]:
        """Return the measured mole fractions in the gas, as `y_dry` in the rows where it was analysed dry."""
        y = self._liquid.measured("y")
        has_no_solvent = np.isnan(y[~self._is_gas]).all(0)
        # One gas alone may well make up all but a trace of a wet vapour, and a dry analysis of it would say nothing.
        has_several_gases = (y[self._is_gas] > 0).sum(0) > 1
        is_dry = has_no_solvent & has_several_gases & (abs(y[self._is_gas].sum(0) - 1) < DRY_TOLERANCE)
        major = np.nan_to_num(y).argmax(0)
        responses = []
        for i, name in enumerate(self._rows.components):
            response = self._response(f"y[{name}]", SECOND_PHASE)
            on_dry_basis = replace(response, label=f"y_dry[{name}]", aliases=(response.label, "y"))
            responses.append(_only_where((y[i] < 1) & ~is_dry, response))
            # In a dried gas, the major fraction follows from the others.
            responses.append(_only_where((y[i] < 1) & is_dry & (major != i), on_dry_basis))
        return responses


def _only_where(rows: np.ndarray, response: Response) -> Response:
    """Return a response that has values only in the rows of this mask."""
    return replace(response, measured=np.where(rows, response.measured, np.nan))
