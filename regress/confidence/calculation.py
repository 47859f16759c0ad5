"""Confidence intervals on every number of a single calculation, such as a flash, whatever the shape of its result.

The gradients of the result are found by central differences, or by the solver of an apparatus (`apparatus_repeats.py`),
and `bands.py` propagates the uncertainty through them.
If the confidence method gave samples, a few are also put through the model itself. Where those show that the gradients
are not accurate enough, the intervals are the percentiles of many such calculations. `model_error_bands.py` then widens
them by the error of the model, and `inversion.py` gives those of a relation that is solved the other way round.
"""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from regress.confidence.apparatus_repeats import SolvedApparatus
from regress.confidence.bands import band, percentile_limits
from regress.confidence.coordinates import State, state_of
from regress.confidence.estimate import Estimate
from regress.confidence.inversion import invert
from regress.confidence.link_shares import link_shares
from regress.confidence.model_error_bands import CalculationError
from regress.confidence.own_scales import own_scale
from regress.confidence.predictor import Predictor
from regress.confidence.region import widened_over_region
from regress.equilibrium.aqueous_amounts import BASES
from regress.equilibrium.aqueous_state import by_name
from regress.equilibrium.properties import FLASH
from regress.equilibrium.property import Property
from regress.equilibrium.single_state import calculate, conditions_of
from regress.equilibrium.solution import Conditions, by_label
from regress.equilibrium.solvers import is_aqueous
from regress.equilibrium.state_results import solver_outputs
from regress.errors import SolveError

# These were chosen by trial.
DIFFERENCE_STEP = 0.002  # in standard errors
TEST_SAMPLES = 12
LINEAR_ENOUGH = 0.02  # of the interval's width
MOST_SAMPLES = 500  # each is a calculation from nothing
NOISE = 1e-6  # a relative standard error that may be only the noise of the differences
ROUNDING = 1e-9  # a relative change that counts as none

SATURATED_LIQUID = "x_saturated"  # A gas's solubility has this name for its solver's x, as x is the given solvent.

Phase = Mapping[str, Any]
Path = tuple[str | int, ...]
"""The keys and indices that lead to one number in a nested result."""


def intervals(
    predictor: Predictor, prop: Property, state: Mapping[str, Any], result: Mapping[str, Any]
) -> dict[str, Any]:
    """Find the 95 % interval of each number in the `result` of calculating `prop` at `state`.

    Returns
    -------
    dict
        `intervals` has the shape of the result, with two ends for each number that was not given. `confidence` names
        the method behind them, and `CalculationError.describe` gives the fields on the model's error. `warnings` is a
        list of sentences. A chain of fits has `links` too, as `link_shares.py` gives them.
    """
    predictor = predictor.whole()
    estimate = predictor.estimate
    values = predictor.values
    components = predictor.model.components
    given = _stated(predictor, prop, state)
    calculation = _Calculation(predictor, prop, state, result, given)
    warnings = predictor.band_warnings()

    scales = _parameter_scales(estimate, values)
    gradients = _gradients(calculation, estimate, values, scales)
    limits = band(estimate, values, gradients)
    rounding = ROUNDING * abs(calculation.numbers)

    if estimate.samples is not None:
        linearised = estimate.samples if estimate.straight is None else estimate.straight
        linear_changes = (linearised[:TEST_SAMPLES] - values) @ gradients
        errors = calculation.changes(estimate.samples[:TEST_SAMPLES]) - linear_changes
        lower, upper = limits
        if not (abs(errors) <= LINEAR_ENOUGH * (upper - lower) + rounding).all():
            changes = calculation.changes(estimate.samples[:MOST_SAMPLES])
            limits = percentile_limits(estimate, changes)
            lost = np.isnan(changes).any(1).sum()
            if lost:
                warnings.append(
                    f"{lost} of {len(changes)} samples have no such solution; the intervals rest on the others"
                )
    elif np.isnan(gradients).any():
        warnings.append("the solution changes in kind within the uncertainty of the parameters, so it has no intervals")
    if estimate.region is not None:
        limits = widened_over_region(limits, calculation.changes(estimate.region))

    names = _names_of_phases(predictor, prop, state, result)
    paths = [(names[path[1]], *path[3:]) if names and path[2:3] == ("x",) else path for path in calculation.paths]
    labels = [_label(path, components) for path in paths]
    if SATURATED_LIQUID in result:
        given = {label: amounts for label, amounts in given.items() if label not in labels or not amounts.any()}
    error = CalculationError(predictor.model_error.fits, prop, components, given, labels)
    calculated = dict(zip(labels, calculation.numbers[:, None], strict=True))
    known = _known_state(predictor, prop, state, calculated) if error.fits else {}
    inversion = invert(predictor, error, known)
    limits = _final_limits(predictor, error, known, calculation, gradients, limits)
    limits = inversion.applied_to(labels, limits)[..., 0]
    parts = [_part(label, path, bool(names)) for label, path in zip(labels, paths, strict=True)]
    undetermined = np.isinf(estimate.stderr)
    depends_on_undetermined = (abs(gradients[undetermined]) * scales[undetermined, None] > rounding).any(0)
    limits[:, depends_on_undetermined] = np.nan
    by_path = dict(zip(calculation.paths, (calculation.numbers + limits).T.tolist(), strict=True))
    shaped = _shaped_like(calculation.outputs, by_path)
    marks = error.describe(parts, inversion.limits)
    found = {
        "intervals": shaped or {},
        "confidence": estimate.label,
        **(_of_saturated_liquid(marks) if SATURATED_LIQUID in result else marks),
        "warnings": warnings + inversion.warnings,
    }
    varies = (abs(gradients) * scales[:, None] > NOISE * abs(calculation.numbers)).any(0)
    links = link_shares(predictor, labels, np.where(varies, gradients, 0))
    return found | {"links": links} if links else found


class _Calculation:
    """One calculation, which can be repeated with other values of the parameters.

    Attributes
    ----------
    outputs
        The part of the result that was not given.
    paths, numbers
        Where each number of the outputs is, and its value at the fitted parameters.
    apparatus
        The solved apparatus, if this is one whose solver gives all those numbers.
    """

    def __init__(
        self, predictor: Predictor, prop: Property, state: Mapping[str, Any], result: Mapping[str, Any], stated: State
    ) -> None:
        model = predictor.model
        asked = {key for key, value in state.items() if value is not None}
        needed = prop.inputs_for(model, asked)
        given = {key for key in needed if key in asked or key not in ("T", "P")} | asked.intersection((*BASES, "p"))
        given.update(label for label, amounts in stated.items() if amounts.all())
        self.outputs = {key: value for key, value in result.items() if key not in given}
        by_path = _numbers_by_path(self.outputs, len(model.components))
        self.paths = list(by_path)
        self.numbers = np.array(list(by_path.values()))

        # A calculated T or P is passed on as a guess, which keeps the repeats on the same branch.
        found: dict[str, float] = {key: result[key] for key in ("T", "P") if key in self.outputs and key not in needed}
        guesses = {key: value for key, value in found.items() if key not in prop.inputs_for(model, asked | {key})}
        self._state = {**state, **guesses}
        self._predictor = predictor
        self._property = prop
        labels = [_label(path, model.components) for path in self.paths]
        self.apparatus = SolvedApparatus.of(predictor, prop, state, labels)

    def changes(self, samples: np.ndarray) -> np.ndarray:
        """Return the changes for each row of parameters, with NaN if the solution is lost or differs in kind."""
        if self.apparatus is not None:
            return self.apparatus.at(samples) - self.numbers
        numbers = np.full((len(samples), len(self.paths)), np.nan)
        for i, values in enumerate(samples.tolist()):
            model = self._predictor.model.with_estimates(dict(zip(self._predictor.fitted, values, strict=True)), "")
            try:
                result = calculate(model, self._property, dict(self._state))
            except SolveError:
                continue
            outputs = {key: result[key] for key in self.outputs if key in result}
            if "phases" in outputs:
                outputs["phases"] = _in_the_order_of(self.outputs["phases"], outputs["phases"])
            by_path = _numbers_by_path(outputs, len(model.components))
            if list(by_path) == self.paths:
                numbers[i] = list(by_path.values())
        return numbers - self.numbers


def _in_the_order_of(reference: Sequence[Phase], phases: Sequence[Phase]) -> list[Phase]:
    """Order phases so that each is most like the `reference` one in its place. Two liquids can come in either order."""

    def difference(ordered: Sequence[Phase]) -> float:
        """Return the sum of the differences in the mole fractions, and in the logarithms of any densities."""
        total = 0.0
        for one, other in zip(reference, ordered, strict=False):
            total += abs(np.subtract(one["x"], other["x"])).sum()
            total += np.nan_to_num(abs(np.log(one["rho"] / other["rho"])))
        return total

    return list(min(itertools.permutations(phases), key=difference))


def _names_of_phases(
    predictor: Predictor, prop: Property, state: Mapping[str, Any], result: Mapping[str, Any]
) -> dict[str | int, str]:
    """Return what `predict` calls each of two phases, by its place: two fitted liquids, or those of a flash.

    It is empty for any other result. That includes the flash of an activity model, whose phases may both be liquids.
    """
    model = predictor.model
    typical = predictor.fitted_liquids(prop)
    if prop == FLASH and len(result["phases"]) == 2 and model.definition.has_density:
        with suppress(SolveError), np.errstate(all="ignore"):
            split = solver_outputs(model, prop, conditions_of(model, prop, state))
            typical = {name: np.array(split[name]) for name in "xy"}
    if not typical:
        return {}

    def difference(names: str) -> float:
        """Return how far the phases are from those that have these names."""
        named = zip(names, result["phases"], strict=True)
        return sum(abs(typical[name] - phase["x"]).sum() for name, phase in named if name in typical)

    return dict(enumerate(min("xy", "yx", key=difference)))


def _final_limits(
    predictor: Predictor,
    error: CalculationError,
    known: State,
    calculation: _Calculation,
    gradients: np.ndarray,
    plain: np.ndarray,
) -> np.ndarray:
    """Put the `plain` limits of the change in each number on its scale, with any model error, shape (2, numbers, 1)."""
    scales = [own_scale(error.prop, _symbol(path)) for path in calculation.paths]
    values = calculation.numbers[:, None]
    calculated = dict(zip(error.labels, values, strict=True))
    variances = np.zeros(values.shape)
    if error.fits:
        # Where the gradients could not be found, the limits are from samples, and only a quantity's own error is added.
        by_parameter = dict(zip(predictor.fitted, np.nan_to_num(gradients)[..., None], strict=True))
        variances = error.variances(known, values, by_parameter)
    is_first_order = predictor.estimate.samples is None
    return error.confidence_limits(scales, calculated, values, plain[..., None], variances, is_first_order)


def _given(predictor: Predictor, prop: Property, state: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """Return the conditions of the calculation by symbol, with amounts in water as they were given."""
    model = predictor.model
    amounts = {basis: by_name(model, basis, state[basis]) for basis in BASES if state.get(basis) is not None}
    return {**conditions_of(model, prop, state).given, **amounts}


def _stated(predictor: Predictor, prop: Property, state: Mapping[str, Any]) -> State:
    """Return the conditions by label as `predict` has them, without the x that amounts in water are turned into."""
    given = _given(predictor, prop, state)
    if is_aqueous(predictor.model, prop) and not given.keys().isdisjoint(BASES):
        given.pop("x", None)
    return by_label(given, predictor.model.components)


def _known_state(predictor: Predictor, prop: Property, state: Mapping[str, Any], calculated: State) -> State:
    """Return the conditions of the calculation and its results by label."""
    model = predictor.model
    if prop.error_coordinates is not None:
        return state_of(prop.placed(model, conditions_of(model, prop, state)), model.components, calculated)
    return state_of(Conditions(_given(predictor, prop, state)), model.components, calculated)


def _label(path: Path, components: Sequence[str]) -> str:
    """Return the label that a solver has for a number, such as "y[methane]". A deeper path gives no such label."""
    symbol, *rest = path
    if symbol == SATURATED_LIQUID:
        symbol = "x"
    if not rest:
        return str(symbol)
    if len(rest) == 1:
        return f"{symbol}[{components[rest[0]] if isinstance(rest[0], int) else rest[0]}]"
    return " ".join(map(str, path))


def _part(label: str, path: Path, has_named_phases: bool) -> str:
    """Return the name by which a number is marked as fitted or not. Phases without names are marked as a whole."""
    if len(path) <= 2:
        return label
    return _symbol(path) if has_named_phases else str(path[0])


def _of_saturated_liquid(marks: Any) -> Any:
    """Give x the name that a gas's solubility has for it, in what `CalculationError.describe` returned."""
    if isinstance(marks, dict):
        return {_of_saturated_liquid(key): _of_saturated_liquid(part) for key, part in marks.items()}
    if isinstance(marks, list):
        return [_of_saturated_liquid(part) for part in marks]
    is_x = isinstance(marks, str) and marks.partition("[")[0] == "x"
    return SATURATED_LIQUID + marks.removeprefix("x") if is_x else marks


def _symbol(path: Path) -> str:
    """Return the symbol of a number's quantity: "x" for both ``x[0]`` and ``phases[1].x[0]``."""
    is_in_a_list_of_tables = len(path) > 2 and isinstance(path[1], int)
    symbol = str(path[2] if is_in_a_list_of_tables else path[0])
    return "x" if symbol == SATURATED_LIQUID else symbol


def _parameter_scales(estimate: Estimate, values: np.ndarray) -> np.ndarray:
    """Return each parameter's standard error, or a thousandth of its value if it has none."""
    return np.where(estimate.has_error, estimate.stderr, 1e-3 * np.maximum(abs(values), 1e-3))


def _gradients(calculation: _Calculation, estimate: Estimate, values: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """Return the derivatives of the numbers by central differences, shape (parameters, numbers).

    The steps follow the principal axes of the correlation matrix, so they stay accurate however strong it is.
    """
    if calculation.apparatus is not None:
        return calculation.apparatus.gradients
    correlation = estimate.covariance / np.outer(scales, scales) + np.diag(~estimate.has_error)
    variances, axes = np.linalg.eigh(correlation)
    steps = DIFFERENCE_STEP * np.sqrt(np.maximum(variances, 1e-10))[:, None] * axes.T * scales
    differences = (calculation.changes(values + steps) - calculation.changes(values - steps)) / 2
    return np.linalg.solve(steps / scales, differences) / scales[:, None]


def _numbers_by_path(item: object, components: int, path: Path = ()) -> dict[Path, float]:
    """Collect the finite numbers of a nested result. A curve is left out, as its points differ between samples."""
    parts: Iterable[tuple[str | int, object]] = ()
    if isinstance(item, float) and np.isfinite(item):
        return {path: item}
    if isinstance(item, dict):
        parts = item.items()
    elif isinstance(item, list):
        is_curve = len(item) != components and all(isinstance(part, float) for part in item)
        if not is_curve:
            parts = enumerate(item)
    numbers: dict[Path, float] = {}
    for key, part in parts:
        numbers |= _numbers_by_path(part, components, (*path, key))
    return numbers


def _shaped_like(item: object, by_path: Mapping[Path, list[float]], path: Path = ()) -> object:
    """Nest the intervals as the result is nested, and leave out the parts that have none."""
    if isinstance(item, dict):
        named = {key: _shaped_like(part, by_path, (*path, key)) for key, part in item.items()}
        return {key: part for key, part in named.items() if part}
    if isinstance(item, list):
        listed = [_shaped_like(part, by_path, (*path, i)) for i, part in enumerate(item)]
        return [part for part in listed if part]
    return by_path.get(path)
