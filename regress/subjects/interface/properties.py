"""The surface tension and the density profile, as properties that are built on a model's phase equilibrium.

The two phases are those of a bubble point, of a binary's tie line, or of a flash, and the tension has one `Property`
for each of these. Users know all three as ``surface-tension``; the conditions that they give decide between them.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import partial

import numpy as np

from regress.equilibrium.properties import BUBBLE_PRESSURE, FLASH, TIE_LINE
from regress.equilibrium.property import Output, Property, StateResult, StateTable
from regress.equilibrium.solution import Conditions, Solver
from regress.equilibrium.solvers import create_solver
from regress.equilibrium.state_results import solver_outputs
from regress.equilibrium.state_tables import solver_table
from regress.errors import InputError
from regress.models.model import ParameterisedModel
from regress.subjects.interface.attachment import theories
from regress.subjects.interface.dft.functional import has_functional
from regress.subjects.interface.estimates import estimate_warnings
from regress.subjects.interface.gradient_theory import GradientTheory
from regress.subjects.interface.options import DFT, GRADIENT_THEORY, KEY, PARACHOR
from regress.subjects.interface.package_functional import PackageFunctional
from regress.subjects.interface.parachor import Parachor
from regress.subjects.interface.phases import Phases
from regress.subjects.interface.profile import density_profile
from regress.subjects.interface.tension import StructuredTheory, TensionSolver

SIGMA = Output("sigma", "N/m")


def _tension_solver(
    bulk: Property, model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
) -> Solver:
    """Make the solver for the tension between the two phases that the property `bulk` finds."""
    chosen = model.options.get(KEY)
    if chosen is None and model.definition.can_calculate(prop):  # An adapter may calculate the tension itself.
        return model.definition.solver_for(model, prop, conditions, fitted)
    _check_theory(model, chosen)
    if chosen == DFT and not has_functional(model):
        return PackageFunctional(model, bulk, conditions, fitted)
    theory = Parachor(model, fitted) if chosen == PARACHOR else _structured_theory(model, fitted, len(conditions))
    return TensionSolver(create_solver(model, bulk, conditions, fitted), theory, model.components)


def _solver_by_inputs(
    model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
) -> Solver:
    """Make the solver for the tension of a bubble point, or without x for that of a tie line or a flash."""
    if "x" in conditions.given:
        return _tension_solver(BUBBLE_PRESSURE, model, prop, conditions, fitted)
    return create_solver(
        model, TENSION_OF_FLASH if "z" in conditions.given else TENSION_OF_TIE_LINE, conditions, fitted
    )


def _structured_theory(model: ParameterisedModel, fitted: Sequence[str], size: int) -> StructuredTheory:
    """Make the gradient theory or the density functional theory that a model has chosen, for `size` points."""
    if model.options[KEY] == GRADIENT_THEORY:
        return GradientTheory(model, fitted, size)
    from regress.subjects.interface.dft.theory import DensityFunctionalTheory  # its sparse matrices are slow to import

    return DensityFunctionalTheory(model, fitted)


def gives_profiles(model: ParameterisedModel) -> bool:
    """Say whether the theory that a model has chosen gives the densities across the interface."""
    chosen = model.options.get(KEY)
    return chosen == GRADIENT_THEORY or (chosen == DFT and has_functional(model))


def _check_theory(model: ParameterisedModel, chosen: str | None) -> None:
    """Raise an InputError, which says what to choose, unless the chosen theory can work with the model."""
    possible = theories(model)
    if not possible:
        raise InputError(
            f"{model.type} cannot calculate surface-tension, which needs an equation of state without ions"
        )
    if chosen in possible:
        return
    words = " or ".join(f'"{theory}"' for theory in possible)
    if chosen is None:
        raise InputError(f"surface-tension needs a theory of the interface: add {KEY} = {words} under [model]")
    needs = "a native Helmholtz energy at every density"
    if chosen == DFT:
        needs = "pc-saft or pcp-saft: native, from feos, or as the base of an isomorphic pc-saft-rg"
    raise InputError(f'{KEY} = "{chosen}" needs {needs}; with this {model.type}, use {words}')


def _inputs_among(model: ParameterisedModel, given: Collection[str]) -> tuple[str, ...]:
    """Say how a user means the two phases to be found: as a bubble point, a binary's tie line, or a flash."""
    count = len(model.components)
    if "z" in given and "P" in given and count > 1:
        return FLASH.inputs
    if "x" in given or "P" not in given or count == 1:
        return BUBBLE_PRESSURE.inputs
    return TIE_LINE.inputs if count == 2 else FLASH.inputs


def _cautions(model: ParameterisedModel, prop: Property, conditions: Conditions) -> Iterator[tuple[np.ndarray, str]]:
    """Yield all the states if the tension rests on estimated parameters, as `Property.cautions` does."""
    for warning in estimate_warnings(model):
        yield np.ones(len(conditions), bool), warning


def _tension_at_state(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the tension and its two phases."""
    return solver_outputs(model, _by_inputs(conditions), conditions)


def _tension_at_states(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateTable:
    """Give the results of `_tension_at_state` at many states."""
    return solver_table(model, _by_inputs(conditions), conditions)


def _by_inputs(conditions: Conditions) -> Property:
    """Return the tension of the bubble point, tie line or flash, whichever these conditions fix."""
    by_inputs = {each.inputs: each for each in (SURFACE_TENSION, TENSION_OF_TIE_LINE, TENSION_OF_FLASH)}
    return by_inputs[tuple(conditions.given)]


def _profile_at_state(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the tension, and the density of each component across the interface."""
    if not gives_profiles(model):
        alternative = f' or "{DFT}"' if has_functional(model) else ""
        raise InputError(f'{prop.name} needs {KEY} = "{GRADIENT_THEORY}"{alternative} under [model]')
    result = _tension_at_state(model, prop, conditions)
    vapor = np.array(result["y"]) * result["rho_vapor"]
    liquid = np.array(result["x"]) * result["rho_liquid"]
    bulk = np.array([vapor, liquid])
    with np.errstate(all="ignore"):
        layers = _structured_theory(model, fitted=(), size=1).layers(Phases.at_one_state(result["T"], bulk))
    return {**result, **density_profile(layers, bulk, model.components)}


def _tension_of(bulk: Property, name: str) -> Property:
    """Describe the tension between the two phases of a `bulk` property other than the bubble point."""
    return Property(
        name,
        inputs=bulk.inputs,
        outputs=(SIGMA, *bulk.outputs),
        derived_solver=partial(_tension_solver, bulk),
        cautions=_cautions,
    )


def _has_theory(model: ParameterisedModel) -> bool:
    """Say whether any theory of the interface can work with a model."""
    return bool(theories(model))


def _has_gradient_theory(model: ParameterisedModel) -> bool:
    """Say whether gradient theory can work with a model."""
    return GRADIENT_THEORY in theories(model)


SURFACE_TENSION = Property(
    "surface-tension",
    inputs=BUBBLE_PRESSURE.inputs,
    guesses=BUBBLE_PRESSURE.guesses,
    outputs=(SIGMA, *BUBBLE_PRESSURE.outputs),
    main_output="sigma",
    derived_solver=_solver_by_inputs,
    derivable_for=_has_theory,
    at_state=_tension_at_state,
    at_states=_tension_at_states,
    cautions=_cautions,
    inputs_among=_inputs_among,
    solver_takes_any_inputs=True,
    has_bands=True,
)
TENSION_OF_TIE_LINE = _tension_of(TIE_LINE, "surface-tension of a tie line")
TENSION_OF_FLASH = _tension_of(FLASH, "surface-tension of a flash")
DENSITY_PROFILE = Property(
    "density-profile",
    inputs=SURFACE_TENSION.inputs,
    guesses=SURFACE_TENSION.guesses,
    outputs=(*SURFACE_TENSION.outputs, Output("thickness", "m"), Output("position", "m")),
    derived_solver=SURFACE_TENSION.derived_solver,
    derivable_for=_has_gradient_theory,
    at_state=_profile_at_state,
    inputs_among=_inputs_among,
)
