"""Warns of runs that can be calculated, but that the correlations or their default constants were not made for."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from regress.data.components import ACID_GASES
from regress.equilibrium.aqueous_amounts import absorbents
from regress.equilibrium.solution import NOTHING_FITTED, Conditions
from regress.models.model import DEFAULT, ParameterisedModel
from regress.subjects.contactors.absorption import AbsorptionSolver
from regress.subjects.contactors.contactor import Findings
from regress.subjects.contactors.equilibrium_series import MOST_WARMING
from regress.subjects.contactors.films import GAS_FACTOR, LIQUID_FACTOR
from regress.subjects.contactors.kinetics import RATE_LAW_KEY
from regress.subjects.contactors.options import contactor_of, correlations_of
from regress.subjects.contactors.reactive_film import FOR_AQUEOUS_MEA, SOLUBILITY_KEY
from regress.subjects.contactors.streams import Roles
from regress.subjects.contactors.tabulated_solver import TabulatedSolver

MEANINGS = {"T": "the liquid's temperature", "w": "the amine's mass fraction", "loading": "the loading"}
ROUNDING = 1e-6  # relative; by this much a run may lie outside a range
# These three are our own judgement.
MOST_ROUGHNESS = 0.02
MOST_EXTRAPOLATION = 1.25  # of the range of temperature that equilibrium is tabulated for
MOST_FILM_FACTOR = 4.0  # by which a fitted film coefficient may differ from its correlation

CARBON_DIOXIDE = "carbon dioxide"
AQUEOUS_MDEA = {"water", "MDEA"}
AQUEOUS_MEA = {"water", "MEA"}
AIR = {"nitrogen", "oxygen", "argon"}
FOR_AQUEOUS_MDEA = {"density": "aqueous", "viscosity": "glasscock", "diffusivity": "n2o-analogy"}


def cautions(model: ParameterisedModel, conditions: Conditions) -> Findings:
    """Yield masks of runs, each with a sentence on what is doubtful about them."""
    solver = AbsorptionSolver(model, conditions, ())
    yield from cautions_of_profiles(model, solver, solver.profiles(NOTHING_FITTED))


def cautions_of_profiles(
    model: ParameterisedModel, solver: AbsorptionSolver, profiles: Mapping[str, np.ndarray]
) -> Findings:
    """Yield the `cautions` of runs whose profiles this solver has found."""
    conditions = solver.conditions
    profiles = {**profiles, "w": solver.entering_liquid().w[:, None]}
    yield from contactor_of(model.options).doubtful_runs(model.options, conditions, profiles)
    yield from unused_gas_in_liquid(model, conditions)
    yield from outside_ranges(model, profiles)
    if RATE_LAW_KEY in model.options:
        yield from rough_tables(solver)

    warming = abs(profiles["T"] - solver.coldest_inlet[:, None])
    yield (
        (warming > MOST_EXTRAPOLATION * MOST_WARMING).any(1),
        f"the liquid warms by more than the {MOST_WARMING:g} K that equilibria are found for",
    )

    every_run = np.ones(len(conditions), bool)
    for caution in (*_implausible_films(model), *constants_of_other_liquids(model), *_constants_of_other_gases(model)):
        yield every_run, caution


def unused_gas_in_liquid(model: ParameterisedModel, conditions: Conditions) -> Findings:
    """Yield the runs whose liquid has a mass fraction of a gas. Only a loading says what enters with the liquid."""
    roles = Roles.of(model)
    for i in (roles.solute, *roles.carriers):
        yield (
            conditions.given["w"][i] > 0,
            f"w[{model.components[i]}] is not used, since w is of the gas-free solvent; give the solute that enters "
            "with the liquid as a loading",
        )


def rough_tables(solver: TabulatedSolver) -> Findings:
    """Yield the runs whose series do not follow the thermodynamic model."""
    yield (
        solver.roughness() > MOST_ROUGHNESS,
        "the equilibrium changes too erratically with the loading to be tabulated, so the result is unreliable",
    )


def outside_ranges(
    model: ParameterisedModel, profiles: Mapping[str, np.ndarray], ignored: Collection[str] = ()
) -> Findings:
    """Yield the runs that leave the range of a correlation anywhere, unless its key is among those `ignored`."""
    meanings = {**MEANINGS, **contactor_of(model.options).meanings}
    for key, correlation in correlations_of(model.options).items():
        for name, (low, high) in getattr(correlation, "ranges", {}).items():  # a user's class may have none
            if name not in profiles or key in ignored:
                continue
            values = profiles[name]
            outside = (values < low * (1 - ROUNDING)) | (values > high * (1 + ROUNDING))
            if not outside.any():
                continue
            distances = abs(values - np.clip(values, low, high))
            worst = values[outside][distances[outside].argmax()]
            span = f"{low:g} to {high:g}" if np.isfinite(high) else f"{low:g} and above"
            yield (
                outside.any(1),
                f"{meanings.get(name, name)} reaches {worst:.4g}, but {key} = {model.options[key]} is for {span}",
            )


def _implausible_films(model: ParameterisedModel) -> Iterator[str]:
    """Yield a sentence for each factor on a film coefficient that is far from 1."""
    for name in (LIQUID_FACTOR.name, GAS_FACTOR.name):
        if name not in model.parameters:
            continue
        factor = model.parameters[name].value
        if not 1 / MOST_FILM_FACTOR <= factor <= MOST_FILM_FACTOR:
            yield (
                f"{name} = {factor:.3g} is far beyond the scatter of the correlation, so "
                "it describes these rates but not a film"
            )


def constants_of_other_liquids(model: ParameterisedModel) -> Iterator[str]:
    """Yield a sentence for each default of the liquid that belongs to another solute or solvent than the model's."""
    roles = Roles.of(model)
    solute = model.components[roles.solute]
    solvents = {model.components[i] for i in roles.solvents}
    is_aqueous_mdea = solvents <= AQUEOUS_MDEA

    for i in np.flatnonzero(absorbents(model.components)):
        if i not in roles.amines and solute in ACID_GASES:
            yield (
                f"the film takes no account of the reaction with {model.components[i]}, so the rate is unreliable; it "
                'is known for amines, and for carbonates with transfer = "reactive-film" and rate_law = "hydroxide"'
            )
    for name in (model.components[i] for i in roles.carriers):
        if roles.amines and name in ACID_GASES:
            yield (
                f"only {solute} is absorbed here, so {name} is taken as inert: it uses up none of the solvent, and any "
                "loading with it is left out"
            )
    for key, word in FOR_AQUEOUS_MDEA.items():
        if model.options[key] == word and not is_aqueous_mdea:
            yield f"the constants of {key} = {word} are for water and MDEA, unless you gave others"
    for key, word in FOR_AQUEOUS_MEA.items():
        if model.options.get(key) == word and not solvents <= AQUEOUS_MEA:
            yield f"the constants of {key} = {word} are for water and MEA, unless you gave others"
    if solute != CARBON_DIOXIDE:
        for key in ("diffusivity", SOLUBILITY_KEY):
            if model.options.get(key) in ("n2o-analogy", "mea"):
                yield f"{key} = {model.options[key]} is for carbon dioxide, not {solute}"
        if roles.amines and RATE_LAW_KEY in model.options:
            yield f"the published rate constants are for carbon dioxide, not {solute}"
    if any(model.components[i] == "piperazine" for i in roles.amines):
        yield (
            "the carbamate of piperazine reacts too, but the film leaves that out, so the calculated rate into a "
            "loaded solution is too low"
        )
    if _is_default(model, "k2") and not (is_aqueous_mdea and solute == CARBON_DIOXIDE):
        yield "k2 is that of carbon dioxide with MDEA; give or fit your own"


def _constants_of_other_gases(model: ParameterisedModel) -> Iterator[str]:
    """Yield a sentence if `cD_gas` is the default, and the gas is not carbon dioxide in nitrogen or air."""
    roles = Roles.of(model)
    gases = {model.components[i] for i in (roles.solute, *roles.carriers)}
    if "nitrogen" in gases:
        gases -= AIR
    if _is_default(model, "cD_gas") and model.options["gas_film"] != "none" and gases != {CARBON_DIOXIDE}:
        yield "cD_gas is that of carbon dioxide in nitrogen; give your own"


def _is_default(model: ParameterisedModel, name: str) -> bool:
    """Say whether a model has this parameter, at the default of its declaration."""
    return name in model.parameters and model.parameters[name].origin == DEFAULT
