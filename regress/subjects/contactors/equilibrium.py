"""The thermodynamic model as a contactor needs it: Chebyshev series for each run, with their slopes by parameter.

The gas gives ln φ of the solute against its mole fraction. The liquid is a curve of equilibrium states: the logarithms
of the solute's fugacity and solubility (free solute over f) and, with an amine, of the bound solute and the free amine,
all per kg of gas-free solvent. Its argument, the depth, is 0 a little beyond saturation and falls with ln f or, with an
amine, with ln(bound solute / free amine), which stays smooth where the amine runs out. Where temperatures change, each
coefficient is a parabola in 1/T.
"""

from dataclasses import dataclass

import numpy as np

from regress.engine.derivatives import gradient, independent, jacobian
from regress.engine.functions import maximum, minimum
from regress.engine.graph import Traced
from regress.models.constants import R

WARMEST = 36.0  # K above the inlet; the series are exact there, half way there and at the inlet
GAS_TERMS = 5


@dataclass(frozen=True)
class Layout:
    """The numbers of one run: ln f and y at the top of the series, ln of the gas's density, and the coefficients."""

    reacts: bool
    temperatures: int

    @property
    def span(self) -> float:
        """Of the liquid's series, in depth. Outside it they go on as straight lines."""
        return 11.0 if self.reacts else 7.0

    @property
    def liquid_shape(self) -> tuple[int, int, int]:
        return (4, 18, self.temperatures) if self.reacts else (2, 8, self.temperatures)

    def __len__(self) -> int:
        return 3 + GAS_TERMS * self.temperatures + int(np.prod(self.liquid_shape))

    def capacity(self, numbers: np.ndarray) -> np.ndarray:
        """The solute in a kg of solvent at the top of the series, for each column of numbers."""
        at_top = numbers[3 + GAS_TERMS * self.temperatures :].reshape(*self.liquid_shape, -1)[:, :, 0].sum(1)
        return Solution(*np.exp(at_top)).total


def _warming(T: Traced, inlet: Traced) -> Traced:
    """Straight in 1/T: 0 at the inlet's temperature, and 1 at the warmest."""
    return (1 - inlet / T) * (inlet + WARMEST) / WARMEST


@dataclass(frozen=True)
class Solution:
    """A liquid at chemical equilibrium."""

    f: Traced
    solubility: Traced
    bound: Traced = 0.0
    amine: Traced = 0.0

    @property
    def total(self) -> Traced:
        return self.f * self.solubility + self.bound


class Equilibrium:
    """The series of one run, traced."""

    def __init__(self, layout: Layout, numbers: np.ndarray, T: Traced, P: Traced) -> None:
        self._layout, self._T, self._P = layout, T, P
        (self.ln_top, self._y_top, self.ln_gas_density), gas, liquid = np.split(
            numbers, [3, 3 + GAS_TERMS * layout.temperatures]
        )
        self._gas, self._liquid = gas.reshape(GAS_TERMS, -1), liquid.reshape(layout.liquid_shape)

    def fugacity(self, y: Traced, T: Traced) -> Traced:
        return y * self._P * np.exp(self._ln_phi(y, T))

    def liquid(self, depth: Traced, T: Traced) -> Solution:
        position = 1 + depth * (2 / self._layout.span)
        # In a lean liquid, f and the bound solute go on falling, while the solubility and the free amine level off.
        positions = [position, maximum(position, -1)] * 2
        return Solution(
            *(np.exp(_series(self._at(rows, T), at)) for rows, at in zip(self._liquid, positions, strict=False))
        )

    def heat_of_absorption(self, y: Traced, depth: Traced, T: Traced) -> Traced:
        """The heat released, in J/mol: the solute's enthalpy in the gas less that in the liquid, by Gibbs-Helmholtz."""
        depth, T = independent([maximum(depth, -self._layout.span), T])
        liquid = self.liquid(depth, T)
        amount, ln_f = jacobian([liquid.total, np.log(liquid.f)], [depth, T])
        at_constant_amount = ln_f[1] - ln_f[0] * amount[1] / amount[0]
        return R * T**2 * (at_constant_amount - gradient(self._ln_phi(y, T), [T])[0])

    def _ln_phi(self, y: Traced, T: Traced) -> Traced:
        return _series(self._at(self._gas, T), 2 * y / self._y_top - 1)

    def _at(self, coefficients: np.ndarray, T: Traced) -> Traced:
        return coefficients @ np.array([_warming(T, self._T) ** power for power in range(coefficients.shape[1])])


def _series(coefficients: np.ndarray, position: Traced) -> Traced:
    inside, orders = minimum(maximum(position, -1), 1), np.arange(len(coefficients))
    terms = [1, inside]
    for _ in orders[2:]:
        terms.append(2 * inside * terms[-1] - terms[-2])
    above, below = coefficients @ orders**2, coefficients @ (orders**2 * (-1) ** (orders + 1))
    return coefficients @ np.array(terms) + above * maximum(position - 1, 0) + below * minimum(position + 1, 0)
