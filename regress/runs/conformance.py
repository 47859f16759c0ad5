"""Consistency checks of a model at one state, for the authors of models and adapters.

The checks are our own, and need no measurements. A property is solved at the state, and then again in ways that must
not change the answer: after other calculations, after pickling, and with the components in reverse order. Its gradients
are compared with central differences, and the different properties must agree on the bubble point.
"""

import pickle
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from regress.adapters.adapter import Adapter
from regress.adapters.calculated_kind import property_of
from regress.data import units
from regress.data.user_kinds import added
from regress.equilibrium.properties import BUBBLE_PRESSURE
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Status, by_label, indexed
from regress.equilibrium.solvers import create_solver, is_aqueous
from regress.equilibrium.state import read_fractions
from regress.errors import InputError, RegressError
from regress.fitting.workers import pack
from regress.models.constants import WATER
from regress.models.model import ParameterisedModel
from regress.report.tables import format_table
from regress.runs import catalogue

# Relative tolerances and steps. All are our own choice.
VALUE_TOLERANCE = 1e-6
ROUTE_TOLERANCE = 1e-4  # another route through a package may have its own solver, or its own gas constant
GRADIENT_TOLERANCE = 1e-2
DIFFERENCE_STEP = 3.7e-3  # of a parameter's scale: unlike any step that an author would choose
SMALL_GRADIENT = 1e-2  # of value / scale; a smaller gradient is judged by its absolute error
DETOUR = 1.003  # the factor on all parameters in the calculation that must leave no trace
COMPRESSION = 1.1  # the factor on a pure fluid's vapour pressure that makes it a liquid

# Of a Helmholtz model only a sample of properties is checked, since all follow from one function.
SAMPLE = ("bubble-pressure", "dew-pressure", "density")

State = dict[str, Any]  # conditions by symbol: numbers for T and P, and arrays for x, y and z


@dataclass(frozen=True)
class Check:
    """The outcome of one check.

    Attributes
    ----------
    property
        The property that was calculated.
    name
        What was checked.
    passed
        Whether it holds, or None if the check could not be made.
    detail
        The largest relative error and where it is, or the reason for failing or skipping.
    """

    property: str
    name: str
    passed: bool | None
    detail: str


@dataclass(frozen=True)
class Conformance:
    """The checks of a model. It is true if something was checked and nothing failed, so a test can assert it.

    Attributes
    ----------
    checks
        One `Check` for each line of the printed table.
    """

    checks: list[Check]

    def __bool__(self) -> bool:
        made = [check.passed for check in self.checks if check.passed is not None]
        return bool(made) and all(made)

    def __repr__(self) -> str:
        words = {True: "passed", False: "FAILED", None: "skipped"}
        rows = [[check.property, check.name, words[check.passed], check.detail] for check in self.checks]
        return format_table(["property", "check", "result", ""], rows)


def check_conformance(model: ParameterisedModel, state: Mapping[str, Any]) -> Conformance:
    """Run all the checks of `regress.check_model`, at a state as the user wrote it."""
    known: State = {}
    if len(model.components) == 1:
        known = {key: np.ones(1) for key in "xyz"}
    for key, value in state.items():
        is_composition = key in ("x", "y", "z")
        known[key] = read_fractions(key, value, model.components) if is_composition else units.to_si(value, key)

    definition = model.definition
    if isinstance(definition, Adapter):
        names = list(definition.properties or [BUBBLE_PRESSURE.name])
    else:
        names = [name for name in SAMPLE if definition.can_calculate(catalogue.properties()[name])]
    bubble = _bubble_point(model, known) if BUBBLE_PRESSURE.name in names else {}
    checks: list[Check] = []
    for name in names:
        checks += _check_property(model, name, bubble | known, bubble)
    return Conformance(checks)


def _bubble_point(model: ParameterisedModel, known: State) -> State:
    """Return the bubble point of the given liquid: a state on which every kind of equilibrium should agree."""
    try:
        liquid = {"T": known["T"], "x": known["x"]}
        found = _solve(model, BUBBLE_PRESSURE, liquid).values
    except (KeyError, RegressError):
        return {}  # the failure is reported with its property
    bubble = liquid | {"P": found["P"]}
    y = np.array([found[label] for label in indexed("y", model.components)])
    if y.sum() > 0:  # an adapter need not give the vapour
        bubble["y"] = y
        bubble["z"] = (known["x"] + y) / 2
    return bubble


def _check_property(model: ParameterisedModel, name: str, known: State, bubble: State) -> Iterator[Check]:
    """Check that a property solves at the `known` conditions, and if so, make all its other checks."""
    adaptable = {each: prop for each, prop in catalogue.properties().items() if prop.main_output is not None}
    if name in adaptable:
        prop = adaptable[name]
    elif name in added():
        prop = property_of(added()[name], catalogue.properties())
    else:
        yield Check(name, "is known", False, f"neither an added kind nor one of {', '.join(adaptable)}")
        return
    missing = [key for key in prop.inputs if key not in known]
    if missing:
        yield Check(name, "solves", None, f"give {' and '.join(missing)}")
        return
    if prop.binary_only and len(model.components) != 2:
        yield Check(name, "solves", None, "needs two components")
        return
    state = {key: known[key] for key in prop.inputs}
    takes_stable_root = name in ("density", "flash", "fugacity-coefficients")
    if takes_stable_root and len(model.components) == 1 and state["P"] == bubble.get("P"):
        state["P"] *= COMPRESSION  # a pure fluid's density jumps at its vapour pressure
    try:
        found = _solve(model, prop, state, near=known).values
    except RegressError as error:
        # Most mixtures have no second liquid, and some no critical point.
        optional = name in ("liquid-liquid", "critical-point") and not isinstance(error, InputError)
        yield Check(name, "solves", None if optional else False, str(error))
        return
    yield Check(name, "solves", True, "")

    for title, test, tolerance in _Trial(model, prop, state, known, found, bubble).tests(name):
        try:
            size, place = test()
            yield Check(name, title, bool(size <= tolerance), f"{size:.0e} in {place}" if size else "")
        except _Inapplicable as reason:
            yield Check(name, title, None, str(reason))
        except RegressError as failure:
            yield Check(name, title, False, str(failure))


class _Inapplicable(Exception):
    """A check cannot be made at this state."""


class _Error(NamedTuple):
    """The largest relative error of a check, and the quantity that has it."""

    size: float
    place: str


class _Solved(NamedTuple):
    """The results at one state by label, and their derivatives by one parameter."""

    values: dict[str, float]
    derivatives: dict[str, float]


@dataclass(frozen=True)
class _Trial:
    """A property that was solved at `state` and gave `found`. `near` holds all the known conditions."""

    model: ParameterisedModel
    prop: Property
    state: State
    near: State
    found: dict[str, float]
    bubble: State

    def tests(self, name: str) -> Iterator[tuple[str, Callable[[], _Error], float]]:
        """Yield the title, the function and the tolerance of each check that applies to the property `name`."""
        yield "gradients", self.gradients, GRADIENT_TOLERANCE
        yield "no memory", self.memory, VALUE_TOLERANCE
        yield "travels to workers", self.pickling, VALUE_TOLERANCE
        if len(self.model.components) > 1:
            yield "component order", self.order, VALUE_TOLERANCE
            if name == "bubble-pressure":
                yield "pure limit", self.pure_limit, ROUTE_TOLERANCE
        on_bubble = all(np.array_equal(value, self.bubble.get(key, np.nan)) for key, value in self.state.items())
        another_route = name not in ("bubble-pressure", "saturation", "liquid-liquid")
        if on_bubble and another_route and {"T", "P"} <= self.found.keys():
            yield "meets the bubble point", self.bubble_point, ROUTE_TOLERANCE

    def gradients(self) -> _Error:
        """Compare the gradients with central differences."""
        errors = [_Error(0.0, "")]
        for name, parameter in self.model.parameters.items():
            value = parameter.value
            low, high = parameter.declaration.bounds
            scale = parameter.declaration.scale or abs(value) / 10 or 1e-3
            step = DIFFERENCE_STEP * scale
            if not (low < value - step and value + step < high):
                continue
            if value == 0 and parameter.declaration.name != "kij":
                continue  # moving another parameter from zero may switch a term on
            derivatives = _solve(self.model, self.prop, self.state, [name], self.near).derivatives
            above = self._again(self.model.with_estimates({name: value + step}, ""))
            below = self._again(self.model.with_estimates({name: value - step}, ""))
            for label, result in self.found.items():
                expected = (above[label] - below[label]) / (2 * step)
                size = abs(expected) + SMALL_GRADIENT * abs(result) / scale
                if size > 0:
                    errors.append(_Error(abs(derivatives[label] - expected) / size, f"d {label} / d {name}"))
        return max(errors)

    def memory(self) -> _Error:
        """Solve with other parameters first. The answer must not depend on what was calculated before."""
        names = [name for name, parameter in self.model.parameters.items() if parameter.value]
        values = np.array([self.model.parameters[name].value for name in names]).reshape(-1, 1)
        solver = create_solver(self.model, self.prop, _conditions(self.state, self.near), names)
        solver.solve(values * DETOUR)
        again = dict(zip(solver.labels, solver.solve(values).values[:, 0], strict=True))
        return _difference(again, self.found)

    def pickling(self) -> _Error:
        """Solve with a copy of the model that was packed as it is for a worker."""
        model: Any = self.model
        return _difference(self._again(pickle.loads(pack(model))), self.found)

    def order(self) -> _Error:
        """Solve with the components in reverse order."""
        turned = self.model.blank_like(self.model.components[::-1], self.model.options)
        values = {turned.parameter(name).name: parameter.value for name, parameter in self.model.parameters.items()}
        turned = turned.with_estimates(values, "")
        again = _solve(turned, self.prop, _reversed(self.state), near=_reversed(self.near)).values
        return _difference(again, self.found)

    def pure_limit(self) -> _Error:
        """Compare a pure fluid with the mixture that holds only it. A component that is absent must have no effect."""
        for name, x in zip(self.model.components, np.eye(len(self.model.components)), strict=True):
            if is_aqueous(self.model, self.prop) and name != WATER:
                continue  # such a liquid is a solution in water
            try:
                pure = _solve(self.model.restricted([name]), self.prop, self.state | {"x": np.ones(1)}).values
            except InputError:
                raise
            except RegressError:
                continue  # this component is supercritical here
            return _difference(_solve(self.model, self.prop, self.state | {"x": x}).values, pure)
        raise _Inapplicable("no component has a vapour pressure here")

    def bubble_point(self) -> _Error:
        """Compare the result with the bubble point, from which its conditions were taken."""
        return _difference(self.found, by_label(_as_one_point(self.bubble), self.model.components))

    def _again(self, model: ParameterisedModel) -> dict[str, float]:
        """Solve the same state with another model."""
        return _solve(model, self.prop, self.state, near=self.near).values


def _reversed(state: State) -> State:
    """Return a state with its compositions in reverse order."""
    return {key: value[::-1] if np.ndim(value) else value for key, value in state.items()}


def _as_one_point(state: State) -> dict[str, np.ndarray]:
    """Give each condition the last axis of points that solvers expect."""
    return {key: np.array(value, float)[..., None] for key, value in state.items()}


def _conditions(state: State, near: State) -> Conditions:
    """Return a state as a solver takes it. T and P in `near` choose among several solutions."""
    guesses: State = {key: near[key] for key in ("T", "P") if key in near and key not in state}
    return Conditions(_as_one_point(state), _as_one_point(guesses))


def _solve(
    model: ParameterisedModel, prop: Property, state: State, fitted: Sequence[str] = (), near: State | None = None
) -> _Solved:
    """Solve one state, with derivatives by the one parameter in `fitted`. Raise a RegressError if that fails."""
    solver = create_solver(model, prop, _conditions(state, near or {}), fitted)
    solution = solver.solve(np.array([model.parameters[name].value for name in fitted]).reshape(-1, 1))
    if solution.status[0] != Status.SOLVED:
        raise RegressError(f"no solution, or two equal phases ({Status(solution.status[0]).label})")
    values = dict(zip(solver.labels, solution.values[:, 0], strict=True))
    derivatives = dict(zip(solver.labels, solution.gradients[..., 0].sum(1), strict=True))
    return _Solved(values, derivatives)


def _difference(found: Mapping[str, Any], expected: Mapping[str, Any]) -> _Error:
    """Return the largest relative difference among the quantities that both results have. NaN counts as infinite."""
    shared = [label for label in expected if label in found and np.isfinite(expected[label])]
    errors = [abs(found[label] - expected[label]) / (abs(expected[label]) or 1) for label in shared]
    sizes = np.nan_to_num(np.hstack(errors), nan=np.inf).tolist()
    return max(_Error(size, label) for size, label in zip(sizes, shared, strict=True))
