"""The dispersion term of PC-SAFT, a second-order perturbation theory about the hard-chain fluid.

    A / (V k T) = -2π I₁ S₁ - π m C₁ I₂ S₂        S_n = Σ_ij ρ_i ρ_j m_i m_j (ε_ij/kT)^n σ_ij³

m is the mean number of segments, and C₁ follows from the compressibility of the hard chains. The integrals I₁ and I₂
are power series in the packing fraction η, with the universal constants A and B.

References
----------
Gross and Sadowski, Ind. Eng. Chem. Res. 40 (2001) 1244, appendix A.
"""

import numpy as np

from regress.engine.graph import Traced
from regress.models.saft.hard_chain import HardChains

# The universal constants, to the digits that FeOs uses; row i multiplies η^i.
A = np.array(
    [
        [0.91056314451539, -0.3084016918272, -0.09061483509767],
        [0.63612814494991, 0.18605311591713, 0.4527842806392],
        [2.68613478913903, -2.50300472586548, 0.59627007280101],
        [-26.5473624914884, 21.4197936296668, -1.72418291311787],
        [97.7592087835073, -65.2558853303492, -4.13021125311661],
        [-159.5915408656, 83.3186804808856, 13.7766318697211],
        [91.2977740839123, -33.7469229297323, -8.67284703679646],
    ]
)
B = np.array(
    [
        [0.72409469413165, -0.5755498075345, 0.09768831158356],
        [2.2382791860938, 0.69950955214436, -0.255757498161],
        [-4.00258494846342, 3.89256733895307, -9.15585615297321],
        [-21.00357681484648, -17.21547164777212, 20.64207597439724],
        [26.8556413626615, 192.6722644652495, -38.80443005206285],
        [206.5513384066188, -161.8264616487648, 93.6267740770146],
        [-355.6023561220795, -165.2076934555607, -29.66690558514725],
    ]
)

PRINTED_DISPERSION = "a^{dispersion}/RT = −2πρ I_1 ⟨m²(ε/kT)σ³⟩ − πρ m C_1 I_2 ⟨m²(ε/kT)²σ³⟩"


def dispersion(chains: HardChains, energy: Traced, sigma: Traced, asymmetry: Traced) -> Traced:
    """Return the dispersion term of A / (V k T), in 1/Å³.

    Parameters
    ----------
    chains
        The reference fluid.
    energy
        The matrix ε_ij / kT.
    sigma
        The matrix σ_ij in Å.
    asymmetry
        An addition to the first-order sum S₁, in 1/Å³.
    """
    eta = chains.packing
    segment_density = chains.density * chains.m
    m = segment_density.sum() / chains.density.sum()
    I1 = chain_series(A, m, eta)
    I2 = chain_series(B, m, eta)
    C1 = 1 / (
        1
        + m * (8 * eta - 2 * eta**2) / (1 - eta) ** 4
        + (1 - m) * (20 * eta - 27 * eta**2 + 12 * eta**3 - 2 * eta**4) / ((1 - eta) * (2 - eta)) ** 2
    )
    S1 = segment_density @ (energy * sigma**3) @ segment_density
    S2 = segment_density @ (energy**2 * sigma**3) @ segment_density
    return -2 * np.pi * I1 * (S1 + asymmetry) - np.pi * m * C1 * I2 * S2


def chain_series(constants: np.ndarray, m: Traced, eta: Traced) -> Traced:
    """Return Σ_n (c_n0 + c_n1 (m - 1)/m + c_n2 (m - 1)(m - 2)/m²) η^n, the form of all the integrals of PC-SAFT.

    Parameters
    ----------
    constants
        The constants c, with a row of three for each power n, starting at zero.
    m
        The number of segments.
    eta
        The packing fraction.
    """
    weights = np.array([1, (m - 1) / m, (m - 1) / m * (m - 2) / m])
    total = 0
    for coefficient in (constants @ weights)[::-1]:
        total = total * eta + coefficient
    return total
