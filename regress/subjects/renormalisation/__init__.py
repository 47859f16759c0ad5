"""White's renormalisation-group correction, which gives an equation of state the true behaviour at a critical point.

`fluctuations` has the equations and parameters. `grids` and `recursion` tabulate the corrected Helmholtz energy, and
`isotherms` and `cells` interpolate it. Because that energy is a table and not a formula, the model cannot use the
compiled solvers of `regress.equilibrium`. It has its own, which `model` lists.
"""

from regress.deferred import Deferred
from regress.subjects.subject import Subject

SUBJECT = Subject(model_types={"pc-saft-rg": Deferred(f"{__name__}.model", "Renormalised")})
