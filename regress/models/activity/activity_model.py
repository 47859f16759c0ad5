"""The base of the activity-coefficient models of molecular liquids."""

from regress.engine.graph import Traced
from regress.models.activity import as_fluid
from regress.models.definition import Helmholtz
from regress.models.parameters import ParameterValues


class Activity(Helmholtz):
    """A liquid given by its excess Gibbs energy and the vapour pressures of its components, under an ideal vapour.

    A subclass writes `excess_gibbs` and `ln_vapor_pressure`. They are turned into a Helmholtz energy, so that the same
    solvers serve activity models and equations of state.
    """

    has_density = False
    liquid_depends_on_pressure = False

    def helmholtz(self, T: Traced, rho: Traced, p: ParameterValues) -> Traced:
        """Return the Helmholtz energy of a fluid whose liquid has this excess Gibbs energy."""
        return as_fluid.helmholtz(T, rho, self.excess_gibbs(T, rho, p), self.ln_vapor_pressure(T, p))

    def excess_gibbs(self, T: Traced, x: Traced, p: ParameterValues) -> Traced:
        """Return gE / (R T) of the amounts `x`. It is of first degree in them, so its gradient by `x` is ln γ."""
        raise NotImplementedError

    def ln_vapor_pressure(self, T: Traced, p: ParameterValues) -> Traced:
        """Return ln(P / Pa) of the vapour pressure of each component at the temperature T, in K."""
        raise NotImplementedError
