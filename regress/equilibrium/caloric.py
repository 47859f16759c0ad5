"""The enthalpy of vaporisation, the heat capacities and the speed of sound, from the Helmholtz energy.

With α = A_res / (n R T) at a fixed composition, and subscripts for its derivatives by T and by λ = ln ρ:

    h_res / RT = α_λ − T α_T                    cv = cp_ig − R − R T (2 α_T + T α_TT)
    (∂P/∂ρ)_T / RT = 1 + α_λ + α_λλ             cp = cv + T (∂P/∂T)_ρ² / (ρ² (∂P/∂ρ)_T)
    (∂P/∂T)_ρ / ρR = 1 + α_λ + T α_Tλ           M w² = (cp/cv) (∂P/∂ρ)_T

These are identities of classical thermodynamics, in which w is the speed of sound and M the molar mass. The other
solvers find T and ρ with their gradients. The formulas here are differentiated exactly by T, λ and the fitted
parameters, and the chain rule joins the two.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from regress.engine.derivatives import gradient, independent
from regress.engine.functions import if_less
from regress.engine.graph import Node, Traced
from regress.engine.newton import Batch, Symbols
from regress.equilibrium import density
from regress.equilibrium.boundary.coexistence import Coexistence, Specification
from regress.equilibrium.boundary.equations import LN_P
from regress.equilibrium.by_mass import MolarMasses
from regress.equilibrium.density import LN_FUGACITY, LN_RHO
from regress.equilibrium.fluid import Fluid, PhaseFunction
from regress.equilibrium.one_phase import OnePhase
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Solution, Solver, Status
from regress.equilibrium.stability import FEED_THRESHOLD, tangent_plane_distance
from regress.errors import InputError
from regress.models import ideal_gas
from regress.models.constants import R

# A vapour counts as nearly stable while its Gibbs energy exceeds the liquid's by less than this, in RT. The pressure is
# then below about twice the model's vapour pressure. It is our own choice.
NEARLY_STABLE = 0.7


class _State(NamedTuple):
    """The temperature in K and ln ρ of one phase at each point, with their gradients by the fitted parameters."""

    T: np.ndarray
    ln_rho: np.ndarray
    T_gradient: np.ndarray | float
    ln_rho_gradient: np.ndarray | float


class _Calculated(NamedTuple):
    """One quantity with shape (points,), and its gradient with shape (fitted parameters, points)."""

    value: np.ndarray
    gradient: np.ndarray


class EnthalpyOfVaporization:
    """A `Solver` for the saturation state of a pure fluid, with h_vap = h_vapour − h_liquid in J/mol as a last output.

    Raises
    ------
    InputError
        If a point is a mixture, whose enthalpy of vaporisation depends on how much of it evaporates.
    """

    def __init__(self, fluid: Fluid, conditions: Conditions, saturation: Solver | None = None) -> None:
        if (np.count_nonzero(conditions.given["x"], axis=0) > 1).any():
            raise InputError("the enthalpy of vaporisation is of one component, and not of a mixture")
        self.fluid = fluid
        self.conditions = conditions
        self._saturation = saturation or Coexistence(Specification(LN_P, "x"), fluid, conditions)
        self.labels = [*self._saturation.labels, "h_vap"]

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve for saturation, and add the difference of the residual enthalpies. The ideal-gas parts cancel."""
        found = self._saturation.solve(theta)
        with np.errstate(all="ignore"):
            liquid = self._residual_enthalpy(found, "rho_liquid", theta)
            vapor = self._residual_enthalpy(found, "rho_vapor", theta)
        values = np.vstack([found.values, vapor.value - liquid.value])
        gradients = np.concatenate([found.gradients, np.nan_to_num(vapor.gradient - liquid.gradient)[None]])
        return replace(found, labels=self.labels, values=values, gradients=gradients)

    def _residual_enthalpy(self, found: Solution, label: str, theta: np.ndarray) -> _Calculated:
        """Return the residual enthalpy of the saturated phase whose density has this label."""
        state = _State(found["T"], np.log(found[label]), found.gradient("T"), found.gradient(label) / found[label])
        (enthalpy,) = _evaluate(self.fluid, _enthalpy_formula, theta, state, self.conditions.given["x"])
        return enthalpy

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points, which starts from their present solutions."""
        saturation = self._saturation.select(points, conditions)
        return type(self)(self.fluid, saturation.conditions, saturation)

    def unstable(self) -> np.ndarray:
        """Say which saturation states are metastable."""
        return self._saturation.unstable()


class HeatCapacity(OnePhase):
    """The heat capacities cp and cv in J/(mol K), and the density, of one phase at given T, P and x.

    The root with the lower Gibbs energy is taken, unless a measured value shows that a row is of the other phase.
    """

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        super().__init__(fluid, conditions)
        self._cp_ideal = ideal_gas.published_heat_capacity(fluid.model, conditions.given["T"], conditions.given["x"])

    def output_labels(self) -> Sequence[str]:
        """Name the heat capacities and the density."""
        return ["cp", "cv", "rho"]

    def calculate(
        self, theta: np.ndarray, T: np.ndarray, P: np.ndarray, x: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Calculate both roots, and keep one of them for each point."""
        liquid = density.root(self.fluid, theta, T, P, x, "liquid")
        vapor = density.root(self.fluid, theta, T, P, x, "vapor")
        liquid_values, liquid_gradients = self._at_root(liquid, theta)
        vapor_values, vapor_gradients = self._at_root(vapor, theta)
        excess_gibbs = (x * (vapor.outputs - liquid.outputs)[LN_FUGACITY]).sum(0)
        is_vapor = self._is_vapor(liquid_values, vapor_values, excess_gibbs)
        values = np.where(is_vapor, vapor_values, liquid_values)
        gradients = np.where(is_vapor, vapor_gradients, liquid_gradients)
        failed = np.isnan(values).any(0)
        return np.where(failed, np.nan, values), np.where(failed, 0, gradients)

    def _at_root(self, root: Batch, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the values and the gradients of all outputs at one root of the density."""
        given = self.conditions.given
        state = _State(given["T"], root.outputs[LN_RHO], 0.0, root.gradients[LN_RHO])
        cp, cv, stiffness = _evaluate(self.fluid, _heat_capacity_formula, theta, state, given["x"], self._cp_ideal)
        rho = np.exp(state.ln_rho)
        outputs = [cp, cv, _Calculated(rho, rho * state.ln_rho_gradient), *self._further_outputs(stiffness, theta)]
        return np.array([each.value for each in outputs]), np.array([each.gradient for each in outputs])

    def _further_outputs(self, stiffness: _Calculated, theta: np.ndarray) -> list[_Calculated]:
        """Return what a subclass adds, given (∂P/∂ρ)_s = M w² in J/mol."""
        return []

    def _is_vapor(self, liquid: np.ndarray, vapor: np.ndarray, excess_gibbs: np.ndarray) -> np.ndarray:
        """Choose the root of each point, from the outputs at both and the vapour's Gibbs energy over the liquid's.

        The root that is nearer to the measured value is taken, so that a row close to saturation keeps its phase
        throughout a fit. The exception is a vapour that is far from stable. Close to its spinodal it can have any heat
        capacity, and so could match the measurement of a liquid by chance.
        """
        is_vapor = excess_gibbs < 0
        for label in ("cv", "cp", "sound_speed", "rho"):  # The later ones tell the phases apart better.
            if label not in self.labels or label not in self.conditions.near:
                continue
            measured = self.conditions.near[label]
            row = self.labels.index(label)
            is_nearer = abs(np.log(vapor[row] / measured)) < abs(np.log(liquid[row] / measured))
            is_vapor = np.where(np.isnan(measured), is_vapor, is_nearer & (excess_gibbs < NEARLY_STABLE))
        return is_vapor | np.isnan(liquid).any(0)


class SpeedOfSound(HeatCapacity):
    """The speed of sound in m/s, after the outputs of `HeatCapacity`. Unlike those, it needs the molar masses."""

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        super().__init__(fluid, conditions)
        self._masses = MolarMasses.of(fluid.model, fluid.fitted)

    def output_labels(self) -> Sequence[str]:
        """Name the heat capacities, the density and the speed of sound."""
        return [*super().output_labels(), "sound_speed"]

    def _further_outputs(self, stiffness: _Calculated, theta: np.ndarray) -> list[_Calculated]:
        """Return the speed of sound."""
        mass, mass_gradient = self._masses.of_mixture(self.conditions.given["x"], theta)
        speed = np.sqrt(stiffness.value / mass)
        return [_Calculated(speed, speed / 2 * (stiffness.gradient / stiffness.value - mass_gradient / mass))]


class IsochoricHeatCapacity:
    """A `Solver` for cv in J/(mol K) at given T, x and mass density ``rho``, as in a constant-volume calorimeter."""

    labels = ("cv",)

    def __init__(self, fluid: Fluid, conditions: Conditions) -> None:
        self.fluid = fluid
        self.conditions = conditions
        self._theta = NOTHING_FITTED
        self._masses = MolarMasses.of(fluid.model, fluid.fitted)
        self._cp_ideal = ideal_gas.published_heat_capacity(fluid.model, conditions.given["T"], conditions.given["x"])

    def solve(self, theta: np.ndarray) -> Solution:
        """Calculate every point. One that is denser than the model's molecules can pack has no solution."""
        self._theta = theta.copy()
        given = self.conditions.given
        mass, mass_gradient = self._masses.of_mixture(given["x"], theta)
        state = _State(given["T"], np.log(given["rho"] / mass), 0.0, -mass_gradient / mass)
        _, cv, _ = _evaluate(self.fluid, _heat_capacity_formula, theta, state, given["x"], self._cp_ideal)
        status = np.where(np.isnan(cv.value), Status.NOT_CONVERGED, Status.SOLVED)
        return Solution.without_shortfall(self.labels, cv.value[None], np.nan_to_num(cv.gradient)[None], status)

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points."""
        return type(self)(self.fluid, conditions or self.conditions.select(points))

    def unstable(self) -> np.ndarray:
        """Say which points lie where the model has two phases. A calorimeter would measure a larger cv there."""
        T = self.conditions.given["T"]
        x = self.conditions.given["x"]
        theta = np.broadcast_to(self._theta, (len(self._theta), len(T)))
        mass, _ = self._masses.of_mixture(x, theta)
        ln_rho = np.log(self.conditions.given["rho"] / mass)
        P, *mu = self.fluid.evaluate(_pressure_formula, np.vstack([T, ln_rho, x]), theta)
        with np.errstate(all="ignore"):
            distance, _ = tangent_plane_distance(self.fluid, theta, T, abs(P), x, ln_rho + np.array(mu))
        return np.asarray((P < 0) | (distance < FEED_THRESHOLD))


def _evaluate(
    fluid: Fluid,
    formula: Callable[[PhaseFunction, Symbols], Traced],
    theta: np.ndarray,
    state: _State,
    x: np.ndarray,
    cp_ideal: np.ndarray | float = 0.0,
) -> list[_Calculated]:
    """Evaluate one of the formulas below, and give each of its quantities the total gradient."""
    points = len(state.T)
    inputs = np.vstack([state.T, state.ln_rho, np.broadcast_to(cp_ideal, points), x])
    rows = fluid.evaluate(formula, inputs, np.broadcast_to(theta, (len(theta), points)))
    quantities = []
    for block in rows.reshape(-1, 3 + len(theta), points):
        value, by_T, by_ln_rho = block[:3]
        by_parameters = block[3:]
        total = by_parameters + by_T * state.T_gradient + by_ln_rho * state.ln_rho_gradient
        quantities.append(_Calculated(value, total))
    return quantities


class _TracedState:
    """The inputs of a formula as traced numbers, and α with its first derivatives."""

    def __init__(self, phase: PhaseFunction, symbols: Symbols) -> None:
        self.T, self.ln_rho = independent(symbols.inputs[:2])
        self.cp_ideal = symbols.inputs[2]
        self.x = symbols.inputs[3:]
        self._variables = [self.T, self.ln_rho, *symbols.variables]
        rho = np.exp(self.ln_rho)
        self.alpha = phase.definition.helmholtz(self.T, self.x * rho, phase.parameters) / rho
        self.alpha_T, self.alpha_l = gradient(self.alpha, [self.T, self.ln_rho])

    def with_derivatives(self, *quantities: Node) -> list[Node]:
        """List each quantity, followed by its derivatives by T, ln ρ and the fitted parameters."""
        rows = []
        for quantity in quantities:
            rows += [quantity, *gradient(quantity, self._variables)]
        return rows


def _pressure_formula(phase: PhaseFunction, symbols: Symbols) -> list[Node]:
    """Define the pressure, and each residual chemical potential over RT, from T, ln ρ and x."""
    T, ln_rho, *x = symbols.inputs
    state = phase(T, np.array(x) * np.exp(ln_rho))
    return [R * T * state.pressure, *state.mu]


def _enthalpy_formula(phase: PhaseFunction, symbols: Symbols) -> list[Node]:
    """Define the residual enthalpy."""
    state = _TracedState(phase, symbols)
    return state.with_derivatives(R * state.T * (state.alpha_l - state.T * state.alpha_T))


def _heat_capacity_formula(phase: PhaseFunction, symbols: Symbols) -> list[Node]:
    """Define cp, cv and M w²."""
    state = _TracedState(phase, symbols)
    T = state.T
    alpha_TT, alpha_Tl = gradient(state.alpha_T, [T, state.ln_rho])
    (alpha_ll,) = gradient(state.alpha_l, [state.ln_rho])
    cp_ideal = state.cp_ideal
    if ideal_gas.KEY in phase.definition.options:
        cp_ideal = cp_ideal + ideal_gas.polynomial_heat_capacity(T, state.x, phase.parameters)
    cv = cp_ideal - R - R * T * (2 * state.alpha_T + T * alpha_TT)
    cv = if_less(abs(state.alpha), np.inf, cv, np.nan)  # Beyond close packing α is NaN, but its derivatives may not be.
    P_by_rho = 1 + state.alpha_l + alpha_ll
    P_by_T = 1 + state.alpha_l + T * alpha_Tl
    cp = cv + R * P_by_T**2 / P_by_rho
    return state.with_derivatives(cp, cv, cp / cv * R * T * P_by_rho)
