"""P = RT/(v - b) - a/((v + δ₁b)(v + δ₂b)), with a = Σ x_i x_j sqrt(a_i a_j)(1 - k_ij) and b = Σ x_i b_i."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from regress.engine.graph import Traced
from regress.models.constants import R
from regress.models.cubic import alpha
from regress.models.definition import Helmholtz
from regress.models.interaction import KIJ, kij
from regress.models.parameters import POSITIVE, Pure


class Cubic(Helmholtz):
    parameters = (
        Pure("Tc", unit="K", bounds=POSITIVE),
        Pure("Pc", unit="Pa", bounds=POSITIVE),
        Pure("omega", scale=0.05),
        *KIJ,
    )
    delta: tuple[float, float]
    # Unrounded, so that the critical point of the equation is exactly Tc and Pc.
    omega_a: float
    omega_b: float

    def root_alpha(self, T: Traced, p: Any) -> Traced:
        raise NotImplementedError

    def helmholtz(self, T: Traced, rho: Traced, p: Any) -> Traced:
        root_a = abs(self.root_alpha(T, p)) * R * p.Tc * np.sqrt(self.omega_a / p.Pc)
        attraction = rho @ (np.outer(root_a, root_a) * (1 - kij(T, p)) / (R * T)) @ rho
        packing = rho @ (self.omega_b * R * p.Tc / p.Pc)
        d1, d2 = self.delta
        shape = np.log((1 + d1 * packing) / (1 + d2 * packing)) / ((d1 - d2) * packing)
        return -rho.sum() * np.log(1 - packing) - attraction * shape


class SoaveRedlichKwong(Cubic):
    delta = (1.0, 0.0)
    omega_a = 1 / (9 * (2 ** (1 / 3) - 1))
    omega_b = (2 ** (1 / 3) - 1) / 3

    def root_alpha(self, T: Traced, p: Any) -> Traced:
        return alpha.soave(T, p)


class PengRobinson(Cubic):
    choices: ClassVar[Mapping[str, Sequence[str]]] = {"alpha": ("1976", "1978")}
    delta = (1 + 2**0.5, 1 - 2**0.5)
    omega_a = 0.4572355289213822
    omega_b = 0.07779607390388846

    def root_alpha(self, T: Traced, p: Any) -> Traced:
        return (alpha.peng_robinson_1978 if self.options["alpha"] == "1978" else alpha.peng_robinson_1976)(T, p)
