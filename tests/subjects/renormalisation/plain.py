"""White's recursion for a pure fluid in plain vectorised NumPy, straight from Tang's equations 3.4 to 3.9.

It shares no code with the product: the check on it, and the baseline for its speed. Lengths are in Å.
"""

import numpy as np

N = 400
REACH = np.minimum(np.arange(N + 1), np.arange(N, -1, -1))
# Every pair of a node and an amplitude, packed flat.
NODE = np.repeat(np.arange(N + 1), REACH + 1)
STARTS = np.cumsum(REACH + 1) - REACH - 1
AMPLITUDE = np.arange(len(NODE)) - STARTS[NODE]
ABOVE = NODE + AMPLITUDE
BELOW = NODE - AMPLITUDE
WEIGHTS = np.where((AMPLITUDE == 0) | (REACH[NODE] == AMPLITUDE), 0.5, 1)
PER_MOLE = 1e30 / 6.02214076e23  # mol/m³ in a molecule per Å³


def classical(T, m, sigma, epsilon_k):
    """Return the densities of the grid, and f_0 there from teqp's PC-SAFT."""
    import teqp

    coefficients = {"name": "", "BibTeXKey": "", "m": m, "sigma_Angstrom": sigma, "epsilon_over_k": epsilon_k}
    model = teqp.make_model({"kind": "PCSAFT", "model": {"coeffs": [coefficients]}})
    rho = np.linspace(0, np.sqrt(2) / (m * (sigma * (1 - 0.12 * np.exp(-3 * epsilon_k / T))) ** 3), N + 1)
    residual = [model.get_Ar00(T, each * PER_MOLE, np.ones(1)) for each in rho[1:]]
    return rho, np.append(0, rho[1:] * (np.log(rho[1:]) - 1 + residual))


def correction(rho, f_0, T, m, sigma, epsilon_k, L, phi, xi):
    """Return f_5 − f_0 at each node."""
    f = f_0
    attraction = 16 * np.pi / 9 * epsilon_k / T * sigma**3 * xi * m**2 * rho[AMPLITUDE] ** 2
    for n in range(1, 6):
        K = 1 / (2**n * L * sigma) ** 3
        c = phi * 9 / 7 / (2 ** (2 * n + 1) * L**2)
        g = (f[ABOVE] + f[BELOW]) / 2 - f[NODE]
        f = f - K * (ln_integral(-(g + c * attraction) / K) - ln_integral(-(g + attraction) / K))
    return f - f_0


def ln_integral(exponent):
    """Return the logarithm of each node's trapezoid sum of exp(exponent), without overflow."""
    top = np.maximum.reduceat(exponent, STARTS)
    return top + np.log(np.add.reduceat(WEIGHTS * np.exp(np.maximum(exponent - top[NODE], -700)), STARTS))
