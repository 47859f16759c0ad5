"""The base of NRTL, UNIQUAC and the like: an excess Gibbs energy joined with tabulated vapour pressures.

By default, phase equilibrium follows the modified Raoult's law, y_i P = x_i γ_i P_i^sat. The option
``vapor = "virial"`` brings in the corrections of `regress.models.activity.virial`.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from regress.data.components import Component, critical_constants
from regress.engine.graph import Traced
from regress.models.activity import as_fluid, vapor_pressure, virial
from regress.models.activity.activity_model import Activity
from regress.models.definition import Choices, Table
from regress.models.model import ParameterisedModel
from regress.models.own_substances import substance
from regress.models.parameters import ParameterValues, Scalar
from regress.models.printed_equations import PrintedEquations
from regress.models.ranges import FittedRange

PRINTED_IDEAL_VAPOR = PrintedEquations("Ideal vapour", ("y_i P = x_i γ_i P_{i}^{sat}",))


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
    has_real_vapor
        Whether the vapour follows the virial equation.
    """

    choices: ClassVar[Choices] = {"vapor": ("ideal", "virial")}
    gibbs_parameters: ClassVar[Sequence[Scalar]]
    printed_gibbs: ClassVar[PrintedEquations]

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(components, options)
        self.has_real_vapor = options.get("vapor") == "virial"
        self.parameters = (*vapor_pressure.PARAMETERS, *self.gibbs_parameters)
        if self.has_real_vapor:
            self.parameters += virial.PARAMETERS

    def helmholtz(self, T: Traced, rho: Traced, p: ParameterValues) -> Traced:
        """Return the Helmholtz energy of a fluid with this liquid, under an ideal or a real vapour."""
        if not self.has_real_vapor:
            return super().helmholtz(T, rho, p)
        B = virial.second_virial_coefficients(T, p)
        volumes = virial.liquid_volumes(T, p)
        return as_fluid.with_real_vapor(T, rho, self.excess_gibbs(T, rho, p), self.ln_vapor_pressure(T, p), B, volumes)

    def omitted_volumes(self, T: Traced, p: ParameterValues) -> Traced:
        """Return the molar volumes of the liquids in m³/mol. Under an ideal vapour they are taken as zero."""
        return virial.liquid_volumes(T, p) if self.has_real_vapor else 0.0

    def gibbs_tables(self, component: Component) -> Iterator[Table]:
        """Yield default values for the pure-component parameters of the excess Gibbs energy, if it has any."""
        yield from ()

    def ln_vapor_pressure(self, T: Traced, p: ParameterValues) -> Traced:
        """Return ln(P / Pa) of the vapour pressure of each component at T in K."""
        return vapor_pressure.ln_vapor_pressure(T, p)

    def tables(self, component: Component) -> Iterator[Table]:
        """Yield the coefficients of the vapour pressure, and then the values for the liquid and for the vapour."""
        yield from vapor_pressure.coefficients(component)
        yield from self.gibbs_tables(component)
        if self.has_real_vapor:
            yield critical_constants(component)

    def own_ranges(self) -> Sequence[FittedRange]:
        """Return the temperatures between which the published vapour pressures hold."""
        return [each for name in self.components for each in vapor_pressure.ranges(name, substance(name))]

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return the excess Gibbs energy, and the equilibrium with the vapour."""
        vapor = virial.PRINTED if self.has_real_vapor else PRINTED_IDEAL_VAPOR
        return [self.printed_gibbs, PrintedEquations(vapor.title, (*vapor.lines, vapor_pressure.PRINTED))]
