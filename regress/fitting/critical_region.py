"""Warnings that a model puts a mixture's critical point at too high a pressure, or has none where the data have one.

Deviations in x, y or P hardly show this fault, since every measured point lies inside the model's larger loop.

The measured critical pressure comes from rows of the kind `critical`, or from an isotherm of a binary whose phases
approach each other at its highest pressures. There (y - x)² is extrapolated to zero, linearly in P. That is the law of
a classical fluid. A real loop has a flatter top, so the estimate errs on the high side, in the model's favour. The
model's own loop is followed by bubble pressures, towards the pure light component. It starts from the last measured
liquid whose gap y - x is clearly wider than that at the highest pressure.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from regress.data.components import critical_constants, find
from regress.equilibrium.properties import BUBBLE_PRESSURE
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Status
from regress.equilibrium.solvers import can_calculate, create_solver
from regress.errors import InputError
from regress.fitting.assessment import Assessment
from regress.models.model import ParameterisedModel
from regress.observables.composition import Composition
from regress.observables.plan import Group

# These limits are our own choice.
OVERSHOOT = 0.10  # of the measured critical pressure; equations of state commonly exceed it by a few per cent
ISOTHERM_WIDTH = 0.3  # K
FEWEST_POINTS = 4  # on each branch of an isotherm
NEARLY_CLOSED = 0.5  # the last difference y - x, over the largest
LONGEST_EXTRAPOLATION = 0.10  # of the highest measured pressure
LIQUIDS_TRIED = 8
PASCALS_PER_BAR = 1e5
ADVICE = "do not use it near or above that pressure, or fit rows of the kind critical too"


class ClosingLoop(NamedTuple):
    """A measured isotherm that ends at a critical point.

    Attributes
    ----------
    T, P
        Its temperature in K, and its critical pressure in Pa.
    x, y
        The mole fractions of the first component in the liquid and the vapour, at the last measured pressure where
        their gap is clearly wider than at the highest.
    """

    T: float
    P: float
    x: float
    y: float


def overshot_critical_points(assessment: Assessment) -> Iterator[str]:
    """Yield a warning for each mixture whose critical pressure the model overshoots, naming the worst case."""
    problem = assessment.problem
    model = problem.model_at(assessment.values, "fitted")
    findings: dict[tuple[str, ...], list[tuple[float, str]]] = {}
    for number, group in enumerate(problem.groups):
        if group.tasks and len(group.components) > 1:
            found = findings.setdefault(group.components, [])
            found += _against_critical_rows(assessment, number)
            found += _against_isotherms(model, group)
    for components, found in findings.items():
        if found:
            _, worst = max(found)
            others = f", and {len(found) - 1} more like it" if len(found) > 1 else ""
            yield f"the model overshoots the critical point of {' + '.join(components)}: {worst}{others}; {ADVICE}"


def closing_loops(group: Group) -> Iterator[ClosingLoop]:
    """Yield the isotherms of a binary's dataset that end at a critical point, or nearly."""
    dataset = group.dataset
    if len(group.components) != 2 or not {"T", "P"} <= dataset.values.keys():
        return
    T = dataset.values["T"]
    P = dataset.values["P"]
    x = Composition(dataset, group.components, "x").fractions[0]
    y = Composition(dataset, group.components, "y").fractions[0]
    # Below the critical temperatures of both components, phases that become equal mark an azeotrope.
    rows = np.flatnonzero((_lowest_critical_temperature(group.components) < T) & np.isfinite(P))
    rows = rows[np.argsort(T[rows])]
    for isotherm in np.split(rows, np.flatnonzero(np.diff(T[rows]) > ISOTHERM_WIDTH) + 1):
        if len(isotherm) >= FEWEST_POINTS and np.ptp(T[isotherm]) <= 2 * ISOTHERM_WIDTH:
            ordered = isotherm[np.argsort(P[isotherm])]
            loop = _closure(float(T[isotherm].mean()), P[ordered], x[ordered], y[ordered])
            if loop is not None:
                yield loop


def _closure(T: float, P: np.ndarray, x: np.ndarray, y: np.ndarray) -> ClosingLoop | None:
    """Extrapolate an isotherm, in order of rising pressure, to its critical point. None means that it stays open."""
    has_x = np.isfinite(x)
    has_y = np.isfinite(y)
    if min(has_x.sum(), has_y.sum()) < FEWEST_POINTS:
        return None
    # The two phases may have been measured at different pressures.
    lowest = max(P[has_x][0], P[has_y][0])
    highest = min(P[has_x][-1], P[has_y][-1])
    pressures = np.unique(P[(lowest <= P) & (highest >= P)])
    liquid = np.interp(pressures, P[has_x], x[has_x])
    vapor = np.interp(pressures, P[has_y], y[has_y])
    gap = abs(vapor - liquid)
    if len(pressures) < FEWEST_POINTS or gap[-1] >= NEARLY_CLOSED * gap.max():
        return None
    # The slope is taken over a clear change of the gap, as the last two points may be repeats.
    earlier = np.flatnonzero(gap**2 > min(2 * gap[-1] ** 2, (NEARLY_CLOSED * gap.max()) ** 2 + gap[-1] ** 2))[-1]
    further = (pressures[-1] - pressures[earlier]) * gap[-1] ** 2 / (gap[earlier] ** 2 - gap[-1] ** 2)
    if further > LONGEST_EXTRAPOLATION * highest:
        return None
    return ClosingLoop(T, float(max(highest + further, P[-1])), float(liquid[earlier]), float(vapor[earlier]))


def _against_isotherms(model: ParameterisedModel, group: Group) -> Iterator[tuple[float, str]]:
    """Yield the ratio of the pressures, and a clause, for each closing isotherm that the model overshoots."""
    if not any(task.property.on_phase_diagram for task in group.tasks) or group.dataset.kind == "lle":
        return
    loops = list(closing_loops(group))
    binary = model.restricted(group.components)
    if not loops or not can_calculate(binary, BUBBLE_PRESSURE):
        return
    # The critical composition lies between those of the two phases, unless the model is far off.
    first = np.concatenate([np.linspace(loop.x, float(loop.y > loop.x), LIQUIDS_TRIED, False) for loop in loops])
    T = np.repeat([loop.T for loop in loops], LIQUIDS_TRIED)
    conditions = Conditions({"T": T, "x": np.array([first, 1 - first])})
    try:
        solution = create_solver(binary, BUBBLE_PRESSURE, conditions).solve(NOTHING_FITTED)
    except InputError:  # A user's function need calculate only what the rows ask for.
        return
    for loop, P, status in zip(
        loops, solution["P"].reshape(len(loops), -1), solution.status.reshape(len(loops), -1), strict=True
    ):
        # A liquid beyond the critical point is given that point. It may also find a dense branch, far above the loop.
        critical = P[(status == Status.BEYOND_CRITICAL_POINT) & np.isfinite(P)]
        # Without one, a liquid that the loop never reaches is given the nearest that it does.
        on_loop = P[np.isin(status, (Status.SOLVED, Status.OUTSIDE_TWO_PHASE_REGION)) & np.isfinite(P)]
        top = critical.min() if len(critical) else on_loop.max(initial=0)
        if top > (1 + OVERSHOOT) * loop.P:
            reach = f"closes at {_bar(top)}" if len(critical) else f"is still open at {_bar(top)}"
            measured = f"the data of {group.dataset.name} close at about {_bar(loop.P)}"
            yield top / loop.P, f"at {loop.T:.5g} K its loop {reach}, while {measured}"


def _against_critical_rows(assessment: Assessment, number: int) -> Iterator[tuple[float, str]]:
    """Yield the ratio of the pressures, and a clause, for each measured critical pressure that the model overshoots."""
    entries = assessment.comparison
    own = entries[(entries.group == number) & (entries.label == "Pc") & entries.solved]
    dataset = assessment.problem.groups[number].dataset
    for row, calculated, measured in zip(own.row, own.calculated, own.measured, strict=True):
        if calculated > (1 + OVERSHOOT) * measured:
            place = f"row {dataset.rows[row]} of {dataset.name}"
            yield calculated / measured, f"it has {_bar(calculated)} against {_bar(measured)} in {place}"


def _lowest_critical_temperature(components: tuple[str, ...]) -> float:
    """Return the least tabulated critical temperature of some components in K, or infinity if none has one."""
    known = [critical_constants(component) for component in map(find, components) if component]
    return min((constants["Tc"][0] for constants in known if "Tc" in constants), default=np.inf)


def _bar(pressure: float) -> str:
    """Write a pressure that is given in Pa."""
    return f"{pressure / PASCALS_PER_BAR:.4g} bar" if pressure < 1e7 else f"{pressure / PASCALS_PER_BAR:.0f} bar"
