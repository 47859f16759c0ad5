"""A model of your own. Use it in a spec as type = "../models/van_der_waals.py:VanDerWaals"."""

import numpy as np

import regress
from regress import R


class VanDerWaals(regress.Helmholtz):
    parameters = (
        regress.Pure("Tc", unit="K"),
        regress.Pure("Pc", unit="Pa"),
        regress.Pair("kij", default=0.0, bounds=(-1, 1), scale=0.05),
    )

    def helmholtz(self, T, rho, p):
        a, b = 27 / 64 * (R * p.Tc) ** 2 / p.Pc, R * p.Tc / (8 * p.Pc)
        attraction = rho @ (np.sqrt(np.outer(a, a)) * (1 - p.kij)) @ rho
        return -rho.sum() * np.log(1 - rho @ b) - attraction / (R * T)
