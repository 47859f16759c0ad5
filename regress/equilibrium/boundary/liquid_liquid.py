"""The two liquids of a binary at given T and P, whether or not the model would rather boil there."""

import numpy as np

from regress.equilibrium import density
from regress.equilibrium.boundary.coexistence import Coexistence
from regress.equilibrium.boundary.cold_start import Candidates
from regress.equilibrium.solution import Status

GRID = 0.6 * np.sinh(np.linspace(-4.2, 4.2, 99))  # of ln(x_2/x_1), fine in the middle and out to fractions of 2e-9
STENCIL = 0.02 * np.arange(-2, 3)
SEARCH_SIZE = 200


class LiquidLiquid(Coexistence):
    """Where the liquids mix, both stand at the composition that is nearest to splitting. The shortfall is the
    curvature there of the Gibbs energy of mixing over 4RT: 1 for an ideal mixture, and 0 at a consolute point.
    """

    swapped_phases_penalty = 1e-6  # either liquid may be the one that a table calls x

    def _recover(self, lost: np.ndarray) -> None:
        self._give_up(lost)
        for start in range(0, len(lost), SEARCH_SIZE):
            rows = lost[start : start + SEARCH_SIZE]
            liquids = self._liquids(rows, np.tile(GRID, (len(rows), 1)))[0]
            mixed = ~np.isin(rows, self._adopt_best([self._common_tangents(rows, liquids)]))
            if mixed.any():
                curvature = np.gradient(_exchange(GRID, liquids[:, mixed]), GRID, axis=1) * np.cosh(GRID / 2) ** 2
                self._use_nearest_to_splitting(rows[mixed], GRID[np.nan_to_num(curvature, nan=np.inf).argmin(1)])

    def _liquids(self, rows: np.ndarray, mix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """ln rho and each ln(f_i / (x_i R T)), by row and composition, and their gradients."""
        each, given = np.repeat(rows, mix.shape[1]), self.conditions.given
        theta, x = self._batch.variables[:, each], _fractions(mix.ravel())
        root = density.root(self.fluid, theta, given["T"][each], given["P"][each], x, "liquid")
        return root.outputs.reshape(3, *mix.shape), root.gradients.reshape(3, len(theta), *mix.shape)

    def _common_tangents(self, rows: np.ndarray, liquids: np.ndarray) -> Candidates:
        """The ends of the stretch that lies farthest above the convex hull of the Gibbs energy, in both orders."""
        x = _fractions(GRID)
        ln_fugacity = np.log(x)[:, None] + liquids[1:]
        gibbs = (x[:, None] * ln_fugacity).sum(0)
        # A composition is off the hull if some other lies below its tangent.
        depth = np.nan_to_num(np.einsum("ij,irk->rkj", x, ln_fugacity) - gibbs[:, None]).max(2)
        index, deepest, on_hull = np.arange(len(GRID)), depth.argmax(1)[:, None], depth < 1e-12
        left = np.where(on_hull & (index < deepest), index, 0).max(1)
        right = np.where(on_hull & (index > deepest), index, index[-1]).min(1)
        split = np.tile(np.flatnonzero(~on_hull.all(1)), 2)
        ends = np.array([left, right])[:, split]
        first, second = np.where(np.arange(len(split)) < len(split) / 2, ends, ends[::-1])
        gap = np.log(x[:, second] / x[:, first]) + liquids[0, split, second] - liquids[0, split, first]
        ln_T, ln_P = (np.log(self.conditions.given[key][rows[split]]) for key in "TP")
        state = np.vstack([liquids[0, split, first], gap, GRID[first], ln_T, ln_P])
        return Candidates(rows[split], state, np.tile([[1.0], [0.0], [0.0], [1.0]], len(split)))

    def _use_nearest_to_splitting(self, rows: np.ndarray, mix: np.ndarray) -> None:
        spacing = STENCIL[1] - STENCIL[0]
        for _ in range(5):  # Newton's method on the slope of the curvature
            points = mix[:, None] + STENCIL
            liquids, gradients = self._liquids(rows, points)
            weight = np.cosh(points[:, 1:-1] / 2) ** 2 / (2 * spacing)
            curvature, slopes = (
                (d[..., 2:] - d[..., :-2]) * weight for d in (_exchange(points, liquids), gradients[2] - gradients[1])
            )
            bend = abs(curvature @ [1, -2, 1]) / spacing
            mix = mix - np.clip(curvature @ [-0.5, 0, 0.5] / bend, -0.3, 0.3)
        x, moves = _fractions(mix), -(slopes @ [-0.5, 0, 0.5]) / bend
        sign, given = np.sign(curvature[:, 1]), self.conditions.select(rows).given
        rho, x_slopes = np.exp(liquids[0, :, 2]), np.array([-1, 1])[:, None, None] * x[0] * x[1] * moves
        solution = self._solution
        solution.values[:, rows] = np.vstack([given["T"], given["P"], rho, rho, x, x])
        solution.gradients[4:, :, rows] = np.concatenate([x_slopes, x_slopes])
        solution.shortfall[rows] = sign * curvature[:, 1]
        solution.shortfall_gradients[:, rows] = sign * slopes[..., 1]
        solution.status[rows] = np.where(np.isfinite(mix), Status.ONE_LIQUID, Status.NOT_CONVERGED)


def _fractions(mix: np.ndarray) -> np.ndarray:
    return np.array([1 / (1 + np.exp(mix)), 1 / (1 + np.exp(-mix))])


def _exchange(mix: np.ndarray, liquids: np.ndarray) -> np.ndarray:
    """ln(f_2/f_1), the slope of the Gibbs energy."""
    return mix + liquids[2] - liquids[1]
