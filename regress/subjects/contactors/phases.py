"""The two phases of a contactor, each alone. A quantity has its value in row 0, and then its slopes by parameter.

`gas` gives ln of the molar density and of the solute's φ. `liquid` gives a function of the solute's amount in a kg of
solvent, whose quantities are those of the liquid's series.
"""

from collections.abc import Callable, Sequence

import numpy as np

from regress.equilibrium import density
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.properties import DENSITY, FUGACITY
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions
from regress.equilibrium.solvers import create_solver
from regress.models.constants import R
from regress.models.model import ParameterisedModel
from regress.subjects.contactors.streams import Roles, Streams
from regress.subjects.electrolytes.speciation import ReactiveLiquid

Liquids = Callable[[np.ndarray], np.ndarray]
TRACE, DILUTE = 1e-12, 1e-6  # mole fractions


class Native:
    def __init__(self, model: ParameterisedModel, roles: Roles, fitted: Sequence[str]) -> None:
        self._roles, self._fitted, self._names = roles, list(fitted), model.components
        self._in_gas, self._in_liquid = (sorted([roles.solute, *rest]) for rest in (roles.carriers, roles.solvents))
        parts = [model.restricted([model.components[i] for i in kept]) for kept in (self._in_gas, self._in_liquid)]
        self._gas, self._liquid = (Fluid(part, [name for name in fitted if name in part.parameters]) for part in parts)

    def gas(self, streams: Streams, theta: np.ndarray, T: np.ndarray, y: np.ndarray) -> np.ndarray:
        z = _gas(self._roles, streams, y)[self._in_gas]
        root = density.stable_root(self._gas, theta[self._rows(self._gas)], T, streams.P, z)
        rows = [0, 1 + self._in_gas.index(self._roles.solute)]
        found = self._joined(self._gas, root.outputs[rows], root.gradients[rows])
        found[1, 0] += np.log(R * T / streams.P * _dry_share(self._roles, streams))
        return found

    def liquid(self, streams: Streams, theta: np.ndarray, T: np.ndarray) -> Liquids:
        fluid, roles, theta = self._liquid, self._roles, theta[self._rows(self._liquid)]
        solute, position = self._names[roles.solute], self._in_liquid.index(roles.solute)
        solver: ReactiveLiquid | None = None

        def molecular(dissolved: np.ndarray) -> np.ndarray:
            x = _liquid(roles, streams, dissolved)[self._in_liquid]
            root = density.root(fluid, theta, T, streams.P, x, "liquid")
            ln_f = self._joined(fluid, root.outputs[[1 + position]], root.gradients[[1 + position]])[0]
            ln_f[0] += np.log(x[position] * R * T)
            return _physical(ln_f, dissolved)

        def ionic(dissolved: np.ndarray) -> np.ndarray:
            nonlocal solver
            conditions = Conditions({"T": T, "P": streams.P, "x": _liquid(roles, streams, dissolved)[self._in_liquid]})
            solver = solver.select(np.arange(len(T)), conditions) if solver else ReactiveLiquid(fluid, conditions)
            solution = solver.solve(theta)
            found = dict(zip(solver.labels, self._joined(fluid, solution.values, solution.gradients), strict=True))
            ln_f = _logarithm(found[f"f[{solute}]"])
            if not roles.amines:
                return _physical(ln_f, dissolved)
            ln_volume = -_logarithm(found["rho"] / (streams.solvent.sum(0) + dissolved))
            ln_free = _logarithm(found[f"c[{solute}]"]) + ln_volume
            bound = -np.exp(ln_free[0]) * np.vstack([np.ones(len(T)), ln_free[1:]])
            bound[0] += dissolved
            amine = np.sum([found[f"c[{self._names[i]}]"] for i in roles.amines], axis=0)
            return np.array([ln_f, ln_free - ln_f, _logarithm(bound), _logarithm(amine) + ln_volume])

        return ionic if fluid.model.definition.is_ionic else molecular

    def _rows(self, fluid: Fluid) -> list[int]:
        return [self._fitted.index(name) for name in fluid.fitted]

    def _joined(self, fluid: Fluid, values: np.ndarray, gradients: np.ndarray) -> np.ndarray:
        found = np.zeros((len(values), 1 + len(self._fitted), values.shape[1]))
        found[:, 0], found[:, [1 + row for row in self._rows(fluid)]] = values, gradients
        return found


class BlackBox:
    """It gives only the ratio of a gas's fugacity to a liquid's, so all are relative to φ of the gas that enters."""

    def __init__(self, model: ParameterisedModel, roles: Roles, fitted: Sequence[str]) -> None:
        self._model, self._roles, self._fitted = model, roles, fitted

    def gas(self, streams: Streams, theta: np.ndarray, T: np.ndarray, y: np.ndarray) -> np.ndarray:
        lean, z = _liquid(self._roles, streams, DILUTE * streams.solvent.sum(0)), _gas(self._roles, streams, y)
        here, entering = (
            self._ratio(streams, theta, T, lean, gas) for gas in (z, _gas(self._roles, streams, streams.y))
        )
        ln_phi = here - entering
        ln_phi[0] += np.log(_dry_share(self._roles, streams))
        ln_density = np.vstack([np.log(streams.P / (R * T)), 0 * theta])
        if "density" in getattr(self._model.definition, "properties", ()):
            ln_density = self._solved(DENSITY, "rho", theta, {"T": T, "P": streams.P, "x": z + TRACE})
        return np.array([ln_density, ln_phi])

    def liquid(self, streams: Streams, theta: np.ndarray, T: np.ndarray) -> Liquids:
        def at(dissolved: np.ndarray) -> np.ndarray:
            x, y = _liquid(self._roles, streams, dissolved), _gas(self._roles, streams, streams.y)
            ln_f = -self._ratio(streams, theta, T, x, y)
            ln_f[0] += np.log(streams.P)
            return _physical(ln_f, dissolved)

        return at

    def _ratio(self, streams: Streams, theta: np.ndarray, T: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """ln(φ P / f) of the solute, with φ in the gas y and f in the liquid x."""
        solute, (x, y) = self._roles.solute, np.maximum([x, y], TRACE)
        label = f"f[{self._model.components[solute]}]"
        found = self._solved(FUGACITY, label, theta, {"T": T, "P": streams.P, "x": x, "y": y})
        found[0] -= np.log(y[solute])
        return found

    def _solved(self, prop: Property, label: str, theta: np.ndarray, given: dict[str, np.ndarray]) -> np.ndarray:
        solver = create_solver(self._model, prop, Conditions(given), self._fitted)
        solution, row = solver.solve(theta), solver.labels.index(label)
        return _logarithm(np.vstack([solution.values[row], solution.gradients[row]]))


def _gas(roles: Roles, streams: Streams, y: np.ndarray) -> np.ndarray:
    z = np.zeros(streams.solvent.shape)
    z[roles.solute], z[list(roles.carriers)] = y if roles.carriers else 1, (1 - y) * streams.carrier
    return z


def _dry_share(roles: Roles, streams: Streams) -> np.ndarray | float:
    """Without a carrier, what the partial pressure lacks of the total is the solvent's vapour."""
    return 1.0 if roles.carriers else streams.y


def _liquid(roles: Roles, streams: Streams, dissolved: np.ndarray) -> np.ndarray:
    amounts = streams.solvent.copy()
    amounts[roles.solute] = dissolved
    return amounts / amounts.sum(0)


def _physical(ln_f: np.ndarray, dissolved: np.ndarray) -> np.ndarray:
    ln_solubility = -ln_f
    ln_solubility[0] += np.log(dissolved)
    return np.array([ln_f, ln_solubility])


def _logarithm(quantity: np.ndarray) -> np.ndarray:
    return np.vstack([np.log(quantity[0]), quantity[1:] / quantity[0]])
