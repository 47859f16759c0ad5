"""The viscosity of a phase of known temperature, composition and molar volume, with its exact derivatives.

A solver that has found its phases calls `phase_viscosity`, and then `PhaseViscosity.gradient` for the chain rule.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regress.engine.derivatives import gradient
from regress.engine.formula import Formula
from regress.engine.graph import Node
from regress.engine.newton import Symbols
from regress.equilibrium.parameter_inputs import ParameterInputs
from regress.models.model import ParameterisedModel
from regress.models.viscosity.correlation import correlation_of


class PhaseViscosity(NamedTuple):
    """The viscosity of a phase at many points, and its partial derivatives.

    Attributes
    ----------
    value
        The dynamic viscosity in Pa s, with shape (points,).
    by_T, by_volume
        Its derivatives by the temperature and by the molar volume, with shape (points,).
    by_x
        Its derivatives by each mole fraction at constant values of the others, with shape (components, points).
    by_parameters
        Its derivatives by the fitted parameters at a fixed state, with shape (fitted parameters, points).
    """

    value: np.ndarray
    by_T: np.ndarray
    by_volume: np.ndarray
    by_x: np.ndarray
    by_parameters: np.ndarray

    def gradient(self, volume_gradient: np.ndarray, x_gradient: np.ndarray | None = None) -> np.ndarray:
        """Return the total derivatives by the fitted parameters at fixed T, with shape (fitted parameters, points).

        Parameters
        ----------
        volume_gradient
            The derivatives of the molar volume, with shape (fitted parameters, points).
        x_gradient
            Those of the mole fractions, with shape (components, fitted parameters, points). None if they are fixed.
        """
        total = self.by_parameters + self.by_volume * volume_gradient
        if x_gradient is not None:
            total = total + (self.by_x[:, None] * x_gradient).sum(0)
        return np.asarray(total)


def phase_viscosity(
    model: ParameterisedModel, fitted: Sequence[str], theta: np.ndarray, T: np.ndarray, x: np.ndarray, v: np.ndarray
) -> PhaseViscosity:
    """Calculate the viscosity of a phase by the model's ``viscosity_model``.

    Parameters
    ----------
    model, fitted
        The model, and the names of the parameters by which derivatives are taken.
    theta
        The values of those parameters, with shape (fitted parameters, points) or (fitted parameters, 1).
    T, x, v
        Temperatures in K and molar volumes in m³/mol, with shape (points,), and mole fractions with shape
        (components, points).

    Raises
    ------
    InputError
        If the model has no ``viscosity_model``.
    """
    inputs = ParameterInputs(model, fitted)
    formula = _compiled(model, inputs, len(fitted))
    rows = formula(inputs.fixed_values, np.vstack([T, v, x, np.broadcast_to(theta, (len(fitted), len(T)))]))
    value, by_T, by_volume = rows[:3]
    by_x, by_parameters = np.split(rows[3:], [len(x)])
    return PhaseViscosity(value, by_T, by_volume, by_x, by_parameters)


def _compiled(model: ParameterisedModel, inputs: ParameterInputs, fitted_count: int) -> Formula:
    """Compile the viscosity, followed by its derivatives by T, v, x and the fitted parameters."""
    correlation = correlation_of(model)

    def define(symbols: Symbols) -> list[Node]:
        T, v = symbols.inputs[:2]
        p = inputs.traced(symbols.variables, symbols.uniforms, zero=T.graph.lift(0))
        viscosity = correlation.viscosity(model, T, symbols.inputs[2:], v, p)
        return [viscosity, *gradient(viscosity, [*symbols.inputs, *symbols.variables])]

    uniforms = len(inputs.fixed_values)
    key = (inputs.structure, correlation)
    return Formula(define, inputs=2 + len(model.components), variables=fitted_count, uniforms=uniforms, key=key)
