"""The renormalised model: what it can calculate, and with which solvers."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from regress.deferred import Deferred
from regress.equilibrium import properties
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Solver
from regress.models.definition import HelmholtzDerivatives
from regress.models.model import ParameterisedModel
from regress.models.printed_equations import PrintedEquations
from regress.subjects.renormalisation.coexistence import Coexistence
from regress.subjects.renormalisation.critical import CriticalPoint
from regress.subjects.renormalisation.density import Density
from regress.subjects.renormalisation.dual_numbers import VALUE
from regress.subjects.renormalisation.flash import Flash
from regress.subjects.renormalisation.fluctuations import Fluctuations
from regress.subjects.renormalisation.formulas import POTENTIALS, PRESSURE, Formulas
from regress.subjects.renormalisation.isotherms import Isotherms
from regress.subjects.renormalisation.solver import CHUNK, ChunkedSolver
from regress.subjects.renormalisation.two_phases import PureSaturation

# The phase-space-cell method gives the isotherms of a binary, and nothing else.
SOLVERS_AT_GIVEN_TEMPERATURE: dict[Property, type[ChunkedSolver]] = {
    properties.BUBBLE_PRESSURE: Coexistence,
    properties.SATURATION: Coexistence,
    properties.DEW_PRESSURE: Coexistence,
    properties.TIE_LINE: Coexistence,
}
SOLVERS: dict[Property, type[ChunkedSolver]] = {
    **SOLVERS_AT_GIVEN_TEMPERATURE,
    properties.BUBBLE_TEMPERATURE: Coexistence,
    properties.DEW_TEMPERATURE: Coexistence,
    properties.CRITICAL_POINT: CriticalPoint,
    properties.DENSITY: Density,
    properties.FLASH: Flash,
}
RENORMALISED = PrintedEquations(
    "White's renormalisation (Tang 2011): five steps, each taking in fluctuations of twice the wavelength",
    (
        "f_n(ρ) = f_{n−1}(ρ) − K_n ln[I(b_n)/I(a)],  f = A/VRT,  K_n = K_1/8^{n−1},  b_n = b_1/4^{n−1}",
        "I(c) = ∫ exp(−[(f_{n−1}(ρ + t) + f_{n−1}(ρ − t))/2 − f_{n−1}(ρ) + c t²]/K_n) dt",
        "K_1, a and b_1 follow from the cut-off length L, the share ξ of the attraction, and the mean gradient φ.",
    ),
)


class Renormalised(Fluctuations):
    """The type ``pc-saft-rg``: a base equation of state with White's renormalisation-group correction."""

    comparison_figures = Deferred("regress.subjects.renormalisation.figures", "strips_with_and_without")

    def can_calculate(self, prop: Property) -> bool:
        """Say whether the model has a solver for a property. Its flash is for at most two components."""
        if prop == properties.FLASH and len(self.components) > 2:
            return False
        return prop in (SOLVERS_AT_GIVEN_TEMPERATURE if self.in_cells else SOLVERS)

    @property
    def has_helmholtz_energy(self) -> bool:
        """Whether its Helmholtz energy is known at any densities, which it is not by the phase-space-cell method."""
        return not self.in_cells

    def helmholtz_derivatives(self, model: ParameterisedModel, fitted: Sequence[str]) -> HelmholtzDerivatives:
        """Return the function that evaluates the renormalised Helmholtz energy and its derivatives."""
        return partial(_helmholtz_derivatives, Formulas(model, fitted, constrained=True))

    def refusal_of(self, model: ParameterisedModel, prop: Property) -> str | None:
        """Say why a property cannot be calculated, and name the mixture form if that is the cause."""
        if self.in_cells and prop in SOLVERS and not self.can_calculate(prop):
            return f"{model.type} with mixture = {self.options['mixture']} cannot calculate {prop.name}"
        return super().refusal_of(model, prop)

    def solver_for(
        self, model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
    ) -> Solver:
        """Make one of the model's own solvers."""
        solver = SOLVERS[prop]
        if solver is Coexistence and len(self.components) == 1 and "T" in conditions.given:
            solver = PureSaturation
        return solver(prop, Formulas(model, fitted), conditions)

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return the equations of the base model, and then those of the recursion."""
        return [*self.base.printed_equations(model), RENORMALISED]


def _helmholtz_derivatives(formulas: Formulas, T_and_theta: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """Evaluate ψ = A_res / (V R T) and its derivatives, laid out as `HelmholtzDerivatives` describes."""
    count = len(rho)
    total = rho.sum(0)
    at_once = CHUNK if count > 1 else 50 * CHUNK  # A pure fluid has one table for all its densities.
    parts = []
    for start in range(0, len(total), at_once):
        chunk = slice(start, start + at_once)
        isotherms = Isotherms(formulas, T_and_theta[:, chunk], rho[:, chunk] / total[chunk])
        parts.append(isotherms.phase(total[chunk]))
    phase = np.concatenate(parts, axis=-1)
    potentials = phase[POTENTIALS]
    pressure = phase[PRESSURE]
    # Euler's relation: ψ = Σ ρ_i μ_i - P/RT + ρ, with the residual chemical potentials μ_i = ∂ψ/∂ρ_i.
    psi = (rho[:, None] * potentials).sum(0) - pressure
    psi[VALUE] += total
    psi[formulas.by_density] = potentials[:, VALUE]
    return np.concatenate([psi[None], potentials])
