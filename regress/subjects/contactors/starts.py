"""The last solution of each run of a contactor, from which its next one starts."""

import functools
from typing import NamedTuple

import numpy as np

from regress.subjects.contactors.grid import Grid

NO_START = -1


class _Group(NamedTuple):
    """Runs that were solved together: their grid, and their fluxes and local unknowns by run, quantity and place."""

    places: Grid
    fluxes: np.ndarray
    unknowns: np.ndarray


class Starts:
    """The first guesses of `count` runs, none of which has one at first. Runs are always given by their indices."""

    def __init__(self, count: int) -> None:
        self._groups: dict[int, _Group] = {}
        self._group_of_run = np.full(count, NO_START)
        self._row_of_run = np.zeros(count, int)

    def has(self, runs: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Say which of these runs have a first guess."""
        return self._group_of_run[runs] != NO_START

    def keep(self, runs: np.ndarray, places: Grid, fluxes: np.ndarray, unknowns: np.ndarray) -> None:
        """Keep the fluxes and the local unknowns of these runs, each with shape (runs, quantities, places)."""
        replaced = np.unique(self._group_of_run[runs])
        number = max(self._groups, default=NO_START) + 1
        self._groups[number] = _Group(places, fluxes, unknowns)
        self._group_of_run[runs] = number
        self._row_of_run[runs] = np.arange(len(runs))
        for each in [*replaced.tolist(), number]:
            if each not in self._group_of_run:
                self._groups.pop(each, None)

    def forget(self, runs: np.ndarray) -> None:
        """Let these runs start from nothing the next time."""
        self._group_of_run[runs] = NO_START

    def fill(self, runs: np.ndarray, places: Grid, fluxes: np.ndarray, unknowns: np.ndarray) -> None:
        """Write the guesses that these runs have into arrays like those of `keep`, at the places of a grid."""
        numbers = self._group_of_run[runs]
        for number in np.unique(numbers[numbers != NO_START]).tolist():
            group = self._groups[number]
            members = numbers == number
            rows = self._row_of_run[runs[members]]
            for target, kept in ((fluxes, group.fluxes[rows]), (unknowns, group.unknowns[rows])):
                target[members] = kept if group.places is places else kept @ _transfer(group.places, places)

    def select(self, runs: np.ndarray) -> "Starts":
        """Return the guesses of some of the runs, which may repeat."""
        other = Starts(0)
        other._group_of_run = self._group_of_run[runs].copy()
        other._row_of_run = self._row_of_run[runs].copy()
        numbers = np.unique(other._group_of_run[other.has()]).tolist()
        other._groups = {number: self._groups[number] for number in numbers}
        return other


@functools.cache
def _transfer(old: Grid, new: Grid) -> np.ndarray:
    """Return the matrix, of shape (old places, new places), that takes values from one grid to another."""
    return old.interpolation(new.positions).T
