"""One property at one state, as plain numbers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from regress.data import units
from regress.errors import InputError, SolveError, suggestion
from regress.models.model import Model
from regress.properties.catalogue import create_solver
from regress.properties.density import stable_root
from regress.properties.fluid import Fluid
from regress.properties.solution import Conditions, Status, indexed

# What each property needs.
INPUTS = {
    "bubble-pressure": "Tx",
    "dew-pressure": "Ty",
    "bubble-temperature": "Px",
    "dew-temperature": "Py",
    "flash": "TPz",
    "saturation": "T",
}
NOTHING_FITTED = np.zeros((0, 1))


def calculate(model: Model, name: str, state: Mapping[str, Any]) -> dict[str, Any]:
    """Beside a T or P that is solved for, `state` may hold a guess, which picks among several solutions."""
    if name not in INPUTS:
        raise InputError(f"unknown property '{name}'{suggestion(name, INPUTS)}")
    known = {key: _read(model, key, value) for key, value in state.items() if value is not None}
    if name == "saturation":
        pure = known.pop("z", known.pop("x", np.ones((len(model.components), 1))))
        if np.count_nonzero(pure) != 1:
            raise InputError("saturation is of one component: use a model of one, or pick one with x, as in 0,1")
    needed = INPUTS[name]
    if missing := [key for key in needed if key not in known]:
        raise InputError(f"{name} needs {' and '.join(missing)}")
    if extra := [key for key in known if key not in needed + "TP"]:
        raise InputError(f"{name} takes no {extra[0]}; it needs {', '.join(needed)}")
    given = {key: known[key] for key in needed} | ({"x": pure} if name == "saturation" else {})
    conditions = Conditions(given, {key: value for key, value in known.items() if key not in needed})
    solver = create_solver(model, "bubble-pressure" if name == "saturation" else name, conditions)
    solution = solver.solve(NOTHING_FITTED)
    found = dict(zip(solver.labels, solution.values[:, 0].tolist(), strict=True))
    found |= {phase: [found[label] for label in indexed(phase, model.components)] for phase in "xy"}
    status = Status(solution.status[0])

    if name == "flash" and status == Status.OUTSIDE_TWO_PHASE_REGION:
        ln_rho = stable_root(Fluid(model, ()), NOTHING_FITTED, given["T"], given["P"], given["z"])[0, 0]
        result = {"phases": [{"fraction": 1.0, "x": given["z"][:, 0].tolist(), "rho": float(np.exp(ln_rho))}]}
    elif status != Status.SOLVED:
        raise SolveError(f"no solution for {name}: {status.label}{_nearest(found, given)}")
    elif name == "flash":
        liquid = {"fraction": 1 - found["vapor_fraction"], "x": found["x"], "rho": found["rho_liquid"]}
        result = {"phases": [liquid, {"fraction": found["vapor_fraction"], "x": found["y"], "rho": found["rho_vapor"]}]}
    else:
        result = {key: found[key] for key in ["rho_liquid", "rho_vapor", *("" if name == "saturation" else "xy")]}
    exact = {key: value[..., 0].tolist() for key, value in given.items() if key in needed}
    warnings = ["this state is metastable: the model predicts a further phase"] * bool(solver.unstable()[0])
    return {"T": found["T"], "P": found["P"]} | result | exact | {"warnings": warnings}


def _read(model: Model, key: str, value: Any) -> np.ndarray:
    if key in "TP":
        number = units.to_si(value, key)
        if not number > 0:
            raise InputError(f"{key} must be positive, not {number:g}")
        return np.array([number])
    return _fractions(key, value, model.components)[:, None]


def _fractions(key: str, value: Any, components: Sequence[str]) -> np.ndarray:
    try:
        fractions = np.array(value.split(",") if isinstance(value, str) else value, float).ravel()
    except (TypeError, ValueError):
        raise InputError(f"{key} must be a list of mole fractions, as in 0.2,0.8, not '{value}'") from None
    if len(fractions) != len(components):
        raise InputError(
            f"{key} needs {len(components)} mole fractions ({', '.join(components)}), not {len(fractions)}"
        )
    if not (fractions.min() >= 0 and abs(fractions.sum() - 1) < 1.5e-3):
        raise InputError(f"the mole fractions {key} must be at least 0 and sum to 1, but are {fractions.tolist()}")
    return fractions / fractions.sum()


def _nearest(found: Mapping[str, Any], given: Mapping[str, np.ndarray]) -> str:
    if np.isnan(found["P"]):
        return ""
    fractions = "".join(f", {key} = {','.join(f'{x:.4g}' for x in found[key])}" for key in "xy" if key in given)
    return f"; the nearest state with one is T = {found['T']:.6g} K, P = {found['P']:.6g} Pa{fractions}"
