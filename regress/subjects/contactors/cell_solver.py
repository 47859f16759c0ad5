"""Integrates the balance of a closed stirred cell in time, with exact derivatives by the fitted parameters.

The method is Radau IIA with four stages, which is of order 7 and L-stable: a cell that has long been at equilibrium
needs no more steps than one that has just started. Each point is integrated from the start to its own time, in steps
that are fixed shares of that time, so its result is smooth in the parameters and does not depend on the other points.
All stages of all its steps are solved together by `collocation.solve_fluxes`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from regress.equilibrium.solution import Conditions, Solution, Status
from regress.models.constants import R
from regress.models.model import ParameterisedModel
from regress.subjects.contactors import collocation
from regress.subjects.contactors.collocation import SOLUTE_FLUX
from regress.subjects.contactors.equilibrium_series import LN_HIGHEST_FUGACITY
from regress.subjects.contactors.phases import VALUE
from regress.subjects.contactors.stirred_cell import ClosedCellFilm
from regress.subjects.contactors.stream_sums import Integrals
from regress.subjects.contactors.tabulated_solver import TabulatedSolver

TIME = "elapsed_time"
PRESSURE_RATIO = 1  # its position among the fluxes of `ClosedCellFilm`
FILM = ClosedCellFilm()

# These are chosen by trial. The early steps are short, since a reaction is fastest while its amine is fresh.
STAGES = 4
STEP_ENDS = (1 / 81, 1 / 27, 1 / 9, 1 / 3, 2 / 3, 1.0)
LONGEST_STEP = 0.3  # of Newton's method, as a share of what the phases could exchange
POINTS_AT_ONCE = 128


def radau_matrix() -> np.ndarray:
    """Return the matrix that turns the values at all stages into their integrals from time 0, for a whole time of 1."""
    difference = np.zeros(STAGES + 1)
    difference[-2:] = -1, 1
    nodes = legendre.legroots(difference)
    to_series = np.linalg.inv(legendre.legvander(nodes, STAGES - 1))
    butcher = legendre.legvander(nodes, STAGES) @ legendre.legint(to_series, lbnd=-1) / 2
    lengths = np.diff(STEP_ENDS, prepend=0)
    earlier_steps = np.tril(np.tile(lengths, (len(lengths), 1)), -1)
    whole_step = np.tile(butcher[-1], (STAGES, 1))
    return np.kron(np.diag(lengths), butcher) + np.kron(earlier_steps, whole_step)


FROM_START = radau_matrix()


class CellStates(NamedTuple):
    """The solution of some cells, and the `ClosedCellFilm.profile_names` at their times, with shape (names, points)."""

    solution: Solution
    profile: np.ndarray


class CellSolver(TabulatedSolver):
    """The `Solver` for the pressure P in Pa of a cell, and the solute `absorbed` in mol.

    The conditions are T, `P_initial`, the initial p, w and loading, the cell's geometry and `elapsed_time`.
    """

    labels = ("P", "absorbed")

    def __init__(self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str]) -> None:
        super().__init__(model, FILM, conditions, fitted)

    def solve(self, theta: np.ndarray) -> Solution:
        """Return the outputs of every point, with NaN where it is not solved."""
        return self.states(theta).solution

    def states(self, theta: np.ndarray) -> CellStates:
        """Solve every point."""
        theta = self._update_tables(theta)
        count = len(self.conditions)
        values = np.full((len(self.labels), count), np.nan)
        gradients = np.zeros((len(self.labels), len(theta), count))
        solution = Solution.without_shortfall(self.labels, values, gradients, np.full(count, Status.NOT_CONVERGED))
        profile = np.full((len(FILM.profile_names(self._contactor)), count), np.nan)
        tabulated = self._runs_with_tables()
        for part in range(math.ceil(len(tabulated) / POINTS_AT_ONCE)):
            points = tabulated[part * POINTS_AT_ONCE : (part + 1) * POINTS_AT_ONCE]
            with np.errstate(all="ignore"):
                found = self._integrate(points, theta)
            solution.assign(points, found.solution)
            profile[:, points] = found.profile
        return CellStates(solution, profile)

    def _integrate(self, points: np.ndarray, theta: np.ndarray) -> CellStates:
        """Solve the points with these indices."""
        given = self.conditions.select(points).given
        places = len(FROM_START)
        batch = self._batch(points, theta, places, {})
        exposure = given["interface_area"] * given[TIME]
        from_start = np.broadcast_to(FROM_START, (1, len(points), places, places))
        integrals = Integrals([SOLUTE_FLUX], exposure, FROM_START[-1], from_start, np.zeros((1, len(points), 1, 1)))
        fluxes = np.zeros((len(points), FILM.flux_count, places))
        found = collocation.solve_fluxes(batch, integrals, fluxes, LONGEST_STEP * self._exchangeable(points)[None])

        by_theta = np.zeros((*fluxes.shape, len(theta)))
        by_theta[..., self._own] = found.gradients[..., : len(self._own)]
        if self._thermodynamic:
            direct = self._thermodynamic_derivatives(batch, points)
            by_theta[..., self._thermodynamic] += integrals.solve(found.by_sums, direct)

        def outputs(of_fluxes: np.ndarray) -> np.ndarray:
            """Return P and the amount absorbed, or their derivatives, from an array whose last axis is the point."""
            whole_time = np.tensordot(FROM_START[-1], of_fluxes[SOLUTE_FLUX], 1)
            return np.array([given["P_initial"] * of_fluxes[PRESSURE_RATIO, -1], exposure * whole_time])

        values = np.where(found.converged, outputs(np.moveaxis(fluxes, 0, -1)), np.nan)
        gradients = np.where(found.converged, outputs(np.moveaxis(by_theta, 0, -1)), 0)
        status = np.where(found.converged, Status.SOLVED, Status.NOT_CONVERGED)
        at_the_end = batch.indicators.reshape(-1, len(points), places)[..., -1]
        return CellStates(Solution.without_shortfall(self.labels, values, gradients, status), at_the_end)

    def _exchangeable(self, points: np.ndarray) -> np.ndarray:
        """Return about the most solute in mol that the two phases of these points could exchange."""
        inlet = {name: values[points] for name, values in self._inlet.items()}
        table = self._tables[:, VALUE, self._table_of_run[points]]
        liquid_could_take = inlet["liquid_volume"] * inlet["rho_water"] * self._layout.capacity(table)
        highest_fugacity = np.exp(table[LN_HIGHEST_FUGACITY])
        return np.minimum(liquid_could_take, inlet["gas_volume"] * highest_fugacity / (R * inlet["T"]))

    def _stream_conditions(self, conditions: Conditions) -> Conditions:
        """State what the cell is filled with as two streams, which bring it in one second."""
        given = conditions.given
        P = given["P_initial"]
        streams = {
            "P": P,
            "liquid_flow": given["liquid_volume"],
            "gas_flow": given["gas_volume"] * P / (R * given["T"]),
            "y_initial": given["p"][self._roles.solute] / P,
        }
        return Conditions({**given, **streams}, {"counter": np.zeros(len(conditions))})
