"""Fugacity coefficients and activity coefficients at given temperature, pressure and composition.

With the residual chemical potential μ_i over RT, at the density ρ of the phase,

    ln φ_i = μ_i − ln Z        Z = P / (ρ R T)

An activity coefficient refers to the pure liquid at the same T and P, as in Raoult's law:

    γ_i = φ_i(liquid mixture) / φ_i(pure liquid i)

For an activity model this is the γ of its excess Gibbs energy. For an equation of state it exists wherever the mixture
and every pure component have a liquid root, stable or not.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from regress.engine.newton import Batch, Equations, Symbols
from regress.equilibrium import density
from regress.equilibrium.fluid import PhaseFunction
from regress.equilibrium.one_phase import OnePhase
from regress.equilibrium.solution import Conditions, Solution, Solver, Status, indexed
from regress.models.constants import ATMOSPHERE, R

# ∂ ln P / ∂ ln ρ is about 1 in a gas and thousands in a liquid. A root counts as a liquid above this value, which is
# our own choice.
LEAST_LIQUID_STIFFNESS = 2.0
ITERATIONS = 5  # The density is known already.


class FugacityCoefficients(OnePhase):
    """The fugacity coefficient of each component, and the molar density, of the root with the lower Gibbs energy."""

    must_be_liquid = False

    def output_labels(self) -> Sequence[str]:
        """Name each coefficient, and the density."""
        return [*indexed("phi", self.fluid.model.components), "rho"]

    def find_root(self, theta: np.ndarray, T: np.ndarray, P: np.ndarray, x: np.ndarray) -> Batch:
        """Find the density of the phase."""
        return density.stable_root(self.fluid, theta, T, P, x)

    def calculate(
        self, theta: np.ndarray, T: np.ndarray, P: np.ndarray, x: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the coefficients and the density, and their gradients."""
        batch = self.fluid.batch(_equations, size=len(T), unknowns=1, inputs=2 + len(x))
        batch.unknowns[:] = self.find_root(theta, T, P, x).outputs[density.LN_RHO]
        batch.variables[:] = theta
        batch.inputs[:] = np.vstack([T, P, x])
        found = batch.solve(ITERATIONS)
        if self.must_be_liquid:
            (excess_stiffness,) = batch.indicators
            found = found & (excess_stiffness > 0)
        return np.where(found, batch.outputs, np.nan), np.where(found, batch.gradients, 0.0)


class LiquidFugacityCoefficients(FugacityCoefficients):
    """The same for the liquid root, even where the vapour is the stable one."""

    must_be_liquid = True
    failure = Status.NO_LIQUID

    def find_root(self, theta: np.ndarray, T: np.ndarray, P: np.ndarray, x: np.ndarray) -> Batch:
        """Find the densest root."""
        return density.root(self.fluid, theta, T, P, x, "liquid")


class ActivityCoefficients:
    """A `Solver` for the activity coefficient of each component, from any solver for a liquid's fugacity coefficients.

    Parameters
    ----------
    liquids
        That solver. For each point it has the mixture, and then each pure component, as `liquid_conditions` gives them.
    components
        The names of the components.
    conditions
        T and x, and P unless the model's liquid does not depend on it.
    """

    def __init__(self, liquids: Solver, components: Sequence[str], conditions: Conditions) -> None:
        self.labels = indexed("gamma", components)
        self.conditions = conditions
        self._liquids = liquids
        self._components = components
        self._per_point = 1 + len(components)

    @classmethod
    def create(cls, solver_at: Callable[[Conditions], Solver], names: Sequence[str], conditions: Conditions) -> Self:
        """Make the solver, given a function that makes the one for fugacity coefficients at any conditions."""
        return cls(solver_at(liquid_conditions(conditions)), names, conditions)

    def solve(self, theta: np.ndarray) -> Solution:
        """Calculate every point at these values of the fitted parameters."""
        size = len(self.conditions)
        theta = np.broadcast_to(theta, (len(theta), size))
        liquids = self._liquids.solve(theta.repeat(self._per_point, axis=1))
        mixture = np.arange(size) * self._per_point
        values = []
        gradients = []
        for i, label in enumerate(indexed("phi", self._components)):
            phi = liquids[label]
            ln_phi_gradient = liquids.gradient(label) / phi
            pure = mixture + 1 + i
            gamma = phi[mixture] / phi[pure]
            values.append(gamma)
            gradients.append(gamma * (ln_phi_gradient[:, mixture] - ln_phi_gradient[:, pure]))
        status = liquids.status.reshape(size, self._per_point).max(axis=1)
        solved = status == Status.SOLVED
        return Solution.without_shortfall(
            self.labels, np.where(solved, values, np.nan), np.where(solved, gradients, 0.0), status
        )

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points."""
        conditions = conditions or self.conditions.select(points)
        members = (points[:, None] * self._per_point + np.arange(self._per_point)).ravel()
        return type(self)(self._liquids.select(members, liquid_conditions(conditions)), self._components, conditions)

    def unstable(self) -> np.ndarray:
        """Report no point as metastable: no equilibrium is claimed, so there is none to test."""
        return np.zeros(len(self.conditions), bool)


class AtInfiniteDilution:
    """A `Solver` that gives the activity coefficients of another the labels of measured ones, ``gamma_inf[…]``.

    Such a label is true of a component that the point's liquid lacks, and only those are compared with measurements.
    """

    def __init__(self, coefficients: Solver, components: Sequence[str]) -> None:
        self.labels = indexed("gamma_inf", components)
        self.conditions = coefficients.conditions
        self._coefficients = coefficients
        self._components = components

    def solve(self, theta: np.ndarray) -> Solution:
        """Calculate every point at these values of the fitted parameters."""
        return replace(self._coefficients.solve(theta), labels=self.labels)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points."""
        return type(self)(self._coefficients.select(points, conditions), self._components)

    def unstable(self) -> np.ndarray:
        """Report no point as metastable."""
        return self._coefficients.unstable()


def liquid_conditions(conditions: Conditions) -> Conditions:
    """Return, for each point in turn, the conditions of its mixture and then those of each pure component."""
    x = conditions.given["x"]
    count, size = x.shape
    T = conditions.given["T"]
    P = conditions.given.get("P", np.full(size, ATMOSPHERE))
    pure = np.broadcast_to(np.eye(count)[:, None, :], (count, size, count))
    compositions = np.concatenate([x[:, :, None], pure], axis=2).reshape(count, -1)
    return Conditions({"T": T.repeat(1 + count), "P": P.repeat(1 + count), "x": compositions})


def _equations(phase: PhaseFunction, symbols: Symbols) -> Equations:
    """Define the phase at given T, P and x, with ln ρ as the unknown. The one indicator is positive for a liquid."""
    (ln_rho,) = symbols.unknowns
    T, P, *x = symbols.inputs
    rho = np.exp(ln_rho)
    state = phase(T, np.array(x) * rho)
    Z = P / (rho * R * T)
    omitted = phase.definition.omitted_volumes(T, phase.parameters)
    phi = np.exp(state.mu + omitted * P / (R * T)) / Z
    return Equations(
        [state.pressure_residual(T, P)],
        outputs=[*phi, rho],
        longest_steps=[density.LONGEST_STEP],
        indicators=[state.mechanical_stability() - LEAST_LIQUID_STIFFNESS * Z],
    )
