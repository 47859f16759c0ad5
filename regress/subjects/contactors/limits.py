"""Refuses the runs that a contactor cannot calculate: impossible geometry, flows or compositions."""

from collections.abc import Sequence

import numpy as np

from regress.equilibrium.solution import Conditions
from regress.errors import InputError
from regress.models.authoring import explained
from regress.models.constants import WATER
from regress.models.model import ParameterisedModel
from regress.subjects.contactors.absorption import AbsorptionSolver
from regress.subjects.contactors.contactor import Findings, Given
from regress.subjects.contactors.options import CONTACTOR_KEY, contactor_of, flux_model_of
from regress.subjects.contactors.phases import require_phases
from regress.subjects.contactors.streams import COMPOSITION_CONDITIONS, FLOW_CONDITIONS, MASS_FLOW, STATED_ZERO, Roles
from regress.subjects.contactors.tabulated_solver import INLET_TEMPERATURES
from regress.subjects.contactors.water import vapor_pressure

ROUNDING = 1e-9  # by which the parts of a whole may exceed it
LEAST_SHARE_WITHOUT_CARRIER = 0.5  # of the solute in a gas whose rest can only be the solvent's vapour
# These are our own judgement, and catch a wrong unit.
COLDEST_INLET = 150.0  # K
HIGHEST_LOADING = 5.0
LEAST_AMINE = 1e-9  # mass fraction


def check_runs(contactor: str, model: ParameterisedModel, conditions: Conditions, places: Sequence[str] = ()) -> None:
    """Raise an InputError unless the model can calculate all these runs.

    Parameters
    ----------
    contactor
        The name of the contactor that the runs were made in.
    model
        The model, restricted to the components of the runs.
    conditions
        The runs.
    places
        What the message calls each run, such as ``"own, row 1"``.
    """
    if CONTACTOR_KEY not in model.options:
        raise InputError(f'absorption rates need a column: add contactor = "{contactor}" to [model]')
    if model.options[CONTACTOR_KEY] != contactor:
        raise InputError(f'these runs need contactor = "{contactor}", but [model] has "{model.options[CONTACTOR_KEY]}"')
    require_phases(model)
    refuse_first(impossible_conditions(model, conditions), places)
    refuse_first(_impossible_liquid(model, conditions), places)


def impossible_conditions(model: ParameterisedModel, conditions: Conditions) -> Findings:
    """Yield the runs that are impossible whatever the parameters, and why."""
    contactor = contactor_of(model.options)
    given = conditions.given
    if WATER in model.components:
        # This comes first, because such a gas has no molar mass by which to convert its flow.
        is_warm = given.get("T_gas", given["T"]) >= COLDEST_INLET
        yield (
            is_warm & (given["P"] > 0) & (given["p"][model.components.index(WATER)] >= given["P"]),
            "the gas is all steam; check T_gas, its humidity, and P, which is in Pa unless you give a unit",
        )
    for name in (*FLOW_CONDITIONS, MASS_FLOW, *contactor.geometry):
        if name in given:
            yield ~((given[name] > 0) & np.isfinite(given[name])), f"{name} must be positive"
    for name in INLET_TEMPERATURES:
        if name in given:
            yield given[name] < COLDEST_INLET, f"{name} is below {COLDEST_INLET:g} K; if it is in °C, give that unit"
    yield from contactor.impossible_geometry(given)
    yield from contactor.unsuitable_runs(model.options, given)

    roles = Roles.of(model)
    solute = model.components[roles.solute]
    p = given["p"]
    loading = given["loading"]
    amounts = np.vstack([given[name] for name in COMPOSITION_CONDITIONS])
    yield amounts.min(0) < 0, "p, w and loading cannot be negative"
    yield from impossible_solvent(model, given)
    if flux_model_of(model.options).is_general:
        yield from _impossible_evaporation(model, given)
    yield p.sum(0) > given["P"] * (1 + ROUNDING), "the partial pressures exceed the total pressure"
    yield p[roles.solute] + loading[roles.solute] <= STATED_ZERO, f"neither stream has any {solute}"
    if not roles.carriers:
        yield (
            p[roles.solute] < LEAST_SHARE_WITHOUT_CARRIER * given["P"],
            f"most of the gas is not {solute}, but no other gas is among the components",
        )
    yield (p[list(roles.carriers)] == 0).sum(0) > 1, "give p or y of all the gases but one"


def impossible_solvent(model: ParameterisedModel, given: Given) -> Findings:
    """Yield the runs whose mass fractions and loadings make no liquid."""
    roles = Roles.of(model)
    w = given["w"]
    if not roles.amines:
        yield given["loading"].sum(0) > 0, "there is a loading but no amine"
    yield w.sum(0) > 1 + ROUNDING, "the mass fractions w sum to more than 1"
    example = model.components[(roles.amines or roles.solvents)[-1]]
    yield (
        (w[list(roles.solvents)] == 0).sum(0) > 1,
        f'give w of all the solvents but one; a table can be imported with --set "w[{example}]=…"',
    )
    if roles.amines:
        amines = list(roles.amines)
        is_full = w.sum(0) > 1 - LEAST_AMINE
        has_none = (is_full | w[amines].all(0)) & (w[amines] <= STATED_ZERO).all(0)
        names = " or ".join(model.components[i] for i in amines)
        yield has_none, f"the liquid has no {names}; give its w, or leave it out of the components"
        yield (
            given["loading"].sum(0) > HIGHEST_LOADING,
            f"the loading is above {HIGHEST_LOADING:g}; it is in moles per mole of amine, and not in per cent",
        )


def _impossible_evaporation(model: ParameterisedModel, given: Given) -> Findings:
    """Yield the runs in which the water would boil, or has no carrier gas to diffuse through."""
    if model.options["gas_film"] == "none":
        return
    if not Roles.of(model).carriers:
        yield (
            np.ones(len(given["T"]), bool),
            'a gas film needs a second gas among the components; or set gas_film = "none"',
        )
    if WATER in model.components:
        yield (
            vapor_pressure(given["T"]) >= given["P"],
            "water would boil at the liquid's temperature and this pressure; P is in Pa unless you give a unit",
        )


def _impossible_liquid(model: ParameterisedModel, conditions: Conditions) -> Findings:
    """Yield the runs, all at possible conditions, whose liquid has impossible properties or cannot flow."""
    with explained("a correlation of the liquid"), np.errstate(all="ignore"):
        inlet = AbsorptionSolver(model, conditions, ()).entering_liquid()
    for name, values in (("density", inlet.rho), ("viscosity", inlet.mu), ("diffusivity", inlet.D)):
        is_positive = np.broadcast_to(np.asarray(values) > 0, len(conditions))
        yield ~is_positive, f"the {name} of the liquid is not positive"
    yield from contactor_of(model.options).impossible_flow(inlet)


def refuse_first(findings: Findings, places: Sequence[str]) -> None:
    """Raise an InputError for the first finding that applies to any run."""
    for wrong, cause in findings:
        if wrong.any():
            raise InputError(f"{places[int(wrong.argmax())]}: {cause}" if places else cause)
