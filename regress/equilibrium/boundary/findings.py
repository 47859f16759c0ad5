"""What a cold start finds: states that may solve a point, and nearest states in case none does."""

from dataclasses import dataclass, field

import numpy as np

from regress.equilibrium.array_record import ArrayRecord
from regress.equilibrium.boundary.continuation import CRITICAL_SEPARATION, Curves, Nodes, Segments, Tracer
from regress.equilibrium.boundary.equations import FEED_LOGIT, LN_P, LN_T
from regress.equilibrium.boundary.nearest_state import NearestStates


@dataclass
class Candidates(ArrayRecord):
    """States on a phase boundary. A point may have none, or several.

    Attributes
    ----------
    point
        The index of the point that the state was found for.
    state, line
        The coordinates, and the line of compositions that they refer to.
    """

    point: np.ndarray
    state: np.ndarray
    line: np.ndarray

    @classmethod
    def at(cls, curves: Curves, nodes: Nodes) -> "Candidates":
        """Make a candidate of each of these nodes."""
        return cls(curves.point[nodes.curve], nodes.state, curves.line[:, nodes.curve])

    @property
    def base(self) -> np.ndarray:
        """The composition at which the line starts."""
        return self.line[: len(self.line) // 2]


@dataclass
class Findings:
    """The results of one or more searches.

    Attributes
    ----------
    candidates
        States that have the conditions asked for.
    nearest_states
        For each search, the locally stable state that came nearest to the conditions of each point.
    turning_or_critical
        The same, but only among the turning and critical points of isotherms.
    incomplete
        The pure ends of the isotherms that may have a detached branch too.
    """

    candidates: list[Candidates] = field(default_factory=list)
    nearest_states: list[NearestStates] = field(default_factory=list)
    turning_or_critical: list[NearestStates] = field(default_factory=list)
    incomplete: Candidates | None = None

    def add_traced(self, tracer: Tracer, segments: Segments, coordinate: int, target: np.ndarray) -> None:
        """Add the states on traced curves where a coordinate has its `target`, and those where it comes nearest."""
        curves = tracer.curves
        self.candidates.append(Candidates.at(curves, tracer.crossings(segments, coordinate, target)))
        nodes = Nodes.join(segments)
        # A feed of given composition may be unstable against unmixing, but the end of a tie line may not.
        is_tie_line = (coordinate == LN_P) & (curves.held[nodes.curve] == LN_T)
        nodes = nodes[np.where(is_tie_line, nodes.materially_stable, nodes.mechanically_stable)]
        self.nearest_states.append(NearestStates.among(curves, nodes, coordinate, target))
        if coordinate == FEED_LOGIT:
            special = nodes[nodes.turning | (nodes.separation < CRITICAL_SEPARATION)]
            self.turning_or_critical.append(NearestStates.among(curves, special, coordinate, target))

    def extend(self, other: "Findings") -> None:
        """Add the states that another search has found for the same points."""
        self.candidates += other.candidates
        self.nearest_states += other.nearest_states
        self.turning_or_critical += other.turning_or_critical

    def renumber(self, points: np.ndarray) -> None:
        """Give the states the indices of their points in a larger set, of which `points` were searched."""
        parts: list[Candidates | NearestStates] = [*self.candidates, *self.nearest_states, *self.turning_or_critical]
        for part in parts:
            part.point = points[part.point]
