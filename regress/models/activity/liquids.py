"""The activity models that stand alone, as types."""

from collections.abc import Iterator
from typing import Any

from regress.data.components import Component
from regress.engine.graph import Traced
from regress.models.activity import nrtl, uniquac, vapor_pressure
from regress.models.definition import Activity, Table


class _Liquid(Activity):
    def ln_vapor_pressure(self, T: Traced, p: Any) -> Traced:
        return vapor_pressure.ln_vapor_pressure(T, p)

    def tables(self, component: Component) -> Iterator[Table]:
        yield from vapor_pressure.coefficients(component)


class NrtlLiquid(_Liquid):
    parameters = (*vapor_pressure.PARAMETERS, *nrtl.PARAMETERS)

    def excess_gibbs(self, T: Traced, x: Traced, p: Any) -> Traced:
        return nrtl.excess_gibbs(T, x, p)


class UniquacLiquid(_Liquid):
    parameters = (*vapor_pressure.PARAMETERS, *uniquac.PARAMETERS)

    def excess_gibbs(self, T: Traced, x: Traced, p: Any) -> Traced:
        return uniquac.excess_gibbs(T, x, p)

    def tables(self, component: Component) -> Iterator[Table]:
        yield from super().tables(component)
        yield uniquac.sizes(component)
