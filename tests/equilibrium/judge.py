"""Peng-Robinson and NRTL in plain NumPy, with a brute-force tangent-plane search. No solver of regress is used.

The variables are T, P and mole fractions, the cubic is solved in closed form, and trial phases move by successive
substitution. Compositions have the shape (components, points).
"""

import copy

import numpy as np
from equilibrium.mixtures import ANTOINE, CONSTANTS

ROOT_2 = np.sqrt(2)
OMEGA_A = 0.4572355289213822
OMEGA_B = 0.07779607390388846
UNSTABLE_BELOW = -1e-6
GRIDS = {"P": np.append([1e-12, 1e-3, 10], np.geomspace(1e3, 9.9e8, 45)), "T": np.geomspace(25, 1000, 55)}


class Judge:
    """The searches. A subclass gives `phase(T, P, x)`: each ln φ and the molar A_res/RT of the most stable root."""

    substitutions = 16

    def with_patience(self):
        """Return a much slower judge, whose trial phases converge near a critical point too."""
        other = copy.copy(self)
        other.substitutions = 500
        return other

    def lowest_trial(self, T, P, z):
        """Return the lowest tangent-plane distance that is met from many starts, and that trial phase."""
        count, size = z.shape
        tangent = np.log(z) + self.phase(T, P, z)[0]
        pure = [np.eye(count)[:, [i]] + 1e-9 * z for i in range(count)]
        starts = [np.exp(tangent - tangent.max(0)), *pure, *(each + z for each in pure)]
        x = np.hstack([start / start.sum(0) for start in starts])
        T, P, tangent = (np.tile(array, len(starts)) for array in (T, P, tangent))
        lowest = np.zeros(len(T))
        trial = x
        for _ in range(self.substitutions):
            ln_amounts = tangent - self.phase(T, P, x)[0]
            distance = (x * (np.log(x) - ln_amounts)).sum(0)
            trial = np.where(distance < lowest, x, trial)
            lowest = np.fmin(distance, lowest)
            x = np.exp(np.maximum(ln_amounts - ln_amounts.max(0), -600))
            x /= x.sum(0)
        best = lowest.reshape(len(starts), size).argmin(0) * size + np.arange(size)
        return lowest[best], trial[:, best]

    def unstable(self, T, P, z):
        """Say which feeds would split."""
        return self.lowest_trial(T, P, z)[0] < UNSTABLE_BELOW

    def boundaries(self, free, level, z):
        """Scan T or P, whichever is `free`, with the other at `level`, for the places where each feed begins to split.

        Returns the index of the feed, the value, whether the feed is stable above it, and A_res of both phases.
        """

        def state(feed, value):
            return (value, level[feed], z[:, feed]) if free == "T" else (level[feed], value, z[:, feed])

        grid = GRIDS[free]
        splits = self.unstable(*state(np.tile(np.arange(len(level)), len(grid)), grid.repeat(len(level))))
        splits = splits.reshape(len(grid), len(level))
        node, feed = np.nonzero(splits[:-1] != splits[1:])
        stable_above = splits[node, feed]
        inside = grid[np.where(stable_above, node, node + 1)]
        outside = grid[np.where(stable_above, node + 1, node)]
        for _ in range(12):
            middle = np.sqrt(inside * outside)
            splits = self.unstable(*state(feed, middle))
            inside = np.where(splits, middle, inside)
            outside = np.where(splits, outside, middle)
        T, P, x = state(feed, inside)
        _, trial = self.lowest_trial(T, P, x)
        return feed, inside, stable_above, self.phase(*state(feed, outside))[1], self.phase(T, P, trial)[1]


class PengRobinson(Judge):
    """The equation of 1976, with the k_ij of a model that `mixtures.peng_robinson` has made of these names."""

    def __init__(self, names, model):
        self.Tc, self.Pc, omega = np.array([CONSTANTS[name] for name in names]).T[..., None]
        self.kappa = 0.37464 + 1.54226 * omega - 0.26992 * omega**2
        self.kij = np.array([[model[f"kij[{a},{b}]"] if a != b else 0 for b in names] for a in names])

    def phase(self, T, P, x):
        root_A = np.sqrt(OMEGA_A * P / self.Pc) * self.Tc / T * abs(1 + self.kappa * (1 - np.sqrt(T / self.Tc)))
        B_pure = OMEGA_B * P / self.Pc * self.Tc / T
        A_partial = root_A * ((1 - self.kij) @ (x * root_A))
        A = (x * A_partial).sum(0)
        B = (x * B_pure).sum(0)
        roots = _outer_roots(B - 1, A - 3 * B * B - 2 * B, B * (B * B + B - A))
        attraction = A / (2 * ROOT_2 * B) * np.log1p(2 * ROOT_2 * B / (roots + (1 - ROOT_2) * B))
        gibbs = roots - 1 - np.log(roots - B) - attraction
        second = gibbs[1] < gibbs[0]
        Z = np.where(second, roots[1], roots[0])
        attraction = np.where(second, attraction[1], attraction[0])
        ln_phi = B_pure / B * (Z - 1 + attraction) - np.log(Z - B) - 2 * attraction * A_partial / A
        return ln_phi, -np.log1p(-B / Z) - attraction


class BenzeneWater(Judge):
    """The NRTL liquid of `mixtures.benzene_water`, under an ideal vapour."""

    def phase(self, T, P, x):
        tau = np.array([[1100.0], [1700.0]]) / T
        G = np.exp(-0.2 * tau)
        other = x[::-1]
        ln_gamma = other**2 * (tau[::-1] * (G[::-1] / (x + other * G[::-1])) ** 2 + tau * G / (other + x * G) ** 2)
        A, B, C = np.array(list(ANTOINE.values())).T[..., None]
        ln_phi = ln_gamma + A + B / np.maximum(T + C, 10) - np.log(P)
        is_liquid = (x * ln_phi).sum(0) < 0
        return np.where(is_liquid, ln_phi, 0), np.where(is_liquid, -10.0, 0.0)


def _outer_roots(c2, c1, c0):
    """Return the largest and the smallest real root of Z³ + c2 Z² + c1 Z + c0. The latter is NaN if it has one."""
    p = c1 - c2 * c2 / 3
    q = c2 * (2 * c2 * c2 / 27 - c1 / 3) + c0
    discriminant = q * q / 4 + p * p * p / 27
    single = np.cbrt(-q / 2 + np.sqrt(discriminant)) + np.cbrt(-q / 2 - np.sqrt(discriminant))
    radius = 2 * np.sqrt(-p / 3)
    largest = (
        np.where(discriminant > 0, single, radius * np.cos(np.arccos((3 * q / p / radius).clip(-1, 1)) / 3)) - c2 / 3
    )
    largest -= (((largest + c2) * largest + c1) * largest + c0) / ((3 * largest + 2 * c2) * largest + c1)
    # Dividing that root out keeps the digits of a liquid at very low pressure.
    product = -c0 / largest
    half_sum = (c1 - product) / largest / 2
    third = product / (half_sum + np.sqrt(half_sum * half_sum - product))
    return np.array([np.fmax(largest, np.where(discriminant > 0, product / third, largest)), third])
