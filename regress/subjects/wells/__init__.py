"""The steady flow of a reservoir fluid through rock: core floods, and a radial well.

`rock.py` has the relative permeabilities. `flowing_phases.py` tabulates the fluid against the pressure, and
`pseudo_pressure.py` integrates its mobility. `core_flood.py` and `well.py` solve the two geometries.
`interfacial_tension.py` takes the tension from the subject `interface`.
"""

from regress.data.table_kind import Column, Sign
from regress.deferred import Deferred
from regress.observables.kind import Kind
from regress.subjects.subject import Subject

CORE_FLOOD = Kind(
    "core_flood",
    required=(("T",), ("P",), ("P_drop",), ("molar_flow",), ("permeability",)),
    columns={
        "P_drop": Column("pressure drop", "Pa"),
        "molar_flow": Column("molar flow", "mol/s"),
        "permeability": Column("permeability", "m2"),
        "gas_only": Column("equilibrium gas alone", positive=False),
        "treated": Column("treated rock", positive=False),
    },
    recognised_by=(Sign(("P_drop", "permeability")),),
    other_names=("coreflood",),
    residuals=("pressure-drop",),
    plan=Deferred(f"{__name__}.rows", "plan_core_flood"),
    needs="rock",
    check_rows=Deferred(f"{__name__}.core_flood", "check_floods"),
    cautions=Deferred(f"{__name__}.core_flood", "cautions"),
    figure=Deferred(f"{__name__}.figures", "flood_strips"),
    curve_axes=Deferred(f"{__name__}.curve_axes", "flood_axes"),
)

SUBJECT = Subject(
    attachments={"rock": Deferred(f"{__name__}.rock", "ROCK"), "well": Deferred(f"{__name__}.geometry", "WELL")},
    properties={
        "well-rate": Deferred(f"{__name__}.well_properties", "WELL_RATE"),
        "well-profile": Deferred(f"{__name__}.well_properties", "WELL_PROFILE"),
    },
    kinds=(CORE_FLOOD,),
)
