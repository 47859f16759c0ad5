"""A pulse of a tracer in the steady gas flow of a dry, isothermal pipe.

With the mass flux G and Haaland's friction factor f, the pressure falls as dP/dz = -2 f G²/(ρ d). The density ρ is the
model's. The tracer moves with the gas at u = G/ρ, and spreads with the coefficient of Taylor, Proc. R. Soc. A 223, 446
(1954), K = 10.1 (d/2) u √(f/2). Its time in the pipe then has the mean and the variance

    τ = ∫ dz/u        σ² = ∫ 2 K dz/u³.

After a step at the inlet, with θ = t/τ and the Péclet number Pe = 2 τ²/σ², the outlet has

    c = [erfc((1 - θ) q) + exp(Pe) erfc((1 + θ) q)]/2,        q = √(Pe/(4 θ)).

That solves the equation of advection and dispersion exactly where u is constant, and otherwise has its mean and
variance. A pulse is the difference of two steps. So there is no grid in z or t, and no numerical dispersion.
"""

import copy
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy.special import erfc, erfcx

from regress.equilibrium.by_mass import molar_masses
from regress.equilibrium.properties import DENSITY
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.equilibrium.solvers import create_solver
from regress.models.model import ParameterisedModel
from regress.subjects.contactors.cell_solver import TIME
from regress.subjects.contactors.friction import wall_friction
from regress.subjects.contactors.grid import grid
from regress.subjects.contactors.options import position_among_fitted
from regress.subjects.contactors.pipe import DISPERSION_FACTOR
from regress.subjects.contactors.streams import dilute_gas, mixed_viscosity

DURATION = "pulse_duration"
TAYLOR_CONSTANT = 10.1
QUADRATURE = grid(16)  # in the pressure
# All of these are chosen by trial.
TOLERANCE = 1e-10  # of the length
SMALL_DROP = 1e-4  # of the pressure; a smaller drop cannot be found to that tolerance
MOST_STEPS = 40
LARGEST_JUMP = 1.3  # of ρ/P between two nodes; more than this is a change of phase
EARLIEST = 1e-12  # of τ; it stands for the time before a step


class Friction(NamedTuple):
    """The mass flux in kg/(m² s), the molar mass in kg/mol, the Reynolds number and Fanning's friction factor."""

    mass_flux: np.ndarray
    molar_mass: np.ndarray
    Re: np.ndarray
    factor: np.ndarray

    @classmethod
    def of(cls, components: Sequence[str], conditions: Conditions) -> Self:
        """Work them out for some pipes. The viscosity is that of the dilute gas."""
        given = conditions.given
        present = np.flatnonzero(given["y"].any(1)).tolist()
        names = [components[i] for i in present]
        y = given["y"][present]
        masses = molar_masses(names)
        pure = [dilute_gas(name, mass, given["T"])[0] for name, mass in zip(names, masses, strict=True)]
        viscosity = mixed_viscosity(y, masses, pure)
        mass_flux = given["gas_flow"] * (masses @ y) / (np.pi / 4 * given["diameter"] ** 2)
        Re = mass_flux * given["diameter"] / viscosity
        return cls(mass_flux, masses @ y, Re, wall_friction(Re, given["roughness"] / given["diameter"]))


class _Integrals(NamedTuple):
    """The integrals ∫ ρⁿ dP from the outlet's pressure to the inlet's, for n = 1, 2 and 3, with ρ in kg/m³.

    Attributes
    ----------
    values, gradients
        Shapes (3, points) and (3, fitted parameters, points). The gradients are at a constant outlet pressure.
    at_outlet
        The three integrands there.
    is_one_phase
        Whether the density is continuous.
    """

    values: np.ndarray
    gradients: np.ndarray
    at_outlet: np.ndarray
    is_one_phase: np.ndarray


class PulseSolver:
    """The `Solver` for the `tracer` that leaves a pipe, as a share of its height at the inlet.

    It also gives the outlet's pressure `P_out` in Pa, the mean `residence_time` and its standard deviation
    `residence_spread` in s. A flow that would choke has the status `NO_SOLUTION`, and so has a fluid that changes
    its phase.

    Parameters
    ----------
    model
        A model with a pipe.
    conditions
        T, the inlet's P, y, `gas_flow`, the pipe's geometry, `elapsed_time` and `pulse_duration`.
    fitted
        The names of the fitted parameters.
    """

    labels = ("tracer", "P_out", "residence_time", "residence_spread")

    def __init__(self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str]) -> None:
        self.conditions = conditions
        self._model = model
        self._fitted = list(fitted)

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve the steady flow of every point, and then its tracer."""
        given = self.conditions.given
        theta = np.broadcast_to(theta, (len(theta), len(self.conditions)))
        friction = Friction.of(self._model.components, self.conditions)
        G = friction.mass_flux
        drag = 2 * friction.factor * G**2 / given["diameter"]  # -ρ dP/dz
        with np.errstate(all="ignore"):
            P_out, integrals, status = self._outlet_pressure(theta, friction, drag * given["length"])
            rho_out = integrals.at_outlet[0]
            P_by_theta = integrals.gradients[0] / rho_out
            by_theta = integrals.gradients - integrals.at_outlet[:, None] * P_by_theta
            _, ln_tau_by_theta, ln_variance_by_theta = by_theta / integrals.values[:, None]

            factor = self._model.parameters[DISPERSION_FACTOR.name].value
            row = position_among_fitted(self._model, self._fitted, DISPERSION_FACTOR.name)
            if row is not None:
                factor = theta[row]
                ln_variance_by_theta[row] += 1 / factor
            mixing_length = factor * TAYLOR_CONSTANT * given["diameter"] / 2 * np.sqrt(friction.factor / 2)  # K/u
            tau = integrals.values[1] / (drag * G)
            spread = np.sqrt(2 * mixing_length * integrals.values[2] / (drag * G**2))
            peclet = 2 * (tau / spread) ** 2
            front = step_response(given[TIME] / tau, peclet)
            back = step_response((given[TIME] - given[DURATION]) / tau, peclet)
            tracer, by_ln_time, by_ln_peclet = front - back
            tracer_by_theta = by_ln_peclet * (2 * ln_tau_by_theta - ln_variance_by_theta) - by_ln_time * ln_tau_by_theta
        values = np.array([tracer, P_out, tau, spread])
        gradients = np.array([tracer_by_theta, P_by_theta, tau * ln_tau_by_theta, spread * ln_variance_by_theta / 2])
        is_solved = status == Status.SOLVED
        return Solution.without_shortfall(
            self.labels, np.where(is_solved, values, np.nan), np.where(is_solved, gradients, 0), status
        )

    def select(self, points: np.ndarray, conditions: Conditions | None = None) -> Self:
        """Make a solver for some of the points."""
        other = copy.copy(self)
        other.conditions = self.conditions.select(points) if conditions is None else conditions
        return other

    def unstable(self) -> np.ndarray:
        """Say that no point is metastable. The gas is taken to be dry."""
        return np.zeros(len(self.conditions), bool)

    def _outlet_pressure(
        self, theta: np.ndarray, friction: Friction, wanted: np.ndarray
    ) -> tuple[np.ndarray, _Integrals, np.ndarray]:
        """Return the pressure at which ∫ ρ dP has the wanted value, the integrals there, and the status.

        The integral is concave in that pressure, so Newton's method falls towards it without passing it.
        """
        P_out = self.conditions.given["P"].copy()
        is_choked = np.zeros(len(P_out), bool)
        for _ in range(MOST_STEPS):
            integrals = self._integrals(theta, friction, P_out)
            misfit = wanted - integrals.values[0]
            rho_out = integrals.at_outlet[0]
            lower = P_out - misfit / rho_out
            is_choked |= friction.mass_flux**2 > rho_out * lower
            is_met = abs(misfit) < TOLERANCE * np.maximum(wanted, rho_out * P_out * SMALL_DROP)
            is_moving = np.isfinite(lower) & ~is_met & ~is_choked
            if not is_moving.any():
                break
            P_out = np.where(is_moving, lower, P_out)
        is_impossible = is_choked | ~integrals.is_one_phase
        status = np.select([is_impossible, is_met], [Status.NO_SOLUTION, Status.SOLVED], Status.NOT_CONVERGED)
        return P_out, integrals, status

    def _integrals(self, theta: np.ndarray, friction: Friction, P_out: np.ndarray) -> _Integrals:
        """Return the integrals down to these pressures, by Gauss's rule."""
        given = self.conditions.given
        drop = given["P"] - P_out
        P = P_out + np.append(0, QUADRATURE.positions)[:, None] * drop
        point = np.tile(np.arange(len(P_out)), len(P))

        is_present = given["y"].any(1)
        gas = self._model.restricted([self._model.components[i] for i in np.flatnonzero(is_present)])
        rows = [i for i, name in enumerate(self._fitted) if name in gas.parameters]
        states = Conditions({"T": given["T"][point], "P": P.ravel(), "x": given["y"][is_present][:, point]})
        found = create_solver(gas, DENSITY, states, [self._fitted[i] for i in rows]).solve(theta[rows][:, point])
        rho = friction.molar_mass * found["rho"].reshape(P.shape)
        ln_rho_by_theta = np.zeros((len(theta), *P.shape))
        ln_rho_by_theta[rows] = (found.gradient("rho") / found["rho"]).reshape(len(rows), *P.shape)

        powers = np.array([1, 2, 3])[:, None, None]
        terms = rho[1:] ** powers * QUADRATURE.weights[:, None] * drop
        gradients = np.einsum("nqp,kqp->nkp", powers * terms, ln_rho_by_theta[:, 1:])
        has_jump = (np.diff(np.log(rho / P), axis=0) > np.log(LARGEST_JUMP)).any(0)
        return _Integrals(terms.sum(1), gradients, rho[0] ** powers[:, 0], ~has_jump)


def step_response(time: np.ndarray, peclet: np.ndarray) -> np.ndarray:
    """Return c after a step, and its derivatives by ln θ and by ln Pe. `time` is θ, and c is zero until θ = 0."""
    time = np.maximum(time, EARLIEST)
    q = np.sqrt(peclet / (4 * time))
    bell = np.exp(-(((1 - time) * q) ** 2))
    # This is exp(Pe) erfc((1 + θ) q), whose two factors would overflow and underflow.
    reflected = bell * erfcx((1 + time) * q)
    c = (erfc((1 - time) * q) + reflected) / 2
    return np.array([c, q * bell / np.sqrt(np.pi), peclet * reflected / 2 - q * bell / np.sqrt(np.pi)])
