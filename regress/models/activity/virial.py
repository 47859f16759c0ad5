"""The real vapour of an activity model: the virial equation Z = 1 + B P/RT, and the Poynting correction.

Phase equilibrium then follows

    y_i φ_i P = x_i γ_i φ_i^sat P_i^sat exp[v_i (P - P_i^sat)/RT]        ln φ_i = (2 Σ_j y_j B_ij - B) P/RT

with B = Σ y_i y_j B_ij. The coefficients are those of Tsonopoulos's correlation, in which T_r = T/Tc:

    B Pc/(R Tc) = f0(T_r) + ω f1(T_r) + a/T_r⁶ - b/T_r⁸

The polar terms a and b are the parameters ``virial_a`` and ``virial_b``. The liquid's molar volume v_i is that of the
Rackett equation, with Yamada and Gunn's compressibility factor.

References
----------
Tsonopoulos and Heidman, Fluid Phase Equilib. 57 (1990) 261.
Yamada and Gunn, J. Chem. Eng. Data 18 (1973) 234.
"""

import itertools

import numpy as np

from regress.engine.functions import is_zero, minimum
from regress.engine.graph import Traced
from regress.models.constants import R
from regress.models.parameters import POSITIVE, ParameterValues, Pure
from regress.models.printed_equations import PrintedEquations

PARAMETERS = (
    Pure("Tc", unit="K", bounds=POSITIVE),
    Pure("Pc", unit="Pa", bounds=POSITIVE),
    Pure("omega", scale=0.05),
    Pure("virial_a", default=0.0, scale=0.01),
    Pure("virial_b", default=0.0, scale=0.01),
)
PRINTED = PrintedEquations(
    "Virial vapour, with B_ij from Tsonopoulos and v_i from Rackett",
    (
        "y_i φ_i P = x_i γ_i φ_{i}^{sat} P_{i}^{sat} exp[v_i (P − P_{i}^{sat})/RT]",
        "ln φ_i = (2 Σ_j y_j B_ij − Σ_j Σ_k y_j y_k B_jk) P/RT",
    ),
)

# The Rackett equation ends at Tc with an infinite slope, so the volume is held from here on. This is our own choice.
HIGHEST_REDUCED_TEMPERATURE = 0.95


def second_virial_coefficients(T: Traced, p: ParameterValues) -> np.ndarray:
    """Return the symmetric matrix B_ij in m³/mol, at T in K.

    An unlike pair has the geometric mean of Tc, the arithmetic means of ω and of the critical compressibility factor,
    and the mean of the cube roots of the critical volume. It has polar terms, their means, only if both are polar.
    """
    Zc = rackett_compressibility(p.omega)
    size = (Zc * R * p.Tc / p.Pc) ** (1 / 3)
    is_polar = [not is_zero([a, b]) for a, b in zip(p.virial_a, p.virial_b, strict=True)]
    B = np.zeros((len(Zc), len(Zc)), dtype=object)
    for i, j in itertools.combinations_with_replacement(range(len(Zc)), 2):
        Tr = T / np.sqrt(p.Tc[i] * p.Tc[j])
        reduced = _nonpolar_terms(Tr, _mean(p.omega, i, j))
        if is_polar[i] and is_polar[j]:
            reduced = reduced + _mean(p.virial_a, i, j) / Tr**6 - _mean(p.virial_b, i, j) / Tr**8
        B[i, j] = reduced * _mean(size, i, j) ** 3 / _mean(Zc, i, j)  # R Tc/Pc is vc/Zc.
        B[j, i] = B[i, j]
    return B


def liquid_volumes(T: Traced, p: ParameterValues) -> Traced:
    """Return the molar volume of each saturated liquid in m³/mol, at T in K."""
    Tr = minimum(T / p.Tc, HIGHEST_REDUCED_TEMPERATURE)
    exponent = 1 + (1 - Tr) ** (2 / 7)
    return R * p.Tc / p.Pc * np.exp(exponent * np.log(rackett_compressibility(p.omega)))


def rackett_compressibility(omega: Traced) -> Traced:
    """Estimate Rackett's Z_RA, which is close to the critical compressibility factor, from the acentric factor."""
    return 0.29056 - 0.08775 * omega


def _nonpolar_terms(Tr: Traced, omega: Traced) -> Traced:
    """Return f0 + ω f1 of Tsonopoulos's correlation."""
    f0 = 0.1445 - 0.330 / Tr - 0.1385 / Tr**2 - 0.0121 / Tr**3 - 0.000607 / Tr**8
    f1 = 0.0637 + 0.331 / Tr**2 - 0.423 / Tr**3 - 0.008 / Tr**8
    return f0 + omega * f1


def _mean(values: Traced, i: int, j: int) -> Traced:
    """Return the arithmetic mean of two components' values."""
    return (values[i] + values[j]) / 2
