"""What the export to NeqSim writes for CPA: the cells of its tables COMP and INTER that its CPA systems read.

NeqSim's association strength is that of regress, Δ_ij = g b_ij β_ij [exp(ε_ij/RT) − 1], if the pair's
``cpaAssosiationType`` is 1. As in regress, a cross energy or volume of zero stands for the combining rule.

References
----------
NeqSim's ``CPAMixingRuleHandler.java`` and ``ComponentSrkCPA.java``.
"""

from typing import Any

from regress.adapters import neqsim as adapters
from regress.errors import InputError
from regress.models.association import bonding_sites
from regress.models.association_schemes import Sites
from regress.models.constants import ZERO_CELSIUS
from regress.models.cubic.cpa import CubicPlusAssociation
from regress.models.model import ParameterisedModel
from regress.models.parameters import ParameterValues

SYSTEMS = {"carnahan-starling": "SystemSrkCPA", "simplified": "SystemSrkCPAs"}
"""NeqSim's class for each radial distribution function."""

SCHEMES = {Sites(1, 1): "2B", Sites(2, 2): "4C", Sites(1, 0): "1A", Sites(2, 0): "2A"}
"""NeqSim's name for each set of sites that it has."""

COMBINING_RULE_1 = 1  # With 0, NeqSim would take Elliott's rule, Δ_ij = sqrt(Δ_i Δ_j).
SMALLEST_CROSS_VALUE = 1e-10  # NeqSim takes a smaller one for zero, and so for the combining rule.
# NeqSim's gas constant is 6e-8 smaller than ours. A cubic's a and b scale with it, but those of CPA are given, so the
# vapour pressure moves by that times d ln P/d ln T, which reaches 20 for water.
TOLERANCE = 1e-5


class Adapter(adapters.NeqSim):
    """Calculates CPA with a NeqSim fluid. It serves only to verify an export."""

    native = CubicPlusAssociation


def check(model: ParameterisedModel) -> None:
    """Raise an InputError unless NeqSim has the cubic part and the association schemes of a CPA model."""
    if model.options["cubic"] != "srk":
        raise InputError('CPA is written for it only with cubic = "srk"')
    for i, sites in bonding_sites(model.definition, model.numbers()).items():
        if sites not in SCHEMES:
            known = ", ".join(each.scheme for each in SCHEMES)
            raise InputError(
                f"it has the association schemes {known}, but not the {sites.scheme} of {model.components[i]}"
            )


def component_cells(model: ParameterisedModel, p: ParameterValues, i: int) -> dict[str, Any]:
    """Return the cells of the table COMP for component i. NeqSim's a and b are 10⁵ times those in SI."""
    sites = bonding_sites(model.definition, p).get(i)
    return {
        "TC": p.Tc[i] - ZERO_CELSIUS,  # NeqSim has it in °C
        "aCPA_SRK": p.a0[i] * adapters.BAR,
        "bCPA_SRK": p.b[i] * adapters.BAR,
        "mCPA_SRK": p.c1[i],
        "associationscheme": SCHEMES[sites] if sites else "0",
        "associationsites": sum(sites) if sites else 0,
        "associationenergy": p.epsilon_ab[i],
        "associationboundingvolume_SRK": p.beta_ab[i],
    }


def pair_cells(p: ParameterValues, i: int, j: int, k: float, k_slope: float) -> dict[str, Any]:
    """Return the cells of the table INTER for the components i and j, given NeqSim's two coefficients of k_ij(T)."""
    return {
        "cpakij_SRK": k,
        "cpakijT_SRK": k_slope,
        "cpaAssosiationType": COMBINING_RULE_1,
        "cpaBetaCross": _cross_value(p.beta_cross[i, j]),
        "cpaEpsCross": _cross_value(p.epsilon_cross[i, j]),
    }


def _cross_value(value: float) -> float:
    """Return a cross energy or volume. A tiny one, which switches a bond off, is raised to where NeqSim sees it."""
    return max(value, 2 * SMALLEST_CROSS_VALUE) if value else 0.0
