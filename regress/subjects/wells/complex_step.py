"""Exact derivatives of the flow equations, by the complex-step method.

The equations are analytic functions of the rock's parameters and of the fluid's properties, whose gradients the phase
equilibrium gives. Each input is given the imaginary part h ∂/∂θ, and the imaginary part of a result over h is then its
derivative. No difference is taken, so h can be so small that the method has no error of its own.

The arrays end in the two axes (directions, points), with one direction for each fitted parameter. If nothing is fitted,
there is one direction and the numbers are real.
"""

from collections.abc import Sequence

import numpy as np

from regress.equilibrium.solution import Solution, Status
from regress.models.model import ParameterisedModel
from regress.subjects.wells.geometry import WELL
from regress.subjects.wells.rock import ROCK

STEP = 1e-60  # far below the rounding of the smallest parameter


def with_step(values: np.ndarray, gradients: np.ndarray) -> np.ndarray:
    """Join values of shape (..., points) with their gradients, of shape (..., fitted parameters, points)."""
    if not gradients.shape[-2]:
        return values[..., None, :]
    return np.asarray(values[..., None, :] + 1j * STEP * gradients)


def solution_from(outputs: dict[str, np.ndarray], fitted: int, status: np.ndarray) -> Solution:
    """Split results into their values and gradients. Those of a point that is not solved are NaN and zero."""
    stacked = np.array(np.broadcast_arrays(*outputs.values()))
    status = np.where((status == Status.SOLVED) & ~np.isfinite(stacked).all((0, 1)), Status.NOT_CONVERGED, status)
    is_solved = status == Status.SOLVED
    values = np.where(is_solved, stacked[:, 0].real, np.nan)
    gradients = np.where(is_solved, stacked[:, :fitted].imag / STEP, 0)
    solution = Solution.without_shortfall(list(outputs), values, gradients, status)
    solution.shortfall[~is_solved] = np.nan
    return solution


def flow_parameters(model: ParameterisedModel) -> list[str]:
    """Name the parameters of a model's rock and well. No property of the fluid depends on them."""
    attachments = [each for each in (ROCK, WELL) if each.key in model.options]
    return [each.name for attachment in attachments for each in attachment.parameters(model.components, model.options)]


def flow_values(model: ParameterisedModel, fitted: Sequence[str], theta: np.ndarray) -> dict[str, np.ndarray]:
    """Return each of the `flow_parameters` with its step. `theta` has the shape (fitted parameters, points)."""
    values = {}
    for name in flow_parameters(model):
        driver = model.set_by(name)
        value = theta[fitted.index(driver)] if driver in fitted else np.full(theta.shape[1], model.values[name])
        is_driver = np.array([each == driver for each in fitted], float)
        values[name] = with_step(value, np.broadcast_to(is_driver[:, None], theta.shape))
    return values


def clip(values: np.ndarray, low: np.ndarray | float, high: np.ndarray | float) -> np.ndarray:
    """Limit values by their real parts. One that is replaced by a limit takes that limit's derivative."""
    raised = np.where(values.real < np.real(low), low, values)
    return np.where(raised.real > np.real(high), high, raised)
