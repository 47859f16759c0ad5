"""Phases at given temperature and densities, with all first derivatives, as numbers.

Solvers for many components take their steps outside the compiled code, which then grows only as the square of their
number, and is the same for any number of phases.
"""

from dataclasses import dataclass

import numpy as np

from regress.engine.derivatives import jacobian
from regress.engine.graph import Traced
from regress.engine.newton import Symbols
from regress.equilibrium.fluid import Fluid, PhaseFunction


@dataclass(frozen=True)
class Linearised:
    """By phase first and point last. `mu` and `pressure` are those of `Phase`.

    `response` is d ln f_i / d ln rho_j. The slopes are by ln T and then by each fitted parameter.
    """

    mu: np.ndarray
    pressure: np.ndarray
    response: np.ndarray
    mu_slopes: np.ndarray
    pressure_slopes: np.ndarray


def _formula(phase: PhaseFunction, symbols: Symbols) -> Traced:
    T, rho = symbols.inputs[0], symbols.inputs[1:]
    state = phase(T, rho)
    values = [*state.mu, state.pressure]
    slopes = jacobian(values, [T, *symbols.variables])
    slopes[:, 0] *= T
    return [*values, *slopes.flat, *(np.eye(len(rho)) + state.hessian * rho).flat]


def linearised(fluid: Fluid, theta: np.ndarray, T: np.ndarray, rho: np.ndarray) -> Linearised:
    """`rho` is by phase, component and point."""
    phases, count, size = rho.shape
    inputs = np.concatenate([np.concatenate([T] * phases)[None], rho.swapaxes(0, 1).reshape(count, -1)])
    table = fluid.evaluate(_formula, inputs, np.concatenate([theta] * phases, axis=1))
    table = table.reshape(len(table), phases, size).swapaxes(0, 1)
    slopes = table[:, count + 1 : -(count**2)].reshape(phases, count + 1, len(theta) + 1, size)
    response = table[:, -(count**2) :].reshape(phases, count, count, size)
    return Linearised(table[:, :count], table[:, count], response, slopes[:, :count], slopes[:, count])
