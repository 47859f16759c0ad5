"""Groups nearly equal values, such as the temperatures of one isotherm."""

import numpy as np

SAME_ISOTHERM = 2.5  # K


def clusters(values: np.ndarray, gap: float) -> np.ndarray:
    """A number for each value, shared by those that no gap separates."""
    ordered = np.sort(values)
    return np.searchsorted(ordered[1:][np.diff(ordered) > gap], values, side="right")
