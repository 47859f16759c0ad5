"""The base of NRTL, UNIQUAC and the like: an excess Gibbs energy joined with tabulated vapour pressures.

Phase equilibrium follows the modified Raoult's law, y_i P = x_i γ_i P_i^sat.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from regress.data.components import Component
from regress.engine.graph import Traced
from regress.models.activity import vapor_pressure
from regress.models.activity.activity_model import Activity
from regress.models.definition import Table
from regress.models.model import ParameterisedModel
from regress.models.parameters import ParameterValues, Scalar
from regress.models.printed_equations import PrintedEquations

PRINTED_VAPOR = PrintedEquations("Ideal vapour", ("y_i P = x_i γ_i P_{i}^{sat}", vapor_pressure.PRINTED))


class MolecularLiquid(Activity):
    """An activity model whose vapour pressures come from the parameters ``psat1`` to ``psat6``.

    A subclass sets `gibbs_parameters` and `printed_gibbs`, and writes `excess_gibbs`. The Wong-Sandler mixing rule uses
    just these, and so can take any subclass.

    Attributes
    ----------
    gibbs_parameters
        The declarations of the parameters of the excess Gibbs energy.
    printed_gibbs
        The excess Gibbs energy, as a report prints it.
    """

    gibbs_parameters: ClassVar[Sequence[Scalar]]
    printed_gibbs: ClassVar[PrintedEquations]

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(components, options)
        self.parameters = (*vapor_pressure.PARAMETERS, *self.gibbs_parameters)

    def gibbs_tables(self, component: Component) -> Iterator[Table]:
        """Yield default values for the pure-component parameters of the excess Gibbs energy, if it has any."""
        yield from ()

    def ln_vapor_pressure(self, T: Traced, p: ParameterValues) -> Traced:
        """Return ln(P / Pa) of the vapour pressure of each component at T in K."""
        return vapor_pressure.ln_vapor_pressure(T, p)

    def tables(self, component: Component) -> Iterator[Table]:
        """Yield the coefficients of the vapour pressure, and then the values for the excess Gibbs energy."""
        yield from vapor_pressure.coefficients(component)
        yield from self.gibbs_tables(component)

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return the excess Gibbs energy, and the equilibrium with the vapour."""
        return [self.printed_gibbs, PRINTED_VAPOR]
