"""A tangent-plane test over every density of a few compositions."""

import numpy as np

from regress.subjects.renormalisation.boundary import phases
from regress.subjects.renormalisation.formulas import Formulas
from regress.subjects.renormalisation.isotherms import Isotherms
from regress.subjects.renormalisation.solver import CHUNK

DILUTIONS = (0.002, 0.02, 0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 1.0)  # of each pure component, with the equimolar mixture
THRESHOLD = 2e-5


def splits(formulas: Formulas, setting: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """Which of these phases would split off another. The phase-space-cell form is not tested."""
    found, count = np.zeros(rho.shape[1], bool), formulas.count
    if count == 1 or formulas.definition.in_cells:
        return found
    known = np.flatnonzero(np.isfinite(rho).all(0))
    trials = np.unique([(1 - share) * pure + share / count for pure in np.eye(count) for share in DILUTIONS], axis=0)
    for start in range(0, len(known), CHUNK):
        own = known[start : start + CHUNK]
        with np.errstate(all="ignore"):
            phase = phases(formulas, setting[:, own], rho[:, own])[0][:, 0]
            for w in trials:
                isotherms = Isotherms(formulas, setting[:, own], np.repeat(w[:, None], len(own), axis=1))
                mu = w @ (np.log(rho[:, own] / w[:, None]) + phase[:-1])
                found[own] |= isotherms.depth_below(mu, phase[-1]) > THRESHOLD
    return found
