"""All that the contactors take from the subject `electrolytes`. No other module of this package imports from it.

A gas is mostly absorbed into a solution with ions, so this dependency is deliberate, and it has no counterpart the
other way. A contactor needs three things:

- the species of a reacting liquid, from which its equilibrium is tabulated;
- Weiland's viscosity, so that coefficients which were fitted to viscosities serve in a film too;
- the volumes of the ions, for the density of a carbonate.
"""

from regress.subjects.electrolytes import amine_viscosity, apparent_volumes
from regress.subjects.electrolytes.ionic_solution import IonicSolution
from regress.subjects.electrolytes.properties import SPECIATION

__all__ = ["SPECIATION", "IonicSolution", "amine_viscosity", "apparent_volumes"]
