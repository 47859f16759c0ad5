"""Assembles a cubic equation of state from a family, pure a and b, a mixing rule and a volume shift."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from regress.data.components import Component
from regress.engine.graph import Traced
from regress.models.cubic import printed
from regress.models.cubic.families import Family
from regress.models.cubic.mixing.classical import Classical
from regress.models.cubic.mixing.huron_vidal import HuronVidal
from regress.models.cubic.mixing.ppr78 import Ppr78
from regress.models.cubic.mixing.wong_sandler import WongSandler
from regress.models.cubic.pedersen import characterised
from regress.models.cuts import DENSITY, MOLAR_MASS, cuts_among
from regress.models.definition import Choices, Helmholtz, Table
from regress.models.model import ParameterisedModel
from regress.models.parameters import Pure, Scalar, join_name
from regress.models.printed_equations import PrintedEquations

MIXING: dict[str, type[Classical]] = {
    "classical": Classical,
    "huron-vidal": HuronVidal,
    "wong-sandler": WongSandler,
    "ppr78": Ppr78,
}
SHIFT = Pure("c", unit="m3/mol", default=0.0, scale=1e-6)


def translated(unshifted: Callable[[Traced], Traced], rho: Traced, c: Traced) -> Traced:
    """Péneloux, Rauzy and Fréze, Fluid Phase Equilib. 8 (1982) 7: the volume is the equation's, less Σ x_i c_i."""
    swelling = 1 + rho @ c
    return swelling * unshifted(rho / swelling) - rho.sum() * np.log(swelling)


class Cubic(Helmholtz):
    choices: ClassVar[Choices] = {"mixing": tuple(MIXING)}
    cut_parameters = (MOLAR_MASS, DENSITY)
    family: Family
    pure_parameters: Sequence[Scalar]

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(components, options)
        self.mixing = MIXING[options["mixing"]](self.family, components, options)
        self.parameters = (*self.pure_parameters, SHIFT, *self.mixing.parameters)

    @classmethod
    def choices_given(cls, options: Mapping[str, str]) -> Choices:
        return {**cls.choices, **MIXING.get(str(options.get("mixing")), Classical).choices}

    def tables(self, component: Component) -> Iterator[Table]:
        yield from super().tables(component)
        yield from self.mixing.tables(component)

    def correlations(self, p: Any) -> dict[str, Traced]:
        return {
            join_name(symbol, [cut]): value
            for cut, M, rho in zip(cuts_among(self.components), p.M, p.rho, strict=True)
            for symbol, value in self.of_cut(*characterised(self.family, M, rho)).items()
        }

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        parts = [self.printed_pure_equation(), *printed.mixing_rule(self.options)]
        if model.uses(SHIFT.name):
            parts.append(printed.SHIFT)
        return parts

    def printed_pure_equation(self) -> PrintedEquations:
        """Return the equation for a pure fluid, with its a and b, as a report prints it."""
        raise NotImplementedError

    def of_cut(self, Tc: Traced, Pc: Traced, slope: Traced) -> dict[str, Traced]:
        """The pure parameters that give this critical point, and this slope of sqrt(alpha)."""
        raise NotImplementedError

    def pure(self, T: Traced, p: Any) -> tuple[Traced, Traced]:
        """sqrt(a) and b of each component."""
        raise NotImplementedError

    def kij(self, T: Traced, p: Any) -> Traced:
        return self.mixing.kij(T, *self.pure(T, p), p)

    def helmholtz(self, T: Traced, rho: Traced, p: Any) -> Traced:
        return translated(lambda unshifted: self.unshifted(T, unshifted, p), rho, p.c)

    def unshifted(self, T: Traced, rho: Traced, p: Any) -> Traced:
        return self.cubic(T, rho, *self.pure(T, p), p)

    def cubic(self, T: Traced, rho: Traced, root_a: Traced, b: Traced, p: Any) -> Traced:
        packing, energy = self.mixing.mix(T, rho, root_a, b, p)
        return -rho.sum() * np.log(1 - packing) - energy * self.family.attraction(packing)
