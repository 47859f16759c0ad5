"""Newton steps of densities that stay positive, and on a plane. A step is in ln ρ, and matrices are scaled by √ρ."""

import numpy as np

MOST_FALL, MOST_RISE = -6.0, 1.5  # of any ln ρ
TRACE = 1e-100  # mol/m³; the density of a component that is absent


def outer(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[..., :, None] * b[..., None, :]


def onto_plane(rho: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """The matrix that turns a scaled step into one along the plane."""
    scaled = np.sqrt(rho) * normal
    return np.eye(rho.shape[-1]) - outer(scaled, scaled) / np.vecdot(scaled, scaled)[..., None, None]


def downhill_inverse(matrix: np.ndarray, projector: np.ndarray) -> np.ndarray:
    """The inverse within the plane, with negative curvatures turned round."""
    matrix = np.nan_to_num(projector @ matrix @ projector, posinf=0, neginf=0)
    size = abs(matrix).max((-1, -2), keepdims=True) + 1e-300
    curvatures, axes = np.linalg.eigh(matrix / size + np.nan_to_num(np.eye(matrix.shape[-1]) - projector))
    return projector @ (axes / np.maximum(abs(curvatures), 1e-12)[..., None, :]) @ axes.mT @ projector / size


def moved(rho: np.ndarray, step: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """The step curves away from the plane, so the densities are brought back to it."""
    normal = normal / abs(normal).max(-1, keepdims=True)
    level, present = np.vecdot(normal, rho), rho > 2 * TRACE
    new = rho * np.exp(step.clip(MOST_FALL, MOST_RISE) * present)
    for _ in range(30):
        back = (level - np.vecdot(normal, new)) / np.vecdot(normal**2, new)
        new = new * np.exp(back.clip(-1, 1)[..., None] * normal * present)
        if not (abs(back) > 1e-8).any():
            break
    return np.maximum(new, np.where(present, 3 * TRACE, TRACE))
