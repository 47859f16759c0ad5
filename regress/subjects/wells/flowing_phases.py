"""The phases of a well stream or of a core's feed, tabulated against the pressure.

In steady flow every component passes each place at the same rate. So the flowing mixture is the feed z everywhere, and
a flash of z at the local pressure gives both phases. Its saturation pressures divide the pressures into as many as
three ranges: one phase below the lower dew point, two phases, and one phase above the upper dew or bubble point.

Within a range the properties are smooth, so each is a series in the pressure; see `pressure_series`. The series carry
their derivatives by the fitted parameters, as `complex_step` describes. These include the movement of the flashes'
pressures with the ends of their range.
"""

import copy
from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np

from regress.equilibrium.phase_viscosity import phase_viscosity
from regress.equilibrium.properties import DENSITY, FLASH, SATURATION_PRESSURE
from regress.equilibrium.solution import Conditions, Solution, Solver, Status
from regress.equilibrium.solvers import create_solver
from regress.errors import InputError
from regress.models.constants import WATER
from regress.models.model import ParameterisedModel
from regress.subjects.wells import rock
from regress.subjects.wells.complex_step import flow_parameters, with_step
from regress.subjects.wells.interfacial_tension import FLASH_WITH_TENSION
from regress.subjects.wells.pressure_series import PressureRange, SeriesNodes, series_nodes

# These were chosen by trial. The error of a series is judged by the size of its last terms.
FLASHES = (24, 48, 96, 192)  # in each range; more are taken while the error is above WANTED_ERROR
WANTED_ERROR = 1e-6
LARGEST_ERROR = 2e-3  # A series that stays above this does not describe a smooth function.
LEAST_SPAN = 0.1  # of a range, in ln P


class _Pressure(NamedTuple):
    """ln(P/Pa) at each point, and its gradient with shape (fitted parameters of the fluid, points)."""

    value: np.ndarray
    gradient: np.ndarray

    def unless(self, replaced: np.ndarray, fixed: np.ndarray) -> "_Pressure":
        """Return a copy in which the `replaced` points have `fixed` values, which depend on no parameter."""
        return _Pressure(np.where(replaced, fixed, self.value), np.where(replaced, 0, self.gradient))


class Stream:
    """The fluid that flows at each point, which it tabulates for any values of the fitted parameters.

    Parameters
    ----------
    model, fitted
        The model, and the names of its fitted parameters.
    T, z
        Temperatures in K with shape (points,), and mole fractions with shape (components, points).

    Raises
    ------
    InputError
        If the model has no rock, or the fluid has water beside other components.
    """

    def __init__(self, model: ParameterisedModel, fitted: Sequence[str], T: np.ndarray, z: np.ndarray) -> None:
        if rock.KEY not in model.options:
            raise InputError(f'the model has no relative permeabilities: add {rock.KEY} = "{rock.COREY}" under [model]')
        is_mixture = np.count_nonzero(z, axis=0) > 1
        if WATER in model.components and (z[model.components.index(WATER)] > 0)[is_mixture].any():
            raise InputError("only gas and oil flow in the rock, so give the fluid's composition without its water")
        self._model = model
        self._T = T
        self._z = z
        of_flow = flow_parameters(model)
        self._is_of_fluid = np.array([name not in of_flow for name in fitted], bool)
        self._fitted = [name for name in fitted if name not in of_flow]
        self._saturation: Solver | None = None
        if is_mixture.any():
            self._saturation = create_solver(model, SATURATION_PRESSURE, Conditions({"T": T, "z": z}), self._fitted)
        self._last: tuple[np.ndarray, list[PressureRange], np.ndarray] | None = None

    def select(self, points: np.ndarray, T: np.ndarray, z: np.ndarray) -> Self:
        """Return the stream of some points, at new T and z. It starts from their present saturation pressures."""
        other = copy.copy(self)
        other._T = T
        other._z = z
        other._last = None
        if self._saturation is not None:
            other._saturation = self._saturation.select(points, Conditions({"T": T, "z": z}))
        return other

    def tabulate(self, theta: np.ndarray, low: np.ndarray, high: np.ndarray) -> tuple[list[PressureRange], np.ndarray]:
        """Tabulate the fluid over at least the pressures from `low` to `high`, which are ln(P/Pa).

        Returns
        -------
        ranges : list of PressureRange
            In the order of rising pressure. A range that no point has is left out.
        status : numpy.ndarray
            The `Status` of each point. It is `NO_SOLUTION` where a third phase forms, or a property jumps.
        """
        theta = theta[self._is_of_fluid]
        question = np.vstack([theta, low, high])
        if self._last is None or not np.array_equal(self._last[0], question):  # A fit of the rock asks only once.
            self._last = question, *self._tabulate(theta, low, high)
        return self._last[1], self._last[2].copy()

    def _tabulate(self, theta: np.ndarray, low: np.ndarray, high: np.ndarray) -> tuple[list[PressureRange], np.ndarray]:
        """Do the work of `tabulate`, with the values of the fluid's own fitted parameters."""
        status = np.full(len(low), Status.SOLVED)
        upper, vapor_fraction = self._upper_saturation(theta, low, status)
        splits = upper.value > low
        lower, has_lower = self._lower_saturation(theta, np.minimum(low, upper.value - LEAST_SPAN), splits, status)
        start = upper.unless(~splits, low)
        fixed = np.zeros(theta.shape)
        ranges = []
        if has_lower.any():
            bottom = _Pressure(np.minimum(low, lower.value - LEAST_SPAN), fixed)
            ranges.append(self._range(theta, has_lower, bottom, lower, np.ones(len(low)), status))
        if splits.any():
            ranges.append(self._range(theta, splits, lower, upper, None, status))
        if (high > start.value).any():
            top = _Pressure(np.maximum(high, start.value + LEAST_SPAN), fixed)
            ranges.append(self._range(theta, high > start.value, start, top, vapor_fraction, status))
        return ranges, status

    def _upper_saturation(self, theta: np.ndarray, low: np.ndarray, status: np.ndarray) -> tuple[_Pressure, np.ndarray]:
        """Find the highest saturation pressure, and the vapour fraction above it. `status` gains any failures.

        A fluid that never splits counts as a gas, and has the pressure `low` in place of a saturation pressure.
        """
        if self._saturation is None:
            return _Pressure(low, np.zeros(theta.shape)), np.ones(len(low))
        found = self._saturation.solve(theta)
        is_mixture = np.count_nonzero(self._z, axis=0) > 1
        status[is_mixture & (found.status == Status.NOT_CONVERGED)] = Status.NOT_CONVERGED
        exists = is_mixture & (found.status == Status.SOLVED)
        return _ln_pressure(found).unless(~exists, low), np.where(exists, found["vapor_fraction"], 1.0)

    def _lower_saturation(
        self, theta: np.ndarray, low: np.ndarray, splits: np.ndarray, status: np.ndarray
    ) -> tuple[_Pressure, np.ndarray]:
        """Find where the two-phase range ends: at `low`, or at a lower dew point above that. Say which have one."""
        lower = _Pressure(low.copy(), np.zeros(theta.shape))
        has_dew_point = np.zeros(len(low), bool)
        if splits.any():
            points = np.flatnonzero(splits)
            first, copies = _distinct(points, theta, self._T, self._z, low)
            conditions = Conditions({"T": self._T[first], "P": np.exp(low[first]), "z": self._z[:, first]})
            found = create_solver(self._model, FLASH, conditions, self._fitted).solve(theta[:, first]).select(copies)
            status[points[found.status == Status.NOT_CONVERGED]] = Status.NOT_CONVERGED
            # The nearest state of a feed that does not split is its saturation point.
            has_dew_point[points] = found.status == Status.OUTSIDE_TWO_PHASE_REGION
            lower.value[points], lower.gradient[:, points] = _ln_pressure(found)
        return lower.unless(~has_dew_point, low), has_dew_point

    def _range(
        self,
        theta: np.ndarray,
        exists: np.ndarray,
        low: _Pressure,
        high: _Pressure,
        vapor_fraction: np.ndarray | None,
        status: np.ndarray,
    ) -> PressureRange:
        """Tabulate a range for the points at which it `exists`. It has two phases if `vapor_fraction` is None."""
        points = np.flatnonzero(exists)
        first, copies = _distinct(points, theta, self._T, self._z, low.value, high.value)
        series, outcome = _refined(
            lambda nodes, among: self._series(nodes, first[among], theta, low, high, vapor_fraction), len(first)
        )
        status[points] = np.maximum(status[points], outcome[copies])
        of_all = np.zeros((*series.shape[:-1], len(exists)), series.dtype)
        of_all[0] = 0.5  # Any finite numbers serve a point without this range.
        of_all[..., points] = series[..., copies]
        bottom, top = (self._with_step(*end.unless(~exists, low.value)) for end in (low, high))
        return PressureRange(vapor_fraction is None, bottom, top, of_all)

    def _series(
        self,
        nodes: SeriesNodes,
        points: np.ndarray,
        theta: np.ndarray,
        low: _Pressure,
        high: _Pressure,
        vapor_fraction: np.ndarray | None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Calculate the fluid at the nodes of a range. Return the series and the status of each of these points."""
        count = len(nodes.depth)
        span = (high.value - low.value)[points]
        P = np.exp(high.value[points] - span * nodes.depth[:, None]).ravel()
        each = np.tile(points, count)
        if vapor_fraction is None:
            table, status = self._two_phases(theta[:, each], self._T[each], P, self._z[:, each])
        else:
            table, status = self._one_phase(theta[:, each], self._T[each], P, self._z[:, each], vapor_fraction[each])
        table = np.moveaxis(table.reshape(*table.shape[:2], count, len(points)), 2, 0)
        values = table[:, :, 0]
        by_ln_P = -np.tensordot(nodes.by_depth, values, 1) / span
        movement = (high.gradient - (high.gradient - low.gradient) * nodes.depth[:, None, None])[..., points]
        gradients = table[:, :, 1:] + by_ln_P[:, :, None] * movement[:, None]
        series = np.tensordot(nodes.to_series, self._with_step(values, gradients), 1)
        return series, status.reshape(count, -1).max(0)

    def _two_phases(
        self, theta: np.ndarray, T: np.ndarray, P: np.ndarray, z: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Flash some states. Return their status after a table of shape (4, 1 + fitted parameters, states)."""
        needs_tension = rock.is_on(self._model.options, rock.CAPILLARY_NUMBER)
        prop = FLASH_WITH_TENSION if needs_tension else FLASH
        found = create_solver(self._model, prop, Conditions({"T": T, "P": P, "z": z}), self._fitted).solve(theta)
        rows = [np.vstack([found["vapor_fraction"], found.gradient("vapor_fraction")])]
        for phase, density in (("y", "rho_vapor"), ("x", "rho_liquid")):
            fractions = found.rows_of(phase, self._model.components)
            rows.append(
                self._ln_resistance(theta, T, found, density, found.values[fractions], found.gradients[fractions])
            )
        if needs_tension:
            root = found["sigma"] ** 0.25
            rows.append(np.vstack([root, root / 4 * found.gradient("sigma") / found["sigma"]]))
        else:
            rows.append(_constant(np.ones(len(T)), theta))
        status = np.where(found.status == Status.SOLVED, Status.SOLVED, Status.NOT_CONVERGED)
        if "third_fraction" in found.labels:
            status[found["third_fraction"] > 0] = Status.NO_SOLUTION
        return np.array(rows), status

    def _one_phase(
        self, theta: np.ndarray, T: np.ndarray, P: np.ndarray, z: np.ndarray, vapor_fraction: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return what `_two_phases` does, for a gas or an oil alone."""
        found = create_solver(self._model, DENSITY, Conditions({"T": T, "P": P, "x": z}), self._fitted).solve(theta)
        resistance = self._ln_resistance(theta, T, found, "rho", z, None)
        rows = [_constant(vapor_fraction, theta), resistance, resistance, _constant(np.ones(len(T)), theta)]
        return np.array(rows), found.status

    def _ln_resistance(
        self,
        theta: np.ndarray,
        T: np.ndarray,
        found: Solution,
        density: str,
        x: np.ndarray,
        x_gradient: np.ndarray | None,
    ) -> np.ndarray:
        """Return ln(v μ) of the phase whose density has this label, with its gradient in the rows beneath."""
        volume = 1 / found[density]
        ln_volume_gradient = -volume * found.gradient(density)
        mu = phase_viscosity(self._model, self._fitted, theta, T, x, volume)
        ln_mu_gradient = mu.gradient(volume * ln_volume_gradient, x_gradient) / mu.value
        return np.vstack([np.log(volume * mu.value), ln_volume_gradient + ln_mu_gradient])

    def _with_step(self, values: np.ndarray, gradients: np.ndarray) -> np.ndarray:
        """Join values with their gradients by the fluid's parameters. Those by the rock's and the well's are zero."""
        by_all = np.zeros((*values.shape[:-1], len(self._is_of_fluid), values.shape[-1]))
        by_all[..., self._is_of_fluid, :] = gradients
        return with_step(values, by_all)


def _refined(
    calculate: Callable[[SeriesNodes, np.ndarray], tuple[np.ndarray, np.ndarray]], size: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the series and the status of `size` points, after taking more nodes for those that need them.

    ``calculate(nodes, points)`` gives both for some of the points.
    """
    series, status = calculate(series_nodes(FLASHES[0]), np.arange(size))
    error = _error_of(series)
    points = np.arange(size)
    for count in FLASHES[1:]:
        points = points[(status[points] == Status.SOLVED) & (error[points] > WANTED_ERROR)]
        if not len(points):
            break
        longer, outcome = calculate(series_nodes(count), points)
        # Next to a critical point, the nodes nearest to saturation may not flash. The shorter series then stays.
        has_flashed = outcome != Status.NOT_CONVERGED
        points = points[has_flashed]
        series = np.concatenate([series, np.zeros((count - len(series), *series.shape[1:]))])
        series[..., points] = longer[..., has_flashed]
        error[points] = _error_of(longer)[has_flashed]
        status[points] = outcome[has_flashed]
    status[(status == Status.SOLVED) & (error > LARGEST_ERROR)] = Status.NO_SOLUTION
    return series, status


def _error_of(series: np.ndarray) -> np.ndarray:
    """Estimate the largest error of each point's series."""
    return np.asarray(abs(series[-2:].real).max((0, 1, 2)))


def _ln_pressure(found: Solution) -> _Pressure:
    """Return the logarithm of a solution's pressure."""
    return _Pressure(np.log(found["P"]), found.gradient("P") / found["P"])


def _constant(values: np.ndarray, theta: np.ndarray) -> np.ndarray:
    """Put a gradient of zero beneath values that depend on no parameter."""
    return np.vstack([values, np.zeros(theta.shape)])


def _distinct(points: np.ndarray, *arrays: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return one of each set of `points` that agree in all the arrays, and for each point the position of that one."""
    _, first, copies = np.unique(np.vstack(arrays)[:, points], axis=1, return_index=True, return_inverse=True)
    return points[first], copies
