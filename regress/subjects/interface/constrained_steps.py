"""Newton steps for densities that must stay positive and on a plane, Σ_i n_i ρ_i = constant.

This is Newton's method projected onto the plane, with the eigenvalues of the Hessian made positive so that every step
goes downhill. A step is taken in ln ρ, which keeps the densities positive. Gradients and Hessians are scaled by √ρ,
which turns the ideal-gas part of the Hessian, 1/ρ_i, into the identity. The combination is our own.

In all arrays the component is the last axis, and any leading axes are treated alike.
"""

import numpy as np

TRACE = 1e-100  # mol/m³; the density of a component that is absent
TINY = 1e-300  # keeps a divisor from being zero

# These were chosen by trial.
LARGEST_FALL = -6.0  # of any ln ρ in one step
LARGEST_RISE = 1.5
SMALLEST_CURVATURE = 1e-12  # as a share of the largest element of the Hessian
RETURN_ITERATIONS = 30  # for bringing the densities back to the plane
RETURN_TOLERANCE = 1e-8  # in ln ρ


def outer(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return the outer product of the last axes of two arrays."""
    return a[..., :, None] * b[..., None, :]


def is_present(rho: np.ndarray) -> np.ndarray:
    """Say which densities are those of components that are present, rather than `TRACE`."""
    return rho > 2 * TRACE


def plane_projector(rho: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """Return the matrix that projects a scaled step at the densities `rho` onto the plane with this normal."""
    scaled = np.sqrt(rho) * normal
    return np.eye(rho.shape[-1]) - outer(scaled, scaled) / np.vecdot(scaled, scaled)[..., None, None]


def downhill_inverse(hessian: np.ndarray, projector: np.ndarray) -> np.ndarray:
    """Invert a scaled Hessian within the plane of a `plane_projector`, taking the magnitude of each eigenvalue."""
    within_plane = np.nan_to_num(projector @ hessian @ projector, posinf=0, neginf=0)
    size = abs(within_plane).max((-1, -2), keepdims=True) + TINY
    # A curvature of one across the plane makes the matrix invertible. The projectors remove it again.
    across_plane = np.nan_to_num(np.eye(hessian.shape[-1]) - projector)
    curvatures, axes = np.linalg.eigh(within_plane / size + across_plane)
    curvatures = np.maximum(abs(curvatures), SMALLEST_CURVATURE)
    return projector @ (axes / curvatures[..., None, :]) @ axes.mT @ projector / size


def step_on_plane(rho: np.ndarray, step: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """Return the densities after a step in ln ρ, on the plane with this normal through `rho`.

    A step in ln ρ curves away from the plane, so Newton's method brings the densities back to it.
    """
    normal = normal / abs(normal).max(-1, keepdims=True)
    level = np.vecdot(normal, rho)
    present = is_present(rho)
    new = rho * np.exp(np.where(present, step.clip(LARGEST_FALL, LARGEST_RISE), 0))
    direction = np.where(present, normal, 0)
    for _ in range(RETURN_ITERATIONS):
        correction = (level - np.vecdot(normal, new)) / np.vecdot(normal**2, new)
        new = new * np.exp(correction.clip(-1, 1)[..., None] * direction)
        if not (abs(correction) > RETURN_TOLERANCE).any():
            break
    # A component that is present must still count as such after the step.
    return np.maximum(new, np.where(present, 3 * TRACE, TRACE))
