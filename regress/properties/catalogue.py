"""The solver for each property, by name."""

from collections.abc import Callable, Sequence
from functools import partial

from regress.models.model import Model
from regress.properties.boundary import LN_P, LN_T, MIX
from regress.properties.coexistence import Coexistence, Specification
from regress.properties.flash import Flash
from regress.properties.fluid import Fluid
from regress.properties.fugacity import FugacityRatio
from regress.properties.solution import Conditions, Solver

SOLVERS: dict[str, Callable[[Fluid, Conditions], Solver]] = {
    "bubble-pressure": partial(Coexistence, Specification(LN_P, "x")),
    "dew-pressure": partial(Coexistence, Specification(LN_P, "y")),
    "bubble-temperature": partial(Coexistence, Specification(LN_T, "x")),
    "dew-temperature": partial(Coexistence, Specification(LN_T, "y")),
    "tie-line": partial(Coexistence, Specification(MIX)),
    "flash": Flash,
    "fugacity": FugacityRatio,
}


def create_solver(model: Model, name: str, conditions: Conditions, fitted: Sequence[str] = ()) -> Solver:
    """`fitted` names the parameters that `solve` receives, and that gradients are taken by."""
    return SOLVERS[name](Fluid(model, fitted), conditions)
