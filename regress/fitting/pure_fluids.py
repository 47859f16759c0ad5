"""What a fit does to its pure fluids: where they started, and whether other rows have pulled them off.

The limits here are our own choice.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from regress.data.components import find, is_cut
from regress.equilibrium.properties import SATURATION
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Solution, Status
from regress.equilibrium.solvers import can_calculate, create_solver
from regress.errors import InputError
from regress.fitting.assessment import Assessment
from regress.fitting.concerns import Concern, Severity
from regress.fitting.problem import FitProblem
from regress.models import ideal_gas
from regress.models.cross_association import bonds
from regress.models.defaults import completed
from regress.models.model import ParameterisedModel
from regress.models.parameters import join_name, split_name
from regress.models.starting_values import ESTIMATED, estimates_in
from regress.observables.plan import Group, Task
from regress.observables.rows import Rows

NOTICEABLE_CHANGE = 0.02  # of a vapour pressure or a liquid density
COOLINGS = 0.9 ** np.arange(25)  # A fluid that is supercritical in the rows is compared at a lower temperature.
POOR_VAPOR_PRESSURE = 1.0  # per cent in the mean; a fit without vapour densities usually does better
VAPOR_PRESSURE_OFFSET = "psat1"  # the constant in an activity model's ln P of a pure liquid
# A boiling liquid shows a component's vapour pressure if it and its vapour have at least these fractions of it.
NEARLY_PURE_LIQUID = 0.98
NEARLY_PURE_VAPOR = 0.5


def about_sources(problem: FitProblem) -> Iterator[Concern]:
    """Say which values are estimates, and where the ideal-gas heat capacities come from."""
    model = problem.model
    for estimate in estimates_in(model, problem.fitted):
        yield Concern(Severity.REMARK, f"the starting values were {estimate}")
    for estimate in estimates_in(model, [name for name in model.parameters if name not in problem.fitted]):
        yield Concern(Severity.INPUT, f"these fixed values are only rough, so fit them or give better ones: {estimate}")
    origins: dict[str, str] = {}
    for group in problem.groups:
        for task in group.tasks:
            needs_ideal_gas = any(output.symbol == "cv" for output in task.property.outputs)
            if needs_ideal_gas and model.definition.is_compiled and not task.property.user_defined:
                origins |= ideal_gas.origins(model.restricted(task.components), task.conditions.given["x"])
    for component, origin in origins.items():
        yield Concern(Severity.REMARK, f"the ideal-gas heat capacity of {component} is from {origin}")


def about_vapor_density(assessment: Assessment) -> Iterator[Concern]:
    """Warn where vapour densities at their default uncertainty outweigh the vapour pressures of a pure fluid.

    An equation of state misses the vapour density near the critical point by far more than that default.
    """
    fitted = assessment.fitted
    groups = assessment.problem.groups
    for component in assessment.problem.model.components:
        numbers = [number for number, group in enumerate(groups) if group.components == (component,)]
        pure = fitted[np.isin(fitted.group, numbers) & fitted.solved]
        pressures = pure[pure.label == "P"]
        densities = pure[(pure.label == "rho_vapor") & pure.defaulted]
        if not len(pressures) or not len(densities) or not _fitted_pure_parameters(assessment.problem, component):
            continue
        deviation = abs(pressures.deviation).mean()
        if deviation > POOR_VAPOR_PRESSURE and (densities.residual**2).sum() > (pressures.residual**2).sum():
            yield Concern(
                Severity.WEIGHTS,
                f"the vapour pressure of {component} is {deviation:.2g} % off, while its vapour density, at the "
                "default uncertainty of 1 %, pulls harder on the fit; few equations of state can match both, so "
                'consider uncertainty = { rho_vapor = "10%" } or quantities = ["P", "rho_liquid"] under [[data]]',
            )


def about_moved_fluids(assessment: Assessment) -> Iterator[Concern]:
    """Warn of each pure fluid whose saturation curve was changed by a fit to rows of mixtures alone.

    Petroleum cuts and substances of one's own are left out, since their constants are there to be tuned.
    """
    problem = assessment.problem
    fitted_model = problem.model_at(assessment.values, "fitted")
    for component in problem.model.components:
        names = _fitted_pure_parameters(problem, component)
        tasks = [task for group in problem.groups if group.role == "fit" for task in group.tasks]
        tasks = [task for task in tasks if component in task.components]
        if not names or not tasks or any(_has_pure_rows(task, component) for task in tasks):
            continue
        if is_cut(component) or find(component) is None:
            continue
        # Not every model has this component as a pure fluid: it may be a salt.
        with contextlib.suppress(InputError):
            pure = problem.model.restricted([component])
            # A reaction may be named after a component, but its constants are no part of the pure fluid.
            names = [name for name in names if name in pure.parameters]
            if not names:
                continue
            before = _before_the_fit(pure, names)
            change = _change(before, fitted_model.restricted([component]), typical_temperature(tasks))
            if change and join_name(VAPOR_PRESSURE_OFFSET, [component]) in adjustable_vapor_pressures(problem):
                yield Concern(
                    Severity.REMARK,
                    f"fitting {', '.join(names)} has adjusted {component} to its nearly pure rows: {change}",
                )
            elif change:
                yield Concern(
                    Severity.MODEL,
                    f"fitting {', '.join(names)} to mixtures alone has changed pure {component}: {change}. Add rows of "
                    f"the pure fluid to the fit, or fit only binary parameters{_binary_remedy(problem.model, names)}",
                )


def adjustable_vapor_pressures(problem: FitProblem) -> list[str]:
    """Name the offset of each vapour pressure of an activity model that the fitted rows can determine."""
    groups = [group for group in problem.groups if group.role == "fit"]
    names = []
    for component in problem.model.components:
        name = join_name(VAPOR_PRESSURE_OFFSET, [component])
        if name in problem.model.parameters and any(nearly_pure_rows(group, component).any() for group in groups):
            names.append(name)
    return names


def nearly_pure_rows(group: Group, component: str, least_x: float = NEARLY_PURE_LIQUID) -> np.ndarray:
    """Say which rows of a vapour-liquid table are compared with the model, and show one component's vapour pressure."""
    if group.kind.name != "vle" or component not in group.components:
        return np.zeros(len(group.dataset), bool)
    rows = Rows(group.dataset, group.components)
    position = group.components.index(component)
    has_other_vapor = rows.values["y"][position] < NEARLY_PURE_VAPOR  # An unmeasured one is NaN, and passes.
    is_nearly_pure = rows.having("TP") & (rows.values["x"][position] >= least_x) & ~has_other_vapor
    is_nearly_pure[group.unused] = False
    return is_nearly_pure


def _fitted_pure_parameters(problem: FitProblem, component: str) -> list[str]:
    """Name the parameters of one component that a fit varies, by themselves or through a group."""
    model = problem.model
    grouped = model.grouped
    names = [join_name(symbol, [component]) for symbol in model.declared]
    return [name for name in names if name in model.parameters and grouped.get(name, name) in problem.fitted]


def _has_pure_rows(task: Task, component: str) -> bool:
    """Say whether some of a task's rows are of this component alone."""
    x = task.conditions.given.get("x")
    if x is None or len(x) != len(task.components):
        return len(task.components) == 1
    return bool((x[task.components.index(component)] == 1).any())


def typical_temperature(tasks: list[Task]) -> float:
    """Return the median temperature of some rows in K, which is NaN if none has one."""
    known = [{**task.conditions.near, **task.conditions.given} for task in tasks]
    T = np.concatenate([conditions.get("T", np.zeros(0)) for conditions in known])
    return float(np.median(T[np.isfinite(T)])) if np.isfinite(T).any() else np.nan


def _before_the_fit(start: ParameterisedModel, names: list[str]) -> ParameterisedModel:
    """Return the pure fluid to compare with: the tabulated one if the fixed values are its own, or else the start.

    A starting value that the user guessed has already moved the fluid, so it is the second choice.
    """
    with contextlib.suppress(InputError):
        tabulated = completed(start.blank_like(start.components, start.options))
        fixed = [name for name, parameter in start.parameters.items() if name not in names and parameter.position]
        if all(start.parameters[name].value == tabulated.parameters[name].value for name in fixed):
            published = {name: tabulated.parameters[name] for name in names}
            return replace(start, parameters={**start.parameters, **published})
    return start


def _change(before: ParameterisedModel, after: ParameterisedModel, T: float) -> str:
    """Describe how a pure fluid's saturation state has changed at or below T. It is empty if it hardly has."""
    is_estimate = any(parameter.origin.startswith(ESTIMATED) for parameter in before.parameters.values())
    if is_estimate or np.isnan(T) or not can_calculate(before, SATURATION) or not before.definition.is_compiled:
        return ""
    temperatures = np.round(T * COOLINGS)
    old = saturation(before, temperatures)
    new = saturation(after, temperatures)
    in_both = np.flatnonzero((old.status == Status.SOLVED) & (new.status == Status.SOLVED))
    if not len(in_both):
        return ""
    point = in_both[0]
    changes = []
    if abs(new["P"][point] / old["P"][point] - 1) > NOTICEABLE_CHANGE:
        changes.append(f"its vapour pressure goes from {old['P'][point] / 1e5:.4g} to {new['P'][point] / 1e5:.4g} bar")
    density_change = new["rho_liquid"][point] / old["rho_liquid"][point] - 1
    if before.definition.has_density and abs(density_change) > NOTICEABLE_CHANGE:
        changes.append(f"its liquid density changes by {100 * density_change:+.1f} %")
    return f"at {temperatures[point]:g} K {' and '.join(changes)}" if changes else ""


def saturation(model: ParameterisedModel, T: np.ndarray) -> Solution:
    """Solve the saturation states of a model of one component."""
    conditions = Conditions({"T": T, "x": np.ones((1, len(T)))})
    return create_solver(model, SATURATION, conditions).solve(NOTHING_FITTED)


def _binary_remedy(model: ParameterisedModel, names: list[str]) -> str:
    """Name the binary parameter that does the job of a fitted association parameter, if one is among `names`."""
    _, component = split_name(names[0])
    for bond in bonds(model):
        if component in bond.pair and not set(names).isdisjoint(bond.pure_names):
            return f", such as {bond.volume.name}"
    return ""
