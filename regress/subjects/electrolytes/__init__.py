"""Salts, brines and amine solutions: liquids with ions and chemical reactions.

Start reading at `ionic_solution.py`, the base of the models. `e_cubic.py` has the equations of state, and
`aqueous_activity.py` the base of the activity models. `ionic_model.py` lists the solvers.
"""

from dataclasses import replace

from regress.data.table_kind import Sign
from regress.deferred import Deferred
from regress.observables import kinds
from regress.observables.kind import Kind
from regress.subjects.subject import Subject

CAUTIONS = Deferred(f"{__name__}.cautions", "rows_beyond_the_model")

OSMOTIC = Kind(
    "osmotic",
    required=(("T",), ("m",), ("phi",)),
    recognised_by=(Sign(("phi",)),),
    residuals=("activity",),
    plan=Deferred(f"{__name__}.activity_rows", "plan_osmotic"),
    cautions=CAUTIONS,
    figure=Deferred(f"{__name__}.activity_figure", "salt_strips"),
    curve_axes=Deferred(f"{__name__}.curve_axes", "salt_axes"),
)
MEAN_ACTIVITY = Kind(
    "mean_activity",
    required=(("T",), ("m",), ("gamma",)),
    recognised_by=(Sign(("gamma",)),),
    residuals=("activity",),
    plan=Deferred(f"{__name__}.activity_rows", "plan_mean_activity"),
    cautions=CAUTIONS,
    figure=OSMOTIC.figure,
    curve_axes=OSMOTIC.curve_axes,
)
LOADING = Kind(
    "loading",
    required=(("T",), ("loading", "m"), ("P", "p")),
    recognised_by=(Sign(("loading",), rank=7),),
    residuals=("pressure", "loading"),
    plan=Deferred(f"{__name__}.dissolved_gas_rows", "plan_loading"),
    cautions=CAUTIONS,
    figure=Deferred(f"{__name__}.dissolved_gas_figure", "dissolved_gas_strips"),
    curve_axes=Deferred(f"{__name__}.curve_axes", "loading_axes"),
)
# The core's kind, extended to solvents with a salt.
SOLUBILITY = replace(
    kinds.SOLUBILITY,
    plan=Deferred(f"{__name__}.dissolved_gas_rows", "plan_solubility"),
    cautions=CAUTIONS,
    figure=Deferred(f"{__name__}.dissolved_gas_figure", "solubility_strips"),
)

SUBJECT = Subject(
    model_types={
        "e-scrk": Deferred(f"{__name__}.e_cubic", "ElectrolyteScrk"),
        "e-cpa": Deferred(f"{__name__}.e_cubic", "ElectrolyteCpa"),
        "e-uniquac": Deferred(f"{__name__}.e_uniquac", "ExtendedUniquac"),
    },
    properties={
        "activity": Deferred(f"{__name__}.properties", "ACTIVITY"),
        "speciation": Deferred(f"{__name__}.properties", "SPECIATION"),
        "gas-solubility": Deferred(f"{__name__}.properties", "GAS_SOLUBILITY"),
    },
    kinds=(OSMOTIC, MEAN_ACTIVITY, LOADING, SOLUBILITY),
    export_targets={"neqsim": Deferred(f"{__name__}.neqsim_export", "NeqSimWithIons")},
)
