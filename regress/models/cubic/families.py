"""P = RT/(v - b) - a/((v + δ₁b)(v + δ₂b)), for the two usual pairs of δ."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from regress.engine.graph import Traced
from regress.models.constants import R


@dataclass(frozen=True)
class Family:
    delta: tuple[float, float]
    # Unrounded, so that the critical point of the equation is exactly Tc and Pc.
    omega_a: float
    omega_b: float

    def critical(self, Tc: Traced, Pc: Traced) -> tuple[Any, Any]:
        """sqrt(a) at the critical point, and b."""
        return R * Tc * np.sqrt(self.omega_a / Pc), self.omega_b * R * Tc / Pc

    def attraction(self, packing: Traced) -> Traced:
        """The attractive Helmholtz energy in units of -a/b, at b/v = `packing`. Infinite pressure has b/v = 1."""
        d1, d2 = self.delta
        return np.log((1 + d1 * packing) / (1 + d2 * packing)) / (d1 - d2)


REDLICH_KWONG = Family((1.0, 0.0), 1 / (9 * (2 ** (1 / 3) - 1)), (2 ** (1 / 3) - 1) / 3)
PENG_ROBINSON = Family((1 + 2**0.5, 1 - 2**0.5), 0.4572355289213822, 0.07779607390388846)
