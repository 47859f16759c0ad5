"""A tracer that leaves a pipe, as a kind of measurement. docs/reference/other-contactors.md has its columns."""

from collections.abc import Sequence

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.by_mass import molar_masses
from regress.equilibrium.property import Output, Property
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Status
from regress.errors import InputError, located
from regress.models.constants import R
from regress.models.model import ParameterisedModel
from regress.observables.composition import Composition
from regress.observables.request import Request, Uncertainty
from regress.observables.rows import Rows
from regress.subjects.contactors import limits, stream_rows
from regress.subjects.contactors.cell_solver import TIME
from regress.subjects.contactors.contactor import Findings, Given
from regress.subjects.contactors.options import CONTACTOR_KEY
from regress.subjects.contactors.pipe import PIPE, TURBULENT_FROM
from regress.subjects.contactors.pipe_pulse import DURATION, Friction, PulseSolver

MASS_OF_GAS = "gas_mass_flow"
SETTINGS = ("T", "P", "gas_flow", *PIPE.geometry, DURATION)
# All of these are our own judgement.
DEFAULT_UNCERTAINTY = Uncertainty(0.02)  # of the pulse's height
MOST_KINETIC_SHARE = 0.02  # ρ u²/P, which is the share of the pressure's gradient that goes into acceleration
FEWEST_DIAMETERS = 100  # of length, for the tracer to mix across the pipe many times


def plan_pulse(dataset: Dataset, components: Sequence[str], residual: str | None = None) -> list[Request]:
    """Compare each reading of the tracer with the model's. The arguments are those of `Kind.plan`."""
    gas = Composition(dataset, components, "y")
    with located(dataset.name):
        is_by_mass = stream_rows.has_gas_by_mass(dataset)
        symbols = [MASS_OF_GAS if is_by_mass and name == "gas_flow" else name for name in SETTINGS]
        given = stream_rows.required(dataset, (*symbols, TIME))
        if not gas.complete.any():
            raise InputError("the gas's composition is missing; add y of all its components but one")
    usable = np.isfinite(list(given.values())).all(0) & gas.complete
    response = Rows(dataset, components).response("tracer", DEFAULT_UNCERTAINTY)
    conditions = with_molar_flow(components, given | {"y": gas.normalised})
    return [Request("pulse in a pipe", MEASURED_PULSE, usable, conditions, [response])]


def with_molar_flow(components: Sequence[str], given: Given) -> Conditions:
    """Return the conditions of a pulse with the gas's flow in mol/s, though it may be given by mass."""
    converted = dict(given)
    if MASS_OF_GAS in converted:
        converted["gas_flow"] = converted.pop(MASS_OF_GAS) / (molar_masses(list(components)) @ given["y"])
    return Conditions(converted)


def check_pulses(model: ParameterisedModel, conditions: Conditions, places: Sequence[str] = ()) -> None:
    """Raise an InputError unless the model can calculate all these points. `places` names each for the message."""
    if model.options.get(CONTACTOR_KEY) != "pipe":
        raise InputError(f'a pulse in a pipe needs {CONTACTOR_KEY} = "pipe" in [model]')
    limits.refuse_first(_impossible_pipes(model, conditions), places)


def _impossible_pipes(model: ParameterisedModel, conditions: Conditions) -> Findings:
    """Yield the points that are impossible whatever the parameters, and why."""
    given = conditions.given
    for name in SETTINGS:
        yield ~((given[name] > 0) & np.isfinite(given[name])), f"{name} must be positive"
    yield given[TIME] < 0, f"{TIME} counts from when the pulse begins to enter, so it cannot be negative"
    yield from PIPE.impossible_geometry(given)
    yield (
        Friction.of(model.components, conditions).Re < TURBULENT_FROM,
        f"the gas's Reynolds number is below {TURBULENT_FROM:g}, and only dispersion in turbulent flow is covered",
    )


def pulse_cautions(model: ParameterisedModel, conditions: Conditions) -> Findings:
    """Yield masks of points, each with a sentence on what is doubtful about them or why they have no solution."""
    given = conditions.given
    solution = PulseSolver(model, conditions, ()).solve(NOTHING_FITTED)
    yield (
        solution.status == Status.NO_SOLUTION,
        "this pressure cannot drive so much gas through the pipe, or else the fluid changes its phase on the way",
    )
    friction = Friction.of(model.components, conditions)
    as_ideal_gas = friction.mass_flux**2 * R * given["T"] / (friction.molar_mass * solution["P_out"] ** 2)
    yield as_ideal_gas > MOST_KINETIC_SHARE, "the gas leaves so fast that its acceleration, which is left out, matters"
    yield (
        given["length"] < FEWEST_DIAMETERS * given["diameter"],
        f"the pipe is under {FEWEST_DIAMETERS} diameters long, which is short for Taylor's dispersion",
    )


def _solver(model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]) -> PulseSolver:
    """Make the solver, or raise an InputError for a model or a point that it cannot serve."""
    check_pulses(model, conditions)
    return PulseSolver(model, conditions, fitted)


MEASURED_PULSE = Property(
    "pulse in a pipe",
    inputs=(*SETTINGS, TIME, "y"),
    outputs=(Output("tracer"), Output("P_out", "Pa"), Output("residence_time", "s"), Output("residence_spread", "s")),
    derived_solver=_solver,
)
