"""The steady pressure drop across a core, at a given molar flow q and outlet pressure.

Darcy's law for a core of permeability k, length L and cross-section A is q L = k A ∫ λ dP, from the outlet's pressure
to the inlet's. It is solved for the inlet's pressure.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from regress.equilibrium.property import Output, Property
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Solution, Status
from regress.errors import InputError
from regress.models.model import ParameterisedModel
from regress.subjects.wells import rock
from regress.subjects.wells.cautions import fluid_cautions
from regress.subjects.wells.complex_step import flow_values, solution_from
from regress.subjects.wells.flow_solver import FlowSolver
from regress.subjects.wells.flowing_phases import Stream
from regress.subjects.wells.geometry import PERMEABILITIES
from regress.subjects.wells.pressure_series import PressureRange
from regress.subjects.wells.pseudo_pressure import Quadrature, pressure_where_zero
from regress.subjects.wells.rock import Rock

FIRST_SPAN = 0.5  # in ln P above the outlet, over which the fluid is tabulated until that proves too little
HIGHEST_INLET = np.log(3e8)  # ln(P/Pa); no core holder takes more


class CoreFlood(FlowSolver):
    """A `Solver` for the pressure drop ``P_drop`` in Pa, and the core's mean ``k_rg`` and ``k_ro``.

    The conditions give T, the outlet's P, the feed z, ``molar_flow``, and the core's ``permeability``, ``length`` and
    ``diameter``. Their `near` has two marks, each 0 or 1. With ``gas_only``, the feed's equilibrium gas flows past
    condensate that stays in place. With ``treated``, the core has the relative permeabilities of the treated rock.
    """

    labels = ("P_drop", "k_rg", "k_ro")

    def __init__(
        self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str], stream: Stream | None = None
    ) -> None:
        super().__init__(model, conditions, fitted, stream)
        given = conditions.given
        self._outlet = np.log(given["P"])
        self._top = self._outlet + FIRST_SPAN
        self._flux = given["molar_flow"] / (np.pi / 4 * given["diameter"] ** 2)
        self._needed_integral = self._flux * given["length"] / given["permeability"]
        self._gas_only = conditions.near["gas_only"] > 0.5
        self._is_treated = conditions.near["treated"] > 0.5

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve every flood at these values of the fitted parameters."""
        theta = np.broadcast_to(theta, (len(theta), len(self.conditions)))
        core = Rock.of(flow_values(self._model, self._fitted, theta), self._is_treated)
        with np.errstate(all="ignore"):
            ranges, status = self._tabulate_far_enough(theta, core)
            start = np.where(status == Status.SOLVED, self._top - FIRST_SPAN / 2, np.nan)
            inlet = pressure_where_zero(lambda ln_P: self._excess(ranges, core, ln_P), self._outlet, self._top, start)
            nodes = Quadrature.between(ranges, self._outlet, inlet, self._gas_only)
            mobility = core.mobility(nodes.phases, self._flux)
            drop = self.conditions.given["P"] * np.expm1(inlet - self._outlet)
            k_rg = nodes.integral(mobility * nodes.phases.gas) / drop
            k_ro = nodes.integral(mobility * nodes.phases.oil) / drop
        has_two_phases = (nodes.phases.is_split & (nodes.weights.real > 0)).any((0, 1))
        status[self._gas_only & ~has_two_phases & (status == Status.SOLVED)] = Status.OUTSIDE_TWO_PHASE_REGION
        return solution_from({"P_drop": drop, "k_rg": k_rg, "k_ro": k_ro}, len(theta), status)

    def _tabulate_far_enough(self, theta: np.ndarray, core: Rock) -> tuple[list[PressureRange], np.ndarray]:
        """Tabulate the fluid up to a pressure that would drive more than the flow. Return the points' status too."""
        while True:
            ranges, status = self._stream.tabulate(theta, self._outlet, self._top)
            excess, _ = self._excess(ranges, core, self._top)
            falls_short = (excess[0].real < 0) & (status == Status.SOLVED)
            can_rise = falls_short & (self._top < HIGHEST_INLET)
            if not can_rise.any():
                status[falls_short] = Status.NO_SOLUTION
                return ranges, status
            self._top = np.where(can_rise, np.minimum(2 * self._top - self._outlet, HIGHEST_INLET), self._top)

    def _excess(self, ranges: Sequence[PressureRange], core: Rock, inlet: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return by how much ∫ λ dP up to the ln P `inlet` exceeds what the flow needs, and the slope of that."""
        nodes = Quadrature.between(ranges, self._outlet, inlet, self._gas_only)
        integral, _, slope = nodes.integral_and_ends(core.mobility(nodes.phases, self._flux))
        return integral - self._needed_integral, slope


def check_floods(model: ParameterisedModel, conditions: Conditions, places: Sequence[str]) -> None:
    """Raise an InputError for a row that cannot be calculated, as `Kind.check_rows` does."""
    for mark in ("gas_only", "treated"):
        values = conditions.near[mark]
        for i in np.flatnonzero((values != 0) & (values != 1)).tolist():
            raise InputError(f"{places[i]}: {mark} must be 0 or 1, not {values[i]:g}")
    permeability = conditions.given["permeability"]
    low, high = PERMEABILITIES
    for i in np.flatnonzero((permeability < low) | (permeability > high)).tolist():
        raise InputError(f"{places[i]}: no rock has a permeability of {permeability[i]:g} m2; is the unit mD?")
    if rock.KEY in model.options and not rock.is_on(model.options, rock.TREATED):
        for i in np.flatnonzero(conditions.near["treated"]).tolist():
            raise InputError(
                f"{places[i]}: the core is treated, but the model's rock is not; add {rock.TREATED} = true under "
                "[model], or leave such rows out with ranges = { treated = [0, 0] }"
            )


def cautions(model: ParameterisedModel, conditions: Conditions) -> Iterator[tuple[np.ndarray, str]]:
    """Yield the floods that are doubtful, or that have no solution for a cause that can be named."""
    yield from fluid_cautions(model, conditions)
    status = CoreFlood(model, conditions, ()).solve(NOTHING_FITTED).status
    yield (
        status == Status.OUTSIDE_TWO_PHASE_REGION,
        "gas_only is 1, but the model's feed is one phase at this pressure, and so has no equilibrium gas",
    )
    yield (
        status == Status.NO_SOLUTION,
        "no pressure at the inlet drives this flow, or the fluid forms a third phase or boils as a pure substance in "
        "the core; check the units of molar_flow and permeability",
    )


def _has_rock(model: ParameterisedModel) -> bool:
    """Say whether a model has relative permeabilities."""
    return rock.KEY in model.options


PRESSURE_DROP = Property(
    "pressure-drop",
    inputs=("T", "P", "z", "molar_flow", "permeability", "length", "diameter"),
    outputs=(Output("P_drop", "Pa"), Output("k_rg"), Output("k_ro")),
    derived_solver=CoreFlood.for_property,
    derivable_for=_has_rock,
)
"""It serves only as a residual."""
