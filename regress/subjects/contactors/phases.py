"""Asks the thermodynamic model about the gas and the liquid of a contactor, each alone, for `tabulation.py`.

Every quantity is an array of shape (orders, runs): its value, and then its derivatives by the fitted parameters.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from regress.equilibrium import density
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.properties import DENSITY, FUGACITY
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Solver
from regress.equilibrium.solvers import create_solver
from regress.errors import InputError
from regress.models.constants import WATER, R
from regress.models.model import ParameterisedModel
from regress.subjects.contactors.carbonate_limits import require_matching_solvent
from regress.subjects.contactors.from_electrolytes import SPECIATION, IonicSolution
from regress.subjects.contactors.streams import CARBONATE_ION, Roles, Streams

VALUE = 0
DERIVATIVES = slice(1, None)
LN_F = 0  # the position of ln f among the liquid's quantities
HYDROXIDE = "OH-"

TRACE = 1e-12  # a mole fraction that stands for none, which other packages may not accept
DILUTE = 1e-6  # the solute's mole fraction in the lean liquid that an adapter's gases are compared through

LiquidFunction = Callable[[np.ndarray], np.ndarray]
"""From the solute in mol per kg of solvent to the logarithms of the quantities of an `EquilibriumLiquid`, in order."""


class Gas(NamedTuple):
    """The logarithms of a gas's density in mol/m³ and of the solute's fugacity coefficient in it."""

    ln_density: np.ndarray
    ln_phi: np.ndarray


class Phases(Protocol):
    """The two phases of some runs, at the pressure and with the carrier gas and solvent of their `streams`."""

    def gas(self, streams: Streams, theta: np.ndarray, T: np.ndarray, y: np.ndarray) -> Gas:
        """Return the gas in which the solute has the mole fraction y."""

    def liquid(self, streams: Streams, theta: np.ndarray, T: np.ndarray) -> LiquidFunction:
        """Return the liquid as a function of the amount of solute in it."""


def phases_for(model: ParameterisedModel, roles: Roles, fitted: Sequence[str], with_bases: bool) -> Phases:
    """Return the phases of a model, with derivatives by the thermodynamic parameters named in `fitted`.

    `with_bases` says whether a reacting liquid gives its `EquilibriumLiquid.bases` too.
    """
    if model.definition.is_compiled:
        return HelmholtzPhases(model, roles, fitted, with_bases)
    return AdapterPhases(model, roles, fitted)


def require_phases(model: ParameterisedModel) -> None:
    """Raise an InputError if a model has no fugacities, or does not bind the solute to an amine that it contains."""
    definition = model.definition
    if not (definition.is_compiled or definition.can_calculate(FUGACITY)):
        raise InputError(f"{model.type} cannot calculate absorption, which needs the property fugacity")
    roles = Roles.of(model)
    require_matching_solvent(model)
    if not roles.amines:
        return
    # A model refuses the speciation of a liquid whose amine takes part in none of its reactions.
    if not definition.is_ionic or definition.refusal_of(model, SPECIATION):
        raise InputError(
            f"no reaction of the model binds {model.components[roles.solute]} to {model.components[roles.amines[0]]}; "
            "start from a file such as models/co2-mdea-solbraa2002.toml"
        )


class _Submodel:
    """A model restricted to the components of one phase: the solute, and the `others`."""

    def __init__(self, model: ParameterisedModel, solute: int, others: Sequence[int], fitted: Sequence[str]) -> None:
        self.components = sorted([solute, *others])
        self.solute = self.components.index(solute)
        restricted = model.restricted([model.components[i] for i in self.components])
        self.theta_rows = [i for i, name in enumerate(fitted) if name in restricted.parameters]
        self.fluid = Fluid(restricted, [fitted[i] for i in self.theta_rows])
        self._orders = 1 + len(fitted)

    def quantity(self, value: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """Join a value with its derivatives, which are zero for the parameters that this phase does not have."""
        joined = np.zeros((self._orders, len(value)))
        joined[VALUE] = value
        joined[DERIVATIVES][self.theta_rows] = gradient
        return joined

    def of_root(self, outputs: np.ndarray, gradients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return ln rho and the solute's ln(f / (x R T)), from the results of a root of the density."""
        row = 1 + self.solute
        return self.quantity(outputs[0], gradients[0]), self.quantity(outputs[row], gradients[row])


class HelmholtzPhases:
    """The phases of a model whose Helmholtz energy regress evaluates itself."""

    def __init__(self, model: ParameterisedModel, roles: Roles, fitted: Sequence[str], with_bases: bool) -> None:
        self._roles = roles
        self._with_bases = with_bases
        self._names = model.components
        self._gas = _Submodel(model, roles.solute, roles.carriers, fitted)
        self._liquid = _Submodel(model, roles.solute, roles.solvents, fitted)

    def gas(self, streams: Streams, theta: np.ndarray, T: np.ndarray, y: np.ndarray) -> Gas:
        """Return the gas in which the solute has the mole fraction y."""
        part = self._gas
        z = _gas_composition(self._roles, streams, y)[part.components]
        root = density.stable_root(part.fluid, theta[part.theta_rows], T, streams.P, z)
        ln_density, ln_phi = part.of_root(root.outputs, root.gradients)
        ln_phi[VALUE] += np.log(R * T / streams.P * _dry_share(self._roles, streams))
        return Gas(ln_density, ln_phi)

    def liquid(self, streams: Streams, theta: np.ndarray, T: np.ndarray) -> LiquidFunction:
        """Return the liquid as a function of the amount of solute in it."""
        own_theta = theta[self._liquid.theta_rows]
        if self._liquid.fluid.model.definition.is_ionic:
            return self._speciated_liquid(streams, own_theta, T)
        return self._molecular_liquid(streams, own_theta, T)

    def _molecular_liquid(self, streams: Streams, theta: np.ndarray, T: np.ndarray) -> LiquidFunction:
        """Return a liquid without ions, from the dense root of its equation of state."""
        part = self._liquid

        def liquid(dissolved: np.ndarray) -> np.ndarray:
            x = _liquid_composition(self._roles, streams, dissolved)[part.components]
            root = density.root(part.fluid, theta, T, streams.P, x, "liquid")
            _, ln_f = part.of_root(root.outputs, root.gradients)
            ln_f[VALUE] += np.log(x[part.solute] * R * T)
            return _without_reaction(ln_f, dissolved)

        return liquid

    def _speciated_liquid(self, streams: Streams, theta: np.ndarray, T: np.ndarray) -> LiquidFunction:
        """Return a liquid with ions, from its speciation. Each call starts from the solution of the last."""
        part = self._liquid
        solute = self._names[self._roles.solute]
        definition = part.fluid.model.definition
        assert isinstance(definition, IonicSolution)
        mixture = definition.mixture
        water_in_species = mixture.balances[WATER]
        solver: Solver | None = None

        def liquid(dissolved: np.ndarray) -> np.ndarray:
            nonlocal solver
            x = _liquid_composition(self._roles, streams, dissolved)[part.components]
            conditions = Conditions({"T": T, "P": streams.P, "x": x})
            if solver is None:
                solver = create_solver(part.fluid.model, SPECIATION, conditions, part.fluid.fitted)
            else:
                solver = solver.select(np.arange(len(T)), conditions)
            solution = solver.solve(theta)

            def output(label: str) -> np.ndarray:
                return part.quantity(solution[label], solution.gradient(label))

            ln_f = _logarithm(output(f"f[{solute}]"))
            if not self._roles.amines:
                return _without_reaction(ln_f, dissolved)
            # Reactions change the number of moles. The balance of water gives that of all species in a kg of solvent.
            fractions = np.array([output(f"species[{name}]") for name in mixture.species])
            water_per_mole_of_species = np.tensordot(water_in_species, fractions, 1)
            water_fed = (streams.solvent.sum(0) + dissolved) * (mixture.feed @ water_in_species @ x)
            ln_moles = -_logarithm(water_per_mole_of_species)
            ln_moles[VALUE] += np.log(water_fed)
            no_hydroxide = part.quantity(np.full(len(T), TRACE), np.zeros(theta.shape))
            fraction_of = {HYDROXIDE: no_hydroxide, **dict(zip(mixture.species, fractions, strict=True))}

            ln_free = _logarithm(fraction_of[solute]) + ln_moles
            bound = -_exponential(ln_free)
            bound[VALUE] += dissolved
            names = [CARBONATE_ION] if self._roles.has_carbonate else [self._names[i] for i in self._roles.amines]
            free_amines = [fraction_of[name] for name in names]
            bases = [np.sum(free_amines, axis=0)]
            if self._with_bases:
                bases.append(fraction_of[HYDROXIDE])
                if len(free_amines) > 1:
                    bases.extend(free_amines)
            return np.array([ln_f, ln_free - ln_f, _logarithm(bound), *(_logarithm(each) + ln_moles for each in bases)])

        return liquid


class AdapterPhases:
    """The phases of a model that other code evaluates.

    Such a model gives only the ratio of a gas's fugacity to a liquid's. So all fugacities are relative to the solute's
    fugacity coefficient in the gas that enters.
    """

    def __init__(self, model: ParameterisedModel, roles: Roles, fitted: Sequence[str]) -> None:
        self._model = model
        self._roles = roles
        self._fitted = fitted

    def gas(self, streams: Streams, theta: np.ndarray, T: np.ndarray, y: np.ndarray) -> Gas:
        """Return the gas in which the solute has the mole fraction y. It is ideal if the model has no density."""
        lean = _liquid_composition(self._roles, streams, DILUTE * streams.solvent.sum(0))
        here = _gas_composition(self._roles, streams, y)
        entering = _gas_composition(self._roles, streams, streams.y)
        ln_phi = self._ln_ratio(streams, theta, T, lean, here) - self._ln_ratio(streams, theta, T, lean, entering)
        ln_phi[VALUE] += np.log(_dry_share(self._roles, streams))
        if self._model.definition.can_calculate(DENSITY):
            ln_density = self._ln_output(DENSITY, "rho", theta, {"T": T, "P": streams.P, "x": here + TRACE})
        else:
            ln_density = np.vstack([np.log(streams.P / (R * T)), np.zeros(theta.shape)])
        return Gas(ln_density, ln_phi)

    def liquid(self, streams: Streams, theta: np.ndarray, T: np.ndarray) -> LiquidFunction:
        """Return the liquid as a function of the amount of solute in it."""
        entering = _gas_composition(self._roles, streams, streams.y)

        def liquid(dissolved: np.ndarray) -> np.ndarray:
            x = _liquid_composition(self._roles, streams, dissolved)
            ln_f = -self._ln_ratio(streams, theta, T, x, entering)
            ln_f[VALUE] += np.log(streams.P)
            return _without_reaction(ln_f, dissolved)

        return liquid

    def _ln_ratio(self, streams: Streams, theta: np.ndarray, T: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return ln(φ P / f) of the solute, with φ in the gas y and f in the liquid x."""
        solute = self._roles.solute
        given = {"T": T, "P": streams.P, "x": np.maximum(x, TRACE), "y": np.maximum(y, TRACE)}
        ln_ratio = self._ln_output(FUGACITY, f"f[{self._model.components[solute]}]", theta, given)
        ln_ratio[VALUE] -= np.log(given["y"][solute])
        return ln_ratio

    def _ln_output(self, prop: Property, label: str, theta: np.ndarray, given: dict[str, np.ndarray]) -> np.ndarray:
        """Return the logarithm of one output of a property."""
        solution = create_solver(self._model, prop, Conditions(given), self._fitted).solve(theta)
        return _logarithm(np.vstack([solution[label], solution.gradient(label)]))


def _gas_composition(roles: Roles, streams: Streams, y: np.ndarray) -> np.ndarray:
    """Return the mole fraction of each component in a gas with this much solute. Without a carrier, it is pure."""
    z = np.zeros(streams.solvent.shape)
    z[roles.solute] = y if roles.carriers else 1
    z[list(roles.carriers)] = (1 - y) * streams.carrier
    return z


def _dry_share(roles: Roles, streams: Streams) -> np.ndarray | float:
    """Return the share of the gas that is not solvent vapour.

    Without a carrier, what the solute's partial pressure lacks of the total is taken to be such vapour.
    """
    return 1.0 if roles.carriers else streams.y


def _liquid_composition(roles: Roles, streams: Streams, dissolved: np.ndarray) -> np.ndarray:
    """Return the mole fraction of each component in a liquid with this much solute, in mol per kg of solvent."""
    amounts = streams.solvent.copy()
    amounts[roles.solute] = dissolved
    return amounts / amounts.sum(0)


def _without_reaction(ln_f: np.ndarray, dissolved: np.ndarray) -> np.ndarray:
    """Return ln f and ln(solubility) of a liquid in which all the solute is free."""
    ln_solubility = -ln_f
    ln_solubility[VALUE] += np.log(dissolved)
    return np.array([ln_f, ln_solubility])


def _logarithm(quantity: np.ndarray) -> np.ndarray:
    """Return the logarithm of a quantity, with its derivatives."""
    return np.vstack([np.log(quantity[VALUE]), quantity[DERIVATIVES] / quantity[VALUE]])


def _exponential(quantity: np.ndarray) -> np.ndarray:
    """Return the exponential of a quantity, with its derivatives."""
    value = np.exp(quantity[VALUE])
    return np.vstack([value, value * quantity[DERIVATIVES]])
