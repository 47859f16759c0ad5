"""The steady rate of a radial well, at a given pressure in the well.

Darcy's law for a layer of permeability k and thickness h is dξ/dP = 2π k h λ / q, where ξ = ln(r/r_well) + skin counts
the resistance between the well and the radius r. A positive skin is a resistance at the well's own radius, and a
negative one enlarges that radius. Where the mobility λ depends on the pressure alone, this integrates to

    q ξ_outer = 2π k h ∫ λ dP

A treated ring divides the integral at the pressure of its edge, which is solved for. With the capillary number, λ
depends on the flux q / (2π r h) too. The fluxes at the nodes of the integral are then found by successive substitution,
which converges because λ changes less than in proportion to the flux.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from regress.equilibrium.solution import Conditions, Solution, Status
from regress.models.model import ParameterisedModel
from regress.subjects.wells.complex_step import clip, flow_values, solution_from
from regress.subjects.wells.flow_solver import FlowSolver
from regress.subjects.wells.flowing_phases import Stream
from regress.subjects.wells.geometry import TREATED_RADIUS, impossible_wells, require_possible
from regress.subjects.wells.pressure_series import PressureRange
from regress.subjects.wells.pseudo_pressure import Quadrature, last_where, pressure_where_zero
from regress.subjects.wells.rock import Rock

# These were chosen by trial.
MOST_SUBSTITUTIONS = 200
TOLERANCE = 1e-11  # of the relative change in any flux
SLOW_FLUX = np.array(1e-12)  # mol/(m² s); the first guess, at which the capillary number has no effect

MARGIN = 0.01  # in ln P; the fluid is tabulated this far above the reservoir's pressure


class Flow(NamedTuple):
    """The solution for some wells. The arrays are laid out as in `pseudo_pressure`.

    Attributes
    ----------
    rate
        The molar rate in mol/s.
    nodes
        The pressures from the well outward, and the fluid at each.
    mobility, radius, flux
        At each node, λ in mol/(Pa s m³), r in m, and the molar flux in mol/(m² s).
    """

    rate: np.ndarray
    nodes: Quadrature
    mobility: np.ndarray
    radius: np.ndarray
    flux: np.ndarray


class Well(FlowSolver):
    """A `Solver` for a well that produces the stream z at the temperature T and the bottom-hole pressure P.

    Its outputs are the molar ``well_rate`` in mol/s, the radius ``r_bank`` in m out to which two phases flow, and
    ``skin_bank``. That is the further skin which would cost as much rate as the relative permeabilities do, in
    comparison with straight lines.

    Raises
    ------
    InputError
        If the model has no well, or its dimensions or the pressures are impossible.
    """

    labels = ("well_rate", "r_bank", "skin_bank")

    def __init__(
        self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str], stream: Stream | None = None
    ) -> None:
        if stream is None:  # Wells that were selected from others have been checked already.
            require_possible(model, conditions.given["P"])
        super().__init__(model, conditions, fitted, stream)

    def solve(self, theta: np.ndarray) -> Solution:
        """Solve every well at these values of the fitted parameters."""
        solution, _ = self.with_flow(theta)
        return solution

    def with_flow(self, theta: np.ndarray) -> tuple[Solution, Flow]:
        """Return the solution, and the flow at every node."""
        P = self.conditions.given["P"]
        theta = np.broadcast_to(theta, (len(theta), len(P)))
        values = flow_values(self._model, self._fitted, theta)
        plain = {name: value[0].real for name, value in values.items()}
        with np.errstate(all="ignore"):
            top = np.log(np.maximum(plain["P_reservoir"], P)) + MARGIN
            ranges, status = self._stream.tabulate(theta, np.log(P), top)
            for is_impossible, _ in impossible_wells(plain, P):  # A sample of the parameters may be.
                status[is_impossible] = Status.NO_SOLUTION
            layer = _Layer(values, ranges, np.where(status == Status.SOLVED, np.log(P), np.nan))
            flow = layer.flow()
            outputs = {"well_rate": flow.rate, "r_bank": layer.bank_radius(flow), "skin_bank": layer.bank_skin(flow)}
        return solution_from(outputs, len(theta), status), flow


class _Layer:
    """The rock around some wells, as one zone, or as a treated ring and the zone beyond it.

    Parameters
    ----------
    values
        The parameters of the rock and the well, by name.
    ranges
        The tabulated fluid.
    ln_P
        ln(P/Pa) in each well.
    """

    def __init__(self, values: Mapping[str, np.ndarray], ranges: Sequence[PressureRange], ln_P: np.ndarray) -> None:
        self._values = values
        self._ranges = ranges
        self._inner = ln_P
        self._outer = np.log(values["P_reservoir"])
        self._conductance = 2 * np.pi * values["permeability"] * values["thickness"]
        self._resistance = self._resistance_within(values["r_outer"])
        self._rocks = [Rock.of(values, is_treated=False)]
        if TREATED_RADIUS.name in values:
            self._rocks.insert(0, Rock.of(values, is_treated=True))

    def flow(self) -> Flow:
        """Solve for the rate. It is NaN where the fluxes do not settle."""
        fluxes = [SLOW_FLUX] * len(self._rocks)
        edge = (self._inner + self._outer.real) / 2
        zones = [Quadrature.between(self._ranges, self._inner, self._outer)]
        for _ in range(MOST_SUBSTITUTIONS):
            if len(self._rocks) > 1:
                edge = self._edge_of_ring(fluxes, edge)
                zones = self._zones_divided_at(edge)
            flow = self._flow_through(zones, fluxes)
            if self._rocks[0].threshold is None:
                return flow
            new_fluxes = np.split(flow.flux, len(zones))
            changes = [abs(new.real / old.real - 1).max(0) for new, old in zip(new_fluxes, fluxes, strict=True)]
            is_moving = np.max(changes, axis=0) > TOLERANCE
            if not is_moving.any():
                break
            fluxes = new_fluxes
        return flow._replace(rate=np.where(is_moving, np.nan, flow.rate))

    def bank_radius(self, flow: Flow) -> np.ndarray:
        """Return the outermost radius in m at which two phases flow, or that of the well if they flow nowhere."""
        in_bank = flow.nodes.phases.is_split & (flow.nodes.weights.real > 0)
        return np.where(in_bank.any(0), last_where(in_bank, flow.radius), self._values["r_well"])

    def bank_skin(self, flow: Flow) -> np.ndarray:
        """Return the further skin with which straight relative permeabilities would give the same rate."""
        phases = flow.nodes.phases
        unhindered = flow.nodes.integral(1 / (phases.gas + phases.oil))
        return np.asarray(self._resistance * (unhindered / flow.nodes.integral(flow.mobility) - 1))

    def _resistance_within(self, radius: np.ndarray) -> np.ndarray:
        """Return ξ at a radius in m."""
        return np.asarray(np.log(radius / self._values["r_well"]) + self._values["skin"])

    def _zones_divided_at(self, edge: np.ndarray) -> list[Quadrature]:
        """Return the nodes in the ring and beyond it, for this ln P at its edge."""
        return [Quadrature.between(self._ranges, *ends) for ends in ((self._inner, edge), (edge, self._outer))]

    def _edge_of_ring(self, fluxes: Sequence[np.ndarray], start: np.ndarray) -> np.ndarray:
        """Find the ln P at the edge of the ring at which both zones pass the same rate, for given fluxes."""
        within = self._resistance_within(self._values[TREATED_RADIUS.name])
        beyond = self._resistance - within
        treated, plain = self._rocks

        def imbalance(edge: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            ring, rest = self._zones_divided_at(edge)
            of_ring, _, ring_slope = ring.integral_and_ends(treated.mobility(ring.phases, fluxes[0]))
            of_rest, rest_slope, _ = rest.integral_and_ends(plain.mobility(rest.phases, fluxes[1]))
            return of_ring / within - of_rest / beyond, ring_slope / within + rest_slope / beyond

        return pressure_where_zero(imbalance, self._inner, self._outer.real, start)

    def _flow_through(self, zones: Sequence[Quadrature], fluxes: Sequence[np.ndarray]) -> Flow:
        """Integrate outward through the zones, with the mobilities at these fluxes."""
        of_zones = zip(self._rocks, zones, fluxes, strict=True)
        mobility = np.concatenate([rock.mobility(zone.phases, flux) for rock, zone, flux in of_zones])
        nodes = Quadrature.joined(zones)
        pseudo_pressure = nodes.integral(mobility)
        rate = self._conductance * pseudo_pressure / self._resistance
        resistance = self._resistance * nodes.running_integral(mobility) / pseudo_pressure
        radius = self._values["r_well"] * np.exp(clip(resistance - self._values["skin"], 0.0, np.inf))
        return Flow(rate, nodes, mobility, radius, rate / (2 * np.pi * radius * self._values["thickness"]))
