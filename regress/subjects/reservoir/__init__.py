"""Reservoir fluids: the experiments of a PVT report, on a feed of many components."""

from regress.data.table_kind import Column, Sign
from regress.deferred import Deferred
from regress.observables.kind import Kind
from regress.subjects.subject import Subject

PVT_REPORT = "PVT report"  # the figure that all these kinds share
FIGURE = Deferred(f"{__name__}.figures", "feed_strips")
STAGE_AXES = Deferred(f"{__name__}.curve_axes", "stage_axes")
EXPERIMENT_ROWS = f"{__name__}.experiment_rows"
CAUTIONS = Deferred(EXPERIMENT_ROWS, "cautions")

EXPANSION = Kind(
    "expansion",
    required=(("T",), ("P",), ("dropout_tot", "dropout_sat", "V_rel")),
    recognised_by=(Sign(("dropout_tot",)), Sign(("dropout_sat",)), Sign(("V_rel",))),
    other_names=("cce", "cme", "constant_composition_expansion", "constant_mass_expansion"),
    of_feed=True,
    residuals=("expansion",),
    plan=Deferred(f"{__name__}.rows", "plan_expansion"),
    cautions=CAUTIONS,
    figure=FIGURE,
    shared_figure=PVT_REPORT,
    curve_axes=Deferred(f"{__name__}.curve_axes", "expansion_axes"),
)
SATURATION_PRESSURE = Kind(
    "saturation_pressure",
    required=(("T",), ("P",)),
    recognised_by=(Sign(("T", "P", "z"), rank=10),),
    of_feed=True,
    residuals=("saturation-pressure", "saturation-point"),
    plan=Deferred(f"{__name__}.rows", "plan_saturation_pressure"),
    cautions=Deferred(f"{__name__}.saturation_kind", "cautions"),
    figure=FIGURE,
    shared_figure=PVT_REPORT,
    curve_axes=Deferred(f"{__name__}.curve_axes", "saturation_pressure_axes"),
)
DIFFERENTIAL_LIBERATION = Kind(
    "differential_liberation",
    required=(("T",), ("P",), ("Rs", "Bo", "rho_liquid", "Z_gas", "gas_gravity", "mu_oil", "mu_gas")),
    columns={"bleed_steps": Column("flashes on the way to atmospheric pressure")},
    recognised_by=(Sign(("Rs",)),),
    other_names=("dl", "dle", "liberation", "differential_vaporization", "differential_vaporisation"),
    in_stages=True,
    of_feed=True,
    residuals=("differential-liberation",),
    plan=Deferred(EXPERIMENT_ROWS, "plan_liberation"),
    cautions=CAUTIONS,
    figure=FIGURE,
    shared_figure=PVT_REPORT,
    curve_axes=STAGE_AXES,
)
DEPLETION = Kind(
    "depletion",
    required=(("T",), ("P",), ("dropout_sat", "gas_produced", "Z_gas", "Z_two_phase", "y")),
    recognised_by=(Sign(("gas_produced",), rank=0), Sign(("Z_two_phase",), rank=0)),
    other_names=("cvd", "constant_volume_depletion"),
    in_stages=True,
    of_feed=True,
    residuals=("depletion",),
    plan=Deferred(EXPERIMENT_ROWS, "plan_depletion"),
    cautions=CAUTIONS,
    figure=FIGURE,
    shared_figure=PVT_REPORT,
    curve_axes=STAGE_AXES,
)
SEPARATOR = Kind(
    "separator",
    required=(("T",), ("P",), ("GOR", "API", "Bo", "rho_liquid")),
    recognised_by=(Sign(("GOR",)), Sign(("API",), rank=2)),
    other_names=("separator_test", "separator_tests"),
    of_feed=True,
    residuals=("separator",),
    plan=Deferred(EXPERIMENT_ROWS, "plan_separator"),
    completed_by_others=Deferred(EXPERIMENT_ROWS, "with_reservoir_temperature"),
    cautions=CAUTIONS,
    figure=FIGURE,
    shared_figure=PVT_REPORT,
    curve_axes=STAGE_AXES,
)
SWELLING = Kind(
    "swelling",
    required=(("T",), ("gas_added",), ("P", "swelling", "rho")),
    recognised_by=(Sign(("gas_added",)),),
    other_names=("swelling_test",),
    of_feed=True,
    residuals=("swelling",),
    plan=Deferred(EXPERIMENT_ROWS, "plan_swelling"),
    figure=FIGURE,
    shared_figure=PVT_REPORT,
    curve_axes=Deferred(f"{__name__}.curve_axes", "swelling_axes"),
)
PHASE_VOLUMES = Kind(
    "phase_volumes",
    required=(("T",), ("P",), ("V_gas", "V_upper", "V_lower", "x_lower")),
    recognised_by=(Sign(("V_upper",)), Sign(("V_lower",)), Sign(("x_lower",))),
    of_feed=True,
    residuals=("phase-volumes",),
    plan=Deferred(EXPERIMENT_ROWS, "plan_phase_volumes"),
    figure=FIGURE,
    shared_figure=PVT_REPORT,
    curve_axes=STAGE_AXES,
)

SUBJECT = Subject(
    properties={
        "dropout": Deferred(f"{__name__}.expansion", "DROPOUT"),
        "expansion": Deferred(f"{__name__}.expansion", "EXPANSION"),
        "differential-liberation": Deferred(f"{__name__}.liberation", "LIBERATION"),
        "depletion": Deferred(f"{__name__}.depletion", "DEPLETION"),
        "separator": Deferred(f"{__name__}.separator", "SEPARATOR"),
        "swelling": Deferred(f"{__name__}.swelling", "SWELLING"),
        "phase-volumes": Deferred(f"{__name__}.phase_volumes", "PHASE_VOLUMES"),
    },
    kinds=(EXPANSION, SATURATION_PRESSURE, DIFFERENTIAL_LIBERATION, DEPLETION, SEPARATOR, SWELLING, PHASE_VOLUMES),
)
