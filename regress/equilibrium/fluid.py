"""A Helmholtz model as the solvers see it, and the compilation of equations that are built on it.

Everything follows from the residual Helmholtz energy per volume, ψ(T, ρ_1 … ρ_n) = A_res / (V R T):

    μ_i = ∂ψ/∂ρ_i          f_i = ρ_i R T exp(μ_i)          P / RT = Σ ρ_i (1 + μ_i) − ψ

The independent variables are T and the molar density of each component, so no volume root has to be chosen.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from regress.engine.curvature import hessian
from regress.engine.derivatives import gradient, independent, with_slopes
from regress.engine.formula import Formula
from regress.engine.functions import eliminate, if_less
from regress.engine.graph import Node, Traced
from regress.engine.newton import Batch, Equations, Symbols, System
from regress.equilibrium.parameter_inputs import ParameterInputs
from regress.errors import InputError
from regress.models.constants import R
from regress.models.definition import Helmholtz
from regress.models.model import ParameterisedModel
from regress.models.parameters import ParameterValues

IDEAL_BELOW = 1e-30
"""A gas of lower density, in mol/m³, is taken as ideal. The derivatives of a SAFT overflow not far below this."""

Compiled = TypeVar("Compiled", System, Formula)


@dataclass(frozen=True)
class Phase:
    """One phase at a temperature and densities, as traced numbers.

    Attributes
    ----------
    rho
        The density of each component, in mol/m³.
    mu
        The residual chemical potentials over RT, μ_i = ∂ψ/∂ρ_i.
    hessian
        The matrix ∂²ψ/∂ρ_i∂ρ_j, in m³/mol.
    pressure
        P / RT, in mol/m³.
    """

    rho: np.ndarray
    mu: np.ndarray
    hessian: np.ndarray
    pressure: Node

    def pressure_residual(self, T: Traced, P: Traced) -> Traced:
        """Return by how much the phase's pressure exceeds P, as a difference of compressibility factors."""
        return (self.pressure - P / (R * T)) / self.rho.sum()

    def mechanical_stability(self) -> Traced:
        """Return (∂P/∂ρ) / RT at fixed composition, which is positive for a mechanically stable phase."""
        return 1 + self.rho @ self.hessian @ self.rho / self.rho.sum()

    def material_stability(self) -> list[Traced]:
        """Return the pivots of ∂ ln f_i / ∂ ln ρ_j.

        They are all positive if the phase is stable against any small change, of its composition too.
        """
        count = len(self.rho)
        _, pivots = eliminate(np.eye(count) + self.hessian * self.rho, np.zeros(count), exchange=False)
        return list(pivots)


class PhaseFunction:
    """The function from a traced temperature and traced densities to a `Phase`.

    Attributes
    ----------
    definition
        The model's equations.
    parameters
        The `p` that the definition receives.
    """

    def __init__(self, definition: Helmholtz, parameters: ParameterValues, theta: np.ndarray) -> None:
        self.definition = definition
        self.parameters = parameters
        self._theta = theta

    def __call__(self, temperature: Node, densities: np.ndarray) -> Phase:
        """Trace the phase at this temperature in K, and these densities of the components in mol/m³."""
        (T,) = independent([temperature])
        rho = independent(densities)
        count = len(rho)
        total = rho.sum()
        at_least_dilute = independent(rho + if_less(total, IDEAL_BELOW, IDEAL_BELOW, 0))
        variables = [*at_least_dilute, T, *self._theta]
        psi = self.definition.helmholtz(T, at_least_dilute, self.parameters)
        first = gradient(psi, variables)
        second = hessian(psi, variables, count)
        # The Gibbs-Duhem equation gives the derivatives of the pressure without another pass through the model.
        pressure_derivatives = rho @ second + np.append(np.ones(count), if_less(total, IDEAL_BELOW, 0, -first[count:]))
        mu = np.array([with_slopes(first[i], variables, second[i]) for i in range(count)])
        pressure = rho @ (1 + first[:count]) - if_less(total, IDEAL_BELOW, 0, psi)
        pressure = with_slopes(pressure, variables, pressure_derivatives)
        return Phase(rho, mu, second[:, :count], pressure)


class Fluid:
    """A model with a choice of fitted parameters, which compiles equations for the solvers.

    Parameters
    ----------
    classical
        Whether to take the equations of the model's `Definition.classical`, with all the model's parameters.

    Attributes
    ----------
    model
        The model, with a value for every parameter.
    fitted
        The names of the parameters that may vary from point to point, and by which gradients are taken.
    count
        The number of components.
    """

    def __init__(self, model: ParameterisedModel, fitted: Sequence[str], classical: bool = False) -> None:
        self.model = model
        self._classical = classical
        self._definition = model.definition.classical if classical else model.definition
        self.fitted = tuple(fitted)
        self.count = len(model.components)
        self._parameters = ParameterInputs(model, fitted)
        self._formulas: dict[Hashable, Formula] = {}

    def batch(
        self,
        define: Callable[..., Equations],
        *arguments: Hashable,
        size: int,
        unknowns: int,
        inputs: int,
        extra_variables: int = 0,
        descend: bool = False,
    ) -> Batch:
        """Make the working memory in which Newton's method solves a set of equations for many points.

        Parameters
        ----------
        define, arguments
            ``define(phase_function, symbols, *arguments)`` gives the equations. They are compiled on first use.
        size
            The number of points.
        unknowns, inputs
            How many of each the equations have.
        extra_variables
            The outputs are differentiated by the fitted parameters, and then by this many further variables.
        descend
            Whether the equations are those of a minimum, so that every step must go downhill.
        """
        variables = len(self.fitted) + extra_variables
        system = self._compiled(
            System, define, arguments, unknowns=unknowns, inputs=inputs, variables=variables, descend=descend
        )
        return Batch(system, self._parameters.fixed_values, size)

    def evaluate(self, define: Callable[..., Traced], inputs: np.ndarray, theta: np.ndarray) -> np.ndarray:
        """Evaluate a formula without unknowns at many points.

        Parameters
        ----------
        define
            ``define(phase_function, symbols)`` gives the outputs. It is compiled on first use.
        inputs, theta
            Shapes (inputs, points) and (fitted parameters, points).

        Returns
        -------
        numpy.ndarray
            Shape (outputs, points).
        """
        if define not in self._formulas:
            self._formulas[define] = self._compiled(Formula, define, (), inputs=len(inputs), variables=len(theta))
        return self._formulas[define](self._parameters.fixed_values, np.concatenate([inputs, theta]))

    def _compiled(
        self, kind: type[Compiled], define: Callable[..., Any], arguments: tuple[Hashable, ...], **options: Any
    ) -> Compiled:
        """Make a system or formula. Its code is shared with all models of the same structure."""
        return kind(
            lambda symbols: define(self._phase_function(symbols), symbols, *arguments),
            uniforms=len(self._parameters.fixed_values),
            key=(self._parameters.structure, self._classical, define, arguments),
            **options,
        )

    def _phase_function(self, symbols: Symbols) -> PhaseFunction:
        """Make the phase function whose parameters are these symbols."""
        if not isinstance(self._definition, Helmholtz):
            raise InputError(f"{self.model.type} cannot calculate this property")
        theta = symbols.variables[: len(self.fitted)]
        any_symbol = [*symbols.unknowns, *symbols.inputs][0]
        parameters = self._parameters.traced(theta, symbols.uniforms, zero=any_symbol.graph.lift(0))
        return PhaseFunction(self._definition, parameters, theta)
