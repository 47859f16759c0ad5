"""The dispersion term of PC-SAFT: Gross and Sadowski, Ind. Eng. Chem. Res. 40 (2001) 1244, appendix A."""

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


def dispersion(chains: HardChains, energy: Traced, sigma: Traced, asymmetry: Traced) -> Traced:
    """A / (V k T) in 1/Å³, from the matrices ε_ij / kT and σ_ij. `asymmetry` is added to the first-order sum."""
    eta, segments = chains.packing, chains.density * chains.m
    m = segments.sum() / chains.density.sum()
    I1, I2 = chain_series(A, m, eta), chain_series(B, m, eta)
    C1 = 1 / (
        1
        + m * (8 * eta - 2 * eta**2) / (1 - eta) ** 4
        + (1 - m) * (20 * eta - 27 * eta**2 + 12 * eta**3 - 2 * eta**4) / ((1 - eta) * (2 - eta)) ** 2
    )
    first, second = (segments @ (energy**order * sigma**3) @ segments for order in (1, 2))
    return -2 * np.pi * I1 * (first + asymmetry) - np.pi * m * C1 * I2 * second


def chain_series(constants: np.ndarray, m: Traced, eta: Traced) -> Traced:
    """Σ_n (c_n0 + c_n1 (m - 1)/m + c_n2 (m - 1)(m - 2)/m²) η^n, the form of all the integrals of PC-SAFT."""
    weights = np.array([1, (m - 1) / m, (m - 1) / m * (m - 2) / m])
    total = 0
    for coefficient in (constants @ weights)[::-1]:
        total = total * eta + coefficient
    return total
