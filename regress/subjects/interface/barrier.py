"""The grand potential that a uniform fluid of any densities has above the two phases: W = Δω/RT, in mol/m³."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from regress.engine.derivatives import gradient, independent, jacobian
from regress.engine.graph import Traced
from regress.engine.newton import Symbols
from regress.equilibrium.fluid import Fluid, PhaseFunction
from regress.models.model import ParameterisedModel
from regress.subjects.interface.phases import Phases

ROUNDING = 1e-14  # in W, over the density

Energy = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""From columns of the setting (T and the fitted parameters) and of densities.

Rows of ψ = A_res/(V R T) and of each ∂ψ/∂ρ_i; columns of the value, and its slopes by each ρ_i and the setting.
"""


def energy_of(model: ParameterisedModel, fitted: Sequence[str]) -> Energy:
    if not model.definition.is_compiled:
        return model.definition.helmholtz_derivatives(model, fitted)
    return partial(_classical, Fluid(model, fitted))


def _derivatives(phase: PhaseFunction, symbols: Symbols) -> Traced:
    (T,), rho = independent(symbols.inputs[:1]), independent(symbols.inputs[1:])
    psi, by = phase.definition.helmholtz(T, rho, phase.parameters), [*rho, T, *symbols.variables]
    first = gradient(psi, by)
    rows = np.column_stack([first[: len(rho)], jacobian(first[: len(rho)], by)])
    return np.array([psi, *first, *rows.flat])


def _classical(fluid: Fluid, setting: np.ndarray, rho: np.ndarray) -> np.ndarray:
    table = fluid.evaluate(_derivatives, np.vstack([setting[:1], rho]), setting[1:])
    return table.reshape(1 + len(rho), 1 + len(rho) + len(setting), -1)


@dataclass
class Heights:
    """W, its gradient, the Hessian of ψ, and the slopes of W by the fitted parameters at these densities."""

    W: np.ndarray
    gradient: np.ndarray
    hessian: np.ndarray
    slopes: np.ndarray


class Barrier:
    """The chemical potentials and the pressure are the vapour's, as a liquid's pressure is a small difference."""

    def __init__(self, energy: Energy, phases: Phases) -> None:
        self._energy, self._T_slopes = energy, phases.T_slopes
        self._setting = np.column_stack([phases.T, phases.theta])
        rho, rho_slopes = phases.rho[:, 0], phases.rho_slopes[:, 0]
        first, hessian, slopes = self._residual(rho, np.arange(len(rho)))
        self._mu = np.log(rho) + first[:, 1:]
        self._pressure = np.vecdot(rho, 1 + first[:, 1:]) - first[:, 0]
        self._mu_slopes = rho_slopes / rho[..., None] + hessian @ rho_slopes + slopes[:, 1:]
        self._pressure_slopes = np.vecmat(rho, self._mu_slopes) - slopes[:, 0]

    def at(self, rho: np.ndarray, points: np.ndarray) -> Heights:
        """`rho` has the component as its last axis, and one of `points` for each entry of its first."""
        shape = rho.shape[:-1]
        rho, points = rho.reshape(-1, rho.shape[-1]), points.repeat(int(np.prod(shape[1:])))
        first, hessian, slopes = self._residual(rho, points)
        ideal = np.log(rho) - self._mu[points]
        W = np.vecdot(rho, ideal - 1) + first[:, 0] + self._pressure[points]
        W_slopes = slopes[:, 0] - np.vecmat(rho, self._mu_slopes[points]) + self._pressure_slopes[points]
        return Heights(*(a.reshape(shape + a.shape[1:]) for a in (W, ideal + first[:, 1:], hessian, W_slopes)))

    def _residual(self, rho: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """ψ and its gradient; its Hessian; and the slopes of the first two by the fitted parameters."""
        table, end = self._energy(self._setting[points].T, rho.T).transpose(2, 0, 1), 1 + rho.shape[1]
        slopes = table[..., end + 1 :] + table[..., end, None] * self._T_slopes[points, None]
        return table[..., 0], table[:, 1:, 1:end], slopes
