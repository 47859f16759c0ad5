"""The activity models that stand alone, as types."""

from collections.abc import Iterator
from typing import Any

from regress.data.components import Component
from regress.engine.graph import Traced
from regress.models.activity import nrtl, printed, uniquac, vapor_pressure
from regress.models.activity.activity_model import Activity
from regress.models.definition import Table
from regress.models.model import ParameterisedModel
from regress.models.printed_equations import PrintedEquations


class _Liquid(Activity):
    def ln_vapor_pressure(self, T: Traced, p: Any) -> Traced:
        return vapor_pressure.ln_vapor_pressure(T, p)

    def tables(self, component: Component) -> Iterator[Table]:
        yield from vapor_pressure.coefficients(component)


class NrtlLiquid(_Liquid):
    parameters = (*vapor_pressure.PARAMETERS, *nrtl.PARAMETERS)

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        return [printed.ACTIVITY["nrtl"], printed.VAPOUR]

    def excess_gibbs(self, T: Traced, x: Traced, p: Any) -> Traced:
        return nrtl.excess_gibbs(T, x, p)


class UniquacLiquid(_Liquid):
    parameters = (*vapor_pressure.PARAMETERS, *uniquac.PARAMETERS)

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        return [printed.ACTIVITY["uniquac"], printed.VAPOUR]

    def excess_gibbs(self, T: Traced, x: Traced, p: Any) -> Traced:
        return uniquac.excess_gibbs(T, x, p)

    def tables(self, component: Component) -> Iterator[Table]:
        yield from super().tables(component)
        yield uniquac.sizes(component)
