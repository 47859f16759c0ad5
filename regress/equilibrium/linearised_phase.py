"""Phases at given temperature and densities, with all their first derivatives, as plain numbers.

The solvers for many components take their Newton steps in NumPy, and call compiled code only for what is here. That
code then grows only as the square of the number of components, and is the same for any number of phases.
"""

from dataclasses import dataclass

import numpy as np

from regress.engine.derivatives import jacobian
from regress.engine.graph import Traced
from regress.engine.newton import Symbols
from regress.equilibrium.fluid import Fluid, PhaseFunction


@dataclass(frozen=True)
class LinearisedPhases:
    """Several phases of each point. Every array has the phase as its first axis, and the point as its last.

    Attributes
    ----------
    mu
        The residual chemical potentials over RT, by component.
    pressure
        P / RT, in mol/m³.
    ln_f_by_ln_rho
        The matrix ∂ ln f_i / ∂ ln ρ_j.
    mu_by_ln_T, pressure_by_ln_T
        Derivatives by ln T, at fixed densities.
    mu_gradients, pressure_gradients
        Derivatives by the fitted parameters, which are the last axis but one.
    """

    mu: np.ndarray
    pressure: np.ndarray
    ln_f_by_ln_rho: np.ndarray
    mu_by_ln_T: np.ndarray
    pressure_by_ln_T: np.ndarray
    mu_gradients: np.ndarray
    pressure_gradients: np.ndarray


def linearised(
    fluid: Fluid, theta: np.ndarray, T: np.ndarray, rho: np.ndarray, with_gradients: bool = True
) -> LinearisedPhases:
    """Evaluate several phases of each point.

    Parameters
    ----------
    fluid, theta
        The model, and the values of its fitted parameters with shape (fitted parameters, points).
    T
        In K, with shape (points,).
    rho
        In mol/m³, with shape (phases, components, points).
    with_gradients
        If false, the axis of the fitted parameters is empty in the result.
    """
    phases, count, size = rho.shape
    inputs = np.concatenate([np.concatenate([T] * phases)[None], rho.swapaxes(0, 1).reshape(count, -1)])
    outputs = fluid.evaluate(_formula, inputs, np.concatenate([theta] * phases, axis=1))
    outputs = outputs.reshape(len(outputs), phases, size).swapaxes(0, 1)

    values = outputs[:, : count + 1]
    derivatives = outputs[:, count + 1 : -(count**2)].reshape(phases, count + 1, 1 + len(theta), size)
    by_ln_T = derivatives[:, :, 0]
    by_theta = derivatives[:, :, 1:] if with_gradients else derivatives[:, :, :0]
    return LinearisedPhases(
        mu=values[:, :count],
        pressure=values[:, count],
        ln_f_by_ln_rho=outputs[:, -(count**2) :].reshape(phases, count, count, size),
        mu_by_ln_T=by_ln_T[:, :count],
        pressure_by_ln_T=by_ln_T[:, count],
        mu_gradients=by_theta[:, :count],
        pressure_gradients=by_theta[:, count],
    )


def _formula(phase: PhaseFunction, symbols: Symbols) -> Traced:
    """Trace each μ_i and P / RT, then their derivatives by ln T and the parameters, and then ∂ ln f_i / ∂ ln ρ_j."""
    T = symbols.inputs[0]
    rho = symbols.inputs[1:]
    state = phase(T, rho)
    values = [*state.mu, state.pressure]
    derivatives = jacobian(values, [T, *symbols.variables])
    derivatives[:, 0] *= T
    ln_f_by_ln_rho = np.eye(len(rho)) + state.hessian * rho
    return [*values, *derivatives.flat, *ln_f_by_ln_rho.flat]
