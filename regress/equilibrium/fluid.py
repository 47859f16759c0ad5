"""A Helmholtz model as the solvers see it: a traced phase function, and compiled systems of equations built on it."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from regress.engine.curvature import hessian
from regress.engine.derivatives import gradient, independent, with_slopes
from regress.engine.formula import Formula
from regress.engine.functions import eliminate
from regress.engine.graph import Node, Traced
from regress.engine.newton import Batch, Equations, Symbols, System
from regress.errors import InputError
from regress.models.definition import Helmholtz
from regress.models.model import ParameterisedModel

SYSTEMS_KEPT = 128
_systems: dict[Hashable, Any] = {}


@dataclass(frozen=True)
class Phase:
    """With psi = A_res/(V R T): `mu` is dpsi/drho, so that f_i = rho_i R T exp(mu_i), and `pressure` is P/(R T)."""

    rho: np.ndarray
    mu: np.ndarray
    hessian: np.ndarray
    pressure: Node

    def stiffness(self) -> Traced:
        """Positive where pressure rises with density."""
        return 1 + self.rho @ self.hessian @ self.rho / self.rho.sum()

    def stability(self) -> list[Traced]:
        """All positive where the phase is stable against any small change, of composition too."""
        count = len(self.rho)
        return list(eliminate(np.eye(count) + self.hessian * self.rho, np.zeros(count), exchange=False)[1])


class PhaseFunction:
    """The phase at a traced temperature and densities. `parameters` is the `p` that the definition receives."""

    def __init__(self, definition: Helmholtz, parameters: Any, theta: np.ndarray) -> None:
        self.definition, self.parameters, self._theta = definition, parameters, theta

    def __call__(self, temperature: Node, densities: np.ndarray) -> Phase:
        (T,), rho = independent([temperature]), independent(densities)
        variables, count = [*rho, T, *self._theta], len(rho)
        psi = self.definition.helmholtz(T, rho, self.parameters)
        first = gradient(psi, variables)
        second = hessian(psi, variables, count)
        # Gibbs-Duhem gives the slopes of the pressure without another pass through the model.
        slopes = rho @ second + np.append(np.ones(count), -first[count:])
        return Phase(
            rho,
            np.array([with_slopes(mu, variables, row) for mu, row in zip(first, second, strict=False)]),
            second[:, :count],
            with_slopes(rho @ (1 + first[:count]) - psi, variables, slopes),
        )


class Fluid:
    """Fitted parameters vary from point to point. The others are inputs too, so that new values need no compilation,
    except those that are zero: their terms drop out of the code.
    """

    def __init__(self, model: ParameterisedModel, fitted: Sequence[str]) -> None:
        self.model, self.fitted, self.count = model, tuple(fitted), len(model.components)
        self._following = tuple(name for name in model.correlated if name not in fitted)
        varying = {*fitted, *self._following}
        self._fixed = tuple(name for name, p in model.parameters.items() if name not in varying and p.value != 0)
        self._uniforms = np.array([model.parameters[name].value for name in self._fixed])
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
        """Working memory for the equations `define(phase_function, symbols, *arguments)`.

        The variables are the fitted parameters, followed by any extra ones.
        """
        variables = len(self.fitted) + extra_variables
        system = self._compiled(
            System, define, arguments, unknowns=unknowns, inputs=inputs, variables=variables, descend=descend
        )
        return Batch(system, self._uniforms, size)

    def evaluate(self, define: Callable[..., Traced], inputs: np.ndarray, theta: np.ndarray) -> np.ndarray:
        """The outputs of the formula `define(phase_function, symbols)`, for each column of `inputs` and `theta`."""
        if define not in self._formulas:
            self._formulas[define] = self._compiled(Formula, define, (), inputs=len(inputs), variables=len(theta))
        return self._formulas[define](self._uniforms, np.concatenate([inputs, theta]))

    def _compiled(self, kind: Any, define: Callable[..., Any], arguments: tuple[Hashable, ...], **sizes: int) -> Any:
        definition = self.model.definition
        structure = (type(definition), definition.components, *definition.options.items(), self.fitted, self._fixed)
        key = (structure, self._following, define, arguments)
        if key not in _systems:
            if len(_systems) >= SYSTEMS_KEPT:
                del _systems[next(iter(_systems))]
            _systems[key] = kind(
                lambda symbols: define(self._phase_function(symbols), symbols, *arguments),
                uniforms=len(self._fixed),
                **sizes,
            )
        return _systems[key]

    def _phase_function(self, symbols: Symbols) -> PhaseFunction:
        definition = self.model.definition
        if not isinstance(definition, Helmholtz):
            raise InputError(f"{self.model.type} cannot calculate this property")
        theta = symbols.variables[: len(self.fitted)]
        values = dict(zip([*self.fitted, *self._fixed], [*theta, *symbols.uniforms], strict=True))
        zero = [*symbols.unknowns, *symbols.inputs][0].graph.lift(0)
        if self._following:
            correlations = self.model.correlations(values, zero)
            values |= {name: correlations[name] for name in self._following}
        return PhaseFunction(definition, self.model.arrays(values, zero), theta)
