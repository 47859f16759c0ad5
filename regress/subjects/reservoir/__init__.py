"""Reservoir fluids: what a PVT cell measures on a feed of many components."""

from regress.data.table_kind import Sign
from regress.deferred import Deferred
from regress.observables.kind import Kind
from regress.subjects.subject import Subject

EXPANSION = Kind(
    "expansion",
    required=(("T",), ("P",), ("dropout_tot", "dropout_sat", "V_rel")),
    recognised_by=(Sign(("dropout_tot",)), Sign(("dropout_sat",)), Sign(("V_rel",))),
    other_names=("cce", "cme", "constant_composition_expansion", "constant_mass_expansion"),
    residuals=("expansion",),
    plan=Deferred(f"{__name__}.rows", "plan_expansion"),
    figure=Deferred(f"{__name__}.figures", "feed_strips"),
    curve_axes=Deferred(f"{__name__}.curve_axes", "expansion_axes"),
)
SATURATION_PRESSURE = Kind(
    "saturation_pressure",
    required=(("T",), ("P",)),
    recognised_by=(Sign(("T", "P", "z"), rank=10),),
    residuals=("saturation-pressure",),
    plan=Deferred(f"{__name__}.rows", "plan_saturation_pressure"),
    figure=EXPANSION.figure,
    curve_axes=Deferred(f"{__name__}.curve_axes", "saturation_pressure_axes"),
)

SUBJECT = Subject(
    properties={
        "dropout": Deferred(f"{__name__}.expansion", "DROPOUT"),
        "expansion": Deferred(f"{__name__}.expansion", "EXPANSION"),
    },
    kinds=(EXPANSION, SATURATION_PRESSURE),
)
