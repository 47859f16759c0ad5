"""Checks that the author of a model or an adapter can run on it."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from regress.adapters.adapter import Adapter
from regress.adapters.calculated_kind import property_of
from regress.api.model import Model
from regress.data import units
from regress.data.user_kinds import added
from regress.equilibrium.properties import BUBBLE_PRESSURE
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Status, indexed
from regress.equilibrium.solvers import create_solver, is_aqueous
from regress.equilibrium.state import read_fractions
from regress.errors import InputError, RegressError
from regress.fitting.workers import pack
from regress.models.constants import WATER
from regress.models.model import ParameterisedModel
from regress.observables.inputs import by_label
from regress.report.tables import format_table
from regress.runs import catalogue

# Relative tolerances. Another route through a package may have its own solver, or its own gas constant.
VALUES, ANOTHER_ROUTE, GRADIENTS = 1e-6, 1e-4, 1e-2
NUDGE = 3.7e-3  # of a parameter's scale: unlike any step that an author would choose

# Of a Helmholtz model only a sample of properties is checked, since all follow from one function.
SAMPLE = ("bubble-pressure", "dew-pressure", "density")

State = dict[str, Any]


@dataclass(frozen=True)
class Check:
    """`passed` is None for one that could not be made."""

    property: str
    name: str
    passed: bool | None
    detail: str


@dataclass(frozen=True)
class Conformance:
    """True if something was checked and nothing failed, so that a test can `assert` it."""

    checks: list[Check]

    def __bool__(self) -> bool:
        return {check.passed for check in self.checks} - {None} == {True}

    def __repr__(self) -> str:
        words = {True: "passed", False: "FAILED", None: "skipped"}
        rows = [[check.property, check.name, words[check.passed], check.detail] for check in self.checks]
        return format_table(["property", "check", "result", ""], rows)


def check_model(model: Model, **state: Any) -> Conformance:
    """Check a model at one state: T, a liquid's x, and whatever else its properties need and a bubble point lacks."""
    inner = model._inner
    known = {key: _read(inner, key, value) for key, value in state.items()}
    if len(inner.components) == 1:
        known = {key: np.ones(1) for key in "xyz"} | known
    definition = inner.definition
    names = list(definition.properties or SAMPLE[:1]) if isinstance(definition, Adapter) else list(SAMPLE)
    if not isinstance(definition, Adapter):
        names = [name for name in names if definition.can_calculate(catalogue.properties()[name])]
    bubble = _bubble_point(inner, known) if "bubble-pressure" in names else {}
    checks = [check for name in names for check in _check_property(inner, name, bubble | known, bubble)]
    return Conformance(checks)


def _read(model: ParameterisedModel, key: str, value: Any) -> Any:
    return read_fractions(key, value, model.components) if key in ("x", "y", "z") else units.to_si(value, key)


def _bubble_point(model: ParameterisedModel, known: State) -> State:
    """A state on which every kind of equilibrium should agree."""
    try:
        found = _solve(model, BUBBLE_PRESSURE, {key: known[key] for key in "Tx"})[0]
    except (KeyError, RegressError):
        return {}  # reported with its property
    y = np.array([found[label] for label in indexed("y", model.components)])
    return (
        {key: known[key] for key in "Tx"}
        | {"P": found["P"]}
        | ({"y": y, "z": (known["x"] + y) / 2} if y.sum() > 0 else {})
    )


def _check_property(model: ParameterisedModel, name: str, known: State, bubble: State) -> Iterator[Check]:
    adaptable = {known: prop for known, prop in catalogue.properties().items() if prop.main_output is not None}
    if name in adaptable:
        prop = adaptable[name]
    elif name in added():
        prop = property_of(added()[name], catalogue.properties())
    else:
        yield Check(name, "is known", False, f"neither an added kind nor one of {', '.join(adaptable)}")
        return
    needs = prop.inputs
    if missing := [key for key in needs if key not in known]:
        yield Check(name, "solves", None, f"give {' and '.join(missing)}")
        return
    if prop.binary_only and len(model.components) != 2:
        yield Check(name, "solves", None, "needs two components")
        return
    state = {key: known[key] for key in needs}
    if name in ("density", "flash") and len(model.components) == 1 and state["P"] == bubble.get("P"):
        state["P"] *= 1.1  # a pure fluid's density jumps at its vapour pressure
    try:
        found = _solve(model, prop, state, near=known)[0]
    except RegressError as error:
        # Most mixtures have no second liquid, and some no critical point.
        optional = name in ("liquid-liquid", "critical-point") and not isinstance(error, InputError)
        yield Check(name, "solves", None if optional else False, str(error))
        return
    yield Check(name, "solves", True, "")
    trial = _Trial(model, prop, state, known, found)
    tests: dict[str, tuple[Callable[[], tuple[float, str]], float]] = {
        "gradients": (trial.gradients, GRADIENTS),
        "no memory": (trial.memory, VALUES),
        "travels to workers": (trial.travel, VALUES),
    }
    if len(model.components) > 1:
        tests["component order"] = trial.order, VALUES
    if len(model.components) > 1 and name == "bubble-pressure":
        tests["pure limit"] = trial.pure_limit, ANOTHER_ROUTE
    on_bubble = all(key in bubble and np.array_equal(state[key], bubble[key]) for key in needs)
    if name not in ("bubble-pressure", "saturation", "liquid-liquid") and on_bubble and {"T", "P"} <= found.keys():
        tests["meets the bubble point"] = lambda: _difference(found, _flat(model, bubble)), ANOTHER_ROUTE
    for title, (test, tolerance) in tests.items():
        try:
            miss, where = test()
            yield Check(name, title, bool(miss <= tolerance), f"{miss:.0e} in {where}" if miss else "")
        except _Inapplicable as reason:
            yield Check(name, title, None, str(reason))
        except RegressError as failure:
            yield Check(name, title, False, str(failure))


class _Inapplicable(Exception):
    pass


@dataclass(frozen=True)
class _Trial:
    """Each method gives the largest relative error, and where it is."""

    model: ParameterisedModel
    prop: Property
    state: State
    near: State
    found: dict[str, float]

    def _again(self, model: ParameterisedModel) -> dict[str, float]:
        return _solve(model, self.prop, self.state, near=self.near)[0]

    def gradients(self) -> tuple[float, str]:
        """Against differences with another step. Only k_ij is moved from zero, where others may switch a term on."""
        errors = [(0.0, "")]
        for name, parameter in self.model.parameters.items():
            (low, high), value = parameter.declaration.bounds, parameter.value
            scale = parameter.declaration.scale or abs(value) / 10 or 1e-3
            step = NUDGE * scale
            if low < value - step and value + step < high and (value or parameter.declaration.name == "kij"):
                slopes = _solve(self.model, self.prop, self.state, [name], self.near)[1]
                up, down = (self._again(self.model.with_estimates({name: value + s}, "")) for s in (step, -step))
                for label, result in self.found.items():
                    expected = (up[label] - down[label]) / (2 * step)
                    size = abs(expected) + 1e-2 * abs(result) / scale
                    if size > 0:
                        errors.append((abs(slopes[label] - expected) / size, f"d {label} / d {name}"))
        return max(errors)

    def memory(self) -> tuple[float, str]:
        """The answer must not depend on what was calculated before."""
        names = [name for name, parameter in self.model.parameters.items() if parameter.value]
        values = np.array([[self.model.parameters[name].value] for name in names]).reshape(-1, 1)
        solver = create_solver(self.model, self.prop, _conditions(self.state, self.near), names)
        solver.solve(values * 1.003)
        return _difference(dict(zip(solver.labels, solver.solve(values).values[:, 0], strict=True)), self.found)

    def travel(self) -> tuple[float, str]:
        model: Any = self.model
        return _difference(self._again(pickle.loads(pack(model))), self.found)

    def order(self) -> tuple[float, str]:
        model = self.model
        turned = model.blank_like(model.components[::-1], model.options)
        turned = turned.with_estimates({turned.parameter(n).name: p.value for n, p in model.parameters.items()}, "")
        state, near = ({k: v[::-1] if np.ndim(v) else v for k, v in part.items()} for part in (self.state, self.near))
        return _difference(_solve(turned, self.prop, state, near=near)[0], self.found)

    def pure_limit(self) -> tuple[float, str]:
        """A component that is absent must have no effect."""
        for name, x in zip(self.model.components, np.eye(len(self.model.components)), strict=True):
            if is_aqueous(self.model, self.prop) and name != WATER:
                continue  # such a liquid is a solution in water
            try:
                pure = _solve(self.model.restricted([name]), self.prop, self.state | {"x": np.ones(1)})[0]
            except InputError:
                raise
            except RegressError:
                continue
            return _difference(_solve(self.model, self.prop, self.state | {"x": x})[0], pure)
        raise _Inapplicable("no component has a vapour pressure here")


def _conditions(state: State, near: State) -> Conditions:
    """`near` keeps a property of several solutions to the one at the state."""
    guesses = {key: near[key] for key in "TP" if key in near and key not in state}
    return Conditions(*({key: np.array(v, float)[..., None] for key, v in part.items()} for part in (state, guesses)))


def _solve(
    model: ParameterisedModel, prop: Property, state: State, fitted: Sequence[str] = (), near: State | None = None
) -> tuple[dict[str, float], dict[str, float]]:
    """The results by label, and their gradients by the one parameter that is `fitted`."""
    solver = create_solver(model, prop, _conditions(state, near or {}), fitted)
    solution = solver.solve(np.array([model.parameters[each].value for each in fitted]).reshape(-1, 1))
    if solution.status[0] != Status.SOLVED:
        raise RegressError(f"no solution, or two equal phases ({Status(solution.status[0]).label})")
    values, slopes = solution.values[:, 0], solution.gradients[..., 0].sum(1)
    return dict(zip(solver.labels, values, strict=True)), dict(zip(solver.labels, slopes, strict=True))


def _flat(model: ParameterisedModel, state: State) -> dict[str, Any]:
    return by_label({key: np.array(value)[..., None] for key, value in state.items()}, model.components)


def _difference(found: dict[str, Any], expected: dict[str, Any]) -> tuple[float, str]:
    shared = [label for label in expected if label in found and np.isfinite(expected[label])]
    errors = [abs(found[label] - expected[label]) / (abs(expected[label]) or 1) for label in shared]
    return max(zip(np.nan_to_num(np.hstack(errors), nan=np.inf).tolist(), shared, strict=True))
