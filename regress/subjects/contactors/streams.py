"""What enters a contactor. Arrays have the point as their last axis.

The conditions are T, P, liquid_flow and gas_flow; and, with a row for each component, the partial pressures `p`, the
mass fractions `w` of the gas-free solvent, and the `loading`. One gas and one solvent make up the rest, and have zeros.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from regress.data.components import critical_constants, resolve
from regress.equilibrium.aqueous_amounts import amines, is_gas
from regress.equilibrium.by_mass import molar_masses
from regress.equilibrium.solution import Conditions
from regress.errors import InputError
from regress.models.model import ParameterisedModel
from regress.subjects.contactors.options import SOLUTE


@dataclass(frozen=True)
class Roles:
    """Positions among the components. Only the solute crosses the interface."""

    solute: int
    carriers: tuple[int, ...]
    solvents: tuple[int, ...]
    amines: tuple[int, ...]

    @classmethod
    def of(cls, model: ParameterisedModel) -> "Roles":
        names, solute = model.components, model.options[SOLUTE]
        if solute not in names:
            raise InputError(f"the solute, {solute}, is not among {', '.join(names)}; name it with solute in [model]")
        others = [i for i, name in enumerate(names) if name != solute]
        carriers = tuple(i for i in others if is_gas(names[i]))
        solvents = tuple(i for i in others if i not in carriers)
        if not solvents:
            raise InputError(f"there is no solvent among {', '.join(names)}")
        return cls(names.index(solute), carriers, solvents, tuple(i for i in solvents if amines(names)[i]))


@dataclass(frozen=True)
class Streams:
    """`y` is the solute's mole fraction, and `carrier` the composition of the rest of the gas.

    `solvent` and `dissolved` are in moles per kg of gas-free solvent.
    """

    T: np.ndarray
    P: np.ndarray
    y: np.ndarray
    carrier: np.ndarray
    solvent: np.ndarray
    dissolved: np.ndarray

    @classmethod
    def of(cls, model: ParameterisedModel, roles: Roles, conditions: Conditions) -> "Streams":
        given, solvents = conditions.given, list(roles.solvents)
        fractions = given["p"] / given["P"]
        y = np.minimum(fractions[roles.solute], 1)
        carrier = _completed(fractions[list(roles.carriers)], 1 - y)
        solvent = np.zeros(fractions.shape)
        masses = molar_masses([model.components[i] for i in solvents])
        solvent[solvents] = _completed(given["w"][solvents], 1.0) / masses[:, None]
        dissolved = given["loading"][roles.solute] * solvent[list(roles.amines)].sum(0)
        return cls(given["T"], given["P"], y, carrier, solvent, dissolved)

    def select(self, points: np.ndarray) -> "Streams":
        return Streams(*(values[..., points] for values in vars(self).values()))


def _completed(parts: np.ndarray, whole: np.ndarray | float) -> np.ndarray:
    """Shares of the whole, the rest going to those that have none."""
    filled = parts + (parts == 0) * np.maximum(whole - parts.sum(0), 1e-300)
    return filled / filled.sum(0)


def inlet_properties(model: ParameterisedModel, roles: Roles, streams: Streams) -> dict[str, np.ndarray]:
    """What the correlations need and no parameter changes. The gas's viscosity and heat capacity are a dilute gas's."""
    from chemicals import heat_capacity, iapws, viscosity

    names = [model.components[i] for i in (roles.solute, *roles.carriers)]
    y = np.vstack([streams.y, (1 - streams.y) * streams.carrier]) if roles.carriers else np.ones((1, len(streams.y)))
    masses, mu, cp = molar_masses(names), [], []
    for name, mass in zip(names, masses, strict=True):
        component = resolve(name)
        constants = critical_constants(component)
        if component.cas not in heat_capacity.TRC_gas_data.index or not {"Tc", "Pc"} <= constants.keys():
            raise InputError(f"the viscosity and heat capacity of {name} as a gas are unknown")
        terms = heat_capacity.TRC_gas_data.loc[component.cas, [f"a{i}" for i in range(8)]].tolist()
        mu.append(_each(viscosity.Stiel_Thodos, [streams.T], constants["Tc"][0], constants["Pc"][0], 1e3 * mass))
        cp.append(_each(heat_capacity.TRCCp, [streams.T], *terms))
    weights = y * np.sqrt(masses)[:, None]  # Herning and Zipperer's rule
    amine_masses = molar_masses([model.components[i] for i in roles.amines])
    return {
        "y": y[0],
        "w": amine_masses @ streams.solvent[list(roles.amines)],
        "amine": streams.solvent[list(roles.amines)].sum(0),
        "dissolved": streams.dissolved,
        "rho_water": _each(iapws.iapws97_region1_rho, [streams.T, streams.P]),
        "M_gas": masses @ y,
        "mu_gas": (weights * mu).sum(0) / weights.sum(0),
        "cp_gas": (y * cp).sum(0),
    }


def _each(function: Callable[..., float], arrays: Sequence[np.ndarray], *constants: float) -> np.ndarray:
    return np.array([function(*point, *constants) for point in zip(*(a.tolist() for a in arrays), strict=True)])
