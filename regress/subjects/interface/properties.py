"""Solvers for the tension between two phases."""

from collections.abc import Callable, Collection, Sequence

from regress.adapters.adapter import Adapter
from regress.adapters.feos import FeosPcSaft
from regress.equilibrium.solution import Conditions, Solver
from regress.errors import InputError
from regress.models.definition import Helmholtz
from regress.models.model import Model
from regress.subjects.electrolytes import properties as electrolyte
from regress.subjects.interface.dft import DensityFunctional
from regress.subjects.interface.gradient_theory import GradientTheory
from regress.subjects.interface.options import DFT, GRADIENT_THEORY, KEY, PARACHOR
from regress.subjects.interface.parachor import Parachor
from regress.subjects.interface.tension import Tension
from regress.subjects.renormalisation.fluctuations import Renormalised

PROPERTY, PROFILE = "surface-tension", "density-profile"
# By the conditions that are given: the name of the solver, and the property that finds its two phases.
STATES = {
    "Tx": (PROPERTY, "bubble-pressure"),
    "TP": (f"{PROPERTY} of a tie line", "tie-line"),
    "TPz": (f"{PROPERTY} of a flash", "flash"),
}
BULK = dict(STATES.values())


def state_given(model: Model, keys: Collection[str]) -> str:
    """Which of STATES a user means by these conditions."""
    count = len(model.components)
    if "z" in keys and "P" in keys and count > 1:
        return "TPz"
    if "x" in keys or "P" not in keys or count == 1:
        return "Tx"
    return "TP" if count == 2 else "TPz"


def theories(model: Model) -> list[str]:
    """Those that can work with this model."""
    definition = model.definition
    if "density" in definition.lacks or electrolyte.is_ionic(model):
        return []
    local = isinstance(definition, Helmholtz) or (isinstance(definition, Renormalised) and not definition.in_cells)
    return [*[GRADIENT_THEORY] * local, *[DFT] * isinstance(definition, FeosPcSaft), PARACHOR]


def solver_for(
    model: Model,
    name: str,
    conditions: Conditions,
    fitted: Sequence[str],
    create_solver: Callable[[Model, str, Conditions, Sequence[str]], Solver],
) -> Solver | None:
    """None for another property, and for an adapter that calculates the tension itself."""
    chosen, definition = model.options.get(KEY), model.definition
    if name not in BULK or (not chosen and isinstance(definition, Adapter) and definition.offers(name)):
        return None
    if not (possible := theories(model)):
        raise InputError(f"{model.type} cannot calculate {PROPERTY}, which needs an equation of state without ions")
    if chosen not in possible:
        words = " or ".join(f'"{each}"' for each in possible)
        if chosen is None:
            raise InputError(f"{PROPERTY} needs a theory of the interface: add {KEY} = {words} under [model]")
        needs = "feos:pc-saft or feos:pcp-saft" if chosen == DFT else "a native Helmholtz energy at every density"
        raise InputError(f'{KEY} = "{chosen}" needs {needs}; with this {model.type}, use {words}')
    if chosen == DFT:
        return DensityFunctional(model, BULK[name], conditions, fitted)
    theory = Parachor(model, fitted) if chosen == PARACHOR else GradientTheory(model, fitted, len(conditions))
    return Tension(create_solver(model, BULK[name], conditions, fitted), theory, model.components)
