"""The renormalised fluid along lines of fixed temperature and composition.

That is exact for a pure fluid. For a mixture it is the isomorphic approximation (Tang, thesis, TU Delft, 2011, eq. 3.17
to 3.21), in which only the total density fluctuates.

The base model stays a formula. Only the correction is interpolated, by a cubic spline that is flat at zero density,
because the correction goes as ρ² there. With any other slope, low vapour pressures are wrong by per cents.
"""

import functools
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from regress.equilibrium.array_record import distinct_columns
from regress.subjects.renormalisation.dual_numbers import DERIVATIVES, VALUE
from regress.subjects.renormalisation.formulas import LINE_INTERVALS, POTENTIALS, PRESSURE, Formulas
from regress.subjects.renormalisation.grids import tabulate

NODES = np.linspace(0, 1, LINE_INTERVALS + 1)  # reduced densities
FRACTION_STEP = 2e-7  # first derivatives by mole fractions are exact, and second ones are differences of them
ROUNDING = 1e-7  # in an energy over RT for each mole
TABLES_KEPT = 3  # sets of isotherms; the one that was used longest ago goes first

UNSHIFTED = 0  # along the axis of compositions of `_Tables`; the shifted ones follow
ISOTHERM_AXIS = 2  # of `_Tables`
BY_LN_RHO = 1  # the column of `Isotherms.at_fixed_composition` that comes between the value and the derivative by T

Points = np.ndarray | slice
ALL = slice(None)


class _Tables(NamedTuple):
    """The splines of some isotherms, each array with the axes (direction, composition, isotherm, node).

    The compositions are the isotherm's own, and then one with each mole fraction but the last shifted by
    `FRACTION_STEP`. `curvature` is a sixth of the correction's second derivative by the number of the node.
    """

    classical: np.ndarray
    correction: np.ndarray
    curvature: np.ndarray


class _Tabulated(NamedTuple):
    """Tables with what they are for: the model with the number of compositions, and the conditions of each isotherm."""

    identity: Hashable
    isotherms: list[bytes]
    tables: _Tables


_recent: list[_Tabulated] = []  # the latest is the last


class Isotherms:
    """One isotherm for each point.

    Points that agree share their table, and so do solvers that ask for the same isotherms in turn.

    Parameters
    ----------
    formulas
        The model.
    T_and_theta, x
        The conditions and the mole fractions of each point.
    values_only
        If true, `phase` and `at_fixed_composition` cannot be used. That spares the tables at shifted compositions.

    Attributes
    ----------
    highest_density
        The density of the last node of each point, in mol/m³.
    """

    def __init__(self, formulas: Formulas, T_and_theta: np.ndarray, x: np.ndarray, values_only: bool = False) -> None:
        self.formulas = formulas
        self.T_and_theta = T_and_theta
        self.x = x
        self.highest_density = 1 / (formulas.volumes(T_and_theta) * x).sum(0)
        distinct, self._isotherm_of = distinct_values(np.vstack([T_and_theta, x[:-1]]))
        self._tables = _tables_for(formulas, distinct, compositions=1 if values_only else formulas.count)

    @functools.cached_property
    def energy(self) -> np.ndarray:
        """f = A / (V R T) in mol/m³, by point and node, with ρ ln u for the ideal gas."""
        tables = self._tables
        return (tables.classical[VALUE, UNSHIFTED] + tables.correction[VALUE, UNSHIFTED])[self._isotherm_of]

    def classical_energy(self) -> np.ndarray:
        """Return the base model's part of `energy`."""
        return self._tables.classical[VALUE, UNSHIFTED, self._isotherm_of]

    def energy_derivatives(self, nodes: np.ndarray) -> np.ndarray:
        """Return the derivatives of `energy` by `T_and_theta`, at nodes whose last axis is the point."""
        by_T_and_theta = slice(self.formulas.count, None)
        where = (by_T_and_theta, UNSHIFTED, self._isotherm_of, nodes)
        return self._tables.classical[where] + self._tables.correction[where]

    def phase(self, rho: np.ndarray, points: Points = ALL) -> np.ndarray:
        """Calculate `Formulas.phase` at a total density in mol/m³ for each of these points, which may repeat."""
        value, by_u, by_u_twice = self._interpolate(rho, points)
        count = self.formulas.count
        # The rows and the first columns are: the correction, its derivative by u, and those by the mole fractions.
        taylor = np.zeros((1 + count, 1 + len(value), len(rho)))
        taylor[0, 0] = value[VALUE, UNSHIFTED]
        taylor[0, 1] = by_u[VALUE]
        taylor[0, 2:] = value[DERIVATIVES, UNSHIFTED]
        taylor[1, 1] = by_u_twice
        taylor[1, 2:] = by_u[DERIVATIVES]
        taylor[2:, 1] = by_u[1:count]
        by_shift = value[DERIVATIVES, UNSHIFTED + 1 :] - value[DERIVATIVES, UNSHIFTED, None]
        taylor[2:, 2:] = by_shift.swapaxes(0, 1) / FRACTION_STEP
        return self.formulas.phase(self.T_and_theta[:, points], self.x[:, points] * rho, taylor, planar=False)

    def at_fixed_composition(self, rho: np.ndarray, points: Points = ALL) -> tuple[np.ndarray, np.ndarray]:
        """Calculate the fluid as if it were pure, at a total density for each of these points.

        Returns
        -------
        mu, pressure : numpy.ndarray
            ln ρ + Σ x_i μ_i, which is ∂f/∂ρ apart from a constant, and P / RT. The first axis of each holds the value,
            the derivative `BY_LN_RHO`, and those by `T_and_theta`.
        """
        formulas = self.formulas
        x = self.x[:, points]
        phase = self.phase(rho, points)
        both = np.stack([(x[:, None] * phase[POTENTIALS]).sum(0), phase[PRESSURE]])
        by_ln_rho = rho * (both[:, formulas.by_density] * x).sum(1)
        mu, pressure = np.concatenate([both[:, VALUE, None], by_ln_rho[:, None], both[:, formulas.by_T :]], axis=1)
        mu[VALUE] += np.log(rho)
        mu[BY_LN_RHO] += 1
        return mu, pressure

    def depth_below_tangent(self, mu: np.ndarray, pressure: np.ndarray, points: Points = ALL) -> np.ndarray:
        """Return how far f reaches below the tangent of a phase, over the highest density.

        `mu` and `pressure` are the values of `at_fixed_composition`. The depth is positive if the phase is not the
        stable one of its composition, as on a ripple inside the two-phase region.
        """
        highest = self.highest_density[points]
        slope = highest * (mu + 1 - np.log(highest))
        return ((slope[:, None] * NODES[1:] - self.energy[points, 1:]).max(1) - pressure) / highest

    def _interpolate(self, rho: np.ndarray, points: Points) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Evaluate the splines of the correction. They are NaN beyond the highest density.

        The results are the value by direction and composition, its derivative by u by direction, and the second
        derivative by u of the correction itself.
        """
        position = rho / self.highest_density[points] * LINE_INTERVALS
        node = np.fmin(np.fmax(position, 0), LINE_INTERVALS - 1).astype(int)
        b = np.where(position <= LINE_INTERVALS, position - node, np.nan)  # the weight of the right node
        a = 1 - b
        isotherm = self._isotherm_of[points]
        left = self._tables.correction[..., isotherm, node]
        right = self._tables.correction[..., isotherm, node + 1]
        left_curvature = self._tables.curvature[..., isotherm, node]
        right_curvature = self._tables.curvature[..., isotherm, node + 1]

        value = a * left + b * right - a * b * ((1 + a) * left_curvature + (1 + b) * right_curvature)
        first = right - left + (1 - 3 * a * a) * left_curvature + (3 * b * b - 1) * right_curvature
        second = a * left_curvature[VALUE, UNSHIFTED] + b * right_curvature[VALUE, UNSHIFTED]
        return value, LINE_INTERVALS * first[:, UNSHIFTED], 6 * LINE_INTERVALS**2 * second


def distinct_values(array: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct columns of an array in their first order, and the index of each given column among them."""
    first, index = distinct_columns(array)
    return array[:, first], index


def _tables_for(formulas: Formulas, columns: np.ndarray, compositions: int) -> _Tables:
    """Return the tables of some isotherms, and make only those that the last call did not have.

    In the iteration for a bubble or dew point, only the isotherm of the incipient phase changes.
    """
    identity = (formulas.identity, compositions)
    isotherms = [column.tobytes() for column in columns.T]
    for position, known in enumerate(_recent):
        if known.identity == identity and known.isotherms == isotherms:
            _recent.append(_recent.pop(position))
            return known.tables

    last = _recent[-1] if _recent and _recent[-1].identity == identity else None
    place_in_last = {isotherm: place for place, isotherm in enumerate(last.isotherms)} if last else {}
    place = np.array([place_in_last.get(isotherm, -1) for isotherm in isotherms], int)
    is_new = place < 0
    tables = _make_tables(formulas, columns[:, is_new], compositions)
    if last and not is_new.all():
        merged = _Tables(*(array.take(place, axis=ISOTHERM_AXIS) for array in last.tables))
        for array, new in zip(merged, tables, strict=True):
            array[:, :, is_new] = new
        tables = merged
    _recent.append(_Tabulated(identity, isotherms, tables))
    del _recent[:-TABLES_KEPT]
    return tables


def _make_tables(formulas: Formulas, columns: np.ndarray, compositions: int) -> _Tables:
    """Run the recursion for isotherms given as `tabulate` takes them, and fit the splines."""
    shifted = np.repeat(columns[:, None], compositions, axis=1)
    first_fraction = 1 + len(formulas.fitted)
    shifted[first_fraction:, UNSHIFTED + 1 :] += FRACTION_STEP * np.eye(formulas.count - 1, compositions - 1)[..., None]
    classical, correction = tabulate(formulas, formulas.line, shifted.reshape(len(columns), -1))
    curvature = _spline_curvature(correction.reshape(-1, len(NODES)))
    shape = (formulas.line.depth, compositions, columns.shape[1], len(NODES))
    return _Tables(classical.reshape(shape), correction.reshape(shape), curvature.reshape(shape))


def _spline_curvature(values: np.ndarray) -> np.ndarray:
    """Solve for a sixth of the second derivatives of the cubic splines through each row that are flat at both ends."""
    from scipy.linalg.lapack import dpttrs  # slow to import

    rises = np.diff(values)
    right_side = np.empty(values.shape)
    right_side[:, 0] = rises[:, 0]
    right_side[:, -1] = -rises[:, -1]
    np.subtract(rises[:, 1:], rises[:, :-1], out=right_side[:, 1:-1])
    if not right_side.size:
        return right_side
    curvature, _ = dpttrs(*_spline_factors(), right_side.T, overwrite_b=True)
    return curvature.T


@functools.cache
def _spline_factors() -> tuple[np.ndarray, np.ndarray]:
    """Factorise the tridiagonal matrix of those splines."""
    from scipy.linalg.lapack import dpttrf  # slow to import

    diagonal = np.concatenate([[2.0], np.full(LINE_INTERVALS - 1, 4.0), [2.0]])
    diagonal_factor, off_diagonal_factor, _ = dpttrf(diagonal, np.ones(LINE_INTERVALS))
    return diagonal_factor, off_diagonal_factor
