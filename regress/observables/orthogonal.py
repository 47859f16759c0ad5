"""Errors in all variables: each row is compared with the model's nearest state, nearness counted in uncertainties.

The conditions of a row are shifted by δ to make |δ|² + |e|² least, where e are its ordinary residuals there. With
A = de/dδ, the residuals (I + A Aᵀ)^(-1/2) (e - A δ) have that sum of squares and are as many as the responses, so
everything built on residuals works unchanged. A row beyond the model's critical point moves back onto the phase
boundary if its uncertainties make that nearer; otherwise it is compared with the boundary's edge, and stays unsolved.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from regress.equilibrium.array_record import ArrayRecord
from regress.equilibrium.solution import Solver, Status
from regress.observables.block import Block, Evaluation

# All in standard uncertainties of the conditions.
DIFFERENCE, SETTLED, ROUGHLY_SETTLED, INWARDS = 1e-3, 1e-4, 3e-2, 0.2
MOST_STEPS = 30


@dataclass
class _States(ArrayRecord):
    """`distance` stacks δ, e and any shortfall that δ does not express; its slopes are by shift and by parameter."""

    asked: np.ndarray
    distance: np.ndarray
    by_shift: np.ndarray
    by_parameter: np.ndarray
    calculated: np.ndarray
    status: np.ndarray

    @property
    def squared(self) -> np.ndarray:
        return np.nan_to_num((self.distance**2).sum(0), nan=np.inf)

    def step(self) -> np.ndarray:
        """Gauss-Newton's. Beyond an edge one direction changes nothing, and the ridge keeps the step out of it."""
        slopes, distance = np.nan_to_num(self.by_shift), np.nan_to_num(self.distance)
        ridge = np.where(self.status == Status.SOLVED, 1e-9, 1e-2)[:, None, None] * np.eye(len(self.asked))
        curvature = np.einsum("vin,vjn->nij", slopes, slopes) + ridge
        return -np.linalg.solve(curvature, np.einsum("vin,vn->ni", slopes, distance)[..., None])[..., 0].T


class OrthogonalBlock(Block):
    def __init__(self, plain: Block) -> None:
        super().__init__(**vars(plain))
        self._responses, self._slot = np.unique(self.quantity, return_inverse=True)
        self._targets, self._inverse_uncertainty = np.zeros((2, len(self._responses), self.size))
        self._targets[self._slot, self.point[0]] = self.measured
        self._inverse_uncertainty[self._slot, self.point[0]] = self.weights
        self._shifts = np.zeros((len(self.inputs), self.size))
        self._theta = np.zeros((len(self.columns), self.size))

    @property
    def shift_count(self) -> int:
        return 0

    def replicas(self, which: np.ndarray, shifts: np.ndarray | None = None) -> Self:
        other = super().replicas(which)
        other._shifts = self._shifts[:, self._points_of(which)]
        return other

    def evaluate(self, values: np.ndarray, slopes_wanted: bool = True) -> Evaluation:
        self._theta = values.T.repeat(self.size, axis=1)
        with np.errstate(all="ignore"):
            states = self._nearest()
            residuals, jacobian = self._reduce(states)
        at = self._slot, self.point
        calculated = states.calculated[at]
        residuals = np.where(np.isnan(calculated), abs(self.measured) * self.weights, residuals[at])
        slopes = np.nan_to_num(jacobian[self._slot, : None if slopes_wanted else 0, self.point])
        return Evaluation(residuals, slopes, calculated, states.status[self.point])

    def unstable(self) -> np.ndarray:
        points = np.arange(self.size)
        self.solver = self.solver.select(points, self.inputs.moved(points, self._shifts))
        self.solver.solve(self._theta)
        return super().unstable()

    def _nearest(self) -> _States:
        everything, count = np.arange(self._shifts.shape[1]), len(self.inputs)
        best, solver = self._probe(everything, self._shifts)
        self.solver = solver.select(everything)
        share, tried_inside = np.ones(len(best)), np.zeros(len(best), bool)
        for _ in range(MOST_STEPS):
            move, overshoot = share * best.step(), np.nan_to_num(best.distance[:count] - best.asked)
            length = np.linalg.norm(overshoot, axis=0)
            inwards = (length > SETTLED) & ~tried_inside
            move[:, inwards] = (overshoot * (1 + INWARDS / length))[:, inwards]
            tried_inside |= inwards
            # The states at an edge are dear, and its kink would take many steps to close in on.
            enough = np.where((best.status == Status.SOLVED) & (share == 1), SETTLED, 10 * SETTLED)
            live = np.flatnonzero(abs(move).max(0, initial=0) > enough)
            if not len(live):
                break
            trial = self._probe(live, (best.asked + move)[:, live])[0]
            better = trial.squared < best.squared[live] + 1e-12
            best[live[better]] = trial[better]
            share[live] = np.where(better | inwards[live], np.minimum(2 * share[live], 1), share[live] / 4)
        self._shifts = np.where(np.isfinite(best.squared), best.asked, 0)
        return best

    def _probe(self, points: np.ndarray, shifts: np.ndarray) -> tuple[_States, Solver]:
        """One solve gives the states at these shifts, and at a small step along each."""
        inputs, count = self.inputs, len(self.inputs)
        stencil = np.hstack([shifts, *(shifts + DIFFERENCE * axis[:, None] for axis in np.eye(count))])
        tiled = np.tile(points, count + 1)
        rows = tiled % self.size
        conditions = inputs.moved(rows, stencil)
        solver = self.solver.select(tiled, conditions)
        solution = solver.solve(self._theta[:, tiled])

        asked = inputs.read(conditions)
        reached, slopes = asked.copy(), np.zeros((count, *solution.gradients.shape[1:]))
        lost = solution.status != Status.SOLVED
        for i, label in enumerate(inputs.labels):
            if label in solver.labels:
                own = solver.labels.index(label)
                reached[i, lost], slopes[i][:, lost] = solution.values[own, lost], solution.gradients[own][:, lost]
        per_unit, weights, targets = inputs.per_unit(rows), self._inverse_uncertainty[:, rows], self._targets[:, rows]
        expressed = (abs(reached - asked) * per_unit > 1e-9).any(0)
        penalty = np.where(lost & ~expressed, np.linalg.norm(targets * weights, axis=0), 0)
        calculated = solution.values[self._responses]
        misses = np.where(weights > 0, (calculated - targets) * weights, 0)
        distance = np.vstack([inputs.shifts_to(rows, reached), misses, penalty * solution.shortfall])
        factors = np.vstack([per_unit, weights, penalty])[:, None]
        by_parameter = factors * np.concatenate(
            [slopes, solution.gradients[self._responses], [solution.shortfall_gradients]]
        )

        distance, centre = distance.reshape(len(distance), count + 1, len(points)), slice(len(points))
        by_shift = (distance[:, 1:] - distance[:, :1]) / DIFFERENCE
        outcome = by_parameter[..., centre], calculated[:, centre], solution.status[centre].copy()
        return _States(shifts.copy(), distance[:, 0].copy(), by_shift, *outcome), solver

    def _reduce(self, states: _States) -> tuple[np.ndarray, np.ndarray]:
        """Residuals by response and point, and their slopes."""
        count = len(self.inputs)
        shifts, misses = states.distance[:count], states.distance[count:-1]
        A = np.nan_to_num(states.by_shift[count:-1])
        sizes, axes = np.linalg.eigh(np.eye(len(A)) + np.einsum("qin,rin->nqr", A, A))
        root = (axes / np.sqrt(np.maximum(sizes, 1))[:, None]) @ axes.mT
        residuals = np.einsum("nqr,rn->qn", root, misses - np.einsum("qin,in->qn", A, shifts))
        jacobian = np.einsum("nqr,rpn->qpn", root, np.nan_to_num(states.by_parameter[count:-1]))

        # At an edge there is no tangent to project on, so the residuals just take the length of the whole distance.
        edge = (states.status != Status.SOLVED) | (abs(states.step()).max(0, initial=0) > ROUGHLY_SETTLED)
        if edge.any():
            at = states[edge]
            direction = misses[:, edge] + 1e-100 * self._inverse_uncertainty[:, np.flatnonzero(edge) % self.size]
            direction /= np.linalg.norm(direction, axis=0)
            length = np.linalg.norm(at.distance, axis=0)
            residuals[:, edge] = direction * length
            jacobian[..., edge] = direction[:, None] * np.einsum("vn,vpn->pn", at.distance / length, at.by_parameter)
        return residuals, jacobian
