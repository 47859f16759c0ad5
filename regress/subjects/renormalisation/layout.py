"""The layout of the table on which White's recursion works.

The table has the axes (block, direction, grid, line, node). A *grid* is a set of densities at one temperature. It is
either one line of nodes at fixed composition, or a plane of the two densities of a binary. Along the axis of
*directions* come a value and then its derivatives. Densities are counted in intervals along a line.
"""

from dataclasses import dataclass

from regress.engine.machine import COLUMN_MULTIPLE

# The blocks. The symbols are those of `regress.subjects.renormalisation.fluctuations`.
CELL = 0  # K_1
ATTRACTION = 1  # a, for amplitudes in intervals
GRADIENT = 2  # b_1, for amplitudes in intervals
ASPECT = 3  # the distance between two lines of a plane, in intervals
CLASSICAL = 4  # f_0; from this block on, the spare columns at the end of a line must be zero
ODD_STEP = 5  # f after the first, third and fifth step
EVEN_STEP = 6  # f after the second and fourth step
BLOCKS = 7

STEPS = 5  # published parameters belong to this number
NEGLIGIBLE = 34.0  # a term smaller than the largest by e to this power is lost in rounding


@dataclass(frozen=True)
class Layout:
    """The size and the kind of a grid.

    Attributes
    ----------
    intervals
        The number of intervals from zero to the highest density.
    planar
        Whether the grid is a square, of which the lower triangle is used, rather than one line.
    directions
        The number of derivatives that are carried along.
    constrained
        Whether no fluctuation may have a negative energy (Tang, thesis, TU Delft, 2011, section 4.4). That leaves the
        stable states alone, and keeps the barrier between them that an interface needs.
    """

    intervals: int
    planar: bool
    directions: int
    constrained: bool = False

    @property
    def width(self) -> int:
        """The number of columns of a line: its nodes, and spare ones for vector instructions to run over."""
        return self.intervals + COLUMN_MULTIPLE

    @property
    def lines(self) -> int:
        """The number of lines of a grid."""
        return self.intervals + 1 if self.planar else 1

    @property
    def depth(self) -> int:
        """The number of rows of a block: the value and its derivatives."""
        return 1 + self.directions

    def table_shape(self, grids: int) -> tuple[int, ...]:
        """Return the shape of a table for this many grids."""
        return BLOCKS, self.depth, grids, self.lines, self.width
