"""Dual numbers: values that carry their first derivatives along.

An array of them has the point as its last axis. Along the axis before that come the value and then its derivatives.
These are by the fitted parameters, or by T and then the fitted parameters.

References
----------
Squire and Trapp, SIAM Review 40 (1998) 110, for the complex-step derivative.
"""

from collections.abc import Callable, Sequence

import numpy as np

from regress.equilibrium.solution import Solution

VALUE = 0
DERIVATIVES = slice(1, None)
# The derivatives of numbers that also have one by T.
BY_T = 1
BY_THETA = slice(2, None)

COMPLEX_STEP = 1e-100


def constant(values: np.ndarray, derivatives: int) -> np.ndarray:
    """Make dual numbers whose derivatives, this many of them, are zero."""
    duals = np.zeros((*values.shape[:-1], 1 + derivatives, values.shape[-1]))
    duals[..., VALUE, :] = values
    return duals


def apply(function: Callable[[np.ndarray], np.ndarray], duals: np.ndarray) -> np.ndarray:
    """Apply an analytic function to dual numbers of shape (quantities, 1 + derivatives, points), by complex steps."""
    result = function(duals[:, VALUE, None] + 1j * COMPLEX_STEP * duals)
    return np.concatenate([result[:, VALUE, None].real, result[:, DERIVATIVES].imag / COMPLEX_STEP], axis=1)


def at_fixed_T(duals: np.ndarray) -> np.ndarray:
    """Drop the derivative by T."""
    return np.delete(duals, BY_T, axis=-2)


def duals_of(solution: Solution, label: str) -> np.ndarray:
    """Return one output of a solution as dual numbers."""
    return np.vstack([solution[label], solution.gradient(label)])


def solution_from(labels: Sequence[str], duals: np.ndarray, status: np.ndarray) -> Solution:
    """Make a solution without any shortfall from the dual numbers of each output."""
    return Solution.without_shortfall(labels, duals[:, VALUE], duals[:, DERIVATIVES], status)
