"""A model of your own. Use it in a spec as type = "../models/van_der_waals.py:VanDerWaals"."""

import numpy as np

import regress
from regress import R


class VanDerWaals(regress.Helmholtz):
    """The van der Waals equation, P = RT/(v - b) - a/v², with the classical mixing rule.

    a and b follow from ``Tc`` in K and ``Pc`` in Pa, which regress looks up if they are not given. A mixture has
    a = Σ x_i x_j sqrt(a_i a_j)(1 - k_ij) and b = Σ x_i b_i.
    """

    parameters = (
        regress.Pure("Tc", unit="K"),
        regress.Pure("Pc", unit="Pa"),
        regress.Pair("kij", default=0.0, bounds=(-1, 1), scale=0.05),
    )

    def helmholtz(self, T, rho, p):
        """Return A_res / (V R T) in mol/m³, from T in K and the density of each component in mol/m³."""
        a = 27 / 64 * (R * p.Tc) ** 2 / p.Pc
        b = R * p.Tc / (8 * p.Pc)
        attraction = rho @ (np.sqrt(np.outer(a, a)) * (1 - p.kij)) @ rho
        return -rho.sum() * np.log(1 - rho @ b) - attraction / (R * T)
