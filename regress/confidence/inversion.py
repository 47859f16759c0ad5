"""Intervals for a quantity for which the fitted relation is solved the other way round, such as T after a fit of P.

The interval is the range of values at which the given condition lies inside the confidence band of the fitted quantity.
To first order, that is the fitted quantity's whole error divided by the slope of the relation. A relation can bend,
however, and a band widens away from the data. So each end is found by a search along the relation, which calculates the
fitted quantity and its band at every step. The interval has no end on a side where the band never leaves the condition.

References
----------
Statisticians call this inverse prediction, or calibration. The search and its constants are our own.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from scipy.special import expit, logit

from regress.confidence.coordinates import State
from regress.confidence.grid_bands import GridBands
from regress.confidence.identities import LIQUID_AMOUNTS, PHASE_FRACTIONS, split
from regress.confidence.model_error_bands import CalculationError
from regress.confidence.predictor import Predictor
from regress.equilibrium import properties
from regress.equilibrium.aqueous_amounts import is_gas
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, indexed
from regress.equilibrium.solvers import can_calculate
from regress.models.constants import WATER

# Steps are in the logarithm of the varied quantity, or in the logit of a mole fraction. All were chosen by trial.
FIRST_STEP = 1e-4  # which gives the slope
LONGEST_STEP = 0.2  # or the distance so far, if that is more; a longer one could jump the gap between two ranges
FARTHEST = 7.0  # a factor of about 1000, beyond which the interval counts as having no end
OVERSHOOT = 1.02  # on an extrapolated step, so that it tends to pass the end
TOLERANCE = 1e-3  # of the band's half width
NARROWEST_GAP = 0.01  # of the distance so far, between a state inside the band and one without a solution
MOST_STEPS = 30
SAME_STATE = 1e-4  # the difference in the logarithm within which the relation gives back the condition
TRACE = 1e-12  # an amount or a mole fraction below which a component is absent

CALCULATED_BY = {
    "x": {"P": properties.BUBBLE_PRESSURE, "T": properties.BUBBLE_TEMPERATURE, "x": properties.TIE_LINE},
    "y": {"P": properties.DEW_PRESSURE, "T": properties.DEW_TEMPERATURE, "y": properties.TIE_LINE},
}
"""For a saturated liquid and vapour, the property that gives each of T, P and the composition from the other two."""

OVER_SOLUTION = replace(properties.BUBBLE_PRESSURE, aqueous=True)
"""The bubble point of a liquid with ions. Its solver finds the amount of any gas whose partial pressure is given."""


@dataclass(frozen=True)
class Relation:
    """A fitted relation, in the direction in which it was fitted.

    Attributes
    ----------
    prop, fitted
        The property, and the label of its output whose band is inverted.
    varied
        The label of the condition whose interval is sought.
    results
        The labels of the quantities that take their intervals from the ends of that one.
    """

    prop: Property
    fitted: str
    varied: str
    results: Sequence[str]


@dataclass(frozen=True)
class Inversion:
    """The intervals of those indirect quantities of a calculation for which a fitted band can be inverted.

    Attributes
    ----------
    limits
        By label, the limits of the change, shape (2, points), with NaN for an end that does not exist.
    points
        By label, a mask of the points at which those hold.
    warnings
        Sentences on missing ends, and on states at which the band could not be inverted.
    """

    limits: State = field(default_factory=dict)
    points: State = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def applied_to(self, labels: Sequence[str], limits: np.ndarray) -> np.ndarray:
        """Return the `limits` of some quantities, shape (2, quantities, points), with the inverted ones put in."""
        limits = limits.copy()
        for i, label in enumerate(labels):
            if label in self.limits:
                limits[:, i] = np.where(self.points[label], self.limits[label], limits[:, i])
        return limits


def invert(predictor: Predictor, error: CalculationError, state: State) -> Inversion:
    """Find the intervals of a calculation's indirect quantities. `state` has all its conditions and results."""
    inversion = Inversion()
    relations = _in_water if predictor.model.definition.is_ionic else _of_saturated_phases
    for relation in relations(error) if error.indirect else ():
        labels = [label for label in relation.results if label in error.indirect]
        if labels and can_calculate(predictor.model, relation.prop):
            _add(inversion, predictor, replace(relation, results=labels), state)
    return inversion


def _of_saturated_phases(error: CalculationError) -> Iterator[Relation]:
    """Yield the relation between T, P and the composition of each phase for which two of these three are given."""
    prop = error.prop
    if prop.context or not (prop.on_phase_diagram or prop == properties.FLASH):
        return
    for phase, calculated_by in CALCULATED_BY.items():
        fractions = indexed(phase, error.components)
        labels = {"P": "P", "T": "T", phase: fractions[0]}
        sought = [symbol for symbol, label in labels.items() if label not in error.given]
        if len(error.components) != 2:
            del labels[phase]  # One number no longer fixes the composition.
        if len(sought) != 1 or sought[0] not in labels:
            continue
        varied = labels.pop(sought[0])
        for symbol, label in labels.items():
            if error.has_fitted(calculated_by[symbol], label):
                yield Relation(calculated_by[symbol], label, varied, fractions if varied in fractions else [varied])
                break


def _in_water(error: CalculationError) -> Iterator[Relation]:
    """Yield the relation between the amount and the pressure of each gas, with the other amounts held."""
    if error.prop.context or error.prop.error_coordinates is not None or "T" not in error.stated:
        return
    gases = [name for name in error.components if is_gas(name)]
    is_alone = len(gases) == 1
    for gas in gases:
        p = f"p[{gas}]"
        amounts = [f"{basis}[{gas}]" for basis in LIQUID_AMOUNTS]
        fitted = [label for label in (p, "P", *amounts) if error.has_fitted(OVER_SOLUTION, label)]
        fitted.sort(key=lambda label: label not in error.stated)
        if error.stated.isdisjoint([p, "P"]):
            if fitted_amounts := [label for label in fitted if label in amounts]:
                yield Relation(OVER_SOLUTION, fitted_amounts[0], p, [p, "P"] if is_alone else [p])
            continue
        if p in error.stated and p in fitted:
            pressure = p
        elif (p in fitted or "P" in fitted) and (is_alone or p not in error.stated):
            pressure = "P"  # Its band is derived from that of p, unless it was fitted itself.
        else:
            continue
        diluted = indexed("x", error.components) if is_alone else []
        yield Relation(OVER_SOLUTION, pressure, f"m[{gas}]", list(dict.fromkeys([*amounts, *diluted])))


def _add(inversion: Inversion, predictor: Predictor, relation: Relation, state: State) -> None:
    """Invert the band of one relation, and add the outcome to `inversion`."""
    along = partial(_along, predictor, relation, state)
    count = len(state[relation.varied])
    points = np.flatnonzero(_exists(relation, state))
    if not len(points):
        return
    start, band = along(points, np.zeros(len(points)))
    condition = _stretched(relation.fitted, start[relation.fitted])
    given = _stretched(relation.fitted, state[relation.fitted][points]) if relation.fitted in state else condition
    is_same = abs(condition - given) < SAME_STATE
    # Warnings name one result that rises with the varied quantity. Those of other components fall.
    rising = [label for label in relation.results if split(label)[1] in ("", split(relation.varied)[1])]
    name = rising[-1] if rising else relation.varied
    if not is_same.all():
        inversion.warnings.append(
            f"{_where(~is_same, count)}the band of {relation.fitted} could not be calculated, so the interval of "
            f"{name} holds only a part of the model's error"
        )
    has_band = is_same & (band[0] < band[1])
    points = points[has_band]
    if not len(points):
        return

    ends = _search(along, relation, points, condition[has_band])
    for label in relation.results:
        changes = ends[label] - start[label][has_band]
        rises = (changes[0] < 0) | (changes[1] > 0)
        changes = np.where(rises, changes, changes[::-1])
        if label == "P" and relation.varied != "P":
            # At a given partial pressure of the gas, the band of P is that of the solvent's vapour.
            outputs, of_solvent = _along(predictor, replace(relation, fitted="P"), state, points, np.zeros(len(points)))
            changes = np.copysign(np.hypot(changes, of_solvent - outputs["P"]), changes)
        inversion.limits[label] = np.full((2, count), np.nan)
        inversion.limits[label][:, points] = changes
        inversion.points[label] = np.isin(np.arange(count), points)
    for side, is_open in zip(("lower", "upper"), np.isnan(ends[relation.varied]), strict=True):
        if is_open.any():
            inversion.warnings.append(
                f"{_where(is_open, count)}the interval of {name} has no {side} end, because the band of "
                f"{relation.fitted} holds this state's value as far as the relation can be followed"
            )


def _where(points: np.ndarray, count: int) -> str:
    """Return the words that begin a warning about some of `count` states."""
    return f"at {np.count_nonzero(points)} of {count} states, " if count > 1 else ""


def _exists(relation: Relation, state: State) -> np.ndarray:
    """Return a mask of the points that lie on the relation: they have both phases, and the component that it is of."""
    exists = np.isfinite(state[relation.varied])
    for label in (relation.varied, relation.fitted):
        _, component = split(label)
        if component and relation.prop.aqueous:
            exists &= state[f"m[{component}]"] > TRACE
        elif component:
            exists &= (state[label] > TRACE) & (state[label] < 1 - TRACE)
            exists &= np.isfinite(state[f"x[{component}]"] + state[f"y[{component}]"])
    return exists


def _stretched(label: str, values: np.ndarray) -> np.ndarray:
    """Return the logit of a mole fraction, or the logarithm of any other quantity."""
    with np.errstate(all="ignore"):
        return np.asarray(logit(values) if split(label)[0] in PHASE_FRACTIONS else np.log(values))


def _along(
    predictor: Predictor, relation: Relation, state: State, points: np.ndarray, steps: np.ndarray
) -> tuple[State, np.ndarray]:
    """Return all outputs, and the ends of the fitted quantity's band, at these `steps` from some of the points."""
    components = predictor.model.components
    known = {label: values[points] for label, values in state.items()}
    symbol, component = split(relation.varied)
    moved = _stretched(relation.varied, known[relation.varied]) + steps
    if symbol in PHASE_FRACTIONS:
        known.update(zip(indexed(symbol, components), expit([moved, -moved]), strict=True))
    else:
        known[relation.varied] = np.exp(moved)

    if relation.prop.aqueous:
        absent = np.zeros(len(points))
        m = np.array([absent if name == WATER else known.get(f"m[{name}]", absent) for name in components])
        given = {"T": known["T"], "m": m}
        if symbol == "p":
            given["p"] = np.outer(np.array(components) == component, known[relation.varied])
            m[components.index(component)] = 0
        conditions = Conditions(given)
    else:
        near = {"T": known["T"], "P": known["P"]}
        near |= {phase: np.array([known[label] for label in indexed(phase, components)]) for phase in "xy"}
        conditions = Conditions({key: near.pop(key) for key in relation.prop.inputs}, near)
    bands = GridBands.at(predictor, relation.prop, conditions, [relation.fitted])
    row = bands.solved.labels.index(relation.fitted)
    return bands.solved.outputs, bands.solved.values[row] + bands.confidence[:, row]


def _search(
    along: Callable[[np.ndarray, np.ndarray], tuple[State, np.ndarray]],
    relation: Relation,
    points: np.ndarray,
    condition: np.ndarray,
) -> State:
    """Return the varied quantity and the results where the band leaves the stretched `condition`, each (2, points).

    The first axis is for a fall and a rise in the varied quantity. The search solves for a ratio of one between two
    distances from the fitted quantity: that of the condition, and that of the band's end on the same side. The ratio
    starts at zero and is nearly linear, so it is extrapolated until it passes one, and then interpolated.
    """
    directions = np.repeat([-1.0, 1.0], len(points))
    points = np.tile(points, 2)
    condition = np.tile(condition, 2)
    ends = {label: np.full(len(points), np.nan) for label in (relation.varied, *relation.results)}
    # The distance and the ratio of the last state inside the band, and of the last one outside it or unsolved.
    inner = np.zeros((2, len(points)))
    outer = np.full((2, len(points)), np.inf)
    distances = np.full(len(points), FIRST_STEP)
    left = np.arange(len(points))
    for step in range(MOST_STEPS):
        outputs, band = along(points[left], directions[left] * distances[left])
        lower, value, upper = _stretched(relation.fitted, np.array([band[0], outputs[relation.fitted], band[1]]))
        with np.errstate(all="ignore"):
            ratios = abs(condition[left] - value) / np.where(condition[left] < value, value - lower, upper - value)
        is_found = abs(ratios - 1) < TOLERANCE
        for label, values in ends.items():
            values[left[is_found]] = outputs[label][is_found]
        inner[:, left] = np.where(ratios < 1, [distances[left], ratios], inner[:, left])
        outer[:, left] = np.where(ratios < 1, outer[:, left], [distances[left], ratios])

        is_at_edge = np.isnan(outer[1]) & (outer[0] - inner[0] < NARROWEST_GAP * outer[0])
        left = left[~is_found & ~is_at_edge[left] & (inner[0, left] < FARTHEST)]
        if not len(left):
            break
        # Interpolation alone can creep towards the end from one side, so every fourth step halves the bracket.
        distances = _next_distances(inner, outer, halves=step % 4 == 3 and step > 3)
    return {label: values.reshape(2, -1) for label, values in ends.items()}


def _next_distances(inner: np.ndarray, outer: np.ndarray, halves: bool) -> np.ndarray:
    """Return the distances to try next, from the distance and the ratio on the `inner` and `outer` side of each end."""
    near, near_ratio = inner
    far, far_ratio = outer
    with np.errstate(all="ignore"):
        extrapolated = np.fmin(OVERSHOOT * near / near_ratio, near + np.maximum(near, LONGEST_STEP))
        interpolated = near + (far - near) * (1 - near_ratio) / (far_ratio - near_ratio)
    bracketed = np.where(np.isfinite(far_ratio) & (not halves), interpolated, (near + far) / 2)
    return np.where(np.isfinite(far), bracketed, extrapolated)
