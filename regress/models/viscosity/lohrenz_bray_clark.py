"""The viscosity of a gas or an oil by Lohrenz, Bray and Clark (LBC), from the molar volume of any equation of state.

In cP, K, atm and g/mol, with the viscosity parameter ξ = Tc^(1/6) / (√M Pc^(2/3)):

    μ_i ξ_i = 34e-5 Tr^0.94 up to Tr = 1.5, and 17.78e-5 (4.58 Tr − 1.67)^0.625 above        (Stiel and Thodos)
    μ_0 = Σ x_i μ_i √M_i / Σ x_i √M_i                                                      (Herning and Zipperer)
    μ = μ_0 + (p⁴ − 1e-4) / ξ,    p = Σ a_k ρ_r^k,    ρ_r = Σ x_i Vc_i / v                  (Jossi, Stiel and Thodos)

The ξ of a mixture is that of the mole averages of Tc, M and Pc. The volume v includes any volume shift.

References
----------
Lohrenz, Bray and Clark, J. Pet. Technol. 16 (1964) 1171.
"""

import math
import re
from collections.abc import Iterator, Mapping

import numpy as np

from regress.data import handbook
from regress.data.components import Component, critical_constants, is_cut
from regress.engine.functions import if_less, maximum
from regress.engine.graph import Traced
from regress.errors import InputError
from regress.models import cuts
from regress.models.constants import ATMOSPHERE, CENTIPOISE
from regress.models.cubic.families import PENG_ROBINSON
from regress.models.cubic.pedersen import characterise
from regress.models.definition import Table
from regress.models.model import ParameterisedModel
from regress.models.own_substances import OWN_MOLAR_MASS, own_among, substance
from regress.models.parameters import POSITIVE, ParameterValues, Pure, Scalar, join_name
from regress.models.printed_equations import PrintedEquations
from regress.models.viscosity.correlation import KEY, ViscosityCorrelation, ViscosityModel

CUBIC_FOOT_PER_POUND_MOLE = 0.3048**3 / 453.59237  # m³/mol

PUBLISHED_COEFFICIENTS = (0.1023, 0.023364, 0.058533, -0.040758, 0.0093324)
# Each scale changes p by about 0.02 at the reduced density of an oil, which is near 3.
COEFFICIENTS = tuple(
    Scalar(f"lbc_a{power}", default=value, scale=0.02 / 3**power) for power, value in enumerate(PUBLISHED_COEFFICIENTS)
)
CRITICAL_VOLUME = Pure("Vc", unit="m3/mol", bounds=(1e-5, 1e-2))  # The bounds catch cm³/mol and m³/kmol.
CUT_MULTIPLIER = Scalar("Vc_multiplier", default=1.0, bounds=POSITIVE, scale=0.03)

DENSEST_LIQUID = 4.0  # a reduced density that liquids reach only near their freezing point, or when much compressed
LIGHTEST_LIQUID = 2.0  # a reduced density above which p⁴ magnifies any error in a volume; our own choice

PRINTED = PrintedEquations(
    "Viscosity (Lohrenz, Bray and Clark), in cP, K, atm and g/mol",
    (
        "μ = Σ_i x_i μ_i √M_i / Σ_i x_i √M_i + (p⁴ − 0.0001)/ξ",
        "p = Σ_k a_k ρ_{r}^k, where a_k are lbc_ a0 to lbc_ a4, and ρ_r = Σ_i x_i Vc_i / v",
        "ξ = Tc^{1/6}/(√M Pc^{2/3}), with mole averages for the mixture",
        "μ_i ξ_i = 0.00034 Tr^{0.94} up to Tr = 1.5, and 0.0001778 (4.58 Tr − 1.67)^{0.625} above",
    ),
)


class LohrenzBrayClark(ViscosityCorrelation):
    """The correlation of Lohrenz, Bray and Clark.

    Its parameters are the coefficients ``lbc_a0`` to ``lbc_a4``, the critical volumes ``Vc[a]`` in m³/mol, and
    ``Vc_multiplier``, which multiplies the estimated critical volume of every petroleum cut.
    """

    declarations = (*COEFFICIENTS, CRITICAL_VOLUME, CUT_MULTIPLIER)
    needs_volume = True

    def check_model(self, model: ParameterisedModel) -> None:
        """Refuse a model that has no molar volume for the correlation to work from."""
        if not self.suits(model):
            raise InputError(f'{KEY} = "lbc" needs an equation of state for molecules, and {model.type} is not one')

    def tables(self, component: Component, options: Mapping[str, str]) -> Iterator[Table]:
        """Yield the critical volume of a substance, from the package chemicals."""
        if component.cas is None:
            return
        if found := handbook.constant_with_source("Vc", component.cas):
            volume, source = found
            yield {CRITICAL_VOLUME.name: (volume, f"{handbook.cited_package()}, {source}")}

    def correlations(self, model: ParameterisedModel, p: ParameterValues) -> dict[str, Traced]:
        """Return the critical volume of each petroleum cut, from its molar mass and density."""
        volumes = {}
        for cut, (molar_mass, density) in _descriptions_of_cuts(model, p).items():
            volumes[join_name(CRITICAL_VOLUME.name, [cut])] = p.Vc_multiplier * volume_of_cut(molar_mass, density)
        return volumes

    def viscosity(self, model: ParameterisedModel, T: Traced, x: Traced, v: Traced, p: ParameterValues) -> Traced:
        """Return the viscosity in Pa s. The arguments are those of `ViscosityCorrelation.viscosity`."""
        Tc, Pc = _critical_points(model, p)
        molar_masses = _molar_masses(model, p)
        weights = x * molar_masses**0.5
        dilute_gas = weights @ _dilute_gas(T / Tc, _viscosity_parameter(Tc, Pc, molar_masses)) / weights.sum()

        reduced_density = x @ p.Vc / v
        polynomial = 0.0
        for coefficient in reversed(COEFFICIENTS):
            polynomial = polynomial * reduced_density + getattr(p, coefficient.name)
        residual = (polynomial**4 - 1e-4) / _viscosity_parameter(x @ Tc, x @ Pc, x @ molar_masses)
        return CENTIPOISE * (dilute_gas + residual)

    def cautions(
        self, model: ParameterisedModel, T: np.ndarray, x: np.ndarray, v: np.ndarray
    ) -> Iterator[tuple[np.ndarray, str]]:
        """Yield the states of a polynomial that stops rising, and the liquids of one that was never tuned."""
        reduced_density = model.numbers().Vc @ x / v
        turn = where_rise_ends([model.parameters[each.name].value for each in COEFFICIENTS])
        if turn < np.nanmax(reduced_density, initial=DENSEST_LIQUID):
            yield (
                np.ones(len(T), bool),
                f"the LBC polynomial stops rising at a reduced density of {turn:.3g}, so that compressing a fluid "
                "further would make it thinner; fit fewer of lbc_a0 to lbc_a4, or fit critical volumes instead",
            )
        if not _is_tuned(model):
            yield (
                reduced_density > LIGHTEST_LIQUID,
                "the LBC correlation has not been tuned, and can miss the viscosity of a liquid by a factor of two or "
                "more; fit Vc_multiplier or a Vc to a measured viscosity",
            )

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        """Return its equations, as a report prints them."""
        return [PRINTED]


LBC = LohrenzBrayClark()
VISCOSITY_MODEL = ViscosityModel({"lbc": LBC})


def volume_of_cut(molar_mass: Traced, density: Traced) -> Traced:
    """Return Lohrenz, Bray and Clark's critical volume of a heavy fraction in m³/mol, from kg/mol and kg/m³."""
    M = 1000 * molar_mass
    gravity = density / cuts.WATER_DENSITY
    return CUBIC_FOOT_PER_POUND_MOLE * (21.573 + 0.015122 * M - 27.656 * gravity + 0.070615 * M * gravity)


def where_rise_ends(coefficients: list[float]) -> float:
    """Return the lowest reduced density at which p⁴ stops rising, or infinity. `coefficients` starts with a_0."""
    polynomial = np.polynomial.Polynomial(coefficients)
    slope = polynomial.deriv()
    if polynomial(0) * slope(0) < 0:
        return 0.0
    roots = np.asarray(slope.roots(), complex)
    turns = roots.real[(roots.imag == 0) & (roots.real > 0)]
    return float(turns.min(initial=math.inf))


def _viscosity_parameter(Tc: Traced, Pc: Traced, molar_mass: Traced) -> Traced:
    """Return ξ in 1/cP, from values in K, Pa and kg/mol."""
    return Tc ** (1 / 6) / ((1000 * molar_mass) ** 0.5 * (Pc / ATMOSPHERE) ** (2 / 3))


def _dilute_gas(Tr: Traced, xi: Traced) -> Traced:
    """Return the viscosity of each component as a dilute gas, in cP, at the reduced temperatures Tr."""
    hot = 17.78e-5 * (4.58 * maximum(Tr, 1.0) - 1.67) ** 0.625  # Both branches are evaluated, so both must be real.
    return if_less(1.5, Tr, hot, 34e-5 * Tr**0.94) / xi


def _descriptions_of_cuts(model: ParameterisedModel, p: ParameterValues) -> dict[str, tuple[Traced, Traced]]:
    """Return the molar mass and the density of each cut. The density is estimated in a model that has none."""
    if cuts.MOLAR_MASS not in model.declarations:
        return {}
    densities = p.rho if cuts.DENSITY in model.declarations else [cuts.estimated_density(each) for each in p.M]
    return dict(zip(cuts.cuts_among(model.components), zip(p.M, densities, strict=True), strict=True))


def _molar_masses(model: ParameterisedModel, p: ParameterValues) -> np.ndarray:
    """Return the molar mass of each component in kg/mol, from `p` where it is a parameter."""
    masses = {name: model.molar_mass(name) for name in model.components}
    if OWN_MOLAR_MASS in model.declarations:
        masses |= dict(zip(own_among(model.components), p.molar_mass, strict=True))
    for cut, (molar_mass, _) in _descriptions_of_cuts(model, p).items():
        masses[cut] = molar_mass
    return np.array(list(masses.values()))


def _critical_points(model: ParameterisedModel, p: ParameterValues) -> tuple[np.ndarray, np.ndarray]:
    """Return Tc in K and Pc in Pa of each component.

    They are the model's own if it has them as parameters, as a cubic does. Otherwise they are published values, and
    those of a cut are Pedersen's for the Peng-Robinson equation.
    """
    if {"Tc", "Pc"} <= set(model.declared):
        return p.Tc, p.Pc
    of_cuts = _descriptions_of_cuts(model, p)
    points = []
    for name in model.components:
        published = {} if is_cut(name) else critical_constants(substance(name))
        if name in of_cuts:
            constants = characterise(PENG_ROBINSON, *of_cuts[name])
            points.append((constants.Tc, constants.Pc))
        elif "Tc" in published and "Pc" in published:
            points.append((published["Tc"][0], published["Pc"][0]))
        else:
            raise InputError(
                f"the LBC viscosity needs the critical point of {name}, which no table has and {model.type} does not "
                "take as parameters; use a cubic equation of state"
            )
    Tc, Pc = np.array(points).T
    return Tc, Pc


def _is_tuned(model: ParameterisedModel) -> bool:
    """Say whether a coefficient, the multiplier or a critical volume is other than its published value."""
    if any(model.parameters[each.name].value != each.default for each in (*COEFFICIENTS, CUT_MULTIPLIER)):
        return True
    volumes = [each for each in model.parameters.values() if each.declaration == CRITICAL_VOLUME]
    is_estimate = set(model.correlated) - set(model.grouped)
    # An exported model file puts its own name before each origin.
    is_published = {each.name for each in volumes if re.search("(^|: )chemicals", each.origin)}
    return any(each.name not in is_estimate | is_published for each in volumes)
