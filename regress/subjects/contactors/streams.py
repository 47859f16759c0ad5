"""The gas and the liquid that enter a contactor. Arrays have the run as their last axis.

The conditions of a run are its geometry, the `FLOW_CONDITIONS` and the `COMPOSITION_CONDITIONS`. The last have a row
for each component: the partial pressures `p`, the mass fractions `w` of the gas-free solvent, and the `loading`. One
carrier gas and one solvent make up the rest of their stream, and have zeros there.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from regress.data import handbook
from regress.data.components import critical_constants, resolve
from regress.equilibrium.aqueous_amounts import amines, is_gas
from regress.equilibrium.by_mass import molar_masses
from regress.equilibrium.solution import Conditions
from regress.errors import InputError
from regress.models.constants import WATER, R
from regress.models.ions import KNOWN_IONS, dissociation
from regress.models.model import ParameterisedModel
from regress.subjects.contactors.kinetics import RATE_LAW_KEY
from regress.subjects.contactors.water import MOLAR_MASS as MOLAR_MASS_OF_WATER
from regress.subjects.contactors.water import vapor_pressure

SOLUTE_KEY = "solute"  # the option of [model] that names the gas which is absorbed
FLOW_CONDITIONS = ("T", "P", "liquid_flow", "gas_flow")
MASS_FLOW = "liquid_mass_flow"  # a condition that may stand in place of liquid_flow
COMPOSITION_CONDITIONS = ("p", "w", "loading")
CARBONATE_ION = "CO3--"
NOBLE_GASES = ("helium", "neon", "argon", "krypton", "xenon")  # TRC's table leaves out their heat capacity, 5 R/2
TINY = 1e-300  # keeps a sum of shares from being zero
STATED_ZERO = 1e-30  # stands for a p or a w that is stated as zero, since a zero means that it is not stated
BY_MASS = "gas_by_mass"  # marks, in `Conditions.near`, a `gas_flow` that comes from a mass and the stated composition


@dataclass(frozen=True)
class Roles:
    """The part that each component plays, by its position in the model.

    Attributes
    ----------
    solute
        The gas that is absorbed.
    carriers
        The other gases.
    solvents
        All the rest.
    amines
        Those of the solvents that bind the solute.
    has_carbonate
        Whether those are carbonates, which take the part of an amine.
    """

    solute: int
    carriers: tuple[int, ...]
    solvents: tuple[int, ...]
    amines: tuple[int, ...]
    has_carbonate: bool = False

    @classmethod
    def of(cls, model: ParameterisedModel) -> Self:
        """Find the roles in a model with a contactor, or raise an InputError if it lacks the solute or a solvent."""
        names = model.components
        solute = model.options[SOLUTE_KEY]
        if solute not in names:
            raise InputError(f"the solute, {solute}, is not among {', '.join(names)}; name it with solute in [model]")
        others = [i for i, name in enumerate(names) if name != solute]
        carriers = tuple(i for i in others if is_gas(names[i]))
        solvents = tuple(i for i in others if i not in carriers)
        if not solvents:
            raise InputError(f"there is no solvent among {', '.join(names)}")
        binds = binding_solvents(names, model.options)
        has_carbonate = bool(binds.any() and not amines(names).any())
        return cls(names.index(solute), carriers, solvents, tuple(i for i in solvents if binds[i]), has_carbonate)


def binding_solvents(components: Sequence[str], options: Mapping[str, str]) -> np.ndarray:
    """Return a mask of the amines. Without any, a flux model with a rate law takes the carbonates in their place."""
    found = amines(components)
    if found.any() or RATE_LAW_KEY not in options:
        return found
    return np.array([CARBONATE_ION in dissociation(name, KNOWN_IONS) for name in components])


@dataclass(frozen=True)
class Streams:
    """The thermodynamic states of the two streams at their inlets.

    Attributes
    ----------
    T, P
        In K and Pa.
    y
        The solute's mole fraction in the gas.
    carrier
        The mole fractions of the rest of the gas, with shape (carriers, runs).
    solvent
        The moles of each component in a kg of gas-free solvent, with shape (components, runs).
    dissolved
        The moles of solute that enter with a kg of gas-free solvent.
    """

    T: np.ndarray
    P: np.ndarray
    y: np.ndarray
    carrier: np.ndarray
    solvent: np.ndarray
    dissolved: np.ndarray

    @classmethod
    def of(cls, model: ParameterisedModel, roles: Roles, conditions: Conditions) -> Self:
        """Work out the streams from the conditions of some runs."""
        given = conditions.given
        gas_fractions = given["p"] / given["P"]
        y = np.minimum(gas_fractions[roles.solute], 1)
        solvents = list(roles.solvents)
        carrier = completed_shares(gas_fractions[list(roles.carriers)], 1 - y - gas_fractions[solvents].sum(0))

        masses = molar_masses([model.components[i] for i in solvents])
        solvent = np.zeros(gas_fractions.shape)
        solvent[solvents] = completed_shares(given["w"][solvents], 1.0) / masses[:, None]
        dissolved = given["loading"][roles.solute] * solvent[list(roles.amines)].sum(0)
        return cls(given["T"], given["P"], y, carrier, solvent, dissolved)

    def amine(self, roles: Roles) -> np.ndarray:
        """Return the moles of all amines in a kg of gas-free solvent."""
        return self.solvent[list(roles.amines)].sum(0)

    def select(self, runs: np.ndarray) -> "Streams":
        """Return the streams of the runs with these indices, which may repeat."""
        return Streams(*(values[..., runs] for values in vars(self).values()))


def inlet_properties(model: ParameterisedModel, roles: Roles, streams: Streams) -> dict[str, np.ndarray]:
    """Return those attributes of the `LocalState` at the inlets that no parameter changes."""
    from chemicals import iapws  # slow to import

    gases = [model.components[i] for i in (roles.solute, *roles.carriers)]
    y = np.vstack([streams.y, (1 - streams.y) * streams.carrier]) if roles.carriers else np.ones((1, len(streams.y)))
    masses = molar_masses(gases)
    pure = [dilute_gas(name, mass, streams.T) for name, mass in zip(gases, masses, strict=True)]
    viscosities, heat_capacities = zip(*pure, strict=True)
    amine_masses = molar_masses([model.components[i] for i in roles.amines])
    return {
        "y": y[0],
        "w": amine_masses @ streams.solvent[list(roles.amines)],
        "amine": streams.amine(roles),
        "dissolved": streams.dissolved,
        "rho_water": _for_each_run(iapws.iapws97_region1_rho, [streams.T, streams.P]),
        "M_solute": np.full(len(streams.T), masses[0]),
        "M_gas": masses @ y,
        "mu_gas": mixed_viscosity(y, masses, viscosities),
        "cp_gas": (y * heat_capacities).sum(0),
    }


def evaporation_properties(
    model: ParameterisedModel, roles: Roles, streams: Streams, given: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """Return those attributes of the `LocalState` at the inlets that describe the water and the parts of the gas.

    If the conditions `given` have no `T_gas`, the gas enters at the liquid's temperature and, unless they state its
    water, in equilibrium with the liquid's water.
    """
    T_gas = given.get("T_gas", streams.T)
    is_water = np.array(model.components) == WATER
    y_water = given["p"][is_water].sum(0) / streams.P
    if "T_gas" not in given:
        y_water += _assumed_water(model, streams, given)

    gases = [model.components[i] for i in (roles.solute, *roles.carriers)]
    masses = molar_masses(gases)
    heat_capacities = np.array([dilute_gas(name, mass, T_gas)[1] for name, mass in zip(gases, masses, strict=True)])
    return {
        "T_gas": T_gas,
        "y_water": y_water,
        "water": streams.solvent[is_water].sum(0),
        "solvent": streams.solvent.sum(0),
        "M_carrier": masses[1:] @ streams.carrier,
        "cp_solute": heat_capacities[0],
        "cp_carrier": (streams.carrier * heat_capacities[1:]).sum(0),
    }


def _assumed_water(model: ParameterisedModel, streams: Streams, given: Mapping[str, np.ndarray]) -> np.ndarray:
    """Return water's mole fraction in a gas that is saturated over its liquid, or 0 where the gas's water is stated."""
    is_water = np.array(model.components) == WATER
    x_water = streams.solvent[is_water].sum(0) / streams.solvent.sum(0)
    saturated = np.minimum(x_water * vapor_pressure(streams.T) / streams.P, 1 - streams.y)
    return np.where(given["p"][is_water].any(0), 0, saturated)


def with_wet_gas_flow(model: ParameterisedModel, roles: Roles, conditions: Conditions) -> Conditions:
    """Return some runs in which a gas that was given by mass keeps that mass, though the reactive film saturates it.

    The water takes the place of carrier gas, so the same mass is another number of moles. The result has no mark
    `BY_MASS` that is set, so it cannot be corrected twice.
    """
    is_by_mass = conditions.near.get(BY_MASS, np.zeros(1)) > 0
    if not is_by_mass.any():
        return conditions
    streams = Streams.of(model, roles, conditions)
    M_solute, *of_carriers = molar_masses([model.components[i] for i in (roles.solute, *roles.carriers)])
    M_rest = np.array(of_carriers) @ streams.carrier if roles.carriers else M_solute
    M_dry = streams.y * M_solute + (1 - streams.y) * M_rest
    M_wet = M_dry + _assumed_water(model, streams, conditions.given) * (MOLAR_MASS_OF_WATER - M_rest)
    gas_flow = conditions.given["gas_flow"] * np.where(is_by_mass, M_dry / M_wet, 1)
    return Conditions({**conditions.given, "gas_flow": gas_flow}, {**conditions.near, BY_MASS: np.zeros(len(M_dry))})


def dilute_gas(name: str, molar_mass: float, T: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return a pure gas's viscosity by Stiel and Thodos, in Pa s, and its ideal heat capacity by TRC, in J/(mol K)."""
    from chemicals import heat_capacity, viscosity  # slow to import

    component = resolve(name)
    constants = critical_constants(component)
    row = handbook.table_row("heat_capacity", "TRC_gas_data", component.cas)
    is_monatomic = name in NOBLE_GASES
    if (row is None and not is_monatomic) or not {"Tc", "Pc"} <= constants.keys():
        raise InputError(f"the viscosity and heat capacity of {name} as a gas are unknown")
    Tc, _ = constants["Tc"]
    Pc, _ = constants["Pc"]
    viscosities = _for_each_run(viscosity.Stiel_Thodos, [T], Tc, Pc, 1e3 * molar_mass)
    if row is None:
        return viscosities, np.full(len(T), 2.5 * R)
    return viscosities, _for_each_run(heat_capacity.TRCCp, [T], *(row[f"a{i}"] for i in range(8)))


def mixed_viscosity(y: np.ndarray, masses: np.ndarray, viscosities: Sequence[np.ndarray]) -> np.ndarray:
    """Return a gas's viscosity by Herning and Zipperer's rule, from its components' molar masses and viscosities."""
    weights = y * np.sqrt(masses)[:, None]
    return (weights * viscosities).sum(0) / weights.sum(0)


def completed_shares(parts: np.ndarray, whole: np.ndarray | float) -> np.ndarray:
    """Return the parts as shares of their sum, after giving what they lack of the whole to the one that is zero."""
    rest = np.maximum(whole - parts.sum(0), TINY)
    filled = np.where(parts == 0, rest, parts)
    return filled / filled.sum(0)


def _for_each_run(function: Callable[..., float], arrays: Sequence[np.ndarray], *constants: float) -> np.ndarray:
    """Call a function of plain numbers with each run's elements of the arrays, followed by the constants."""
    runs = zip(*(array.tolist() for array in arrays), strict=True)
    return np.array([function(*run, *constants) for run in runs])
