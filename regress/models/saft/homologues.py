"""The segments of a hydrocarbon from its molar mass and family: Huang and Radosz, Ind. Eng. Chem. Res. 29 (1990) 2284.

m and u0 are as printed by Ayyalasomayajula, thesis, University of Texas at Austin (2003), Tables 3.1, 3.3 and 3.4. His
table of m v00 repeats that of m, so those lines are least-squares fits to Huang and Radosz's pure values.
"""

import numpy as np

from regress.engine.functions import maximum
from regress.engine.graph import Traced
from regress.models.cuts import CUTS, MOLAR_MASS
from regress.models.parameters import Choice

N_ALKANE = "n-alkane"

# With M in g/mol, m and m v00 in mL/mol are a + b M; u0/k in K is a - b M, or a - b exp(-c M).
SERIES = {
    N_ALKANE: ((0.70402, 0.046647), (11.887, 0.55187), (210.0, 26.886, 0.013341)),
    "polynuclear-aromatic": ((2.6733, 0.014781), (-3.551, 0.53705), (472.84, 357.02, 0.0060129)),
    "alkylcyclopentane": ((0.82360, 0.039044), (4.204, 0.59819), (239.56, 0.085618)),
    "alkylcyclohexane": ((-0.010038, 0.043096), (3.644, 0.59961), (278.59, 0.31311)),
    "alkylbenzene": ((0.51928, 0.041112), (-6.132, 0.62460), (267.39, 0.21825)),
    "alkylnaphthalene": ((-2.3190, 0.054566), (-21.619, 0.66647), (425.70, 0.94111)),
}
FAMILY = Choice("family", allowed=tuple(SERIES), needs=MOLAR_MASS.name, over=CUTS)


def segments(family: str, molar_mass: Traced) -> dict[str, Traced]:
    M = molar_mass * 1000
    m, volume = (a + b * M for a, b in SERIES[family][:2])
    return {"m": m, "v00": volume / m, "u0_k": _energy(family, M)}


def _energy(family: str, M: Traced) -> Traced:
    a, b, *decay = SERIES[family][2]
    # A long side chain makes any molecule an n-alkane, so a straight line ends where it meets theirs.
    return a - b * np.exp(-decay[0] * M) if decay else maximum(a - b * M, _energy(N_ALKANE, M))
