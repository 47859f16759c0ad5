"""The parameters of Huang and Radosz's SAFT for a hydrocarbon, from its molar mass and its homologous series.

With M in g/mol, the number of segments m and their volume m v00 in mL/mol are straight lines in M. The energy u0/k in K
is a straight line too, or approaches a limit exponentially.

The lines for m and u0 are as Ayyalasomayajula prints them. His table of m v00 repeats that of m, so those lines are our
least-squares fits to Huang and Radosz's pure values.

References
----------
Huang and Radosz, Ind. Eng. Chem. Res. 29 (1990) 2284.
Ayyalasomayajula, thesis, University of Texas at Austin (2003), Tables 3.1, 3.3 and 3.4.
"""

from typing import NamedTuple

import numpy as np

from regress.engine.functions import maximum
from regress.engine.graph import Traced
from regress.models.cuts import CUTS, MOLAR_MASS
from regress.models.parameters import Choice


class Line(NamedTuple):
    """The correlation a + b M."""

    a: float
    b: float

    def at(self, M: Traced) -> Traced:
        """Return the value at a molar mass in g/mol."""
        return self.a + self.b * M


class Exponential(NamedTuple):
    """The correlation a - b exp(-c M)."""

    a: float
    b: float
    c: float

    def at(self, M: Traced) -> Traced:
        """Return the value at a molar mass in g/mol."""
        return self.a - self.b * np.exp(-self.c * M)


class Series(NamedTuple):
    """The correlations of one homologous series: for m, for m v00 in mL/mol, and for u0/k in K."""

    m: Line
    volume: Line
    energy: Line | Exponential


N_ALKANE = "n-alkane"
SERIES = {
    N_ALKANE: Series(Line(0.70402, 0.046647), Line(11.887, 0.55187), Exponential(210.0, 26.886, 0.013341)),
    "polynuclear-aromatic": Series(
        Line(2.6733, 0.014781), Line(-3.551, 0.53705), Exponential(472.84, 357.02, 0.0060129)
    ),
    "alkylcyclopentane": Series(Line(0.82360, 0.039044), Line(4.204, 0.59819), Line(239.56, -0.085618)),
    "alkylcyclohexane": Series(Line(-0.010038, 0.043096), Line(3.644, 0.59961), Line(278.59, -0.31311)),
    "alkylbenzene": Series(Line(0.51928, 0.041112), Line(-6.132, 0.62460), Line(267.39, -0.21825)),
    "alkylnaphthalene": Series(Line(-2.3190, 0.054566), Line(-21.619, 0.66647), Line(425.70, -0.94111)),
}
FAMILY = Choice("family", allowed=tuple(SERIES), needs=MOLAR_MASS.name, over=CUTS)


def segment_parameters(family: str, molar_mass: Traced) -> dict[str, Traced]:
    """Return ``m``, ``v00`` in mL/mol and ``u0_k`` in K, for a member of a series with this molar mass in kg/mol."""
    series = SERIES[family]
    M = molar_mass * 1000
    m = series.m.at(M)
    energy = series.energy.at(M)
    if isinstance(series.energy, Line):
        # A long side chain makes any molecule an n-alkane, so a falling line ends where it meets their curve.
        energy = maximum(energy, SERIES[N_ALKANE].energy.at(M))
    return {"m": m, "v00": series.volume.at(M) / m, "u0_k": energy}
