"""The places along a contactor at which its fluxes are found: Gauss-Legendre points in each of its sections.

A position runs from 0 at the liquid's inlet to 1 at its outlet. The sections are equally long, and a quantity is one
polynomial in each. So it may jump from one to the next, as the liquid's temperature does at an intercooler.
"""

import functools

import numpy as np
from numpy.polynomial import legendre

ROUNDING = 1e-9  # of a section; a position this near to its end still belongs to it


class Grid:
    """A grid with `count` places in each of its `sections`.

    Attributes
    ----------
    positions, weights
        The places, and the weights that give the mean of a quantity from its values there.
    """

    def __init__(self, count: int, sections: int) -> None:
        nodes, weights = legendre.leggauss(count)
        self.count = count
        self.sections = sections
        self.positions = (np.arange(sections)[:, None] + (nodes + 1) / 2).ravel() / sections
        self.weights = np.tile(weights / 2, sections) / sections
        self._to_series = np.linalg.inv(legendre.legvander(nodes, count - 1))
        self._to_series_of_integral = legendre.legint(self._to_series, lbnd=-1) / (2 * sections)

    def __len__(self) -> int:
        return len(self.positions)

    @functools.cached_property
    def from_inlet(self) -> np.ndarray:
        """The matrix that turns values at the places into their integral from 0 to each place."""
        return self.integral_to(self.positions)

    def integral_to(self, positions: np.ndarray) -> np.ndarray:
        """Return the matrix that turns values at the places into their integral from 0 to each of these positions."""
        within = np.clip(self._coordinates(positions), -1, 1)
        by_section = legendre.legvander(within, self.count) @ self._to_series_of_integral
        return by_section.reshape(len(positions), len(self))

    def interpolation(self, positions: np.ndarray) -> np.ndarray:
        """Return the matrix that turns values at the places into those at these positions."""
        is_own = np.arange(self.sections) == section_of(positions, self.sections)[:, None]
        within = np.clip(self._coordinates(positions), -1, 1)
        by_section = legendre.legvander(within, self.count - 1) @ self._to_series
        return np.where(is_own[..., None], by_section, 0).reshape(len(positions), len(self))

    def last_term(self, values: np.ndarray) -> np.ndarray:
        """Return the mean size of the sections' last Legendre terms, for values of shape (runs, places)."""
        return abs(values.reshape(len(values), self.sections, self.count) @ self._to_series[-1]).mean(1)

    def _coordinates(self, positions: np.ndarray) -> np.ndarray:
        """Return each position on each section's own scale, which runs from -1 to 1 within it."""
        return 2 * (positions[:, None] * self.sections - np.arange(self.sections)) - 1


@functools.cache
def grid(count: int, sections: int = 1) -> Grid:
    """Return the grid with this many places in each section."""
    return Grid(count, sections)


def section_of(positions: np.ndarray, sections: np.ndarray | int) -> np.ndarray:
    """Return the number of the section that holds each position, from 0. A border belongs to the section before it."""
    return np.maximum(np.ceil(positions * sections - ROUNDING) - 1, 0)
