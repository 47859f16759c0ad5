"""The theories of the interface that ``interface`` in ``[model]`` can name, and the parameters that each brings."""

from collections.abc import Sequence

from regress.models.parameters import Pair, Pure, Scalar

KEY = "interface"
GRADIENT_THEORY = "gradient-theory"
PARACHOR = "parachor"
DFT = "dft"

# The influence parameter c at 298.15 K. Its bounds catch a value that is given without its power of ten.
INFLUENCE = Pure("influence", unit="J m5/mol2", bounds=(1e-23, 1e-15))
# c = influence exp(influence_T (T - 298.15 K)), which stays positive.
INFLUENCE_SLOPE = Pure("influence_T", unit="1/K", default=0.0, bounds=(-0.1, 0.1), scale=5e-4)
# c_ij = (1 - m_ij) √(c_i c_j). With m_ij below zero, some density gradients would lower the energy without limit.
CROSS_INFLUENCE = Pair("mij", default=0.0, bounds=(0.0, 1.0), scale=0.05)
# The bounds catch a parachor that is given in SI units.
PARACHORS = Pure("parachor", unit="(mN/m)^0.25 cm3/mol", bounds=(1.0, 1e4))

THEORIES: dict[str, Sequence[Scalar]] = {
    GRADIENT_THEORY: (INFLUENCE, INFLUENCE_SLOPE, CROSS_INFLUENCE),
    PARACHOR: (PARACHORS,),
    DFT: (),
}
