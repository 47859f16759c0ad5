"""The properties of the core: phase equilibria of molecules, and properties of one phase."""

from collections.abc import Collection, Sequence
from functools import partial

from regress.equilibrium import curve_results, state_results, state_tables
from regress.equilibrium.boundary.bubble_dew import BubbleOrDewPoint
from regress.equilibrium.boundary.coexistence import Coexistence, Specification
from regress.equilibrium.boundary.critical import CriticalPoint
from regress.equilibrium.boundary.equations import FEED_LOGIT, LN_P, LN_T
from regress.equilibrium.boundary.liquid_liquid import LiquidLiquid
from regress.equilibrium.boundary.locus_equations import Locus
from regress.equilibrium.boundary.saturation import Saturation
from regress.equilibrium.caloric_properties import (
    ENTHALPY_OF_VAPORIZATION,
    HEAT_CAPACITY,
    LIQUID_AND_VAPOR,
    SPEED_OF_SOUND,
)
from regress.equilibrium.one_phase import Density, ExcessEnthalpy, FugacityRatio, LiquidFugacityRatio
from regress.equilibrium.partial_pressure import PartialPressure
from regress.equilibrium.property import MOLAR_DENSITY_UNIT, FluidSolverFactory, Output, Property
from regress.equilibrium.solid import FreezingPoint, SolidInVapor, SolidLiquidVapor, SolidSolubility
from regress.equilibrium.solution import Conditions, Solver
from regress.equilibrium.solvers import create_solver
from regress.equilibrium.split_cautions import split_cautions
from regress.equilibrium.tp_flash import Flash, of_absent_third_phase
from regress.models.model import ParameterisedModel

T = Output("T", "K")
P = Output("P", "Pa")
X = Output("x", per_component=True)
Y = Output("y", per_component=True)
RHO_LIQUID = Output("rho_liquid", MOLAR_DENSITY_UNIT)
RHO_VAPOR = Output("rho_vapor", MOLAR_DENSITY_UNIT)

# Of two phases, the one whose composition is given comes first.
VAPOR_AND_LIQUID = (T, P, RHO_VAPOR, RHO_LIQUID, Y, X)
SPLIT_FEED = (*LIQUID_AND_VAPOR, Output("vapor_fraction"))


def _boundary_point(name: str, held: str, feed: str) -> Property:
    """Describe a bubble or dew point. `held` is T or P, and `feed` is x for a bubble point or y for a dew point."""
    free = "P" if held == "T" else "T"
    return Property(
        name,
        inputs=(held, feed),
        guesses=(free,),
        outputs=LIQUID_AND_VAPOR if feed == "x" else VAPOR_AND_LIQUID,
        main_output=free,
        from_helmholtz=True,
        fluid_solver=partial(BubbleOrDewPoint, Specification(LN_P if held == "T" else LN_T, feed)),
        at_state=state_results.solver_outputs,
        has_bands=True,
        on_phase_diagram=True,
    )


def _fugacity_ratio(name: str, solver: FluidSolverFactory) -> Property:
    """Describe the ratio of each component's fugacities in two given phases, which is one at equilibrium."""
    return Property(
        name,
        inputs=("T", "P", "x", "y"),
        outputs=(Output("f", per_component=True),),
        context="ratio of fugacities",
        main_output="f",
        from_helmholtz=True,
        fluid_solver=solver,
        on_phase_diagram=True,
    )


def _with_solid(
    name: str, inputs: tuple[str, ...], phases: tuple[Output, ...], main_output: str, solver: FluidSolverFactory
) -> Property:
    """Describe an equilibrium between a pure solid and the fluid `phases`."""
    return Property(
        name,
        inputs=inputs,
        outputs=(T, P, *phases),
        context="equilibrium with a solid",
        main_output=main_output,
        from_helmholtz=True,
        fluid_solver=solver,
        at_state=state_results.solver_outputs,
        has_bands=True,
    )


def _line_of_binary(name: str, locus: Locus) -> Property:
    """Describe all lines of one kind in the P-T diagram of a binary, which take no conditions."""
    return Property(
        name,
        inputs=(),
        from_helmholtz=True,
        at_state=partial(curve_results.lines_of_binary, locus),
        needs_density=locus == Locus.CRITICAL,
        binary_only=True,
    )


def _temperature_or_else_pressure(model: ParameterisedModel, given: Collection[str]) -> tuple[str, ...]:
    """Take P as the condition of a state if only that is given, and otherwise T."""
    return ("P",) if "P" in given and "T" not in given else ("T",)


def _partial_pressure_solver(
    model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]
) -> Solver:
    """Make the solver for partial pressures from the model's own solver for the bubble pressure."""
    return PartialPressure(create_solver(model, BUBBLE_PRESSURE, conditions, fitted), model.components)


BUBBLE_PRESSURE = _boundary_point("bubble-pressure", held="T", feed="x")
DEW_PRESSURE = _boundary_point("dew-pressure", held="T", feed="y")
BUBBLE_TEMPERATURE = _boundary_point("bubble-temperature", held="P", feed="x")
DEW_TEMPERATURE = _boundary_point("dew-temperature", held="P", feed="y")

SATURATION = Property(
    "saturation",
    inputs=("T", "x"),
    outputs=LIQUID_AND_VAPOR,
    main_output="P",
    from_helmholtz=True,
    fluid_solver=partial(Coexistence, Specification(LN_P, "x")),
    at_state=state_results.pure_saturation,
    at_states=state_tables.pure_saturation,
    composition_hint=" to pick one component, as in 0,1, or else a model of one",
    has_bands=True,
)
SATURATION_PRESSURE = Property(
    "saturation-pressure",
    inputs=("T", "z"),
    outputs=SPLIT_FEED,
    from_helmholtz=True,
    fluid_solver=Saturation,
    at_state=state_results.solver_outputs,
    has_bands=True,
)
TIE_LINE = Property(
    "tie-line",
    inputs=("T", "P"),
    outputs=LIQUID_AND_VAPOR,
    main_output="x",
    from_helmholtz=True,
    fluid_solver=partial(Coexistence, Specification(FEED_LOGIT)),
    at_state=state_results.solver_outputs,
    has_bands=True,
    binary_only=True,
    on_phase_diagram=True,
)
LIQUID_LIQUID = Property(
    "liquid-liquid",
    inputs=("T", "P"),
    outputs=LIQUID_AND_VAPOR,  # y and rho_vapor are those of the second liquid
    context="two liquids",
    main_output="x",
    from_helmholtz=True,
    fluid_solver=partial(LiquidLiquid, Specification(FEED_LOGIT)),
    at_state=state_results.two_liquids,
    has_bands=True,
    binary_only=True,
    on_phase_diagram=True,
)
FLASH = Property(
    "flash",
    inputs=("T", "P", "z"),
    outputs=SPLIT_FEED,
    absent_outputs=of_absent_third_phase,
    main_output="vapor_fraction",
    from_helmholtz=True,
    fluid_solver=Flash,
    at_state=state_results.flash,
    at_states=state_tables.flash,
    has_bands=True,
)
CRITICAL_POINT = Property(
    "critical-point",
    inputs=("x",),
    guesses=("T", "P"),
    outputs=(Output("Tc", "K"), Output("Pc", "Pa"), Output("rhoc", MOLAR_DENSITY_UNIT)),
    main_output="Tc",
    from_helmholtz=True,
    fluid_solver=CriticalPoint,
    at_state=state_results.critical_point,
    at_states=state_tables.solver_table,
    has_bands=True,
    needs_density=True,
)
DENSITY = Property(
    "density",
    inputs=("T", "P", "x"),
    outputs=(Output("rho", MOLAR_DENSITY_UNIT),),
    main_output="rho",
    from_helmholtz=True,
    fluid_solver=Density,
    at_state=state_results.solver_outputs,
    cautions=split_cautions,
    has_bands=True,
    needs_density=True,
)
EXCESS_ENTHALPY = Property(
    "excess-enthalpy",
    inputs=("T", "P", "x"),
    outputs=(Output("hE", "J/mol"),),
    main_output="hE",
    from_helmholtz=True,
    fluid_solver=ExcessEnthalpy,
    at_state=state_results.solver_outputs,
    has_bands=True,
)
FUGACITY = _fugacity_ratio("fugacity", FugacityRatio)
LIQUID_FUGACITY = _fugacity_ratio("liquid-fugacity", LiquidFugacityRatio)
PARTIAL_PRESSURE = Property(
    "partial-pressure",
    inputs=("T", "x"),
    outputs=(Output("p", "Pa", per_component=True),),
    derived_solver=_partial_pressure_solver,
)

SOLID_SOLUBILITY = _with_solid("solid-solubility", ("T", "P"), (X,), "x", SolidSolubility)
SOLID_IN_VAPOR = _with_solid("solid-in-vapor", ("T", "P"), (Y,), "y", SolidInVapor)
SOLID_LIQUID_VAPOR = _with_solid("solid-liquid-vapor", ("T",), (X, Y), "P", SolidLiquidVapor)
FREEZING_POINT = _with_solid("freezing-point", ("P", "x"), (X,), "T", FreezingPoint)

# These give a varying number of phases or points, so they are calculated one state at a time and cannot be fitted.
THREE_PHASE = Property(
    "three-phase",
    inputs=("T",),
    from_helmholtz=True,
    at_state=state_results.three_phase,
    inputs_among=_temperature_or_else_pressure,
)
STABILITY = Property("stability", inputs=("T", "P", "z"), from_helmholtz=True, at_state=state_results.stability)
ENVELOPE = Property(
    "envelope", inputs=("z",), from_helmholtz=True, at_state=curve_results.phase_envelope, needs_density=True
)
CRITICAL_LOCUS = _line_of_binary("critical-locus", Locus.CRITICAL)
AZEOTROPIC_LOCUS = _line_of_binary("azeotropic-locus", Locus.AZEOTROPIC)
THREE_PHASE_LINE = _line_of_binary("three-phase-line", Locus.THREE_PHASE)

CORE_PROPERTIES = (
    BUBBLE_PRESSURE,
    DEW_PRESSURE,
    BUBBLE_TEMPERATURE,
    DEW_TEMPERATURE,
    SATURATION,
    CRITICAL_POINT,
    DENSITY,
    EXCESS_ENTHALPY,
    ENTHALPY_OF_VAPORIZATION,
    HEAT_CAPACITY,
    SPEED_OF_SOUND,
    LIQUID_LIQUID,
    FLASH,
    THREE_PHASE,
    STABILITY,
    ENVELOPE,
    CRITICAL_LOCUS,
    AZEOTROPIC_LOCUS,
    THREE_PHASE_LINE,
    SATURATION_PRESSURE,
    SOLID_SOLUBILITY,
    SOLID_IN_VAPOR,
    SOLID_LIQUID_VAPOR,
    FREEZING_POINT,
    TIE_LINE,
    FUGACITY,
    LIQUID_FUGACITY,
)
"""Those that users can name. `PARTIAL_PRESSURE` serves only as a residual."""
