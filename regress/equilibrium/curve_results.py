"""The results of the properties that are whole curves, as the plain numbers that `calc` returns.

Every public function here is the `at_state` of a `Property`, as in `regress.equilibrium.state_results`.
"""

import numpy as np

from regress.equilibrium.boundary.envelope import Envelope, envelope
from regress.equilibrium.boundary.loci import LOST, BinaryDiagram
from regress.equilibrium.boundary.locus_equations import Locus
from regress.equilibrium.fluid import Fluid
from regress.equilibrium.property import Property, StateResult
from regress.equilibrium.solution import Conditions, Status, indexed
from regress.errors import InputError, SolveError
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


def lines_of_binary(locus: Locus, model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the `lines` of one kind, each with T, P and the mole fractions along it, and why it `ends`."""
    if len(model.components) != 2:
        raise InputError(f"{prop.name} needs a model of two components")
    if conditions.near:
        raise InputError(f"{prop.name} takes no {' or '.join(conditions.near)}; it gives whole lines")
    diagram = BinaryDiagram.of(Fluid(model, ()))
    lines = []
    warnings = []
    for line in diagram.lines(locus):
        points = line.points
        columns = {"T": points.T.tolist(), "P": points.P.tolist()}
        phases = {"x": points.x[0]}
        if locus == Locus.THREE_PHASE:
            most_liquid_first = np.argsort(points.residual_energies[:, len(points) // 2])
            phases = dict(zip(("x", "x_second", "y"), points.x[most_liquid_first], strict=True))
        for symbol, fractions in phases.items():
            columns |= dict(zip(indexed(symbol, model.components), fractions.tolist(), strict=True))
        lines.append(columns | {"ends": list(line.ends)})
        for end in line.end_points(LOST):
            warnings.append(f"a line was not followed beyond T = {end.T[0]:.6g} K, P = {end.P[0]:.6g} Pa")
    if not lines:
        limits = f"{diagram.lowest_P:g} and {diagram.highest_P:g} Pa"
        raise SolveError(f"no solution for {prop.name}: no stable {locus.value} line was found between {limits}")
    return {"lines": lines, "warnings": warnings}


def _joined(found: Envelope, kind: str) -> np.ndarray:
    """Return the points of all branches of one kind, with shape (2, points)."""
    return np.hstack([np.zeros((2, 0)), *(branch.points for branch in found.branches if branch.kind == kind)])


def _T_and_P(points: np.ndarray | None) -> StateResult | None:
    """Label the two rows of one point or of a curve."""
    if points is None:
        return None
    T, P = points
    return {"T": T.tolist(), "P": P.tolist()}
