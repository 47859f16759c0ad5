"""The rate of a well, and the profiles around it, as properties of `calc` and `predict`."""

from collections.abc import Iterator

import numpy as np

from regress.equilibrium.property import Output, Property, StateResult, StateTable
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Solution, Status
from regress.errors import SolveError
from regress.models.model import ParameterisedModel
from regress.subjects.wells import rock
from regress.subjects.wells.cautions import fluid_cautions
from regress.subjects.wells.pseudo_pressure import NODES
from regress.subjects.wells.well import Flow, Well

# The nodes of each range that a profile shows. Those next to its ends are almost at the ends, and are passed over.
SHOWN_NODES = (0, *range(6, NODES - 6), NODES - 1)
DECIMALS = 10  # Rounding to these removes the trace that stands for an absent phase.
WHOLE_LAYER = 1 - 1e-4  # of the outer radius; a bank that reaches this far fills the layer

CAUSES = {
    Status.NO_SOLUTION: "between the pressures of the well and the reservoir, the fluid forms a third phase or its "
    "density jumps, and only the flow of a gas and one oil is covered",
    Status.NOT_CONVERGED: "the saturation pressure of the fluid, a flash below it, or the flow itself was not found",
}


def _cautions(
    model: ParameterisedModel, conditions: Conditions, solution: Solution
) -> Iterator[tuple[np.ndarray, str]]:
    """Yield masks of wells, each with a sentence on what is doubtful about them."""
    yield from fluid_cautions(model, conditions)
    yield (
        solution["r_bank"] > WHOLE_LAYER * model.values["r_outer"],
        "the stream has two phases at P_reservoir too; z must then be what the well produces, which is not the fluid "
        "that the reservoir first had",
    )


def _predicted_cautions(
    model: ParameterisedModel, prop: Property, conditions: Conditions
) -> Iterator[tuple[np.ndarray, str]]:
    """Solve the wells, and yield their `_cautions`, as `Property.cautions` does."""
    yield from _cautions(model, conditions, Well(model, conditions, ()).solve(NOTHING_FITTED))


def _solved(model: ParameterisedModel, prop: Property, conditions: Conditions) -> tuple[StateResult, Flow]:
    """Solve one well, and return its outputs with any cautions, and its flow. Raise a SolveError if it has none."""
    solution, flow = Well(model, conditions, ()).with_flow(NOTHING_FITTED)
    status = Status(solution.status[0])
    if status != Status.SOLVED:
        raise SolveError(f"no solution for {prop.name}: {status.label}; {CAUSES[status]}")
    result: StateResult = dict(zip(solution.labels, solution.values[:, 0].tolist(), strict=True))
    result["warnings"] = [cause for applies, cause in _cautions(model, conditions, solution) if applies.any()]
    return result, flow


def _rate_at_state(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the rate of one well."""
    result, _ = _solved(model, prop, conditions)
    return result


def _rate_at_states(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateTable:
    """Give the results of `_rate_at_state` at many states."""
    solution = Well(model, conditions, ()).solve(NOTHING_FITTED)
    warnings = {cause: applies for applies, cause in _cautions(model, conditions, solution)}
    return StateTable(dict(zip(solution.labels, solution.values, strict=True)), solution.status, warnings)


def _profile_at_state(model: ParameterisedModel, prop: Property, conditions: Conditions) -> StateResult:
    """Give the rate of one well, and the pressure, the phases and their relative permeabilities against the radius."""
    result, flow = _solved(model, prop, conditions)
    phases = flow.nodes.phases
    curves = {
        "r": flow.radius,
        "P": flow.nodes.P,
        "vapor_fraction": phases.vapor_fraction.round(DECIMALS),
        "k_rg": (flow.mobility * phases.gas).round(DECIMALS),
        "k_ro": (flow.mobility * phases.oil).round(DECIMALS),
    }
    if rock.is_on(model.options, rock.CAPILLARY_NUMBER):
        curves["Nc"] = np.where(phases.is_split, phases.capillary_number(flow.flux), 0)
    is_shown = np.isin(np.arange(len(flow.radius)) % NODES, SHOWN_NODES) & (flow.nodes.weights[:, 0, 0] > 0)
    profile = {name: values[is_shown, 0, 0].tolist() for name, values in curves.items()}
    return result | {"profile": profile}


WELL_RATE = Property(
    "well-rate",
    inputs=("T", "P", "z"),
    outputs=(Output("well_rate", "mol/s"), Output("r_bank", "m"), Output("skin_bank")),
    derived_solver=Well.for_property,
    derivable_for=rock.can_have_rock,
    at_state=_rate_at_state,
    at_states=_rate_at_states,
    cautions=_predicted_cautions,
    has_bands=True,
)
WELL_PROFILE = Property(
    "well-profile",
    inputs=WELL_RATE.inputs,
    outputs=(*WELL_RATE.outputs, Output("r", "m")),
    derived_solver=Well.for_property,
    derivable_for=rock.can_have_rock,
    at_state=_profile_at_state,
)
