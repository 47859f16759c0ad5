"""Critical points at given composition. A mixture's ends its dew curve, or else its bubble curve."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.equilibrium.boundary.equations import MIX
from regress.equilibrium.solution import Conditions, Status
from regress.subjects.renormalisation.boundary import States
from regress.subjects.renormalisation.coexistence import Coexistence
from regress.subjects.renormalisation.curves import cold_states, critical_limit, follow
from regress.subjects.renormalisation.one_fluid import critical_point
from regress.subjects.renormalisation.solver import ChunkedSolver
from regress.subjects.renormalisation.stability import splits


class CriticalPoint(ChunkedSolver):
    """A binary composition without one is compared with the critical point of the isotherm at the measured T."""

    def quantities(self) -> Sequence[str]:
        return "Tc", "Pc", "rhoc"

    def memory_size(self) -> int:
        """A pure fluid's Tc, and a mixture's state and tangent."""
        return 1 + 2 * (self.formulas.count + 4)

    def calculate(self, theta: np.ndarray, conditions: Conditions, memory: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, found = conditions.given["x"], np.zeros((4, 1 + len(theta), len(conditions)))
        pure = x.max(0) == 1
        if pure.any():
            found[:3, :, pure] = critical_point(self.formulas, theta[:, pure], x[:, pure], memory[0, pure])
            memory[0, pure] = found[0, 0, pure]
        if not pure.all():
            limit = self._of_mixtures(theta[:, ~pure], x[:, ~pure], *np.split(memory[1:, ~pure], 2))
            found[:3, :, ~pure] = np.where(limit.solved, limit.properties()[:3], np.nan)
            memory[1:, ~pure] = np.where(limit.solved, np.vstack([limit.state, limit.tangent]), np.nan)
        status = np.where(np.isnan(found[0, 0]), Status.NOT_CONVERGED, Status.SOLVED)
        if len(x) == 2 and len(lost := np.flatnonzero((status != Status.SOLVED) & (conditions.near.get("T", 0) > 0))):
            found[..., lost], status[lost] = self._use_nearest_state(
                theta[:, lost], conditions.near["T"][lost], x[0, lost]
            )
        return found, status

    def unstable(self) -> np.ndarray:
        T, _, rho = self.solution.values[:3]
        return splits(self.formulas, np.vstack([T, self.theta]), rho * self.conditions.given["x"])

    def _use_nearest_state(self, theta: np.ndarray, T: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        # No isotherm reaches this pressure, so each point is answered by its highest state.
        beyond = Conditions({"T": T, "P": np.full(len(T), 1e10)})
        solver = Coexistence("tie-line", self.formulas, beyond)
        top, status = solver.calculate(theta, beyond, solver.memory)
        top, critical = top[[0, 1, 2, 4]], status == Status.BEYOND_CRITICAL_POINT
        top[3, 0] -= x
        top[3] *= np.sign(top[3, 0])
        return np.where(critical, top, np.nan), np.where(critical, status, Status.NOT_CONVERGED)

    def _of_mixtures(self, theta: np.ndarray, x: np.ndarray, state: np.ndarray, tangent: np.ndarray) -> States:
        limit = critical_limit(
            self.formulas, replace(States.guessed(theta, np.vstack([x, x]), MIX, state), tangent=tangent)
        )
        for liquid in (False, True):
            if len(lost := np.flatnonzero(~limit.solved)):
                starts = cold_states(self.formulas, theta[:, lost], x[:, lost], liquid)
                curves = follow(self.formulas, starts, np.ones(len(lost)), np.zeros(len(lost)))
                for row, curve in zip(lost, curves, strict=True):
                    if curve and curve.critical:
                        limit[np.array([row])] = curve.nodes[np.array([-1])]
        return limit
