"""One property at one state, as plain numbers."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from regress.equilibrium.aqueous_amounts import BASES, is_dissolved_salt
from regress.equilibrium.aqueous_state import mole_fractions, worth_showing
from regress.equilibrium.boundary.envelope import envelope
from regress.equilibrium.boundary.three_phase import three_phases
from regress.equilibrium.density import stable_root
from regress.equilibrium.flash.multiphase import stable_phases
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.solution import Conditions, Status, indexed
from regress.equilibrium.solvers import create_solver, require
from regress.equilibrium.stability import FEED_THRESHOLD, further_phase
from regress.equilibrium.state import read_condition
from regress.errors import InputError, SolveError, suggestion
from regress.models.definition import Helmholtz
from regress.models.model import Model
from regress.subjects.electrolytes import properties as electrolyte
from regress.subjects.interface import properties as interface
from regress.subjects.interface.single_state import at_interface

NOTHING_FITTED = np.zeros((0, 1))
METASTABLE = "this state is metastable: the model predicts a further phase"
THIRD_PHASE = "the envelope leaves out the stretches where a third phase forms first"
Result = dict[str, Any]


def calculate(model: Model, name: str, state: Mapping[str, Any]) -> Result:
    """Beside a T or P that is solved for, `state` may hold a guess, which picks among several solutions."""
    if name not in PROPERTIES:
        raise InputError(f"unknown property '{name}'{suggestion(name, PROPERTIES)}")
    needed, function = PROPERTIES[name]
    state = {key: value for key, value in state.items() if value is not None}
    if aqueous := [key for key in state if key in BASES]:
        if state.keys() & {"x", "z"}:
            raise InputError(f"give the composition either as mole fractions or by {aqueous[0]}, not both")
        state = {key: state[key] for key in state if key not in BASES} | {"x": mole_fractions(model, state)}
    require(model, name)
    known = {key: read_condition(model, key, value) for key, value in state.items()}
    if name == "gas-solubility" and "p" in known:
        needed = "TPxp" if "P" in known else "Txp"
    if name in (interface.PROPERTY, interface.PROFILE):
        needed = interface.state_given(model, known)
    composition, offered = needed.strip("TPp"), [key for key in known if key not in "TPp"]
    if composition in ("x", "z") and offered in (["x"], ["z"]):
        known[composition] = known.pop(offered[0])
    elif composition and not offered and len(model.components) == 1:
        known[composition] = np.ones((1, 1))
    elif composition and not offered and model.feed:
        known[composition] = np.array([[model.feed.get(each, 0.0)] for each in model.components])
    if name == "saturation" and np.count_nonzero(known.get("x", 0)) != 1:
        raise InputError("saturation is of one component: use a model of one, or pick one with x, as in 0,1")
    if missing := [key for key in needed if key not in known]:
        other_ways = " (or m, w or loading, as in NaCl=1.0)" * ("x" in missing and electrolyte.is_ionic(model))
        raise InputError(f"{name} needs {' and '.join(missing)}{other_ways}")
    if extra := [key for key in known if key not in needed + "TP"]:
        raise InputError(f"{name} takes no {extra[0]}; it needs {', '.join(needed)}")
    if electrolyte.serves(model, name) and not known["x"][model.components.index("water")] > 0:
        raise InputError(f"{name} needs a liquid with water in it")
    given = {key: known.pop(key) for key in needed}
    with np.errstate(all="ignore"):
        result = function(model, name, Conditions(given, known))
    if "density" in model.definition.lacks:
        for part in (result, *result.get("phases", ())):
            part.update({key: np.nan for key in part if key.startswith("rho")})
    return {"warnings": []} | result | {key: value[..., 0].tolist() for key, value in given.items()}


def _solved(model: Model, name: str, conditions: Conditions) -> Result:
    solver = create_solver(model, name, conditions)
    solution = solver.solve(NOTHING_FITTED)
    names = {"Tc": "T", "Pc": "P", "rhoc": "rho"}
    found = {
        names.get(label, label): value
        for label, value in zip(solver.labels[:-1], solution.values[:, 0].tolist(), strict=False)
    }
    for phase in "xy":
        if indexed(phase, model.components)[0] in found:
            found[phase] = [found.pop(label) for label in indexed(phase, model.components)]
    if (status := Status(solution.status[0])) != Status.SOLVED:
        raise SolveError(f"no solution for {name}: {status.label}{_nearest(found, conditions.given, status)}")
    if electrolyte.serves(model, name):
        found = worth_showing(model, found)
    return found | {"warnings": [METASTABLE] * bool(solver.unstable()[0])}


def _nearest(found: Result, given: Mapping[str, np.ndarray], status: Status) -> str:
    if status == Status.ONE_LIQUID or not np.isfinite(found.get("P", np.nan)):
        return ""
    fractions = "".join(
        f", {key} = {','.join(f'{x:.4g}' for x in found[key])}" for key in "xy" if key in given and key in found
    )
    return f"; the nearest state with one is T = {found['T']:.6g} K, P = {found['P']:.6g} Pa{fractions}"


def _activity(model: Model, name: str, conditions: Conditions) -> Result:
    """Of several salts, each has its own gamma too."""
    given = {**conditions.given, **conditions.near}
    found, salts = _solved(model, name, Conditions(given)), [s for s in model.components if is_dissolved_salt(s)]
    for salt in salts if len(salts) > 1 else ():
        marked = {"salt": 1.0 * (np.array(model.components) == salt)[:, None]}
        found[f"gamma[{salt}]"] = _solved(model, name, Conditions(given, marked))["gamma"]
    return found


def _solubility(model: Model, name: str, conditions: Conditions) -> Result:
    """The given x is of the solvent, so the saturated liquid needs another name."""
    found = _solved(model, name, conditions)
    return found | {"x_saturated": found.pop("x")}


def _liquids(model: Model, name: str, conditions: Conditions) -> Result:
    found = _solved(model, name, conditions)
    phases = [{"x": found["x"], "rho": found["rho_liquid"]}, {"x": found["y"], "rho": found["rho_vapor"]}]
    return {"phases": phases, "warnings": found["warnings"]}


def _phases(densities: np.ndarray) -> list[Result]:
    return [{"x": (rho / rho.sum()).tolist(), "rho": float(rho.sum())} for rho in densities]


def _flash(model: Model, name: str, conditions: Conditions) -> Result:
    if not isinstance(model.definition, Helmholtz):
        return _two_phases(model, name, conditions)
    found = stable_phases(Fluid(model, ()), *(conditions.given[key] for key in "TPz"))
    if found is None:
        raise SolveError(f"no solution for {name}: {Status.NOT_CONVERGED.label}")
    amounts, densities, stable = found
    phases = [{"fraction": amount} | phase for amount, phase in zip(amounts.tolist(), _phases(densities), strict=True)]
    if len(phases) > 2:
        phases.sort(key=lambda phase: -phase["rho"])
    return {"phases": phases, "warnings": [] if stable else [METASTABLE]}


def _two_phases(model: Model, name: str, conditions: Conditions) -> Result:
    found = _solved(model, name, conditions)
    amounts = 1 - found["vapor_fraction"], found["vapor_fraction"]
    phases = zip(amounts, (found["x"], found["y"]), (found["rho_liquid"], found["rho_vapor"]), strict=True)
    return {"phases": [{"fraction": amount, "x": x, "rho": rho} for amount, x, rho in phases if amount > 0]}


def _three_phase(model: Model, name: str, conditions: Conditions) -> Result:
    if len(model.components) != 2:
        raise InputError(f"{name} needs a model of two components; for more, use flash")
    found = three_phases(Fluid(model, ()), conditions.given["T"][0])
    if found is None:
        raise SolveError(f"no solution for {name}: no third phase meets this isotherm")
    return {"P": found[0], "phases": sorted(_phases(found[1]), key=lambda phase: -phase["rho"])}


def _stability(model: Model, name: str, conditions: Conditions) -> Result:
    fluid, (T, P, z) = Fluid(model, ()), (conditions.given[key] for key in "TPz")
    feed = stable_root(fluid, NOTHING_FITTED, T, P, z).outputs
    if np.isnan(feed).any():
        raise SolveError(f"no solution for {name}: the feed has no density")
    (distance,), trial = further_phase(fluid, NOTHING_FITTED, T, P, z, feed[1:])
    if not distance < FEED_THRESHOLD:
        return {"stable": True, "distance": 0.0}
    return {"stable": False, "distance": float(distance), "phases": _phases((z * np.exp(trial)).T)}


def _envelope(model: Model, name: str, conditions: Conditions) -> Result:
    points, cut_short = envelope(Fluid(model, ()), conditions.given["z"])
    if not points:
        raise SolveError(f"no solution for {name}: {Status.NOT_CONVERGED.label}")
    found = {key: dict(zip("TP", value.tolist(), strict=True)) for key, value in points.items()}
    return {**found, "warnings": [THIRD_PHASE] * cut_short}


# What each property needs, and what calculates it.
PROPERTIES: dict[str, tuple[str, Callable[[Model, str, Conditions], Result]]] = {
    "bubble-pressure": ("Tx", _solved),
    "dew-pressure": ("Ty", _solved),
    "bubble-temperature": ("Px", _solved),
    "dew-temperature": ("Py", _solved),
    "saturation": ("Tx", _solved),
    "critical-point": ("x", _solved),
    "density": ("TPx", _solved),
    "excess-enthalpy": ("TPx", _solved),
    "liquid-liquid": ("TP", _liquids),
    "flash": ("TPz", _flash),
    "three-phase": ("T", _three_phase),
    "stability": ("TPz", _stability),
    "envelope": ("z", _envelope),
    "saturation-pressure": ("Tz", _solved),
    "dropout": ("TPz", _solved),
    "expansion": ("TPz", _solved),
    "solid-solubility": ("TP", _solved),
    "solid-in-vapor": ("TP", _solved),
    "solid-liquid-vapor": ("T", _solved),
    "freezing-point": ("Px", _solved),
    interface.PROPERTY: ("Tx", partial(at_interface, _solved)),
    interface.PROFILE: ("Tx", partial(at_interface, _solved)),
    "activity": ("Tx", _activity),
    "speciation": ("TPx", _solved),
    "gas-solubility": ("TPx", _solubility),
}
