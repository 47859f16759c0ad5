"""The tangent-plane test for a renormalised mixture.

Every trial composition costs a recursion, but that gives all its densities at once. So instead of minimising the
tangent-plane distance, as `regress.equilibrium.stability` does, this scans every node of a few fixed compositions.
"""

import numpy as np

from regress.subjects.renormalisation.boundary import Phases
from regress.subjects.renormalisation.dual_numbers import VALUE
from regress.subjects.renormalisation.formulas import POTENTIALS, PRESSURE, Formulas
from regress.subjects.renormalisation.isotherms import Isotherms
from regress.subjects.renormalisation.solver import CHUNK

DILUTIONS = (0.002, 0.02, 0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 1.0)
"""The trial compositions are each pure component, diluted with these shares of the equimolar mixture."""
THRESHOLD = 2e-5  # a phase is unstable if a trial reaches this far below its tangent plane; chosen by trial


def would_split(formulas: Formulas, T_and_theta: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """Say which phases would split off another, given their densities in mol/m³ with shape (components, points).

    Pure fluids, phases that are NaN and the phase-space-cell form are not tested.
    """
    unstable = np.zeros(rho.shape[1], bool)
    if formulas.count == 1 or formulas.definition.in_cells:
        return unstable
    known = np.flatnonzero(np.isfinite(rho).all(0))
    for start in range(0, len(known), CHUNK):
        points = known[start : start + CHUNK]
        with np.errstate(all="ignore"):
            phase = Phases(formulas, T_and_theta[:, points], rho[:, points]).table[:, VALUE]
            for trial in _trial_compositions(formulas.count):
                x = np.repeat(trial[:, None], len(points), axis=1)
                isotherms = Isotherms(formulas, T_and_theta[:, points], x, values_only=True)
                # The slope of the phase's tangent plane, along the densities of the trial composition.
                mu = trial @ (np.log(rho[:, points] / trial[:, None]) + phase[POTENTIALS])
                unstable[points] |= isotherms.depth_below_tangent(mu, phase[PRESSURE]) > THRESHOLD
    return unstable


def _trial_compositions(count: int) -> np.ndarray:
    """Return the distinct trial compositions, with shape (trials, components)."""
    trials = [(1 - share) * pure + share / count for pure in np.eye(count) for share in DILUTIONS]
    return np.unique(trials, axis=0)
