"""What the two streams of a contactor have exchanged up to each place, as integrals of the fluxes along it.

A grid has one or more sections. The integral to a place is the part within its own section, plus the totals of the
sections upstream. So sections are coupled through those totals alone, and a linear system in all the fluxes falls into
a small one for each section and one for the totals. The work then grows only as the number of sections.
"""

import enum
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from regress.subjects.contactors.grid import Grid, grid


class Stream(enum.Enum):
    """One of the two streams."""

    LIQUID = enum.auto()
    GAS = enum.auto()


class StreamSum(NamedTuple):
    """One of a model's fluxes, by its position, integrated over the area from the inlet of a stream to a place.

    A sum that `restarts` counts from the last cooler that the liquid has passed.
    """

    flux: int
    stream: Stream
    restarts: bool = False


def summing_weights(
    total: StreamSum, places: Grid, forwards: np.ndarray, counter_current: np.ndarray, cooled_at: np.ndarray
) -> np.ndarray:
    """Return the weights that make a sum, per area of the contactor, of a flux's values at the places.

    Parameters
    ----------
    total
        The sum.
    places
        The grid.
    forwards
        The weights of the integral from the liquid's inlet to where the sum is wanted, with the place as last axis.
    counter_current, cooled_at
        Whether the gas enters where the liquid leaves, and the position of the last cooler or else 0. Both broadcast
        against `forwards`.
    """
    if total.stream is Stream.GAS:
        return np.where(counter_current, places.weights - forwards, forwards)
    if total.restarts:
        return np.where(places.positions > cooled_at, forwards, 0)
    return forwards


@dataclass(frozen=True)
class Integrals:
    """The linear map S from the fluxes of some runs to their sums at each place.

    Attributes
    ----------
    flux_of_sum
        For each sum, the position of its flux.
    area : ndarray, shape (runs,)
        The area of one section in m².
    weights : ndarray, shape (places in a section,)
        They give the mean of a flux over a section.
    within : ndarray, shape (sums, runs, places in a section, places in a section)
        They give the integral from where the stream enters a section to each of its places, per `area`.
    upstream : ndarray, shape (sums, runs, sections, sections)
        1 where a sum in the first section includes the whole of the second, and otherwise 0.
    """

    flux_of_sum: Sequence[int]
    area: np.ndarray
    weights: np.ndarray
    within: np.ndarray
    upstream: np.ndarray

    @classmethod
    def along(
        cls,
        places: Grid,
        sums: Sequence[StreamSum],
        area: np.ndarray,
        counter_current: np.ndarray,
        cooled_at: np.ndarray,
    ) -> "Integrals":
        """Make the map for runs with these whole areas in m². `cooled_at` has the shape (runs, places)."""
        section = grid(places.count)
        numbers = np.arange(places.sections)
        is_before = numbers < numbers[:, None]
        is_after_cooler = (numbers + 0.5) / places.sections > cooled_at[:, :: places.count, None]
        within = []
        upstream = []
        for each in sums:
            is_backwards = counter_current[:, None, None] & (each.stream is Stream.GAS)
            within.append(np.where(is_backwards, section.weights - section.from_inlet, section.from_inlet))
            forwards = is_before & is_after_cooler if each.restarts else is_before
            upstream.append(np.where(is_backwards, is_before.T, forwards))
        flux_of_sum = [each.flux for each in sums]
        return cls(flux_of_sum, area / places.sections, section.weights, np.array(within), np.array(upstream, float))

    def of(self, fluxes: np.ndarray) -> np.ndarray:
        """Integrate fluxes of shape (runs, fluxes, places). The result has shape (sums, runs, places)."""
        sum_count, runs, sections, _ = self.upstream.shape
        summed = fluxes.swapaxes(0, 1)[list(self.flux_of_sum)].reshape(sum_count, runs, sections, -1)
        per_area = np.einsum("krij,krsj->krsi", self.within, summed)
        if sections > 1:
            per_area += self.upstream @ (summed @ self.weights)[..., None]
        return per_area.reshape(sum_count, runs, -1) * self.area[:, None]

    def scaled(self, shares: np.ndarray) -> "Integrals":
        """Return the map of contactors that have these shares of the area."""
        return replace(self, area=shares * self.area)

    def select(self, runs: np.ndarray) -> "Integrals":
        """Return the map of the runs with these indices, which rise."""
        if len(runs) == len(self.area):
            return self
        return replace(self, area=self.area[runs], within=self.within[:, runs], upstream=self.upstream[:, runs])

    def solve(self, by_sums: np.ndarray, right_sides: np.ndarray) -> np.ndarray:
        """Solve (I - g_S S) x = b for each run.

        Parameters
        ----------
        by_sums : ndarray, shape (runs, fluxes, places, sums)
            g_S, the derivatives of the fluxes at each place by the sums there.
        right_sides : ndarray, shape (runs, fluxes, places, columns)
            b. The result has the same shape.
        """
        runs, flux_count, _, columns = right_sides.shape
        sections = self.upstream.shape[-1]

        def by_section(array: np.ndarray) -> np.ndarray:
            """Rearrange to the shape (runs, sections, fluxes, places in a section, last axis)."""
            return array.reshape(runs, flux_count, sections, len(self.weights), -1).swapaxes(1, 2)

        slopes = by_section(by_sums * self.area[:, None, None, None])
        if sections == 1:
            return self._solve_each_section(slopes, by_section(right_sides)).reshape(right_sides.shape)

        # Each section is solved with its inlets held, and for its response to each sum that enters it.
        solutions = self._solve_each_section(slopes, np.concatenate([by_section(right_sides), slopes], axis=-1))
        alone, responses = np.split(solutions, [columns], axis=-1)
        means_alone, mean_responses = np.split(self.weights @ solutions, [columns], axis=-1)
        coupling = np.zeros((runs, sections, flux_count, sections, flux_count))
        for i, flux in enumerate(self.flux_of_sum):
            coupling[..., flux] -= mean_responses[..., i, None] * self.upstream[i][:, :, None]
        means = _solve_with_identity(coupling, means_alone)
        entering = np.einsum("krst,rtkc->rskc", self.upstream, means[:, :, list(self.flux_of_sum)])
        return (alone + responses @ entering[:, :, None]).swapaxes(1, 2).reshape(right_sides.shape)

    def _solve_each_section(self, slopes: np.ndarray, right_sides: np.ndarray) -> np.ndarray:
        """Solve the system of each section as if it were the whole contactor. The arrays are by section."""
        *shape, flux_count, count, _ = slopes.shape
        coupling = np.zeros((*shape, flux_count, count, flux_count, count))
        for i, flux in enumerate(self.flux_of_sum):
            coupling[..., flux, :] -= slopes[..., i, None] * self.within[i][:, None, None]
        return _solve_with_identity(coupling, right_sides)


def _solve_with_identity(coupling: np.ndarray, right_sides: np.ndarray) -> np.ndarray:
    """Solve (I + coupling) x = b, for shapes (..., m, n, m, n) and (..., m, n, columns). `coupling` is overwritten."""
    *shape, m, n, columns = right_sides.shape
    matrices = coupling.reshape(-1, (m * n) ** 2)
    matrices[:, :: m * n + 1] += 1
    solutions = np.linalg.solve(matrices.reshape(-1, m * n, m * n), right_sides.reshape(-1, m * n, columns))
    return solutions.reshape(*shape, m, n, columns)
