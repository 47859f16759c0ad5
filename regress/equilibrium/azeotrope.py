"""The azeotrope of a binary: the liquid that boils to a vapour of its own composition.

It is the root in x of the logarithm of the relative volatility, along the bubble curve at the given T or P:

    g(x) = ln[(y_1/x_1) / (y_2/x_2)] = 0

Unlike y − x, this does not vanish at the pure ends. Only bubble points are needed, so any model that has them will do.
A scan over x brackets the roots, and Newton's method, held inside the bracket by bisection, refines one. Values and
slopes come from two bubble points just either side of the present x. The gradients follow from the implicit function
theorem, dx/dθ = −(∂g/∂θ) / (∂g/∂x).

Where the model has no azeotrope, the nearest state is a bubble point at which |g| is locally least, usually a pure end,
and the shortfall is |g| there. It grows from zero as an azeotrope leaves through that end. This rule is our own.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np

from regress.equilibrium.solution import Conditions, Solution, Solver, Status, indexed

# These were chosen by trial.
TRACE = 1e-6  # the mole fraction that stands for infinite dilution
SCAN = np.linspace(0, 1, 21).clip(TRACE, 1 - TRACE)
HALF_WIDTH = 1e-4  # in x, of the central differences, whose error is about its square
TOLERANCE = 1e-6  # of the last Newton step in x, which is still applied
ITERATIONS = 20
LARGEST_CHANGE = 0.05  # of g across a central difference; more is a jump between two branches of the bubble curve


class _Bubbles(NamedTuple):
    """Bubble points as rows of T, P, x_1 and x_2, with g, and the derivatives of both by the fitted parameters."""

    values: np.ndarray
    gradients: np.ndarray
    g: np.ndarray
    g_gradients: np.ndarray

    def at(self, points: np.ndarray | slice) -> "_Bubbles":
        """Return some of the points."""
        return _Bubbles(*(array[..., points] for array in self))


class Azeotrope:
    """A `Solver` for the temperature in K, the pressure in Pa and the composition of a binary's azeotrope.

    Parameters
    ----------
    scan
        A solver for bubble points, at the `scan_conditions`.
    components
        The names of the two components.
    conditions
        They give T or P. Of several azeotropes, the one nearest to an x in `near` is taken, or else the one with the
        least of the first component.

    Attributes
    ----------
    brackets
        For each point of the last solution and each interval of `SCAN`, whether an azeotrope lies in it.
    """

    def __init__(self, scan: Solver, components: Sequence[str], conditions: Conditions) -> None:
        self.labels = ["T", "P", *indexed("x", components)]
        self.conditions = conditions
        self.brackets = np.zeros((len(conditions), len(SCAN) - 1), bool)
        self._scan = scan
        self._components = components
        self._refined: tuple[Solver, np.ndarray] | None = None

    @classmethod
    def create(cls, solver_at: Callable[[Conditions], Solver], names: Sequence[str], conditions: Conditions) -> Self:
        """Make the solver, given a function that makes the one for bubble points at any conditions."""
        return cls(solver_at(scan_conditions(conditions)), names, conditions)

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve every point at these values of the fitted parameters."""
        size = len(self.conditions)
        theta = np.broadcast_to(theta, (len(theta), size))
        with np.errstate(all="ignore"):
            scanned = self._bubbles(self._scan, theta.repeat(len(SCAN), axis=1))
            g = scanned.g.reshape(size, len(SCAN))
            self.brackets = (g[:, :-1] * g[:, 1:] <= 0) & (g[:, :-1] != g[:, 1:])
            solution = self._nearest_states(scanned, g)
            self._refined = None
            points = np.flatnonzero(self.brackets.any(axis=1))
            if len(points):
                solution.assign(points, self._refine(points, g[points], theta[:, points]))
        return solution

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present bubble curves."""
        members = (points[:, None] * len(SCAN) + np.arange(len(SCAN))).ravel()
        scan = self._scan.select(members, None if conditions is None else scan_conditions(conditions))
        return type(self)(scan, self._components, conditions or self.conditions.select(points))

    def unstable(self) -> np.ndarray:
        """Say for each azeotrope whether its liquid would split in two."""
        unstable = np.zeros(len(self.conditions), bool)
        if self._refined is not None:
            solver, points = self._refined
            unstable[points] = solver.unstable()[::2]
        return unstable

    def _distance_from_measurement(self, x: np.ndarray) -> np.ndarray:
        """Return how far each mole fraction `x` is from each point's measured one, or zero where there is none."""
        measured = self.conditions.near.get("x", np.full((2, len(self.conditions)), np.nan))[0]
        return np.nan_to_num(abs(x - measured[:, None]))

    def _bubbles(self, solver: Solver, theta: np.ndarray) -> _Bubbles:
        """Solve bubble points, and calculate g. It is NaN for those that have no solution."""
        found = solver.solve(theta)
        x = solver.conditions.given["x"]
        y_rows = found.rows_of("y", self._components)
        y = found.values[y_rows]
        ln_y_gradients = found.gradients[y_rows] / y[:, None]
        g = np.where(found.status == Status.SOLVED, np.log(y[0] * x[1] / (y[1] * x[0])), np.nan)
        values = np.vstack([found["T"], found["P"], x])
        fixed = np.zeros_like(found.gradient("T"))
        gradients = np.array([found.gradient("T"), found.gradient("P"), fixed, fixed])
        return _Bubbles(values, gradients, g, ln_y_gradients[0] - ln_y_gradients[1])

    def _nearest_states(self, scanned: _Bubbles, g: np.ndarray) -> Solution:
        """Return the solution that every point would have without an azeotrope."""
        magnitude = np.nan_to_num(abs(g), nan=np.inf)
        is_candidate = np.ones(g.shape, bool)
        is_candidate[:, 1:-1] = magnitude[:, 1:-1] <= np.minimum(magnitude[:, :-2], magnitude[:, 2:])
        distance = np.where(is_candidate, np.hypot(magnitude, self._distance_from_measurement(SCAN)), np.inf)
        nearest = scanned.at(np.arange(len(g)) * len(SCAN) + distance.argmin(axis=1))
        status = np.full(len(g), Status.NO_AZEOTROPE)
        shortfall_gradients = np.sign(nearest.g) * nearest.g_gradients
        solution = Solution(self.labels, nearest.values, nearest.gradients, abs(nearest.g), shortfall_gradients, status)
        solution.mark_not_converged(np.isnan(nearest.g))
        return solution

    def _refine(self, points: np.ndarray, g: np.ndarray, theta: np.ndarray) -> Solution:
        """Solve for the azeotrope of the `points` that have a bracket. `g` holds their scans."""
        distance = self._distance_from_measurement((SCAN[:-1] + SCAN[1:]) / 2)
        interval = np.where(self.brackets, distance, np.inf)[points].argmin(axis=1)
        each = np.arange(len(points))
        low = SCAN[interval]
        high = SCAN[interval + 1]
        g_low = g[each, interval]
        g_high = g[each, interval + 1]
        x = low + (high - low) * g_low / (g_low - g_high)

        conditions = self.conditions.select(points)
        solver = self._scan
        starts = (points * len(SCAN) + interval).repeat(2)
        for _ in range(ITERATIONS):
            centre = _inside(x)
            solver = solver.select(starts, _along(conditions, centre[:, None] + [-HALF_WIDTH, HALF_WIDTH]))
            starts = np.arange(len(starts))
            pairs = self._bubbles(solver, theta.repeat(2, axis=1))
            left = pairs.at(slice(0, None, 2))
            right = pairs.at(slice(1, None, 2))
            g_centre = (left.g + right.g) / 2
            root = centre - g_centre * 2 * HALF_WIDTH / (right.g - left.g)
            converged = abs(_inside(root) - centre) < TOLERANCE
            if (converged | np.isnan(root)).all():
                break
            root_is_above = g_centre * (g_high - g_low) < 0
            low = np.where(root_is_above, centre, low)
            high = np.where(root_is_above, high, centre)
            x = np.where(converged | ((low < root) & (root < high)), root, (low + high) / 2)

        self._refined = (solver, points)
        solution = self._interpolated(left, right)
        solution.mark_not_converged(~(converged & (abs(right.g - left.g) < LARGEST_CHANGE)))
        return solution

    def _interpolated(self, left: _Bubbles, right: _Bubbles) -> Solution:
        """Return the state at which g is zero, on the straight line through two close bubble points."""
        share = left.g / (left.g - right.g)
        at_root = _Bubbles(*(first + share * (second - first) for first, second in zip(left, right, strict=True)))
        by_g = (right.values - left.values) / (right.g - left.g)
        gradients = at_root.gradients - by_g[:, None] * at_root.g_gradients
        return Solution.without_shortfall(self.labels, at_root.values, gradients, np.full(len(share), Status.SOLVED))


def scan_conditions(conditions: Conditions) -> Conditions:
    """Return, for each point in turn, its T or P with every composition of `SCAN`."""
    return _along(conditions, np.tile(SCAN, (len(conditions), 1)))


def _along(conditions: Conditions, x: np.ndarray) -> Conditions:
    """Repeat each point for the mole fractions of the first component in its row of `x`."""
    held = {key: values.repeat(x.shape[1]) for key, values in conditions.given.items()}
    return Conditions({**held, "x": np.array([x.ravel(), 1 - x.ravel()])})


def _inside(x: np.ndarray) -> np.ndarray:
    """Move mole fractions far enough from the pure ends for a central difference."""
    return x.clip(TRACE + HALF_WIDTH, 1 - TRACE - HALF_WIDTH)
