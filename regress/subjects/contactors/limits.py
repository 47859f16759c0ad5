"""What a contactor cannot calculate, and the runs that its correlations were not made for."""

from collections.abc import Iterator

import numpy as np

from regress.equilibrium.properties import FUGACITY
from regress.equilibrium.solution import Conditions
from regress.errors import InputError
from regress.models.authoring import explained
from regress.models.defaults import DEFAULT
from regress.models.model import ParameterisedModel
from regress.subjects.contactors import options, wetted_wall
from regress.subjects.contactors.absorption import Absorption
from regress.subjects.contactors.equilibrium import WARMEST
from regress.subjects.contactors.streams import Roles
from regress.subjects.electrolytes.e_cubic import Electrolyte

MEANINGS = {"T": "the liquid's temperature", "w": "the amine's mass fraction", "Re": "the film's Reynolds number"}
MEANINGS["Re_gas"] = "the gas's Reynolds number"
FAR_OFF = 4.0
_MDEA = {"water", "MDEA"}
SOLVENTS_OF = {"aqueous": _MDEA, "glasscock": _MDEA, "n2o-analogy": _MDEA}


def require(model: ParameterisedModel) -> None:
    if options.KEY not in model.options:
        raise InputError('absorption rates need a column: add contactor = "wetted-wall" to [model]')
    definition = model.definition
    if not (definition.is_compiled or definition.can_calculate(FUGACITY)):
        raise InputError(f"{model.type} cannot calculate absorption, which needs the property fugacity")
    roles, names = Roles.of(model), model.components
    if roles.amines and not (isinstance(definition, Electrolyte) and names[roles.amines[0]] in _reacting(definition)):
        raise InputError(
            f"no reaction of the model binds {names[roles.solute]} to {names[roles.amines[0]]}; "
            "start from a file such as models/co2-mdea-solbraa2002.toml"
        )


def _reacting(definition: Electrolyte) -> list[str]:
    mixture = definition.mixture
    return [name for name, column in zip(mixture.species, mixture.stoichiometry.T, strict=True) if column.any()]


def impossible(model: ParameterisedModel, conditions: Conditions) -> Iterator[tuple[np.ndarray, str]]:
    """Points, and why they cannot be run."""
    roles, given = Roles.of(model), conditions.given
    solute, p = model.components[roles.solute], given["p"]
    for key in ("T", "P", "liquid_flow", "gas_flow", "diameter", "length"):
        yield ~((given[key] > 0) & np.isfinite(given[key])), f"{key} must be positive"
    yield (given["shell"] != 0) & ~(given["shell"] > given["diameter"]), "the shell must be wider than the tube in it"
    yield (np.vstack([p, given["w"], given["loading"]]) < 0).sum(0) > 0, "p, w and loading cannot be negative"
    yield (given["loading"].sum(0) > 0) & (not roles.amines), "there is a loading but no amine"
    yield p.sum(0) > given["P"] * (1 + 1e-9), "the partial pressures exceed the total pressure"
    yield ~(p + given["loading"])[roles.solute].astype(bool), f"neither stream has any {solute}"
    yield (
        (p[roles.solute] < 0.5 * given["P"]) & (not roles.carriers),
        f"most of the gas is not {solute}, but no other gas is among the components",
    )
    yield (p[list(roles.carriers)] == 0).sum(0) > 1, "give p or y of all the gases but one"
    yield given["w"].sum(0) > 1 + 1e-9, "the mass fractions w sum to more than 1"
    yield (given["w"][list(roles.solvents)] == 0).sum(0) > 1, "give w, above zero, of all the solvents but one"


def no_film(model: ParameterisedModel, conditions: Conditions) -> Iterator[tuple[np.ndarray, str]]:
    """The same for possible conditions, at which the liquid cannot fall as a film."""
    with explained("a correlation of the liquid"), np.errstate(all="ignore"):
        s = Absorption(model, conditions, ()).entering()
    for name, value in (("density", s.rho), ("viscosity", s.mu), ("diffusivity", s.D)):
        yield np.broadcast_to(~(np.asarray(value) > 0), len(conditions)), f"the {name} of the liquid is not positive"
    yield (
        wetted_wall.holdup(s, wetted_wall.free_thickness(s)) > wetted_wall.MOST_HOLDUP,
        "the liquid would fill the channel instead of falling as a film; check liquid_flow and the diameter",
    )


def cautions(model: ParameterisedModel, conditions: Conditions) -> Iterator[tuple[np.ndarray, str]]:
    """Points, and what is doubtful about them."""
    solver, roles, everywhere = Absorption(model, conditions, ()), Roles.of(model), np.ones(len(conditions), bool)
    along = solver.profiles(np.zeros((0, 1))) | {"w": solver.entering().w[:, None]}
    for key, part in options.parts(model.options).items():
        for name, (low, high) in getattr(part, "ranges", {}).items():
            if (
                name in along
                and (outside := (along[name] < low * (1 - 1e-6)) | (along[name] > high * (1 + 1e-6))).any()
            ):
                worst = along[name][outside][np.argmax(abs(along[name] - np.clip(along[name], low, high))[outside])]
                span = f"{low:g} to {high:g}" if np.isfinite(high) else f"{low:g} and above"
                cause = (
                    f"{MEANINGS.get(name, name)} reaches {worst:.4g}, but {key} = {model.options[key]} is for {span}"
                )
                yield outside.any(1), cause
    rise = abs(along["T"] - conditions.given["T"][:, None])
    yield (
        (rise > 1.25 * WARMEST).any(1),
        f"the liquid warms by more than the {WARMEST:g} K that equilibria are found for",
    )

    for name in (name for name in ("kL_factor", "kG_factor") if name in model.parameters):
        if not 1 / FAR_OFF <= (factor := model.parameters[name].value) <= FAR_OFF:
            yield (
                everywhere,
                f"{name} = {factor:.3g} is far beyond the scatter of the correlation, so "
                "it describes these rates but not a film",
            )

    names = model.components
    solute, solvents = names[roles.solute], {names[i] for i in roles.solvents}
    unset = [name for name, parameter in model.parameters.items() if parameter.origin == DEFAULT]
    for key in ("density", "viscosity", "diffusivity"):
        if not solvents <= SOLVENTS_OF.get(model.options[key], solvents):
            yield (
                everywhere,
                f"the constants of {key} = {model.options[key]} are for water and MDEA, unless you gave others",
            )
    if model.options["diffusivity"] == "n2o-analogy" and solute != "carbon dioxide":
        yield everywhere, f"diffusivity = n2o-analogy is for carbon dioxide, not {solute}"
    if "k2" in unset and not (solvents <= _MDEA and solute == "carbon dioxide"):
        yield everywhere, "k2 is that of carbon dioxide with MDEA; give or fit your own"
    gases = {solute, *(names[i] for i in roles.carriers)}
    if "cD_gas" in unset and model.options["gas_film"] != "none" and not gases <= {"carbon dioxide", "nitrogen"}:
        yield everywhere, "cD_gas is that of carbon dioxide in nitrogen; give your own"
