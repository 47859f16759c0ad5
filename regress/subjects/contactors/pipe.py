"""A horizontal pipe in which a gas flows over a layer of liquid, after Solbraa, thesis, NTNU (2002), chapter 5.

`stratified_flow.py` gives the holdup and the width of the interface at each place. Fluxes are per length times
diameter, which is the area of the interface in a half-full pipe. The pressure is taken as constant, and a run whose
friction would lower it much gets a warning. `pipe_pulse.py` has the dry pipe, whose pressure does fall.
"""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from regress.engine.graph import Traced
from regress.equilibrium.solution import Conditions
from regress.models.constants import R
from regress.models.parameters import POSITIVE, ParameterValues, Scalar
from regress.models.printed_equations import PrintedEquations
from regress.subjects.contactors import films, stratified_flow
from regress.subjects.contactors.adiabatic import AdiabaticContactor
from regress.subjects.contactors.contactor import Findings, Fineness, Given
from regress.subjects.contactors.correlation import Correlation
from regress.subjects.contactors.local_state import LocalState
from regress.subjects.contactors.stratified_flow import Phase

DISPERSION_FACTOR = Scalar("dispersion_factor", default=1.0, bounds=POSITIVE)
TURBULENT_FROM = 4000.0  # Reynolds number
ROUGHEST_PIPE = 0.05  # of the diameter; Moody's chart ends here
MOST_PRESSURE_DROP = 0.03  # of the pressure; our own judgement

PRINTED = (
    PrintedEquations(
        "Absorption in stratified flow (Solbraa 2002), with the holdup α, integrated along a pipe of diameter d",
        (
            "absorbed per length: dn/dz = N S_i,  S_i = d sin θ,  S_L = d θ,  S_G = d (π − θ)",
            "θ = π α + (3π/2)^{1/3} (1 − 2α + α^{1/3} − (1 − α)^{1/3})",
            "τ_L S_L/A_L = τ_G S_G/A_G + τ_i S_i (1/A_L + 1/A_G),  τ = f ρ u²/2,  f_i = f_G (1 + 75 α)",
            "The wall's f is Haaland's. The options above name the correlations for k_L and k_y.",
        ),
    ),
    PrintedEquations(
        "A tracer c in the gas of a dry, isothermal pipe, with Taylor's dispersion",
        (
            "dP/dz = −2 f ρ u²/d,  ρ (∂c/∂t + u ∂c/∂z) = ∂(ρ K ∂c/∂z)/∂z",
            "K = 10.1 dispersion_ factor (d/2) u √(f/2)",
        ),
    ),
)


class PipeState(LocalState):
    """The state at one place along a pipe.

    Attributes
    ----------
    diameter, roughness
        Those of the pipe, in m.
    holdup
        The liquid's share of the cross-section.
    d_liquid
        The hydraulic diameter of the liquid's layer in m.
    pressure_gradient
        The fall of the pressure that friction would cause, in Pa/m.
    wave_growth
        The gas's velocity over the highest at which the flow stays stratified.
    """

    diameter: Traced
    roughness: Traced
    holdup: Traced
    d_liquid: Traced
    pressure_gradient: Traced
    wave_growth: Traced


class TurbulentLayer(Correlation):
    """The kL of turbulent flow in a tube, Sh = 0.026 Re^0.8 Sc^(1/3), on the layer's hydraulic diameter.

    It is that of the thesis's table 4-2, which prints the exponent as 0.93. It was found at rigid walls. A free surface
    is renewed faster, so `kL_factor` should be fitted.
    """

    parameters = (films.LIQUID_FACTOR,)
    ranges: ClassVar = {"Re": (TURBULENT_FROM, np.inf)}

    def __call__(self, s: PipeState, p: ParameterValues) -> Traced:  # type: ignore[override]
        return p.kL_factor * 0.026 * s.Re**0.8 * s.Sc ** (1 / 3) * s.D / s.d_liquid


class Pipe(AdiabaticContactor[PipeState]):
    """A straight, horizontal and insulated pipe, in which both streams flow the same way."""

    kind = "pipe"
    properties = ("pipe-capture", "pipe-length", "pipe-pulse")
    geometry = ("diameter", "length", "roughness")
    state_type = PipeState
    correlations: ClassVar = {
        "liquid_film": {"turbulent": TurbulentLayer()},
        "gas_film": {"wavy": films.WavyFilm(), "smooth": films.SmoothPipe(), "none": films.NoResistance()},
    }
    grids: ClassVar = (Fineness(16, 1, 3e-3), Fineness(48, 1, 3e-3), Fineness(128, 1, 1e-2))  # chosen by trial
    parameters = (DISPERSION_FACTOR,)
    profile = ("Re", "Re_gas", "holdup", "pressure_gradient", "wave_growth")
    meanings: ClassVar = {"Re": "the liquid's Reynolds number", "Re_gas": "the gas's Reynolds number"}
    printed_equations = PRINTED

    def area(self, given: Given) -> np.ndarray:
        """Return the length times the diameter, in m²."""
        return given["diameter"] * given["length"]

    def hydrodynamics(self, s: PipeState, inlet: PipeState, p: ParameterValues) -> None:
        """Add the stratified flow whose forces balance."""
        liquid = Phase(s.liquid_flow, s.rho, s.mu)
        gas = Phase(s.gas_flow / s.c_gas, s.c_gas * s.M_gas, s.mu_gas)
        flow = stratified_flow.steady_flow(liquid, gas, s.diameter, s.roughness)
        s.surface = flow.width / s.diameter
        s.holdup = flow.holdup
        s.u = flow.liquid.u
        s.Re = flow.liquid.Re
        s.d_liquid = flow.liquid.hydraulic_diameter
        s.Re_gas = flow.gas.Re
        s.d_gas = flow.gas.hydraulic_diameter
        s.friction = flow.friction
        s.pressure_gradient = flow.pressure_gradient
        s.wave_growth = stratified_flow.wave_growth(flow, liquid, gas, s.diameter)

    def impossible_geometry(self, given: Given) -> Findings:
        """Yield the runs whose wall is rougher than any friction factor is known for."""
        yield (
            given["roughness"] > ROUGHEST_PIPE * given["diameter"],
            f"the roughness is more than {100 * ROUGHEST_PIPE:g} % of the diameter; check its unit",
        )

    def impossible_flow(self, inlet: PipeState) -> Findings:
        """Yield the runs whose streams are opposed, or whose gas could not pass even without the liquid."""
        yield np.asarray(inlet.downward < 0), "in a horizontal pipe both streams flow the same way"
        mass_flux = inlet.gas_flow * inlet.M_gas / (np.pi / 4 * inlet.diameter**2)
        friction = stratified_flow.wall_friction(
            mass_flux * inlet.diameter / inlet.mu_gas, inlet.roughness / inlet.diameter
        )
        # An isothermal ideal gas chokes before its friction and acceleration have used up P².
        used_up = mass_flux**2 * R * inlet.T / inlet.M_gas * (1 + 4 * friction * inlet.length / inlet.diameter)
        yield (
            np.asarray(used_up > inlet.P**2),
            "this pressure cannot drive so much gas through the pipe; check gas_flow",
        )

    def doubtful_runs(self, options: Mapping[str, str], conditions: Conditions, profiles: Given) -> Findings:
        """Yield the runs that are not stratified, or that lose much of their pressure."""
        yield from super().doubtful_runs(options, conditions, profiles)
        yield (
            profiles["wave_growth"].max(1) > 1,
            "by Taitel and Dukler's criterion the flow is not stratified, but in slugs or annular, so the result means "
            "little",
        )
        drop = profiles["pressure_gradient"].mean(1) * conditions.given["length"] / conditions.given["P"]
        is_large = drop > MOST_PRESSURE_DROP
        if is_large.any():
            yield (
                is_large,
                f"friction would take about {100 * drop[is_large].max():.0f} % of the pressure, which is held constant",
            )


PIPE = Pipe()
