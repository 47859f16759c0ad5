"""The two liquids of a binary at given T and P, whether or not the model would rather boil there.

The cold start is the common-tangent construction: the Gibbs energy of the liquid is calculated on a grid of
compositions. The ends of the stretch that lies above its convex hull are moved to where the line through them touches
the curve, and then start Newton's method.

Where the liquids mix completely, the nearest state is the composition at which the Gibbs energy of mixing is least
curved. That measure of the shortfall is our own:

    s = (∂²(ΔG_mix / RT) / ∂x²) / 4

It is 1 for an ideal mixture, and 0 at a consolute point. Compositions are handled as the logit ln(x_2 / x_1).
"""

from typing import NamedTuple

import numpy as np

from regress.equilibrium import density
from regress.equilibrium.boundary.coexistence import Coexistence
from regress.equilibrium.boundary.findings import Candidates
from regress.equilibrium.density import LN_FUGACITY, LN_RHO
from regress.equilibrium.shortfall import Distance, in_quadrature, use_nearest_state
from regress.equilibrium.solution import Solution, Status

GRID = 0.6 * np.sinh(np.linspace(-4.2, 4.2, 99))  # logits; fine in the middle, and out to mole fractions of 2e-9
SEARCH_SIZE = 200  # points searched together, which bounds the memory that their grids take
ON_HULL = 1e-12  # in G/RT; a composition that is less far above the convex hull lies on it

# The search for the least curvature, chosen by trial.
STENCIL = 0.02 * np.arange(-2, 3)  # five logits about the estimate, which give three curvatures
NEWTON_STEPS = 5
LONGEST_STEP = 0.3  # in the logit, here and below
FIRST_DIFFERENCE = np.array([-0.5, 0, 0.5])
SECOND_DIFFERENCE = np.array([1, -2, 1])

# The search for the common tangent, chosen by trial.
TANGENT_STEPS = 4
DIFFERENCE = 1e-5  # in the logit
LONGEST_SHARE_OF_GAP = 0.2  # of a step, so that the two liquids cannot meet


class _Liquids(NamedTuple):
    """Liquids of several compositions for each point. The last two axes of each array are the point and the logit.

    `ln_fugacity` is ln(f_i / (x_i R T)) by component. `gibbs_slope` is ∂(G/RT)/∂x_2, which equals ln(f_2 / f_1), and
    `gibbs_slope_gradients` are its derivatives by the fitted parameters.
    """

    ln_rho: np.ndarray
    ln_fugacity: np.ndarray
    gibbs_slope: np.ndarray
    gibbs_slope_gradients: np.ndarray


class LiquidLiquid(Coexistence):
    """A `Solver` for the tie line between two liquids. The outputs y and rho_vapor are those of the second liquid."""

    swapped_phases_penalty = 1e-6  # either liquid may be the one that a table calls x

    def _cold_start(self, points: np.ndarray) -> None:
        """Find the common tangent of each of these points, or else the composition that is nearest to splitting."""
        for start in range(0, len(points), SEARCH_SIZE):
            chunk = points[start : start + SEARCH_SIZE]
            liquids = self._liquids(chunk, np.tile(GRID, (len(chunk), 1)))
            solved = self._adopt_best(self._common_tangents(chunk, liquids))
            miscible = ~np.isin(chunk, solved)
            if miscible.any():
                curvature = np.gradient(liquids.gibbs_slope[miscible], GRID, axis=1) * _logit_per_fraction(GRID)
                flattest = GRID[np.nan_to_num(curvature, nan=np.inf).argmin(1)]
                self._use_nearest_to_splitting(chunk[miscible], flattest)

    def _liquids(self, points: np.ndarray, logit: np.ndarray) -> _Liquids:
        """Calculate the liquids of these points at logits of shape (points, compositions)."""
        each = np.repeat(points, logit.shape[1])
        given = self.conditions.given
        theta = self._batch.variables[:, each]
        root = density.root(self.fluid, theta, given["T"][each], given["P"][each], _fractions(logit.ravel()), "liquid")
        ln_fugacity = root.outputs[LN_FUGACITY].reshape(2, *logit.shape)
        gradients = root.gradients[LN_FUGACITY].reshape(2, len(theta), *logit.shape)
        return _Liquids(
            ln_rho=root.outputs[LN_RHO].reshape(logit.shape),
            ln_fugacity=ln_fugacity,
            gibbs_slope=logit + ln_fugacity[1] - ln_fugacity[0],
            gibbs_slope_gradients=gradients[1] - gradients[0],
        )

    def _common_tangents(self, points: np.ndarray, liquids: _Liquids) -> Candidates:
        """Make two candidates for each point that splits on the grid, one with either liquid as the feed."""
        left, right, splits = _miscibility_gap(liquids.ln_fugacity)
        points = points[splits]
        ln_rho = self._touching(points, GRID[np.column_stack([left, right])[splits]])
        both_ways = np.concatenate([ln_rho, ln_rho[::-1]], axis=-1)
        points = np.tile(points, 2)
        given = self.conditions.select(points).given
        return Candidates.of_binary(points, both_ways, given["T"], given["P"])

    def _touching(self, points: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Move two liquids of each point, with logits of shape (points, 2), towards their common tangent.

        Each takes Newton steps to where the Gibbs energy has the slope of the line through both. Unlike the steps of
        `point_equations`, these keep each liquid at its own density, and so converge from a coarse grid.

        Returns
        -------
        numpy.ndarray
            ln ρ_i, with shape (2 liquids, components, points).
        """
        for _ in range(TANGENT_STEPS):
            liquids = self._liquids(points, np.hstack([ends, ends + DIFFERENCE]))
            slopes, further_slopes = np.split(liquids.gibbs_slope, 2, axis=1)
            x = _fractions(ends)
            gibbs = (x * (np.log(x) + liquids.ln_fugacity[..., :2])).sum(0)
            line_slope = np.diff(gibbs) / np.diff(x[1])
            rise = (further_slopes - slopes) / DIFFERENCE
            step = np.nan_to_num(np.where(rise > 0, (line_slope - slopes) / rise, 0))
            longest = np.minimum(LONGEST_SHARE_OF_GAP * np.diff(ends), LONGEST_STEP)
            ends = ends + step.clip(-longest, longest)
        return (np.log(_fractions(ends)) + self._liquids(points, ends).ln_rho).transpose(2, 0, 1)

    def _use_nearest_to_splitting(self, points: np.ndarray, logit: np.ndarray) -> None:
        """Minimise the curvature by Newton's method from these logits, and give both liquids that composition."""
        spacing = STENCIL[1] - STENCIL[0]
        for _ in range(NEWTON_STEPS):
            logits = logit[:, None] + STENCIL
            liquids = self._liquids(points, logits)
            factor = _logit_per_fraction(logits[:, 1:-1]) / (2 * spacing)
            curvature = _central_differences(liquids.gibbs_slope) * factor
            bend = abs(curvature @ SECOND_DIFFERENCE) / spacing
            logit = logit - np.clip(curvature @ FIRST_DIFFERENCE / bend, -LONGEST_STEP, LONGEST_STEP)
        curvature_gradients = _central_differences(liquids.gibbs_slope_gradients) * factor
        logit_gradients = -(curvature_gradients @ FIRST_DIFFERENCE) / bend

        given = self.conditions.select(points).given
        x = _fractions(logit)
        rho = np.exp(liquids.ln_rho[:, len(STENCIL) // 2])
        values = np.vstack([given["T"], given["P"], rho, rho, x, x])
        # The density of a mixed liquid is given without a gradient.
        gradients = np.zeros((len(values), *logit_gradients.shape))
        x_2_gradients = x[0] * x[1] * logit_gradients
        gradients[self._layout.x_feed] = [-x_2_gradients, x_2_gradients]
        gradients[self._layout.x_incipient] = [-x_2_gradients, x_2_gradients]
        status = np.where(np.isfinite(logit), Status.ONE_LIQUID, Status.NOT_CONVERGED)
        nearest = Solution.without_shortfall(self.labels, values, gradients, status)
        middle = 1  # of the three curvatures
        shortfall = in_quadrature([Distance(curvature[:, middle], curvature_gradients[..., middle])])
        use_nearest_state(self._solution, points, nearest, shortfall)


def _miscibility_gap(ln_fugacity: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Find the stretch of the grid that lies farthest above the convex hull of the Gibbs energy.

    Returns
    -------
    left, right : numpy.ndarray
        For each point, the index on the grid of either end of that stretch.
    splits : numpy.ndarray
        Whether there is such a stretch.
    """
    x = _fractions(GRID)
    potentials = np.log(x)[:, None] + ln_fugacity
    gibbs = (x[:, None] * potentials).sum(0)
    # A composition is off the hull if some other lies below its tangent.
    tangents = np.einsum("ij,ipk->pkj", x, potentials)  # of point p and composition k, evaluated at composition j
    height = np.nan_to_num(tangents - gibbs[:, None]).max(2)
    on_hull = height < ON_HULL
    index = np.arange(len(GRID))
    highest = height.argmax(1)[:, None]
    left = np.where(on_hull & (index < highest), index, 0).max(1)
    right = np.where(on_hull & (index > highest), index, index[-1]).min(1)
    return left, right, ~on_hull.all(1)


def _fractions(logit: np.ndarray) -> np.ndarray:
    """Return x_1 and x_2 for values of ln(x_2 / x_1)."""
    return np.array([1 / (1 + np.exp(logit)), 1 / (1 + np.exp(-logit))])


def _logit_per_fraction(logit: np.ndarray) -> np.ndarray:
    """Return a quarter of ∂logit/∂x_2, which is 1 / (4 x_1 x_2)."""
    return np.cosh(logit / 2) ** 2


def _central_differences(values: np.ndarray) -> np.ndarray:
    """Return the difference between the two neighbours of each inner entry of the last axis."""
    return values[..., 2:] - values[..., :-2]
