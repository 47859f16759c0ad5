"""The kinds of measurement on solutions with ions, and the properties that users can calculate for them."""

from dataclasses import replace

from regress.data.table_kind import Column, Sign
from regress.deferred import Deferred
from regress.observables import kinds
from regress.observables.kind import Kind

CAUTIONS = Deferred(f"{__package__}.cautions", "rows_beyond_the_model")

OSMOTIC = Kind(
    "osmotic",
    required=(("T",), ("m",), ("phi",)),
    recognised_by=(Sign(("phi",)),),
    residuals=("activity",),
    plan=Deferred(f"{__package__}.activity_rows", "plan_osmotic"),
    cautions=CAUTIONS,
    figure=Deferred(f"{__package__}.activity_figure", "salt_strips"),
    curve_axes=Deferred(f"{__package__}.curve_axes", "salt_axes"),
)
MEAN_ACTIVITY = Kind(
    "mean_activity",
    required=(("T",), ("m",), ("gamma",)),
    recognised_by=(Sign(("gamma",)),),
    residuals=("activity",),
    plan=Deferred(f"{__package__}.activity_rows", "plan_mean_activity"),
    cautions=CAUTIONS,
    figure=OSMOTIC.figure,
    curve_axes=OSMOTIC.curve_axes,
)
LOADING = Kind(
    "loading",
    required=(("T",), ("loading", "m"), ("P", "p")),
    recognised_by=(Sign(("loading",), rank=7),),
    residuals=("pressure", "loading"),
    plan=Deferred(f"{__package__}.dissolved_gas_rows", "plan_loading"),
    cautions=CAUTIONS,
    figure=Deferred(f"{__package__}.dissolved_gas_figure", "dissolved_gas_strips"),
    curve_axes=Deferred(f"{__package__}.curve_axes", "loading_axes"),
)
# The core's kind, extended to solvents with a salt.
SOLUBILITY = replace(
    kinds.SOLUBILITY,
    plan=Deferred(f"{__package__}.dissolved_gas_rows", "plan_solubility"),
    cautions=CAUTIONS,
    figure=Deferred(f"{__package__}.dissolved_gas_figure", "solubility_strips"),
)
# The core's kind, with a figure against the loading for solvents that have one.
DENSITY = replace(kinds.DENSITY, figure=Deferred(f"{__package__}.amine_figures", "density_strips"))

# A table that has pressures beside one of the next three quantities is a phase equilibrium, unless it says not.
HEAT_OF_ABSORPTION = Kind(
    "heat_of_absorption",
    required=(("T",), ("heat",), ("loading", "m", "x")),
    recognised_by=(Sign(("heat",), rank=6, without=("P", "p")), Sign(("heat",), rank=10)),
    other_names=("enthalpy_of_absorption",),
    residuals=("differential", "integral"),
    plan=Deferred(f"{__package__}.amine_rows", "plan_heat_of_absorption"),
    cautions=CAUTIONS,
    figure=Deferred(f"{__package__}.amine_figures", "heat_strips"),
    curve_axes=Deferred(f"{__package__}.curve_axes", "heat_axes"),
)
SPECIATION = Kind(
    "speciation",
    required=(("T",), ("species",), ("loading", "m", "w", "x")),
    columns={"loading_max": Column("loading that was offered to an NMR sample; it is stored only", positive=False)},
    stored_only=("loading_max",),
    recognised_by=(Sign(("species",), rank=6, without=("p",)),),
    residuals=("speciation",),
    plan=Deferred(f"{__package__}.amine_rows", "plan_speciation"),
    cautions=CAUTIONS,
    figure=Deferred(f"{__package__}.amine_figures", "species_strips"),
    curve_axes=Deferred(f"{__package__}.curve_axes", "species_axes"),
    consistency_tests=Deferred(f"{__package__}.species_balances", "balance_tests"),
)
PHYSICAL_SOLUBILITY = Kind(
    "physical_solubility",
    required=(("T",), ("henry", "henry_c")),
    recognised_by=(Sign(("henry",), rank=6, without=("P", "p")), Sign(("henry_c",), rank=6, without=("P", "p"))),
    residuals=("physical-solubility",),
    plan=Deferred(f"{__package__}.amine_rows", "plan_physical_solubility"),
    unsuitable=Deferred(f"{__package__}.amine_rows", "needs_a_density"),
    cautions=CAUTIONS,
    figure=Deferred(f"{__package__}.amine_figures", "henry_strips"),
)

KINDS = (OSMOTIC, MEAN_ACTIVITY, LOADING, SOLUBILITY, DENSITY, HEAT_OF_ABSORPTION, SPECIATION, PHYSICAL_SOLUBILITY)

PROPERTIES = {
    "activity": Deferred(f"{__package__}.properties", "ACTIVITY"),
    "speciation": Deferred(f"{__package__}.properties", "SPECIATION"),
    "gas-solubility": Deferred(f"{__package__}.properties", "GAS_SOLUBILITY"),
    "heat-of-absorption": Deferred(f"{__package__}.properties", "DIFFERENTIAL_HEAT"),
    "integral-heat-of-absorption": Deferred(f"{__package__}.properties", "INTEGRAL_HEAT"),
    "physical-solubility": Deferred(f"{__package__}.properties", "PHYSICAL_SOLUBILITY"),
}
