"""The two families of cubic equation, Redlich-Kwong and Peng-Robinson, in their common form:

    P = RT/(v - b) - a/((v + δ₁b)(v + δ₂b))

References
----------
Redlich and Kwong, Chem. Rev. 44 (1949) 233.
Peng and Robinson, Ind. Eng. Chem. Fundam. 15 (1976) 59.
"""

from dataclasses import dataclass

import numpy as np

from regress.engine.graph import Traced
from regress.models.constants import R


@dataclass(frozen=True)
class Family:
    """The way in which the attraction of a cubic equation depends on volume.

    Attributes
    ----------
    delta
        The constants δ₁ and δ₂.
    omega_a, omega_b
        The constants in a_c = Ω_a (R Tc)²/Pc and b = Ω_b R Tc/Pc. They are not rounded, so that the critical point of
        the equation is exactly Tc and Pc.
    printed_pressure
        The equation for the pressure, as a report prints it.
    """

    delta: tuple[float, float]
    omega_a: float
    omega_b: float
    printed_pressure: str

    def critical(self, Tc: Traced, Pc: Traced) -> tuple[Traced, Traced]:
        """Return sqrt(a) at the critical point and b, in SI units, from Tc in K and Pc in Pa."""
        return R * Tc * np.sqrt(self.omega_a / Pc), self.omega_b * R * Tc / Pc

    def attraction(self, packing: Traced) -> Traced:
        """Return the molar Helmholtz energy of attraction, divided by -a/b.

        Parameters
        ----------
        packing
            The ratio b/v. It is one at infinite pressure, where the result is the constant Λ of the mixing rules.
        """
        delta1, delta2 = self.delta
        return np.log((1 + delta1 * packing) / (1 + delta2 * packing)) / (delta1 - delta2)


REDLICH_KWONG = Family(
    delta=(1.0, 0.0),
    omega_a=1 / (9 * (2 ** (1 / 3) - 1)),
    omega_b=(2 ** (1 / 3) - 1) / 3,
    printed_pressure="P = RT/(v − b) − a/(v(v + b))",
)
PENG_ROBINSON = Family(
    delta=(1 + 2**0.5, 1 - 2**0.5),
    omega_a=0.4572355289213822,
    omega_b=0.07779607390388846,
    printed_pressure="P = RT/(v − b) − a/(v² + 2bv − b²)",
)
