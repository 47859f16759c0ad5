"""The result of each core property at one state, as the plain numbers that `calc` returns.

The functions here serve as the `at_state` of a `Property`. Each takes the model, the property and the conditions of
one point, and raises a SolveError if that state has no solution.
"""

import numpy as np

from regress.equilibrium.aqueous_state import worth_showing
from regress.equilibrium.boundary.loci import BinaryDiagram
from regress.equilibrium.boundary.three_phase import on_isotherms
from regress.equilibrium.density import LN_FUGACITY, stable_root
from regress.equilibrium.flash.multiphase import stable_phases
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.possible import refusal
from regress.equilibrium.property import Property, StateResult
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Status, indexed
from regress.equilibrium.solvers import create_solver, is_aqueous
from regress.equilibrium.stability import FEED_THRESHOLD, tangent_plane_distance
from regress.errors import InputError, SolveError
from regress.models.model import ParameterisedModel

METASTABLE = "this state is metastable: the model predicts a further phase"

# A critical point is a state like any other, so `calc` reports it under the plain symbols.
PLAIN_SYMBOLS = {"Tc": "T", "Pc": "P", "rhoc": "rho"}


def solver_outputs(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give each output of the property's solver by its label, with the compositions x and y as lists.

    The warnings are of a metastable state, and the property's `cautions`.
    """
    solver = create_solver(model, prop, conditions)
    solution = solver.solve(NOTHING_FITTED)
    result: StateResult = dict(zip(solution.labels, solution.values[:, 0].tolist(), strict=True))
    for phase in ("x", "y"):
        labels = indexed(phase, model.components)
        if labels[0] in result:
            result[phase] = [result.pop(label) for label in labels]

    status = Status(solution.status[0])
    if status == Status.BEYOND_THE_MODEL:
        (_, cause), *_ = model.definition.states_beyond(model, conditions, ())
        raise InputError(cause)
    if status == Status.IMPOSSIBLE:
        raise SolveError(refusal(prop, {label: result[label] for label in prop.units if label in result}))
    if status != Status.SOLVED:
        raise SolveError(f"no solution for {prop.name}: {status.label}{_nearest_state(result, conditions, status)}")
    if is_aqueous(model, prop):
        result = worth_showing(model, result)
    result["warnings"] = [METASTABLE] if solver.unstable()[0] else []
    result["warnings"] += [cause for cause, applies in cautions_of(model, prop, conditions).items() if applies.any()]
    return result


def cautions_of(model: ParameterisedModel, prop: Property, conditions: Conditions) -> dict[str, np.ndarray]:
    """Return each of a property's `cautions`, with a mask of the states that it concerns."""
    if prop.cautions is None:
        return {}
    return {cause: applies for applies, cause in prop.cautions(model, prop, conditions)}


def pure_saturation(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the vapour pressure and saturated densities of one component."""
    require_one_component(conditions)
    return solver_outputs(model, prop, conditions)


def critical_point(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the critical point of a mixture, as T, P and rho."""
    return _with_plain_symbols(solver_outputs(model, prop, conditions))


def two_liquids(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the two coexisting liquids of a binary, as a list of `phases`."""
    found = solver_outputs(model, prop, conditions)
    phases = [{"x": found["x"], "rho": found["rho_liquid"]}, {"x": found["y"], "rho": found["rho_vapor"]}]
    return {"phases": phases, "warnings": found["warnings"]}


def flash(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the stable `phases` of a feed, each with its share of the moles, its composition and its density."""
    if not model.definition.is_compiled:
        return _vapor_liquid_flash(model, prop, conditions)
    given = conditions.given
    found = stable_phases(Fluid(model, ()), given["T"], given["P"], given["z"])
    if found is None:
        raise SolveError(f"no solution for {prop.name}: {Status.NOT_CONVERGED.label}")
    fractions, densities, is_stable = found
    phases = [
        {"fraction": fraction, **phase}
        for fraction, phase in zip(fractions.tolist(), _phases_from(densities), strict=True)
    ]
    if len(phases) > 2:
        phases = _in_order(model, phases)
    return {"phases": phases, "warnings": [] if is_stable else [METASTABLE]}


def three_phase(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the three `phases` where a binary has two liquids and a vapour, with P at a given T or T at a given P."""
    if len(model.components) != 2:
        raise InputError(f"{prop.name} needs a model of two components; for more, use flash")
    fluid = Fluid(model, ())
    if "T" in conditions.given:
        ln_rho, T, P = on_isotherms(fluid, conditions.given["T"])
        if not len(T):
            raise SolveError(f"no solution for {prop.name}: no third phase meets this isotherm")
    else:
        (given_P,) = conditions.given["P"]
        found = BinaryDiagram.of(fluid, including_P=given_P).three_phases_at(given_P)
        if found is None:
            raise SolveError(f"no solution for {prop.name}: no three-phase line has this pressure")
        ln_rho = found.ln_rho
        T = found.T
        P = found.P
    return {"T": T.item(), "P": P.item(), "phases": _in_order(model, _phases_from(np.exp(ln_rho[..., 0])))}


def stability(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Say whether a feed is stable as one phase, by the tangent-plane test. If it is not, give the trial phase."""
    fluid = Fluid(model, ())
    T = conditions.given["T"]
    P = conditions.given["P"]
    z = conditions.given["z"]
    feed = stable_root(fluid, NOTHING_FITTED, T, P, z).outputs
    if np.isnan(feed).any():
        raise SolveError(f"no solution for {prop.name}: the feed has no density")
    ln_fugacity_over_x = feed[LN_FUGACITY]
    (distance,), trial = tangent_plane_distance(fluid, NOTHING_FITTED, T, P, z, ln_fugacity_over_x)
    if not distance < FEED_THRESHOLD:
        return {"stable": True, "distance": 0.0}
    return {"stable": False, "distance": float(distance), "phases": _phases_from((z * np.exp(trial)).T)}


def require_one_component(conditions: Conditions) -> None:
    """Raise an InputError unless each liquid is a pure component, as it must be for `saturation`."""
    if (np.count_nonzero(conditions.given["x"], axis=0) != 1).any():
        raise InputError("saturation is of one component: use a model of one, or pick one with x, as in 0,1")


def order_of_three(model: ParameterisedModel, rho: np.ndarray, first_fraction: np.ndarray) -> np.ndarray:
    """Return the order in which three phases are reported: that of falling molar density.

    All liquids of an activity model have the same nominal density, so they go by the rising mole fraction of the first
    component. The phase is the first axis of both arrays, and one that is NaN comes last.
    """
    if model.definition.has_density:
        return np.argsort(-rho, axis=0)
    is_liquid = rho > np.fmax.reduce(rho) / 2
    return np.lexsort((-rho, np.where(is_liquid, first_fraction, np.inf)), axis=0)


def is_curve(part: object) -> bool:
    """Say whether a part of a result is a curve, which has a list of numbers for each of its quantities."""
    return isinstance(part, dict) and bool(part) and all(isinstance(values, list) for values in part.values())


def _vapor_liquid_flash(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Flash with the model's own solver, which knows only a liquid and a vapour."""
    found = solver_outputs(model, prop, conditions)
    liquid = {"fraction": 1 - found["vapor_fraction"], "x": found["x"], "rho": found["rho_liquid"]}
    vapor = {"fraction": found["vapor_fraction"], "x": found["y"], "rho": found["rho_vapor"]}
    return {"phases": [phase for phase in (liquid, vapor) if phase["fraction"] > 0], "warnings": found["warnings"]}


def _phases_from(densities: np.ndarray) -> list[StateResult]:
    """Turn molar densities of shape (phases, components) into a composition and a density for each phase."""
    return [{"x": (rho / rho.sum()).tolist(), "rho": float(rho.sum())} for rho in densities]


def _in_order(model: ParameterisedModel, phases: list[StateResult]) -> list[StateResult]:
    """Put three phases in the order of `order_of_three`."""
    rho = np.array([phase["rho"] for phase in phases])
    first_fraction = np.array([phase["x"][0] for phase in phases])
    return [phases[i] for i in order_of_three(model, rho, first_fraction)]


def _with_plain_symbols(result: StateResult) -> StateResult:
    return {PLAIN_SYMBOLS.get(label, label): value for label, value in result.items()}


def _nearest_state(result: StateResult, conditions: Conditions, status: Status) -> str:
    """Describe the nearest state that has a solution, for the end of an error message. It is empty if there is none."""
    result = _with_plain_symbols(result)
    if status == Status.ONE_LIQUID or not np.isfinite(result.get("P", np.nan)):
        return ""
    text = f"; the nearest state with one is T = {result['T']:.6g} K, P = {result['P']:.6g} Pa"
    for phase in ("x", "y"):
        if phase in conditions.given and phase in result:
            text += f", {phase} = " + ",".join(f"{fraction:.4g}" for fraction in result[phase])
    return text
