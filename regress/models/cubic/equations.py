"""The cubic equations whose a and b follow from the critical point, by the principle of corresponding states.

    a = Ω_a α(T) (R Tc)²/Pc        b = Ω_b R Tc/Pc

They differ in their family, which sets Ω_a and Ω_b, and in the temperature function α. Each class gives its source.
"""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from regress.engine.graph import Traced
from regress.models.cubic import alpha
from regress.models.cubic.cubic import Cubic
from regress.models.cubic.families import PENG_ROBINSON, REDLICH_KWONG
from regress.models.cubic.pedersen import CutConstants, acentric_factor
from regress.models.definition import Choices
from regress.models.parameters import POSITIVE, ParameterValues, Pure, Scalar
from regress.models.printed_equations import PrintedEquations

TC = Pure("Tc", unit="K", bounds=POSITIVE)
PC = Pure("Pc", unit="Pa", bounds=POSITIVE)
OMEGA = Pure("omega", scale=0.05)


class CorrespondingStates(Cubic):
    """A cubic equation with the parameters ``Tc`` in K, ``Pc`` in Pa and the acentric factor ``omega``.

    A subclass sets `title`, `family` and `printed_alpha`, and writes `slope`. It also writes `root_alpha` if its α does
    not have Soave's form.

    Attributes
    ----------
    title
        Its name in a report.
    printed_alpha
        The lines that give α in a report.
    """

    pure_parameters: Sequence[Scalar] = (TC, PC, OMEGA)
    title: ClassVar[str]
    printed_alpha: tuple[str, ...]

    def slope(self, omega: Traced) -> Traced:
        """Return the slope m of sqrt(α), from the acentric factor."""
        raise NotImplementedError

    def root_alpha(self, T: Traced, p: ParameterValues) -> Traced:
        """Return sqrt(α) of each component at T in K."""
        return alpha.soave_form(self.slope(p.omega), T, p.Tc)

    def pure(self, T: Traced, p: ParameterValues) -> tuple[Traced, Traced]:
        """Return sqrt(a) and b of each component."""
        critical_root_a, b = self.family.critical(p.Tc, p.Pc)
        # Far above Tc the expression for sqrt(α) turns negative, while the mixing rules need the positive root.
        return abs(self.root_alpha(T, p)) * critical_root_a, b

    def parameters_of_cut(self, cut: CutConstants) -> dict[str, Traced]:
        """Return Tc and Pc, and the acentric factor at which this equation has the cut's slope."""
        return {"Tc": cut.Tc, "Pc": cut.Pc, "omega": acentric_factor(self.slope, cut.slope)}

    def printed_pure_equation(self) -> PrintedEquations:
        """Return the equations for the pressure, a, b and α."""
        family = self.family
        a_and_b = f"a_i = {family.omega_a:.5f}… α (R T_c)²/P_c,  b_i = {family.omega_b:.5f}… R T_c/P_c,  T_r = T/T_c"
        return PrintedEquations(self.title, (family.printed_pressure, a_and_b, *self.printed_alpha))


class RedlichKwong(CorrespondingStates):
    """The Redlich-Kwong equation, type ``rk``.

    Its pure parameters are ``Tc`` in K and ``Pc`` in Pa. It has no acentric factor: α = sqrt(Tc/T).

    References
    ----------
    Redlich and Kwong, Chem. Rev. 44 (1949) 233.
    """

    title = "Redlich-Kwong"
    family = REDLICH_KWONG
    pure_parameters = (TC, PC)
    printed_alpha = ("α = 1/√T_r",)

    def root_alpha(self, T: Traced, p: ParameterValues) -> Traced:
        """Return sqrt(α), the fourth root of Tc/T."""
        return np.sqrt(np.sqrt(p.Tc / T))

    def parameters_of_cut(self, cut: CutConstants) -> dict[str, Traced]:
        """Return Tc and Pc. The equation cannot take the cut's slope."""
        return {"Tc": cut.Tc, "Pc": cut.Pc}


class SoaveRedlichKwong(CorrespondingStates):
    """The Soave-Redlich-Kwong equation, type ``srk``.

    Its pure parameters are ``Tc`` in K, ``Pc`` in Pa and ``omega``. sqrt(α) = 1 + m (1 - sqrt(T/Tc)), and m is a
    quadratic in ω.

    References
    ----------
    Soave, Chem. Eng. Sci. 27 (1972) 1197.
    """

    title = "Soave-Redlich-Kwong"
    family = REDLICH_KWONG
    printed_alpha = (alpha.PRINTED_SOAVE_FORM, alpha.PRINTED_SOAVE_SLOPE)

    def slope(self, omega: Traced) -> Traced:
        """Return Soave's slope m."""
        return alpha.soave_slope(omega)


class SchwartzentruberRenon(CorrespondingStates):
    """The Redlich-Kwong equation with Schwartzentruber and Renon's α for polar fluids, type ``scrk``.

    Its pure parameters are ``Tc`` in K, ``Pc`` in Pa, ``omega``, and the dimensionless ``p1``, ``p2`` and ``p3``, which
    are fitted to vapour pressures and are zero by default.

    Notes
    -----
    With Tr = T/Tc, sqrt(α) = 1 + m (1 - sqrt(Tr)) - p1 (1 - Tr)(1 + p2 Tr + p3 Tr²). The same form is used above Tc,
    since Solbraa's mixture parameters go with it.

    References
    ----------
    Solbraa, thesis, NTNU (2002), eq. 8.3.
    """

    title = "Schwartzentruber-Renon"
    family = REDLICH_KWONG
    default_sets = ("scrk-solbraa2002.toml",)
    pure_parameters = (
        *CorrespondingStates.pure_parameters,
        Pure("p1", default=0.0, scale=0.03),
        Pure("p2", default=0.0, scale=0.5),
        Pure("p3", default=0.0, scale=0.5),
    )
    printed_alpha = (
        alpha.PRINTED_SOAVE_FORM + " − p_1 (1 − T_r)(1 + p_2 T_r + p_3 T_{r}²)",
        "m = 0.48508 + 1.55191 ω − 0.15613 ω²",
    )

    def slope(self, omega: Traced) -> Traced:
        """Return the slope m of the non-polar part."""
        return 0.48508 + 1.55191 * omega - 0.15613 * omega**2

    def root_alpha(self, T: Traced, p: ParameterValues) -> Traced:
        """Return sqrt(α): Soave's form, less the polar correction."""
        Tr = T / p.Tc
        return super().root_alpha(T, p) - p.p1 * (1 - Tr) * (1 + p.p2 * Tr + p.p3 * Tr**2)


class PengRobinson(CorrespondingStates):
    """The Peng-Robinson equation, type ``peng-robinson``.

    Its pure parameters are ``Tc`` in K, ``Pc`` in Pa and ``omega``. sqrt(α) = 1 + m (1 - sqrt(T/Tc)), and m is a
    quadratic in ω. The option ``alpha = "1978"`` gives heavy components another m.

    References
    ----------
    Peng and Robinson, Ind. Eng. Chem. Fundam. 15 (1976) 59.
    Robinson and Peng, GPA Research Report RR-28 (1978).
    """

    title = "Peng-Robinson"
    family = PENG_ROBINSON
    choices: ClassVar[Choices] = {"alpha": ("1976", "1978"), **Cubic.choices}
    printed_alpha: tuple[str, ...] = (alpha.PRINTED_SOAVE_FORM, alpha.PRINTED_PENG_ROBINSON_SLOPE)

    def __init__(self, components: Sequence[str], options: Mapping[str, str]) -> None:
        super().__init__(components, options)
        if options.get("alpha") == "1978":
            self.printed_alpha = (*self.printed_alpha, alpha.PRINTED_HEAVY_SLOPE)

    @classmethod
    def choices_given(cls, options: Mapping[str, str]) -> Choices:
        """Return its choices. The group parameters of PPR78 hold only with the α of 1978."""
        choices = dict(super().choices_given(options))
        if options.get("mixing") == "ppr78":
            choices["alpha"] = ("1978",)
        return choices

    def slope(self, omega: Traced) -> Traced:
        """Return the slope m of the chosen year."""
        if self.options["alpha"] == "1978":
            return alpha.peng_robinson_1978_slope(omega)
        return alpha.peng_robinson_slope(omega)


class StryjekVera(CorrespondingStates):
    """The Peng-Robinson equation with Stryjek and Vera's α, type ``prsv``.

    Its pure parameters are ``Tc`` in K, ``Pc`` in Pa, ``omega``, and the dimensionless ``kappa1``, which is fitted to
    vapour pressures and is zero by default.

    Notes
    -----
    With Tr = T/Tc, sqrt(α) = 1 + [m + κ₁ (1 + sqrt(Tr))(0.7 - Tr)] (1 - sqrt(Tr)). κ₁ acts at every temperature.

    References
    ----------
    Stryjek and Vera, Can. J. Chem. Eng. 64 (1986) 323.
    """

    title = "Peng-Robinson-Stryjek-Vera"
    family = PENG_ROBINSON
    default_sets = ("prsv-tang2011.toml",)
    pure_parameters = (*CorrespondingStates.pure_parameters, Pure("kappa1", default=0.0, scale=0.03))
    printed_alpha = (
        "√α = 1 + [m + κ_1 (1 + √T_r)(0.7 − T_r)] (1 − √T_r)",
        "m = 0.378893 + 1.4897153 ω − 0.17131848 ω² + 0.0196554 ω³",
    )

    def slope(self, omega: Traced) -> Traced:
        """Return the slope m, which is the whole slope at Tr = 0.7."""
        return 0.378893 + 1.4897153 * omega - 0.17131848 * omega**2 + 0.0196554 * omega**3

    def root_alpha(self, T: Traced, p: ParameterValues) -> Traced:
        """Return sqrt(α): Soave's form, with a slope that depends on the temperature."""
        Tr = T / p.Tc
        slope = self.slope(p.omega) + p.kappa1 * (1 + np.sqrt(Tr)) * (0.7 - Tr)
        return alpha.soave_form(slope, T, p.Tc)
