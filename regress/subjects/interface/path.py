"""The path through the densities, from the vapour to the liquid, that has the least ∫ √(2 W) dℓ, with dℓ² = dρ·C dρ.

Arrays are by point, node and component. Nodes keep set shares of the length, closest at the ends, and Newton's method
moves them across the path. Nothing need be monotonic, and a singular C is no special case: the planes across the path
are then the levels of Σ √c_i ρ_i.
"""

import numpy as np

from regress.subjects.interface.barrier import ROUNDING, Barrier
from regress.subjects.interface.steps import downhill_inverse, moved, onto_plane, outer

ITERATIONS, SHORTENINGS = 100, 10
SLIDES = 60  # after so many iterations, a node that keeps hopping round a corner is left where it is
TOLERANCE, ROUGH = 1e-9, 1e-4  # of the gain that a step promises; a path with a corner may reach only the second
SPACING_TOLERANCE = 1e-5


def shares(segments: int) -> np.ndarray:
    return (1 - np.cos(np.linspace(0, np.pi, segments + 1))) / 2


class Path:
    """`cost` is the integral by the trapezoid rule, and `force` its gradient at the inner nodes."""

    def __init__(self, barrier: Barrier, points: np.ndarray, rho: np.ndarray, C: np.ndarray) -> None:
        self.barrier, self.points, self.rho, self.C = barrier, points, rho, C
        self.heights = barrier.at(rho[:, 1:-1], points)
        floor = ROUNDING * rho[:, 1:-1].sum(-1)
        self.raised = floor < self.heights.W
        self.f = np.sqrt(2 * np.maximum(self.heights.W, floor))
        self.f_gradient = self.heights.gradient * (self.raised / self.f)[..., None]
        self.chords = np.diff(rho, axis=1)
        self.lengths = _lengths(self.chords, C)
        self.tangents = self.chords @ C / self.lengths[..., None]
        self.widths, self.mean_f = _means(self.lengths), _means(np.pad(self.f, ((0, 0), (1, 1))))
        # With these shares, chords are shorter than arcs by one factor. Without it, the error is of fourth order.
        self.factor = 1 / np.sinc(1 / self.lengths.shape[1])
        self.cost = self.factor * np.vecdot(self.f, self.widths)
        self.noise = np.vecdot(floor / self.f, self.widths)
        pulls = self.mean_f[..., None] * self.tangents
        self.force = self.widths[..., None] * self.f_gradient - np.diff(pulls, axis=1)

    @property
    def normals(self) -> np.ndarray:
        return _means(self.tangents)

    def slopes(self, C_slopes: np.ndarray, end_slopes: np.ndarray) -> np.ndarray:
        """Of the cost. It is stationary across the path, so the nodes need only slide along it to keep their shares."""
        stretch = np.einsum("pki,pijv,pkj->pkv", self.chords, C_slopes, self.chords) / (2 * self.lengths[..., None])
        stretch[:, 0] -= np.vecmat(self.tangents[:, 0], end_slopes[:, 0])
        stretch[:, -1] += np.vecmat(self.tangents[:, -1], end_slopes[:, 1])
        slide = shares(stretch.shape[1])[1:-1, None] * stretch.sum(1, keepdims=True) - stretch.cumsum(1)[:, :-1]
        along = np.vecdot(self.force, _means(self.chords)) / self.widths
        lift = np.vecmat(self.widths * self.raised / self.f, self.heights.slopes)
        return self.factor * (lift + np.vecmat(self.mean_f, stretch) + np.vecmat(along, slide))

    def newton_step(self) -> tuple[np.ndarray, np.ndarray]:
        """In ln ρ of the inner nodes, and the gain that it promises. The Hessian is block tridiagonal."""
        t, d, root = self.tangents, self.f_gradient, np.sqrt(self.rho[:, 1:-1])
        springs = (self.mean_f / self.lengths)[..., None, None] * (self.C[:, None] - outer(t, t))
        weights, bend = (self.widths / self.f)[..., None, None], outer(d, np.diff(t, axis=1)) / 2
        own = weights * (self.heights.hessian - outer(d, d)) + springs[:, 1:] + springs[:, :-1] - bend - bend.mT
        own = own * outer(root, root) + weights * np.eye(root.shape[-1])
        onward = (outer(d[:, :-1], t[:, 1:-1]) - outer(t[:, 1:-1], d[:, 1:])) / 2 - springs[:, 1:-1]
        onward *= outer(root[:, :-1], root[:, 1:])
        scaled = _solve(own, onward, onto_plane(self.rho[:, 1:-1], self.normals), -root * self.force)
        return scaled / root, -(scaled * root * self.force).sum((1, 2))


def cheapest(barrier: Barrier, points: np.ndarray, start: np.ndarray, C: np.ndarray) -> np.ndarray:
    """The nodes of the nearest minimum, or NaN."""
    found, rho, live = np.full(start.shape, np.nan), start, np.arange(len(start))
    segments = start.shape[1] - 1
    for iteration in range(ITERATIONS):
        sliding = iteration < SLIDES
        path = Path(barrier, points[live], respaced(rho, C[live], segments) if sliding else rho, C[live])
        step, promise = path.newton_step()
        spacing = sliding * abs(path.lengths.cumsum(1) / path.lengths.sum(1)[:, None] - shares(segments)[1:]).max(1)
        near = promise < ROUGH * path.cost + path.noise
        # A step too small to show in the cost still shows in its slopes.
        last_step = step.clip(-1e-3, 1e-3) * (promise < TOLERANCE * path.cost)[:, None, None]
        found[live[near]] = path.rho[near]
        found[live[near], 1:-1] = moved(path.rho[:, 1:-1], last_step, path.normals)[near]
        rho, gain = _descended(path, step, promise)
        going = np.isfinite(promise) & ((gain > TOLERANCE * path.cost + path.noise) | (spacing > SPACING_TOLERANCE))
        rho, live = rho[going], live[going]
        if not len(live):
            break
    return found


def refined(path: Path, segments: int) -> Path:
    """With more nodes; or as it is, if these find no minimum."""
    rho = respaced(path.rho, path.C, segments)
    if rho.shape[-1] > 1:
        rho = cheapest(path.barrier, path.points, rho, path.C)
    return path if np.isnan(rho).any() else Path(path.barrier, path.points, rho, path.C)


def respaced(rho: np.ndarray, C: np.ndarray, segments: int) -> np.ndarray:
    """Nodes at their shares of the length of these ones."""
    lengths, wanted = _lengths(np.diff(rho, axis=1), C), shares(segments)[1:-1]
    lengths = lengths / lengths.sum(1, keepdims=True)
    reached = lengths.cumsum(1)
    segment, point = (reached[:, None, :-1] < wanted[:, None]).sum(-1), np.arange(len(rho))[:, None]
    short = ((reached[point, segment] - wanted) / lengths[point, segment]).clip(0, 1)[..., None]
    inner = short * rho[point, segment] + (1 - short) * rho[point, segment + 1]
    return np.concatenate([rho[:, :1], inner, rho[:, -1:]], axis=1)


def _descended(path: Path, step: np.ndarray, promise: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nodes after as much of the step as lowers the cost, and the gain."""
    rho, normals, gain = path.rho.copy(), path.normals, np.zeros(len(step))
    for share in 4.0 ** -np.arange(SHORTENINGS):
        rows = np.flatnonzero((gain == 0) & (share * promise > TOLERANCE * path.cost + path.noise))
        if not len(rows):
            break
        trial = rho[rows]
        trial[:, 1:-1] = moved(trial[:, 1:-1], share * step[rows], normals[rows])
        gain[rows] = np.fmax(path.cost[rows] - Path(path.barrier, path.points[rows], trial, path.C[rows]).cost, 0)
        rho[rows[gain[rows] > 0]] = trial[gain[rows] > 0]
    return rho, gain


def _solve(own: np.ndarray, onward: np.ndarray, projectors: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Block elimination, with every pivot made positive so that the step goes downhill."""
    carried = np.empty(onward.shape)
    for k in range(own.shape[1]):
        if k:
            own[:, k] -= onward[:, k - 1].mT @ carried[:, k - 1]
            right[:, k] -= np.vecmat(right[:, k - 1], onward[:, k - 1])
        inverse = downhill_inverse(own[:, k], projectors[:, k])
        right[:, k] = np.matvec(inverse, right[:, k])
        if k < onward.shape[1]:
            carried[:, k] = inverse @ onward[:, k]
    for k in reversed(range(onward.shape[1])):
        right[:, k] -= np.matvec(carried[:, k], right[:, k + 1])
    return right


def _lengths(chords: np.ndarray, C: np.ndarray) -> np.ndarray:
    return np.sqrt(np.maximum(np.vecdot(chords @ C, chords), 1e-300))


def _means(values: np.ndarray) -> np.ndarray:
    return (values[:, 1:] + values[:, :-1]) / 2
