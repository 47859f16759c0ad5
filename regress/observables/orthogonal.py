"""Errors in all variables, or orthogonal distance regression: the conditions of a row are adjusted too.

The conditions of each row are shifted by δ, counted in their standard uncertainties, so as to minimise

    |δ|² + |e|²

where e are the row's ordinary residuals at the shifted conditions. That inner problem is solved by Gauss-Newton steps,
with A = de/dδ from finite differences. The row is then given the residuals

    (I + A Aᵀ)^(-1/2) (e - A δ)

Their sum of squares is the minimum above, and there are as many of them as the row has responses, so everything that is
built on residuals works unchanged.

A row beyond the model's critical point moves back onto the phase boundary if its uncertainties make that nearer.
Otherwise it is compared with its nearest state, and stays unsolved.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from regress.equilibrium.array_record import ArrayRecord
from regress.equilibrium.solution import Solution, Solver, Status
from regress.observables.block import Block, Evaluation

# These were chosen by trial. The lengths are in standard uncertainties of the conditions.
DIFFERENCE_STEP = 1e-3
CONVERGED_STEP = 1e-4
ROUGHLY_CONVERGED_STEP = 3e-2  # With a longer step left to take, the row is taken to lie at a kink of the distance.
STEP_INSIDE = 0.2  # How far beyond its nearest state an unsolved row is tried.
MOST_STEPS = 30
RIDGE_IF_SOLVED = 1e-9
RIDGE_IF_UNSOLVED = 1e-2


@dataclass
class _Trials(ArrayRecord):
    """Points at trial shifts of their conditions. The point is the last axis of every array.

    Attributes
    ----------
    shifts
        The shifts δ that were asked for, with shape (conditions, points).
    distance
        The vector whose length is minimised. It stacks the shifts that were reached (for an unsolved point, those of
        its nearest state), the residuals e, and one last element for any shortfall that no shift expresses.
    by_shift, by_parameter
        The derivatives of `distance`, with the shift or the fitted parameter as the second axis.
    calculated
        The model's value of each response.
    status
        The status of each point.
    """

    shifts: np.ndarray
    distance: np.ndarray
    by_shift: np.ndarray
    by_parameter: np.ndarray
    calculated: np.ndarray
    status: np.ndarray

    @property
    def squared_distance(self) -> np.ndarray:
        """The quantity that is minimised. It is infinite for a point that has no values."""
        return np.nan_to_num((self.distance**2).sum(axis=0), nan=np.inf)

    @property
    def reached_shifts(self) -> np.ndarray:
        """The part of `distance` that holds the shifts."""
        return self.distance[: len(self.shifts)]

    @property
    def responses(self) -> slice:
        """Where the residuals e stand in `distance` and its derivatives."""
        return slice(len(self.shifts), -1)

    def gauss_newton_step(self) -> np.ndarray:
        """Return the change of the shifts that minimises the linearised distance.

        For an unsolved point, one direction changes nothing. A ridge on the normal matrix keeps the step out of it.
        """
        derivatives = np.nan_to_num(self.by_shift)
        ridge = np.where(self.status == Status.SOLVED, RIDGE_IF_SOLVED, RIDGE_IF_UNSOLVED)
        normal_matrix = np.einsum("vin,vjn->nij", derivatives, derivatives)
        normal_matrix += ridge[:, None, None] * np.eye(len(self.shifts))
        gradient = np.einsum("vin,vn->ni", derivatives, np.nan_to_num(self.distance))
        return -np.linalg.solve(normal_matrix, gradient[..., None])[..., 0].T


class OrthogonalBlock(Block):
    """A block whose rows are compared at adjusted conditions. It remembers the shifts, and starts from them.

    Parameters
    ----------
    plain
        The block of the same rows at their measured conditions.
    """

    def __init__(self, plain: Block) -> None:
        super().__init__(**vars(plain))
        # A row's responses are adjusted together, so they are laid out by (response, point), with zero weight for
        # those that a row lacks.
        self._outputs, self._response_of_residual = np.unique(self.quantity, return_inverse=True)
        cells = (self._response_of_residual, self.point[0])
        self._measured_table = np.zeros((len(self._outputs), self.size))
        self._measured_table[cells] = self.measured
        self._weight_table = np.zeros((len(self._outputs), self.size))
        self._weight_table[cells] = self.weights
        self._shifts = np.zeros((len(self.inputs), self.size))
        self._theta = np.zeros((len(self.columns), self.size))

    @property
    def shift_count(self) -> int:
        """Zero, because these residuals allow for every uncertain condition."""
        return 0

    def replicas(self, which: np.ndarray, shifts: np.ndarray | None = None) -> Self:
        """Make a block of copies of some replicas, which keep their adjusted conditions."""
        other = super().replicas(which)
        other._shifts = self._shifts[:, self._points_of(which)]
        return other

    def evaluate(self, values: np.ndarray, slopes_wanted: bool = True) -> Evaluation:
        """Adjust the conditions, and calculate the residuals there. The arguments are those of `Block.evaluate`."""
        self._theta = values.T.repeat(self.size, axis=1)
        with np.errstate(all="ignore"):
            nearest = self._minimise_distance()
            residuals, jacobian = self._projected_residuals(nearest)
        if not slopes_wanted:
            jacobian = jacobian[:, :0]
        cells = (self._response_of_residual, self.point)
        calculated = nearest.calculated[cells]
        without_values = abs(self.measured) * self.weights  # a deviation of 100 %
        return Evaluation(
            residuals=np.where(np.isnan(calculated), without_values, residuals[cells]),
            jacobian=np.nan_to_num(jacobian[self._response_of_residual, :, self.point]),
            calculated=calculated,
            status=nearest.status[self.point],
        )

    def unstable(self) -> np.ndarray:
        """Say for each residual of the first replica whether its state, at the adjusted conditions, is metastable."""
        points = np.arange(self.size)
        solver = self.solver.select(points, self.inputs.moved(points, self._shifts))
        solver.solve(self._theta)
        return solver.unstable()[self.point[0]]

    def _minimise_distance(self) -> _Trials:
        """Find the best shifts of every point, by Gauss-Newton steps that are shortened where they fail."""
        all_points = np.arange(self._shifts.shape[1])
        best, solver = self._try(all_points, self._shifts)
        self.solver = solver.select(all_points)
        step_share = np.ones(len(best))
        tried_inside = np.zeros(len(best), bool)
        for _ in range(MOST_STEPS):
            step = step_share * best.gauss_newton_step()

            # An unsolved point is tried once just inside the phase boundary, a little beyond its nearest state.
            to_nearest_state = np.nan_to_num(best.reached_shifts - best.shifts)
            length = np.linalg.norm(to_nearest_state, axis=0)
            goes_inside = (length > CONVERGED_STEP) & ~tried_inside
            step[:, goes_inside] = (to_nearest_state * (1 + STEP_INSIDE / length))[:, goes_inside]
            tried_inside |= goes_inside

            # Nearest states are costly, and the kink there would take many steps, so such points stop sooner.
            is_smooth = (best.status == Status.SOLVED) & (step_share == 1)
            tolerance = np.where(is_smooth, CONVERGED_STEP, 10 * CONVERGED_STEP)
            moving = np.flatnonzero(abs(step).max(axis=0, initial=0) > tolerance)
            if not len(moving):
                break

            trial, _ = self._try(moving, (best.shifts + step)[:, moving])
            better = trial.squared_distance < best.squared_distance[moving] + 1e-12
            best[moving[better]] = trial[better]
            longer = np.minimum(2 * step_share[moving], 1)
            step_share[moving] = np.where(better | goes_inside[moving], longer, step_share[moving] / 4)
        self._shifts = np.where(np.isfinite(best.squared_distance), best.shifts, 0)
        return best

    def _try(self, points: np.ndarray, shifts: np.ndarray) -> tuple[_Trials, Solver]:
        """Solve these points at these shifts, and in the same call at a small step along each shift."""
        count = len(self.inputs)
        stencil = np.hstack([shifts, *(shifts + DIFFERENCE_STEP * axis[:, None] for axis in np.eye(count))])
        repeated = np.tile(points, count + 1)
        rows = repeated % self.size
        conditions = self.inputs.moved(rows, stencil)
        solver = self.solver.select(repeated, conditions)
        solution = solver.solve(self._theta[:, repeated])

        distance, by_parameter = self._distance(solution, rows, self.inputs.read(conditions))
        distance = distance.reshape(len(distance), count + 1, len(points))
        centre = slice(len(points))
        trials = _Trials(
            shifts=shifts.copy(),
            distance=distance[:, 0].copy(),
            by_shift=(distance[:, 1:] - distance[:, :1]) / DIFFERENCE_STEP,
            by_parameter=by_parameter[..., centre],
            calculated=solution.values[self._outputs, centre],
            status=solution.status[centre].copy(),
        )
        return trials, solver

    def _distance(self, solution: Solution, rows: np.ndarray, asked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return `_Trials.distance` and its derivatives by the parameters, for a solution at the conditions `asked`."""
        unsolved = solution.status != Status.SOLVED
        reached = asked.copy()
        reached_derivatives = np.zeros((len(asked), *solution.gradients.shape[1:]))
        for i, label in enumerate(self.inputs.labels):
            if label in solution.labels:
                reached[i, unsolved] = solution[label][unsolved]
                reached_derivatives[i][:, unsolved] = solution.gradient(label)[:, unsolved]

        per_unit = self.inputs.per_unit(rows)
        weights = self._weight_table[:, rows]
        measured = self._measured_table[:, rows]
        residuals = np.where(weights > 0, (solution.values[self._outputs] - measured) * weights, 0)
        # If the nearest state differs in no uncertain condition, its shortfall counts as it does in a plain block.
        differs_in_shifts = (abs(reached - asked) * per_unit > 1e-9).any(axis=0)
        shortfall_weight = np.where(unsolved & ~differs_in_shifts, np.linalg.norm(measured * weights, axis=0), 0)

        distance = np.vstack([self.inputs.shifts_to(rows, reached), residuals, shortfall_weight * solution.shortfall])
        factors = np.vstack([per_unit, weights, shortfall_weight])
        derivatives = [reached_derivatives, solution.gradients[self._outputs], solution.shortfall_gradients[None]]
        return distance, factors[:, None] * np.concatenate(derivatives)

    def _projected_residuals(self, nearest: _Trials) -> tuple[np.ndarray, np.ndarray]:
        """Return the residuals with shape (responses, points), and their Jacobian with the parameter between."""
        ordinary = nearest.distance[nearest.responses]
        A = np.nan_to_num(nearest.by_shift[nearest.responses])
        eigenvalues, eigenvectors = np.linalg.eigh(np.eye(len(A)) + np.einsum("qin,rin->nqr", A, A))
        inverse_root = (eigenvectors / np.sqrt(np.maximum(eigenvalues, 1))[:, None]) @ eigenvectors.mT
        at_measured_conditions = ordinary - np.einsum("qin,in->qn", A, nearest.reached_shifts)
        residuals = np.einsum("nqr,rn->qn", inverse_root, at_measured_conditions)
        jacobian = np.einsum("nqr,rpn->qpn", inverse_root, np.nan_to_num(nearest.by_parameter[nearest.responses]))

        # At a kink there is no tangent to project on, so the residuals just take the length of the whole distance.
        unconverged = abs(nearest.gauss_newton_step()).max(axis=0, initial=0) > ROUGHLY_CONVERGED_STEP
        at_kink = (nearest.status != Status.SOLVED) | unconverged
        if at_kink.any():
            kinked = nearest[at_kink]
            # The tiny term gives a direction to residuals that are all zero.
            direction = ordinary[:, at_kink] + 1e-100 * self._weight_table[:, np.flatnonzero(at_kink) % self.size]
            direction /= np.linalg.norm(direction, axis=0)
            length = np.linalg.norm(kinked.distance, axis=0)
            length_derivatives = np.einsum("vn,vpn->pn", kinked.distance / length, kinked.by_parameter)
            residuals[:, at_kink] = direction * length
            jacobian[..., at_kink] = direction[:, None] * length_derivatives
        return residuals, jacobian
