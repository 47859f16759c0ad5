"""The renormalised model: what it can calculate, and with which solvers."""

from collections.abc import Sequence

from regress.deferred import Deferred
from regress.equilibrium import properties
from regress.equilibrium.property import Property
from regress.equilibrium.solution import Conditions, Solver
from regress.models.model import ParameterisedModel
from regress.models.printed_equations import PrintedEquations
from regress.subjects.renormalisation.coexistence import Coexistence, Saturation
from regress.subjects.renormalisation.critical import CriticalPoint
from regress.subjects.renormalisation.density import Density
from regress.subjects.renormalisation.flash import Flash
from regress.subjects.renormalisation.fluctuations import Fluctuations
from regress.subjects.renormalisation.formulas import Formulas
from regress.subjects.renormalisation.solver import ChunkedSolver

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
        if prop == properties.FLASH and len(self.components) > 2:
            return False
        return prop in (SOLVERS_AT_GIVEN_TEMPERATURE if self.in_cells else SOLVERS)

    def refusal_of(self, model: ParameterisedModel, prop: Property) -> str | None:
        if self.in_cells and prop in SOLVERS and not self.can_calculate(prop):
            return f"{model.type} with mixture = {self.options['mixture']} cannot calculate {prop.name}"
        return super().refusal_of(model, prop)

    def solver_for(
        self, model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
    ) -> Solver:
        solver = SOLVERS[prop]
        if solver is Coexistence and len(self.components) == 1 and "T" in conditions.given:
            solver = Saturation
        return solver(prop.name, Formulas(model, fitted), conditions)

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        return [*self.base.printed_equations(model), RENORMALISED]
