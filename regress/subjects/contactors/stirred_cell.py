"""The closed stirred cell: a gas and a liquid of fixed volumes, each well mixed, on either side of a flat interface.

A thermostat holds the temperature. With n the solute that the liquid has taken up, and N the flux of the reactive film,

    dn/dt = A N        c = c_0 - n/V_gas        P = c R T (1 + B c).

The second virial coefficient B is the one that gives the model's density c_0 at the start, and ln φ of the solute is
taken as proportional to the pressure. The rest of the gas, solvent vapour included, stays in it. The liquid's volume
is constant, and its equilibrium is that at the initial pressure. `cell_solver.py` integrates the balance.
"""

from typing import ClassVar

import numpy as np

from regress.engine.functions import minimum
from regress.engine.graph import Traced
from regress.models.constants import R
from regress.models.parameters import POSITIVE, ParameterValues, Scalar
from regress.models.printed_equations import PrintedEquations
from regress.subjects.contactors import films, flux, reactive_film
from regress.subjects.contactors.contactor import Contactor, Given
from regress.subjects.contactors.correlation import Correlation
from regress.subjects.contactors.equilibrium_series import EquilibriumSeries
from regress.subjects.contactors.local_model import LocalModel
from regress.subjects.contactors.local_state import LocalState

PRINTED = PrintedEquations(
    "A closed, isothermal stirred cell, in which the liquid has taken up n across the area A",
    (
        "dn/dt = A N,  c = c_0 − n/V_{gas},  P = c R T (1 + B c)",
        "B gives the model's density c₀ at the start. The solute's ln φ is proportional to P.",
    ),
)


class CellState(LocalState):
    """The state of a cell at one time. Its `liquid_flow` and `gas_flow` are the amounts that it was filled with.

    Attributes
    ----------
    liquid_volume, gas_volume, interface_area
        In m³ and m².
    y_initial
        The solute's partial pressure over the total at the start.
    """

    liquid_volume: Traced
    gas_volume: Traced
    interface_area: Traced
    y_initial: Traced


class GivenCoefficient(Correlation):
    """A kL that belongs to one cell, stirrer speed and liquid. It must be given or fitted."""

    parameters = (Scalar("kL", unit="m/s", bounds=POSITIVE),)

    def __call__(self, s: LocalState, p: ParameterValues) -> Traced:
        return p.kL


class StirredCell(Contactor[CellState]):
    """A closed vessel with a stirrer in each phase. What is measured is its pressure against time."""

    kind = "stirred_cell"
    properties = ("cell-pressure",)
    geometry = ("liquid_volume", "gas_volume", "interface_area")
    state_type = CellState
    correlations: ClassVar = {
        "liquid_film": {"constant": GivenCoefficient()},
        "gas_film": {"none": films.NoResistance()},
    }
    flux_models = ("reactive-film",)
    printed_equations = (PRINTED,)

    def area(self, given: Given) -> np.ndarray:
        """Return the area of the interface in m²."""
        return given["interface_area"]

    def hydrodynamics(self, s: CellState, inlet: CellState, p: ParameterValues) -> None:
        """Add the diameter of a circle of the interface's area, on which a gas's Sherwood number is based."""
        s.surface = 1.0
        s.d_gas = np.sqrt(4 / np.pi * s.interface_area)


class ClosedCellFilm(flux.FluxModel):
    """The reactive film under the gas of a closed cell.

    Its second "flux" is the pressure over the initial one. Nothing sums that, but it gets its derivatives this way.
    """

    temperature_levels = 1
    flux_count = 2
    sums = (reactive_film.SOLUTE_TAKEN_UP,)
    unknowns = (flux.BULK_COORDINATE, reactive_film.INTERFACE_COORDINATE, flux.SCALED_FLUX)
    is_general = True

    def profile_names(self, contactor: Contactor) -> tuple[str, ...]:
        """Return the quantities that the cautions about a cell read."""
        return ("loading", "Z_initial")

    def equations(
        self, local: LocalModel, equilibrium: EquilibriumSeries, sums: np.ndarray, unknowns: np.ndarray
    ) -> flux.LocalEquations:
        """Return the balances of the solute in the bulk, of the bound solute, and of the flux at the interface."""
        (taken_up,) = sums
        bulk_coordinate, interface_coordinate, scaled_flux = unknowns
        initial = local.entering_liquid()
        s = local.with_streams(initial, initial.T, taken_up, 0.0)
        assert isinstance(s, CellState)
        local.add_flow(s, initial)
        bulk, solute_balance, flux_scale = flux.bulk_at(equilibrium, s, bulk_coordinate, s.T)
        N = flux_scale * scaled_flux

        lost = taken_up / s.gas_volume
        share_left = 1 - lost / initial.c_gas
        Z_initial = initial.P / (initial.c_gas * R * s.T)
        Z = 1 + (Z_initial - 1) * share_left
        pressure_ratio = share_left * Z / Z_initial
        ln_phi_initial = np.log(equilibrium.gas_fugacity(initial.y, s.T) / (s.y_initial * initial.P))
        c_interface = s.y_initial * initial.c_gas - lost
        if s.ky is not None:
            c_interface = c_interface - N * initial.c_gas / s.ky
        f_interface = c_interface * R * s.T * Z * np.exp(ln_phi_initial * pressure_ratio)

        # A stage of a long step may take more than all the solute from the gas. The flux goes on as a line there.
        overshoot = minimum(f_interface, 0) if s.reacts else 0.0
        f_possible = f_interface - overshoot
        film = reactive_film.liquid_film(local, equilibrium, s, bulk, f_possible, interface_coordinate, flux_scale)
        through_film = film.free_flux + film.bound_flux
        if s.reacts:
            coefficient = s.kL + reactive_film.reactive_coefficient(local, s, bulk)
            through_film = through_film + coefficient * overshoot / film.H
        residuals = [solute_balance, film.bound_balance, (N - through_film) / flux_scale]
        return flux.LocalEquations(residuals, [N, pressure_ratio], {"loading": s.loading, "Z_initial": Z_initial})


STIRRED_CELL = StirredCell()
