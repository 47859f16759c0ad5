"""The results of the properties that are whole curves, as the plain numbers that `calc` returns.

Every public function here is the `at_state` of a `Property`, as in `regress.equilibrium.state_results`.
"""

import numpy as np

from regress.equilibrium.boundary.envelope import Envelope, envelope
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.property import Property, StateResult
from regress.equilibrium.solution import Conditions, Status
from regress.errors import SolveError
from regress.models.model import ParameterisedModel

OPEN = "the envelope is open, so its cricondenbar and cricondentherm are only local maxima, where it has any"
THIRD_PHASE = "a third phase meets the envelope; the boundaries of the three-phase region within it are not traced"


def phase_envelope(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give T and P along the boundary of a feed, by kind and by branch, and at its named points."""
    found = envelope(Fluid(model, ()), conditions.given["z"])
    if not found.branches:
        raise SolveError(f"no solution for {prop.name}: {Status.NOT_CONVERGED.label}")
    result: StateResult = {
        "dew": _T_and_P(_joined(found, "dew")),
        "bubble": _T_and_P(_joined(found, "bubble")[:, ::-1]),
        "cricondentherm": _T_and_P(found.highest_maximum(0)),
        "cricondenbar": _T_and_P(found.highest_maximum(1)),
    }
    if found.critical_points:
        result["critical"] = _T_and_P(max(found.critical_points, key=lambda point: point[0]))
    if any(branch.kind == "liquid-liquid" for branch in found.branches):
        result["liquid_liquid"] = _T_and_P(_joined(found, "liquid-liquid"))
    warnings = [] if found.closed else [OPEN]
    if found.three_phase_points:
        result["three_phase_points"] = _T_and_P(np.column_stack(found.three_phase_points))
        warnings.append(THIRD_PHASE)
    if found.lost_at is not None:
        T, P = found.lost_at
        warnings.append(f"the envelope was not followed beyond T = {T:.6g} K, P = {P:.6g} Pa")
    branches = [{"kind": kind, "T": T.tolist(), "P": P.tolist()} for kind, (T, P) in found.branches]
    return result | {"open": not found.closed, "branches": branches, "warnings": warnings}


def _joined(found: Envelope, kind: str) -> np.ndarray:
    """Return the points of all branches of one kind, with shape (2, points)."""
    return np.hstack([np.zeros((2, 0)), *(branch.points for branch in found.branches if branch.kind == kind)])


def _T_and_P(points: np.ndarray | None) -> StateResult | None:
    """Label the two rows of one point or of a curve."""
    if points is None:
        return None
    T, P = points
    return {"T": T.tolist(), "P": P.tolist()}
