"""The integral of gradient theory along a path through the densities, from the vapour to the liquid.

    I = ∫ f dℓ        f = √(2 W)        dℓ² = Σ_ij c_ij dρ_i dρ_j

W is the excess grand potential Δω/RT, and the tension is √(RT) times the least I. The path is a chain of straight
segments, and I is summed by the trapezoid rule. The nodes lie at fixed shares of the path's length (Chebyshev points,
which are closest at the ends), and are free to move across the path.

This discretisation is our own. No density need be monotonic along the path. A singular matrix c_ij is no special case:
the planes across the path are then the levels of Σ √c_i ρ_i.

Arrays have the axes point, node or segment, and component. The inner nodes are all but the two bulk phases.
"""

import numpy as np

from regress.subjects.interface.constrained_steps import TINY, downhill_inverse, outer, plane_projector
from regress.subjects.interface.grand_potential import ROUNDING, GrandPotential
from regress.subjects.interface.phases import LIQUID, VAPOR

INNER = slice(1, -1)


def node_shares(segments: int) -> np.ndarray:
    """Return the share of a path's length at which each node lies, from 0 to 1."""
    return (1 - np.cos(np.linspace(0, np.pi, segments + 1))) / 2


class Path:
    """One path for each of several points, with its integral and the derivatives of that.

    Parameters
    ----------
    potential
        The excess grand potential.
    points
        For each path, the index of its pair of phases in `potential`.
    rho
        The densities at the nodes in mol/m³, with shape (paths, segments + 1, components).
    influence
        The matrix c_ij of each path, in J m⁵/mol².

    Attributes
    ----------
    at_nodes
        W and its derivatives at the inner nodes.
    f
        The integrand at the inner nodes. It is zero in the bulk phases.
    lengths
        The length ℓ of each segment.
    integral
        I of each path.
    rounding_error
        The uncertainty that the rounding of W gives I.
    """

    def __init__(self, potential: GrandPotential, points: np.ndarray, rho: np.ndarray, influence: np.ndarray) -> None:
        self.potential = potential
        self.points = points
        self.rho = rho
        self.influence = influence

        self.at_nodes = potential.at(rho[:, INNER], points)
        # W is raised to its rounding error, where it is smaller, so that its root exists.
        floor = ROUNDING * rho[:, INNER].sum(-1)
        self._above_floor = floor < self.at_nodes.W
        self.f = np.sqrt(2 * np.maximum(self.at_nodes.W, floor))
        self._f_gradient = self.at_nodes.gradient * np.where(self._above_floor, 1 / self.f, 0)[..., None]

        self._chords = np.diff(rho, axis=1)
        self.lengths = _lengths(self._chords, influence)
        self._tangents = self._chords @ influence / self.lengths[..., None]  # ∂ℓ/∂ρ at the far end of each segment
        self._weights = _neighbour_means(self.lengths)  # of the inner nodes in the trapezoid rule
        self._segment_f = _neighbour_means(np.pad(self.f, ((0, 0), (1, 1))))

        # On these nodes, the leading error of the trapezoid rule is one known factor. What is left is of fourth order.
        self._correction = 1 / np.sinc(1 / self.segments)
        self.integral = self._correction * np.vecdot(self.f, self._weights)
        self.rounding_error = np.vecdot(floor / self.f, self._weights)
        # The gradient of the sum by the inner nodes. Moving one changes f there, and the lengths on both sides.
        by_lengths = -np.diff(self._segment_f[..., None] * self._tangents, axis=1)
        self._gradient = self._weights[..., None] * self._f_gradient + by_lengths

    @property
    def segments(self) -> int:
        """The number of segments in each path."""
        return self.lengths.shape[1]

    @property
    def normals(self) -> np.ndarray:
        """The normal of the plane across the path, at each inner node."""
        return _neighbour_means(self._tangents)

    def integral_derivatives(self, influence_derivatives: np.ndarray, end_derivatives: np.ndarray) -> np.ndarray:
        """Return the derivatives of the least I by the fitted parameters, with shape (paths, fitted).

        I is stationary for moves across the path, so the nodes need only slide along it to keep their shares.

        Parameters
        ----------
        influence_derivatives
            The derivatives of c_ij, with shape (paths, components, components, fitted).
        end_derivatives
            Those of the densities of the two phases, with shape (paths, 2, components, fitted).
        """
        # How each segment's length changes while the inner nodes stand still.
        stretch = np.einsum("pki,pijv,pkj->pkv", self._chords, influence_derivatives, self._chords)
        stretch /= 2 * self.lengths[..., None]
        stretch[:, 0] -= np.vecmat(self._tangents[:, 0], end_derivatives[:, VAPOR])
        stretch[:, -1] += np.vecmat(self._tangents[:, -1], end_derivatives[:, LIQUID])
        # How far each inner node then slides, and what that does to the sum for each unit of length.
        slide = node_shares(self.segments)[INNER, None] * stretch.sum(1, keepdims=True) - stretch.cumsum(1)[:, :-1]
        gradient_along = np.vecdot(self._gradient, _neighbour_means(self._chords)) / self._weights

        through_W = np.vecmat(np.where(self._above_floor, self._weights / self.f, 0), self.at_nodes.derivatives)
        through_lengths = np.vecmat(self._segment_f, stretch)
        through_sliding = np.vecmat(gradient_along, slide)
        return self._correction * (through_W + through_lengths + through_sliding)

    def newton_step(self) -> tuple[np.ndarray, np.ndarray]:
        """Return Newton's step across the path.

        Returns
        -------
        step : ndarray
            The change of ln ρ at the inner nodes.
        expected_fall : ndarray
            The fall of I that the step would bring, to first order.
        """
        root_rho = np.sqrt(self.rho[:, INNER])
        diagonal, upper = self._scaled_hessian(root_rho)
        projectors = plane_projector(self.rho[:, INNER], self.normals)
        scaled_step = _solve_block_tridiagonal(diagonal, upper, projectors, -root_rho * self._gradient)
        return scaled_step / root_rho, -(scaled_step * root_rho * self._gradient).sum((1, 2))

    def _scaled_hessian(self, root_rho: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the diagonal and upper blocks of the Hessian of the sum by the inner nodes, scaled by √ρ."""
        tangents = self._tangents
        df = self._f_gradient
        # The second derivative of each segment's length, times its mean f.
        of_length = self.influence[:, None] - outer(tangents, tangents)
        of_length = (self._segment_f / self.lengths)[..., None, None] * of_length
        # That of f at each node, times its weight. The ideal-gas part is added after scaling.
        weight_over_f = (self._weights / self.f)[..., None, None]
        of_f = weight_over_f * (self.at_nodes.residual_hessian - outer(df, df))
        # The products of the first derivatives of both.
        mixed = outer(df, np.diff(tangents, axis=1)) / 2

        diagonal = of_f + of_length[:, 1:] + of_length[:, :-1] - mixed - mixed.mT
        diagonal = diagonal * outer(root_rho, root_rho) + weight_over_f * np.eye(root_rho.shape[-1])
        between = tangents[:, INNER]
        upper = (outer(df[:, :-1], between) - outer(between, df[:, 1:])) / 2 - of_length[:, INNER]
        return diagonal, upper * outer(root_rho[:, :-1], root_rho[:, 1:])


def respaced(rho: np.ndarray, influence: np.ndarray, segments: int) -> np.ndarray:
    """Return the nodes of paths with so many segments, at their `node_shares` along the paths through `rho`."""
    lengths = _lengths(np.diff(rho, axis=1), influence)
    lengths = lengths / lengths.sum(1, keepdims=True)
    ends = lengths.cumsum(1)
    wanted = node_shares(segments)[INNER]
    # Each new node is interpolated in the old segment that it falls in.
    path = np.arange(len(rho))[:, None]
    segment = (ends[:, None, :-1] < wanted[:, None]).sum(-1)
    weight_of_start = ((ends[path, segment] - wanted) / lengths[path, segment]).clip(0, 1)[..., None]
    inner = weight_of_start * rho[path, segment] + (1 - weight_of_start) * rho[path, segment + 1]
    return np.concatenate([rho[:, :1], inner, rho[:, -1:]], axis=1)


def _solve_block_tridiagonal(
    diagonal: np.ndarray, upper: np.ndarray, projectors: np.ndarray, right: np.ndarray
) -> np.ndarray:
    """Solve a symmetric block-tridiagonal system by the Thomas algorithm, overwriting `diagonal` and `right`.

    Each pivot is inverted within its node's plane and made positive, so that the solution is a step downhill.
    """
    nodes = diagonal.shape[1]
    eliminated = np.empty(upper.shape)
    for k in range(nodes):
        if k > 0:
            diagonal[:, k] -= upper[:, k - 1].mT @ eliminated[:, k - 1]
            right[:, k] -= np.vecmat(right[:, k - 1], upper[:, k - 1])
        inverse = downhill_inverse(diagonal[:, k], projectors[:, k])
        right[:, k] = np.matvec(inverse, right[:, k])
        if k < nodes - 1:
            eliminated[:, k] = inverse @ upper[:, k]
    for k in reversed(range(nodes - 1)):
        right[:, k] -= np.matvec(eliminated[:, k], right[:, k + 1])
    return right


def _lengths(chords: np.ndarray, influence: np.ndarray) -> np.ndarray:
    """Return the length √(Σ c_ij Δρ_i Δρ_j) of each segment."""
    return np.sqrt(np.maximum(np.vecdot(chords @ influence, chords), TINY))


def _neighbour_means(values: np.ndarray) -> np.ndarray:
    """Return the mean of each two neighbours along a path."""
    return (values[:, 1:] + values[:, :-1]) / 2
