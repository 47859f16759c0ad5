"""Where the recursion finds its numbers: one table, with a column for each node of each grid."""

from dataclasses import dataclass

from regress.engine.machine import COLUMN_MULTIPLE

# The blocks of rows. Each has a value, and then its derivative in each direction.
CELL, ATTRACTION, GRADIENT, ASPECT, CLASSICAL, ODD_STEP, EVEN_STEP = range(7)
STEPS = 5  # published parameters belong to this number
NEGLIGIBLE = 34.0  # a term smaller than the largest by e to this power is lost in rounding


@dataclass(frozen=True)
class Layout:
    """A grid is one line of nodes, or for a `planar` one a square of which the lower triangle is used.

    Densities are counted in intervals along the line. CELL, ATTRACTION and GRADIENT are K_1, a and b_1 in that unit,
    ASPECT is the distance between lines, and CLASSICAL is f_0. From there on, the spare columns of a line must be zero.

    If `constrained`, no fluctuation has a negative energy: Tang, thesis, TU Delft (2011), section 4.4. That leaves the
    stable states alone, and keeps the barrier between them that an interface needs.
    """

    intervals: int
    planar: bool
    directions: int
    constrained: bool = False

    @property
    def width(self) -> int:
        return self.intervals + COLUMN_MULTIPLE

    @property
    def lines(self) -> int:
        return self.intervals + 1 if self.planar else 1

    @property
    def depth(self) -> int:
        return 1 + self.directions
