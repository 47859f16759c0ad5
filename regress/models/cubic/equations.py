"""The cubic equations whose a and b follow from the critical point. They differ in family and temperature function."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from regress.engine.graph import Traced
from regress.models.cubic import alpha, printed
from regress.models.cubic.cubic import Cubic
from regress.models.cubic.families import PENG_ROBINSON, REDLICH_KWONG
from regress.models.cubic.pedersen import acentric_factor
from regress.models.definition import Choices
from regress.models.parameters import POSITIVE, Pure, Scalar
from regress.models.printed_equations import PrintedEquations

TC, PC = Pure("Tc", unit="K", bounds=POSITIVE), Pure("Pc", unit="Pa", bounds=POSITIVE)


class CorrespondingStates(Cubic):
    pure_parameters: Sequence[Scalar] = (TC, PC, Pure("omega", scale=0.05))
    printed_as: ClassVar[str]  # its key in `printed.CUBICS`

    def printed_pure_equation(self) -> PrintedEquations:
        return printed.cubic_equation(self.printed_as, self.options)

    def slope(self, omega: Traced) -> Traced:
        raise NotImplementedError

    def root_alpha(self, T: Traced, p: Any) -> Traced:
        return alpha.with_slope(self.slope(p.omega), T, p)

    def of_cut(self, Tc: Traced, Pc: Traced, slope: Traced) -> dict[str, Traced]:
        return {"Tc": Tc, "Pc": Pc, "omega": acentric_factor(self.slope, slope)}

    def pure(self, T: Traced, p: Any) -> tuple[Traced, Traced]:
        root_a, b = self.family.critical(p.Tc, p.Pc)
        return abs(self.root_alpha(T, p)) * root_a, b


class RedlichKwong(CorrespondingStates):
    printed_as = "rk"
    family = REDLICH_KWONG
    pure_parameters = (TC, PC)

    def root_alpha(self, T: Traced, p: Any) -> Traced:
        return alpha.redlich_kwong(T, p)

    def of_cut(self, Tc: Traced, Pc: Traced, slope: Traced) -> dict[str, Traced]:
        return {"Tc": Tc, "Pc": Pc}


class SoaveRedlichKwong(CorrespondingStates):
    printed_as = "srk"
    family = REDLICH_KWONG

    def slope(self, omega: Traced) -> Traced:
        return alpha.soave_slope(omega)


class SchwartzentruberRenon(CorrespondingStates):
    printed_as = "scrk"
    default_sets = ("scrk-solbraa2002.toml",)
    family = REDLICH_KWONG
    pure_parameters = (
        *CorrespondingStates.pure_parameters,
        Pure("p1", default=0.0, scale=0.03),
        Pure("p2", default=0.0, scale=0.5),
        Pure("p3", default=0.0, scale=0.5),
    )

    def slope(self, omega: Traced) -> Traced:
        return alpha.schwartzentruber_renon_slope(omega)

    def root_alpha(self, T: Traced, p: Any) -> Traced:
        return alpha.schwartzentruber_renon(T, p)


class PengRobinson(CorrespondingStates):
    printed_as = "peng-robinson"
    choices: ClassVar[Choices] = {"alpha": ("1976", "1978"), **Cubic.choices}
    family = PENG_ROBINSON

    @classmethod
    def choices_given(cls, options: Mapping[str, str]) -> Choices:
        return {**super().choices_given(options), **({"alpha": ("1978",)} if options.get("mixing") == "ppr78" else {})}

    def slope(self, omega: Traced) -> Traced:
        return (alpha.peng_robinson_1978_slope if self.options["alpha"] == "1978" else alpha.peng_robinson_slope)(omega)


class StryjekVera(CorrespondingStates):
    printed_as = "prsv"
    default_sets = ("prsv-tang2011.toml",)
    family = PENG_ROBINSON
    pure_parameters = (*CorrespondingStates.pure_parameters, Pure("kappa1", default=0.0, scale=0.03))

    def slope(self, omega: Traced) -> Traced:
        return alpha.stryjek_vera_slope(omega)

    def root_alpha(self, T: Traced, p: Any) -> Traced:
        return alpha.stryjek_vera(T, p)
