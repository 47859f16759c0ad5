"""The wetted-wall column: a film that falls down a vertical tube, inside it or outside it within a shell.

The film is laminar and fully developed. Without drag it has Nusselt's thickness,

    δ = (3 Re ν² / (4 g))^(1/3),    Re = 4 Q / (π d ν).

The drag of the gas follows Solbraa, thesis, NTNU (2002), eq. 5.2 and 5.6 to 5.10: Haaland's friction factor for a
smooth tube, raised by Wallis's factor for a wavy film.
"""

from collections.abc import Mapping
from typing import ClassVar, NamedTuple

import numpy as np

from regress.data.dataset import Dataset
from regress.engine.functions import if_less
from regress.engine.graph import Traced
from regress.equilibrium.solution import Conditions
from regress.models.parameters import ParameterValues
from regress.models.printed_equations import PrintedEquations
from regress.subjects.contactors import films
from regress.subjects.contactors.contactor import Contactor, Findings, Given
from regress.subjects.contactors.films import GRAVITY
from regress.subjects.contactors.friction import interface_friction, wall_friction
from regress.subjects.contactors.local_state import LocalState
from regress.subjects.contactors.stream_rows import stated, stated_or

SHELL_KEY = "shell_diameter"
MOST_HOLDUP = 0.5  # of the cross-section; a film bridges the channel before this
LARGEST_USUAL = {"diameter": 0.5, "shell": 1.0, "length": 20.0}  # m; our own judgement, to catch a missing unit

PRINTED = PrintedEquations(
    "Absorption in a falling film (Solbraa 2002), integrated along the column",
    (
        "gas side: N = k_y ln[(1 − y_i)/(1 − y)]",
        "liquid side, without reaction: N = k_L ∫ (c/f) df, from the bulk to the interface",
        "Both sides have the same fugacity f at the interface. The options above name the correlations.",
    ),
)


class FallingFilmState(LocalState):
    """The state at one height of a wetted wall.

    Attributes
    ----------
    diameter
        The diameter of the wetted wall in m.
    shell
        The inner diameter of the shell in m, or 0 if the film is inside the tube.
    shear
        The stress in Pa with which the gas drags the film downwards. Only the two-fluid model has it.
    """

    diameter: Traced
    shell: Traced
    shear: Traced


class WettedWallColumn(Contactor[FallingFilmState]):
    """A vertical tube with a falling film. Fluxes are per area of the wall."""

    kind = "wetted_wall"
    properties = ("wall-rate",)
    geometry = ("diameter", "length")
    further_inputs = (SHELL_KEY,)
    state_type = FallingFilmState
    correlations: ClassVar = {
        "liquid_film": {"yih-chen": films.YihChen(), "power-law": films.PowerLaw(), "penetration": films.Penetration()},
        "gas_film": {
            "smooth": films.SmoothPipe(),
            "wavy": films.WavyFilm(),
            "laminar": films.Laminar(),
            "none": films.NoResistance(),
            "stated": films.StatedGasFilm(),
        },
    }
    profile = ("Re", "Sc", "Re_gas", "thickness")
    sheared_profile = ("shear",)
    meanings: ClassVar = {"Re": "the film's Reynolds number", "Re_gas": "the gas's Reynolds number"}
    printed_equations = (PRINTED,)

    def read_geometry(self, dataset: Dataset) -> dict[str, np.ndarray]:
        """Return the diameter and length of the wall, the shell's diameter or else 0, and any stated gas film."""
        geometry = super().read_geometry(dataset)
        geometry["shell"] = stated_or(dataset, SHELL_KEY, 0.0)
        kg_gas = stated(dataset, "kg_gas")
        if np.isfinite(kg_gas).any():
            geometry["kg_gas"] = np.nan_to_num(kg_gas)
        return geometry

    def area(self, given: Given) -> np.ndarray:
        """Return the area of the wall in m²."""
        return np.pi * given["diameter"] * given["length"]

    def hydrodynamics(self, s: FallingFilmState, inlet: FallingFilmState, p: ParameterValues) -> None:
        """Add the flow of a free film, which takes no room from the gas."""
        s.thickness = _nusselt_thickness(s)
        s.g = GRAVITY
        s.surface = 1.0
        _add_flows(s, inlet, _gas_channel(s, film_thickness=0))

    def sheared_hydrodynamics(
        self, s: FallingFilmState, inlet: FallingFilmState, p: ParameterValues, unknown: Traced
    ) -> Traced:
        """Add the flow of a film that is exp(`unknown`) times as thick as a free one.

        The result is the force that drives the film less the force that this thickness needs, over the film's weight.
        """
        s.thickness = _nusselt_thickness(s) * np.exp(unknown)
        s.g = GRAVITY * np.exp(-3 * unknown)
        channel = _gas_channel(s, s.thickness)
        s.surface = channel.interface_diameter / s.diameter
        _add_flows(s, inlet, channel)

        slip = s.downward * s.gas_flow / (s.c_gas * channel.cross_section) - s.u
        s.shear = s.friction * s.c_gas * s.M_gas * slip * abs(slip) / 2
        buoyant_weight = (s.rho - s.c_gas * s.M_gas) * GRAVITY
        pressure_gradient = 4 * s.shear / s.d_gas
        driving_force = buoyant_weight + pressure_gradient + 1.5 * s.shear / s.thickness
        return driving_force / (s.rho * GRAVITY) - s.g / GRAVITY

    def impossible_geometry(self, given: Given) -> Findings:
        """Yield the runs whose shell leaves no annulus."""
        has_shell = given["shell"] != 0
        yield has_shell & ~(given["shell"] > given["diameter"]), "the shell must be wider than the tube in it"

    def unsuitable_runs(self, options: Mapping[str, str], given: Given) -> Findings:
        """Yield the runs that state no gas film, if the model takes it from them."""
        if options["gas_film"] == "stated":
            yield ~(given.get("kg_gas", np.zeros(len(given["T"]))) > 0), "gas_film = stated needs the column kg_gas"

    def impossible_flow(self, inlet: FallingFilmState) -> Findings:
        """Yield the runs with too much liquid for a film."""
        yield (
            _holdup(inlet, _nusselt_thickness(inlet)) > MOST_HOLDUP,
            "the liquid would fill the channel instead of falling as a film; check liquid_flow and the diameter",
        )

    def doubtful_runs(self, options: Mapping[str, str], conditions: Conditions, profiles: Given) -> Findings:
        """Yield the runs in a column so large that a dimension probably lacks its unit, or with an unused kg_gas."""
        if "kg_gas" in conditions.given and options["gas_film"] in self.correlations["gas_film"].keys() - {"stated"}:
            yield (
                conditions.given["kg_gas"] > 0,
                f'kg_gas is given, but gas_film = {options["gas_film"]} does not use it; gas_film = "stated" would',
            )
        for name, largest in LARGEST_USUAL.items():
            yield (
                conditions.given[name] > largest,
                f"the {name} measures more than {largest:g} m; a number without a unit is taken as metres",
            )


class _GasChannel(NamedTuple):
    """The tube or annulus that is left for the gas, in m² and m."""

    cross_section: Traced
    hydraulic_diameter: Traced
    interface_diameter: Traced


def _gas_channel(s: FallingFilmState, film_thickness: Traced) -> _GasChannel:
    """Return the channel beside a film, which grows outwards from the wall within a shell, and otherwise inwards."""
    interface = s.diameter + if_less(0, s.shell, 2, -2) * film_thickness
    return _GasChannel(np.pi / 4 * abs(s.shell**2 - interface**2), abs(s.shell - interface), interface)


def _add_flows(s: FallingFilmState, inlet: FallingFilmState, channel: _GasChannel) -> None:
    """Add the velocity, the Reynolds numbers and the friction factor to a state that has its film's thickness."""
    s.Re = _film_reynolds(s)
    s.Re_inlet = _film_reynolds(inlet)
    s.u = s.liquid_flow / (np.pi * s.diameter * s.thickness)
    s.d_gas = channel.hydraulic_diameter
    s.Re_gas = s.gas_flow * s.M_gas * s.d_gas / (channel.cross_section * s.mu_gas)
    s.friction = interface_friction(wall_friction(s.Re_gas, relative_roughness=0.0), _holdup(s, s.thickness))


def _film_reynolds(s: FallingFilmState) -> Traced:
    """Return the Reynolds number of the film, on four times its thickness."""
    return 4 * s.liquid_flow / (np.pi * s.diameter * s.nu)


def _nusselt_thickness(s: FallingFilmState) -> Traced:
    """Return the thickness in m of a film that falls freely."""
    return (0.75 * _film_reynolds(s) * s.nu**2 / GRAVITY) ** (1 / 3)


def _holdup(s: FallingFilmState, thickness: Traced) -> Traced:
    """Return the share of the empty channel's cross-section that a thin film takes."""
    return np.pi * s.diameter * thickness / _gas_channel(s, film_thickness=0).cross_section


WETTED_WALL = WettedWallColumn()
