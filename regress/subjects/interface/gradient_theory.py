"""Van der Waals's gradient theory, as in Ayyalasomayajula, thesis, University of Texas at Austin (2003), chapter 6.

σ = min ∫ √(2 Δω Σ c_ij dρ_i dρ_j)        c_ij = (1 - m_ij) √(c_i c_j)
"""

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from regress.errors import InputError
from regress.models.constants import R
from regress.models.interaction import REFERENCE_TEMPERATURE
from regress.models.model import ParameterisedModel
from regress.subjects.interface.barrier import ROUNDING, Barrier, energy_of
from regress.subjects.interface.options import CROSS_INFLUENCE, INFLUENCE, INFLUENCE_SLOPE
from regress.subjects.interface.path import Path, cheapest, respaced, shares
from regress.subjects.interface.phases import Coefficients, Phases
from regress.subjects.interface.steps import TRACE, outer
from regress.subjects.interface.valleys import lowest_valley

SEGMENTS = 48
NEARBY = 0.3  # in ln ρ of the phases; from further away, the last path is no start
JUMP = 0.2  # of the way in Σ √c_i |dρ_i|; a path with such a segment has changed valleys, and where may be out of date
DEEP = 1e-3  # of the highest barrier; a dip this far below zero is a further phase


class GradientTheory:
    def __init__(self, model: ParameterisedModel, fitted: Sequence[str], size: int) -> None:
        self._energy = energy_of(model, fitted)
        declared = INFLUENCE, INFLUENCE_SLOPE, CROSS_INFLUENCE
        self._influence, self._slope, self._mij = (Coefficients(model, each, fitted) for each in declared)
        self._last = np.full((size, SEGMENTS + 1, len(model.components)), np.nan)
        if not _is_semidefinite(1 - model.numbers().mij):
            raise InputError(
                f"with these mij, some density gradients of {', '.join(model.components)} lower the energy, so the "
                "interface has no profile; in any three components, no √mij may exceed the sum of the other two"
            )

    def tension(self, phases: Phases, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        path, (root_c, by_root) = self.path(phases, points), self._roots(phases)
        C_slopes = path.C[..., None] * (by_root[:, None] + by_root[:, :, None])
        C_slopes -= outer(root_c, root_c)[..., None] * self._mij.slopes
        slopes = path.slopes(C_slopes, phases.rho_slopes) + (path.cost / (2 * phases.T))[:, None] * phases.T_slopes
        scale = np.sqrt(R * phases.T)
        return scale * path.cost, scale[:, None] * slopes, dips_below_zero(path)

    def path(self, phases: Phases, points: np.ndarray) -> Path:
        ends, rows = np.maximum(phases.rho, TRACE), np.arange(len(points))
        barrier, root_c = Barrier(self._energy, replace(phases, rho=ends)), self._roots(phases)[0]
        coupling, share = 1 - self._mij.at(phases.theta), shares(self._last.shape[1] - 1)
        C, mixing = coupling * outer(root_c, root_c), np.column_stack([1 - share, share])
        straight = mixing @ ends
        if ends.shape[-1] == 1:
            return Path(barrier, rows, straight, C)

        last, rho, posed = self._last[points], np.full(straight.shape, np.nan), _is_semidefinite(coupling)
        moves = np.log(ends / last[:, [0, -1]])
        if len(warm := rows[posed & (abs(moves).max((1, 2)) < NEARBY)]):
            rho[warm] = cheapest(barrier, warm, last[warm] * np.exp(mixing @ moves[warm]), C[warm])
        if len(cold := rows[posed & np.isnan(rho[:, 0, 0]) & np.isfinite(C).all((1, 2))]):
            rho[cold] = _from_nothing(barrier, cold, straight[cold], root_c[cold], C[cold])
        steps = np.vecdot(abs(np.diff(rho, axis=1)), root_c[:, None])
        self._last[points] = np.where((steps.max(1) < JUMP * steps.sum(1))[:, None, None], rho, np.nan)
        lost = np.isnan(rho[:, :1, :1])
        return Path(barrier, rows, np.where(lost, straight, rho), np.where(lost, np.nan, C))

    def select(self, points: np.ndarray) -> Self:
        other = copy.copy(self)
        other._last = self._last[points]
        return other

    def _roots(self, phases: Phases) -> tuple[np.ndarray, np.ndarray]:
        """√c_i, and the slopes of its logarithm."""
        c, slope = self._influence.at(phases.theta), self._slope.at(phases.theta)
        rise = phases.T[:, None] - REFERENCE_TEMPERATURE
        slopes = self._influence.slopes / c[..., None] + rise[..., None] * self._slope.slopes
        return np.sqrt(c * np.exp(slope * rise)), (slopes + outer(slope, phases.T_slopes)) / 2


def _from_nothing(
    barrier: Barrier, points: np.ndarray, straight: np.ndarray, root_c: np.ndarray, C: np.ndarray
) -> np.ndarray:
    """The valley is the better start for small m_ij, and the straight path for large ones."""
    valley = straight.copy()
    valley[:, 1:-1] = lowest_valley(barrier, points, straight[:, 1:-1], root_c)
    starts = np.array([respaced(valley, C, straight.shape[1] - 1), straight])
    better = np.argmin([np.nan_to_num(Path(barrier, points, start, C).cost, nan=np.inf) for start in starts], axis=0)
    rho = cheapest(barrier, points, starts[better, np.arange(len(points))], C)
    if len(lost := np.flatnonzero(np.isnan(rho[:, 0, 0]))):
        rho[lost] = cheapest(barrier, points[lost], starts[1 - better[lost], lost], C[lost])
    return rho


def dips_below_zero(path: Path) -> np.ndarray:
    W, rounding = path.heights.W, 100 * ROUNDING * path.rho.sum(-1).max(1)
    return W.min(1) < -DEEP * W.max(1) - rounding


def _is_semidefinite(coupling: np.ndarray) -> np.ndarray:
    return np.linalg.eigvalsh(coupling)[..., 0] > -1e-12
