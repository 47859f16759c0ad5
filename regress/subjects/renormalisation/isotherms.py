"""The renormalised fluid along lines of fixed temperature and composition: pure, or in the isomorphic approximation.

The base model stays a formula. Only the correction is interpolated, by a cubic spline that is flat at zero density,
because the correction goes as ρ² there; with any other slope, low vapour pressures are wrong by per cents.
"""

import functools
from collections.abc import Hashable

import numpy as np

from regress.subjects.renormalisation.formulas import LINE_INTERVALS, Formulas
from regress.subjects.renormalisation.grids import tabulate

NODES = np.linspace(0, 1, LINE_INTERVALS + 1)
NUDGE = 2e-7  # of a mole fraction; first derivatives are exact, and second ones are differences of them
ROUNDING = 1e-7  # in an energy over RT for each mole
KEPT = 3
_recent: dict[Hashable, tuple[np.ndarray, ...]] = {}


class Isotherms:
    """One for each point. Points that agree share their table, and so do solvers that ask for the same ones in turn."""

    def __init__(self, formulas: Formulas, setting: np.ndarray, x: np.ndarray) -> None:
        self.formulas, self.setting, self.x = formulas, setting, x
        distinct, self._table = distinct_columns(np.vstack([setting, x[:-1]]))
        key = formulas.identity, distinct.tobytes()
        _recent[key] = _recent.pop(key) if key in _recent else _splines(formulas, distinct)
        self._classical, self._correction, self._curvature = _recent[key]
        if len(_recent) > KEPT:
            del _recent[next(iter(_recent))]
        self.densest = 1 / (formulas.volumes(setting) * x).sum(0)

    @functools.cached_property
    def energy(self) -> np.ndarray:
        """f by point and node, with ρ ln u for the ideal gas."""
        return (self._classical[0, 0] + self._correction[0, 0])[self._table]

    def classical_energy(self) -> np.ndarray:
        return self._classical[0, 0, self._table]

    def energy_slopes(self, nodes: np.ndarray) -> np.ndarray:
        """By the setting, at these nodes; their last axis is the point."""
        where = slice(self.formulas.count, None), 0, self._table, nodes
        return self._classical[where] + self._correction[where]

    def phase(self, rho: np.ndarray, points: np.ndarray | slice = slice(None)) -> np.ndarray:
        """As Formulas.phase, at a total density for each of these points."""
        position = rho / self.densest[points] * LINE_INTERVALS
        node = np.fmin(np.fmax(position, 0), LINE_INTERVALS - 1).astype(int)
        b, table = np.where(position <= LINE_INTERVALS, position - node, np.nan), self._table[points]
        a = 1 - b
        left, right = self._correction[..., table, node], self._correction[..., table, node + 1]
        bend_left, bend_right = self._curvature[..., table, node], self._curvature[..., table, node + 1]
        value = a * left + b * right - a * b * ((1 + a) * bend_left + (1 + b) * bend_right)
        slope = LINE_INTERVALS * (right - left + (1 - 3 * a * a) * bend_left + (3 * b * b - 1) * bend_right)[:, 0]
        count = self.formulas.count
        jet = np.zeros((1 + count, 1 + len(value), len(rho)))
        jet[0, 0], jet[0, 1], jet[0, 2:] = value[0, 0], slope[0], value[1:, 0]
        jet[1, 1], jet[1, 2:] = 6 * LINE_INTERVALS**2 * (a * bend_left[0, 0] + b * bend_right[0, 0]), slope[1:]
        jet[2:, 1], jet[2:, 2:] = slope[1:count], (value[1:, 1:] - value[1:, :1]).swapaxes(0, 1) / NUDGE
        return self.formulas.phase(self.setting[:, points], self.x[:, points] * rho, jet, planar=False)

    def one_fluid(self, rho: np.ndarray, points: np.ndarray | slice = slice(None)) -> np.ndarray:
        """At fixed composition: rows of ∂f/∂ρ and P/RT; columns of the value, and slopes by ln ρ and the setting."""
        x, count, phase = self.x[:, points], self.formulas.count, self.phase(rho, points)
        both = np.stack([(x[:, None] * phase[:-1]).sum(0), phase[-1]])
        both[:, count] = rho * (both[:, 1 : 1 + count] * x).sum(1)
        both[:, count - 1] = both[:, 0]
        both[0, count - 1] += np.log(rho)
        both[0, count] += 1
        return both[:, count - 1 :]

    def depth_below(self, mu: np.ndarray, pressure: np.ndarray, points: np.ndarray | slice = slice(None)) -> np.ndarray:
        """How far f reaches below the tangent with this ∂f/∂ρ and P/RT, over ρ_max; positive on a ripple."""
        densest = self.densest[points]
        slope = densest * (mu + 1 - np.log(densest))
        return ((slope[:, None] * NODES[1:] - self.energy[points, 1:]).max(1) - pressure) / densest


def distinct_columns(array: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Those columns, and the place of each given one among them."""
    places: dict[bytes, int] = {}
    index = np.array([places.setdefault(column.tobytes(), len(places)) for column in array.T], int)
    distinct = np.empty((len(array), len(places)))
    distinct[:, index] = array
    return distinct, index


def _splines(formulas: Formulas, columns: np.ndarray) -> tuple[np.ndarray, ...]:
    """f_0, the correction and a sixth of its curvature; by direction, nudged fraction (none first), table and node."""
    from scipy.linalg.lapack import dpttrs

    count, shape = formulas.count, (formulas.line.depth, formulas.count, columns.shape[1], len(NODES))
    nudged = np.repeat(columns[:, None], count, axis=1)
    nudged[len(columns) - count + 1 :, 1:] += NUDGE * np.eye(count - 1)[..., None]
    classical, correction = tabulate(formulas, formulas.line, nudged.reshape(len(columns), -1))
    rises = np.diff(correction.reshape(-1, len(NODES)))
    bends = np.empty((len(rises), len(NODES)))
    bends[:, 0], bends[:, -1] = rises[:, 0], -rises[:, -1]
    np.subtract(rises[:, 1:], rises[:, :-1], out=bends[:, 1:-1])
    curvature = dpttrs(*_factors(), bends.T, overwrite_b=True)[0].T if bends.size else bends
    return tuple(array.reshape(shape) for array in (classical, correction, curvature))


@functools.cache
def _factors() -> tuple[np.ndarray, np.ndarray]:
    """Of the equations of a spline that is flat at both ends."""
    from scipy.linalg.lapack import dpttrf

    return dpttrf(np.r_[2.0, np.full(LINE_INTERVALS - 1, 4.0), 2.0], np.ones(LINE_INTERVALS))[:2]
