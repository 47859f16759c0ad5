"""What the export to Thermopack writes for CPA.

Thermopack makes CPA only of its own fluids, and lets the five pure parameters be replaced. Three things stay its own:

- The critical temperature in a(T). The loader converts a0 and c1 to it, which is exact.
- The association scheme. A component that Thermopack lacks, or has with another scheme, borrows a fluid that has it.
- The association volume between two fluids, which stays the geometric mean of Thermopack's own volumes. Another value
  can be made up for by the cross energy ε_ij = (1 − kij_eps)(ε_i + ε_j)/2, but at one temperature only.

References
----------
Thermopack's ``saft_interface.f90``, and the fluids of its release 2.2.3.
"""

import itertools
import math
from typing import Any, NamedTuple

from regress.errors import InputError
from regress.export import forms
from regress.models.association import bonding_sites
from regress.models.constants import R
from regress.models.model import ParameterisedModel
from regress.models.own_substances import substance
from regress.models.parameters import ParameterValues, join_name

SAME_VOLUME = 1e-9  # relative


class Fluid(NamedTuple):
    """One of Thermopack's fluids: its `name` there, its association `scheme`, and its own association `volume` β."""

    name: str
    scheme: str | None = None
    volume: float = 0.0


FLUIDS = {
    "7732-18-5": Fluid("H2O", "4C", 0.0692),
    "67-56-1": Fluid("MEOH", "2B", 0.0161),
    "64-17-5": Fluid("ETOH", "2B", 0.019212),
    "71-23-8": Fluid("PROP1OL", "2B", 0.007736),
    "71-36-3": Fluid("BUT1OL", "2B", 0.0036694),
    "71-41-0": Fluid("PENT1OL", "2B", 0.0026724),
    "111-27-3": Fluid("HEX1OL", "2B", 0.0016727),
    "74-82-8": Fluid("C1"),
    "74-84-0": Fluid("C2"),
    "74-98-6": Fluid("C3"),
    "75-28-5": Fluid("IC4"),
    "106-97-8": Fluid("NC4"),
    "78-78-4": Fluid("IC5"),
    "109-66-0": Fluid("NC5"),
    "110-54-3": Fluid("NC6"),
    "142-82-5": Fluid("NC7"),
    "111-65-9": Fluid("NC8"),
    "111-84-2": Fluid("NC9"),
    "124-18-5": Fluid("NC10"),
    "71-43-2": Fluid("BENZENE"),
    "108-88-3": Fluid("TOLU"),
    "7727-37-9": Fluid("N2"),
    "7782-44-7": Fluid("O2"),
    "7440-37-1": Fluid("AR"),
    "630-08-0": Fluid("CO"),
    "124-38-9": Fluid("CO2"),
    "7783-06-4": Fluid("H2S"),
}
"""The fluids that an export names, by CAS number."""

BORROWED = {"4C": FLUIDS["7732-18-5"], "2B": FLUIDS["67-56-1"], None: FLUIDS["74-82-8"]}
"""The fluid that stands for any other component, by its scheme."""


def adapted(model: ParameterisedModel, T: float | None) -> ParameterisedModel:
    """Return a CPA model with Thermopack's cross volumes, and with the same association strengths at T in K.

    Raises
    ------
    InputError
        If Thermopack lacks a part of the model, or a cross volume differs from its own and T is None.
    """
    _check(model)
    p = model.numbers()
    fluids = _fluids(model)
    values = {}
    for i, j in itertools.combinations(bonding_sites(model.definition, p), 2):
        volume = p.beta_cross[i, j] or math.sqrt(p.beta_ab[i] * p.beta_ab[j])
        their_volume = math.sqrt(fluids[i].volume * fluids[j].volume)
        if math.isclose(volume, their_volume, rel_tol=SAME_VOLUME):
            continue
        pair = [model.components[i], model.components[j]]
        if T is None:
            raise InputError(
                f"it keeps its own association volume between {model.components[i]} and {model.components[j]}, "
                f"{their_volume:.4g} for our {volume:.4g}; name a temperature with --T, to make up for that there"
            )
        strength = volume * math.expm1(_cross_energy(p, i, j) / (R * T))
        values[join_name("beta_cross", pair)] = their_volume
        values[join_name("epsilon_cross", pair)] = R * T * math.log1p(strength / their_volume)
    return model.with_estimates(values, f"{forms.EVALUATED_AT} {T:g} K") if values else model


def description(model: ParameterisedModel) -> dict[str, Any]:
    """Return the radial distribution function, and the fluid and the parameters of each component."""
    p = model.numbers()
    components = {}
    for i, (name, fluid) in enumerate(zip(model.components, _fluids(model), strict=True)):
        components[name] = {
            "fluid": fluid.name,
            "Tc / K": p.Tc[i],
            "a0 / Pa m6/mol2": p.a0[i],
            "b / m3/mol": p.b[i],
            "c1": p.c1[i],
            "epsilon / J/mol": p.epsilon_ab[i] if fluid.scheme else 0.0,
            "beta": p.beta_ab[i],
        }
    is_simplified = model.options["radial_distribution"] == "simplified"
    return {"model": "cpa", "simplified": is_simplified, "components": components}


def energy_correction(p: ParameterValues, i: int, j: int) -> float:
    """Return Thermopack's kij_eps for the components i and j."""
    if not (p.beta_ab[i] and p.beta_ab[j]):
        return 0.0
    return 1 - 2 * _cross_energy(p, i, j) / (p.epsilon_ab[i] + p.epsilon_ab[j])


def warnings(model: ParameterisedModel) -> list[str]:
    """Warn of borrowed fluids, and of the switch for the radial distribution function."""
    found = ["Thermopack has one radial distribution function for all CPA models in a process, and the loader sets it"]
    for name, fluid in zip(model.components, _fluids(model), strict=True):
        if FLUIDS.get(substance(name).cas or "") != fluid:
            found.append(
                f"{name} is loaded as Thermopack's {fluid.name} with our parameters, so its molar mass and ideal-gas "
                "heat capacity are wrong there; equilibria and molar densities are not affected"
            )
    return found


def _check(model: ParameterisedModel) -> None:
    """Raise an InputError unless Thermopack has all parts of a CPA model. On most of these it would end the process."""
    if model.options["cubic"] != "srk":
        raise InputError('it has CPA only with cubic = "srk"')
    if forms.has_nrtl_pairs(model):
        raise InputError("its CPA does not take the Huron-Vidal rule")
    if shifts := forms.in_use(model, ["c"]):
        raise InputError(f"its CPA has no place for {shifts[0]}")
    p = model.numbers()
    associating = bonding_sites(model.definition, p)
    if not associating:
        raise InputError("its CPA needs a component that associates; without one, use the type srk")
    for i, sites in associating.items():
        name = model.components[i]
        if sites.scheme not in BORROWED:
            raise InputError(f"it has the association schemes 2B and 4C, but not the {sites.scheme} of {name}")
        if not (p.beta_ab[i] and p.epsilon_ab[i]):
            raise InputError(f"it has no place for the solvation of {name}, which does not bond with itself")


def _fluids(model: ParameterisedModel) -> list[Fluid]:
    """Return the fluid of Thermopack for each component: the same substance if that has our scheme, or else another."""
    associating = bonding_sites(model.definition, model.numbers())
    fluids = []
    for i, name in enumerate(model.components):
        scheme = associating[i].scheme if i in associating else None
        same = FLUIDS.get(substance(name).cas or "")
        fluids.append(same if same and same.scheme == scheme else BORROWED[scheme])
    return fluids


def _cross_energy(p: ParameterValues, i: int, j: int) -> float:
    """Return the association energy between the components i and j, in J/mol."""
    return p.epsilon_cross[i, j] or (p.epsilon_ab[i] + p.epsilon_ab[j]) / 2
