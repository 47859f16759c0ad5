"""Gradient theory for a Peng-Robinson binary in plain NumPy and SciPy. It shares no code with the product."""

import numpy as np
from scipy.integrate import solve_bvp

R = 8.314462618


class Binary:
    """Densities have the component as first axis. `vapor` and `liquid` must coexist."""

    def __init__(self, T, Tc, Pc, omega, kij, vapor, liquid):
        slope = 0.37464 + 1.54226 * omega - 0.26992 * omega**2
        a = 0.457235529 * (R * Tc) ** 2 / Pc * (1 + slope * (1 - np.sqrt(T / Tc))) ** 2
        self.a = np.sqrt(np.outer(a, a)) * (1 - kij * (1 - np.eye(2)))
        self.b = 0.077796074 * R * Tc / Pc
        self.T = T
        self.vapor = vapor[:, None]
        self.liquid = liquid[:, None]

    def energy(self, rho):
        """Return the Helmholtz energy per volume in J/m³, without terms that are linear in the densities."""
        packing = self.b @ rho
        attraction = (rho * (self.a @ rho)).sum(0)
        ratio = (1 + (1 + 2**0.5) * packing) / (1 + (1 - 2**0.5) * packing)
        repulsion = (rho * (np.log(rho / (1 - packing)) - 1)).sum(0)
        return R * self.T * repulsion - attraction / (8**0.5 * packing) * np.log(ratio)

    def potentials(self, rho):
        """Return the chemical potentials, by complex-step differentiation."""
        return np.array([self.energy(rho + 1e-30j * unit[:, None]).imag * 1e30 for unit in np.eye(2)])

    def excess(self, rho):
        """Return the grand potential density above that of the two phases."""
        return self.energy(rho) - self.energy(self.vapor) - self.potentials(self.vapor)[:, 0] @ (rho - self.vapor)

    def tension_by_search(self, c):
        """For m_ij = 0: at each level of Σ √c ρ, the least excess among 4000 compositions."""
        nodes, weights = np.polynomial.legendre.leggauss(200)
        (low,) = np.sqrt(c) @ self.vapor
        (high,) = np.sqrt(c) @ self.liquid
        share = 1 / (1 + np.exp(np.linspace(-12, 12, 4000)))
        directions = np.array([share, 1 - share]) / np.sqrt(c)[:, None]
        with np.errstate(invalid="ignore"):
            least = [np.nanmin(self.excess(s * directions)) for s in low + (high - low) * (nodes + 1) / 2]
        return (high - low) / 2 * weights @ np.sqrt(2 * np.maximum(least, 0))

    def profile_by_collocation(self, c, mij, half_width):
        """Solves C ρ'' = μ - μ_0 in space. Returns the tension, and the densities as a function of position.

        An unknown drift, which comes out as zero, makes room for the condition that fixes where the interface lies.
        """
        C = np.sqrt(np.outer(c, c)) * (1 - mij * (1 - np.eye(2)))
        gap = self.liquid - self.vapor
        compliance = np.linalg.inv(C) * half_width**2
        coexisting = self.potentials(self.vapor)

        def slopes(z, y, drift):
            bend = compliance @ (self.potentials(self.vapor + gap * y[:2]) - coexisting) / gap
            return np.vstack([y[2:4], bend + drift * y[2:4], y[1] - 0.5])

        z = np.linspace(-1, 1, 200)
        step = (1 + np.tanh(6 * z)) / 2
        rise = 3 / np.cosh(6 * z) ** 2
        start = np.array([step, step, rise, rise, 0 * z])
        found = solve_bvp(slopes, lambda a, b, _: [*a[:2], *(b[:2] - 1), a[4], b[4]], z, start, [0], tol=1e-5)
        assert found.success
        z = np.linspace(-1, 1, 4001)
        gradient = gap * found.sol(z)[2:4] / half_width
        tension = np.trapezoid((gradient * (C @ gradient)).sum(0), half_width * z)
        return tension, lambda position: self.vapor + gap * found.sol(position / half_width)[:2]
