"""Absorption of a gas in a contactor, with mass transfer and reaction on top of any thermodynamic model.

Start reading at `contactor.py`, which says what a contactor must provide, and at `absorption.py`, the solver.
`from_electrolytes.py` holds all that this package takes from another subject.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from regress.data.table_kind import Column, Sign
from regress.deferred import Deferred
from regress.observables.kind import Kind
from regress.subjects.subject import Subject

if TYPE_CHECKING:
    from regress.subjects.contactors.contactor import Contactor

CONTACTORS: dict[str, "Contactor | Deferred"] = {
    "wetted-wall": Deferred(f"{__name__}.wetted_wall", "WETTED_WALL"),
    "packed": Deferred(f"{__name__}.packed", "PACKED"),
    "hollow-fibre": Deferred(f"{__name__}.hollow_fibre", "HOLLOW_FIBRE"),
    "stirred-cell": Deferred(f"{__name__}.stirred_cell", "STIRRED_CELL"),
    "pipe": Deferred(f"{__name__}.pipe", "PIPE"),
}
"""The contactors, by the word that ``contactor`` has in `[model]`."""


def absorption_kind(
    name: str, contactor: str, measured: Sequence[str], columns: Mapping[str, Column] | None = None
) -> Kind:
    """Make the kind of measurement for the runs of one contactor.

    Parameters
    ----------
    name
        The name of the kind, which the contactor has as its `kind`.
    contactor
        The contactor's key in `CONTACTORS`.
    measured
        The symbols of the contactor's outputs by which a table of this kind is recognised. It needs one of them.
    columns
        The quantities of its geometry and outputs that regress does not know otherwise.
    """
    return Kind(
        name,
        required=(("T",), (*measured, "mass_rate") if "rate" in measured else tuple(measured)),
        columns=columns or {},
        recognised_by=tuple(Sign((symbol,)) for symbol in measured),
        residuals=("absorption", "absolute"),
        plan=partial(Deferred(f"{__name__}.rows", "plan_absorption"), contactor),
        needs="contactor",
        check_rows=partial(Deferred(f"{__name__}.limits", "check_runs"), contactor),
        cautions=Deferred(f"{__name__}.cautions", "cautions"),
        figure=Deferred(f"{__name__}.figures", "absorption_strips"),
        curve_axes=partial(Deferred(f"{__name__}.curve_axes", "absorption_axes"), measured),
    )


WETTED_WALL = absorption_kind(
    "wetted_wall",
    "wetted-wall",
    measured=("rate", "flux"),
    columns={
        "kg_gas": Column("gas film's coefficient", "mol/s/Pa/m2"),
        "shell_diameter": Column("shell's inner diameter", "m"),
    },
)

FILM_COEFFICIENT = Kind(
    "film_coefficient",
    required=(("T",), ("kg_prime",)),
    columns={
        "kg_prime": Column("film coefficient kg′", "mol/s/Pa/m2"),
        "kL": Column("film coefficient without reaction", "m/s"),
        "p_star": Column("equilibrium pressure", "Pa", positive=False),
    },
    recognised_by=(Sign(("kg_prime",), rank=0, without=("rate", "flux")),),
    residuals=("film-coefficient",),
    stored_only=("p_star",),
    plan=Deferred(f"{__name__}.film_coefficient", "plan_films"),
    needs="contactor",
    check_rows=Deferred(f"{__name__}.film_coefficient", "check_films"),
    cautions=Deferred(f"{__name__}.film_coefficient", "film_cautions"),
    figure=Deferred(f"{__name__}.figures", "film_strips"),
    curve_axes=Deferred(f"{__name__}.curve_axes", "film_axes"),
)

PACKED_COLUMNS = {
    "capture": Column("share captured", positive=False),
    "T_liquid": Column("liquid's inlet temperature", "K"),
    "T_gas": Column("gas's inlet temperature", "K"),
    "T_liquid_out": Column("liquid's outlet temperature", "K"),
    "T_gas_out": Column("gas's outlet temperature", "K"),
    "T_intercooler": Column("intercoolers' temperature", "K"),
    "P_top": Column("pressure at the top", "Pa"),
    "P_bottom": Column("pressure at the bottom", "Pa"),
    "humidity": Column("relative humidity", positive=False),
    "beds": Column("number of beds"),
    "intercoolers": Column("number of intercoolers", positive=False),
    "specific_area": Column("packing's specific area", "m2/m3"),
    "voidage": Column("packing's void fraction"),
    "packing_size": Column("packing's nominal size", "m"),
    "packing_factor": Column("packing factor", "m-1"),
    "sigma_critical": Column("critical surface tension", "N/m"),
    "rich_flow": Column("flow of the rich liquid", "kg/s"),
}
PACKED_COLUMN = replace(
    absorption_kind("packed_column", "packed", measured=("capture", "rate"), columns=PACKED_COLUMNS),
    required=(("T", "T_liquid", "T_gas"), ("capture", "rate", "mass_rate")),
    recognised_by=(Sign(("capture",)), Sign(("T_liquid", "rate"), rank=0), Sign(("T_liquid", "mass_rate"), rank=0)),
    stored_only=("rich_flow", "rich_loading", "y_out", "p_out"),
    completed_by_others=Deferred(f"{__name__}.packed_rows", "with_noted_strength"),
    figure=Deferred(f"{__name__}.figures", "parity_strips"),
    curve_axes=Deferred(f"{__name__}.curve_axes", "column_axes"),
)

PACKED_PROFILE = Kind(
    "packed_profile",
    required=(("position",), ("T",)),
    columns={"position": Column("share of the packing's height", positive=False)},
    residuals=("temperature",),
    plan=Deferred(f"{__name__}.sensors", "plan_sensors"),
    needs="contactor",
    completed_by_others=Deferred(f"{__name__}.packed_rows", "with_their_runs"),
    check_rows=Deferred(f"{__name__}.sensors", "check_sensors"),
    figure=Deferred(f"{__name__}.figures", "sensor_strips"),
    curve_axes=Deferred(f"{__name__}.curve_axes", "sensor_axes"),
)

FIBRE_COLUMNS = {
    "capture": PACKED_COLUMNS["capture"],
    "fibres": Column("number of fibres"),
    "fibre_diameter": Column("fibre's inner diameter", "m"),
    "fibre_outer_diameter": Column("fibre's outer diameter", "m"),
    "porosity": Column("porosity"),
    "tortuosity": Column("tortuosity"),
}
HOLLOW_FIBRE = replace(
    absorption_kind("hollow_fibre", "hollow-fibre", measured=("capture", "rate", "flux"), columns=FIBRE_COLUMNS),
    recognised_by=(Sign(("fibres",), rank=0),),
)

ROUGHNESS = {"roughness": Column("wall's roughness", "m")}
PIPE = replace(
    absorption_kind("pipe", "pipe", ("capture", "rate"), columns={"capture": PACKED_COLUMNS["capture"], **ROUGHNESS}),
    recognised_by=(Sign(("roughness", "liquid_flow"), rank=0),),
)

ELAPSED_TIME = {"elapsed_time": Column("time since the start", "s", positive=False)}
STIRRED_CELL = Kind(
    "stirred_cell",
    required=(("T",), ("P",), ("elapsed_time",)),
    columns={
        **ELAPSED_TIME,
        "P_initial": Column("pressure at the start", "Pa"),
        "liquid_volume": Column("liquid's volume", "m3"),
        "gas_volume": Column("gas's volume", "m3"),
        "interface_area": Column("interface's area", "m2"),
    },
    recognised_by=(Sign(("elapsed_time", "P_initial"), rank=0),),
    residuals=("cell-pressure",),
    plan=Deferred(f"{__name__}.cell_rows", "plan_cell"),
    needs="contactor",
    check_rows=Deferred(f"{__name__}.cell_rows", "check_cells"),
    cautions=Deferred(f"{__name__}.cell_rows", "cell_cautions"),
    figure=Deferred(f"{__name__}.time_figures", "time_strips"),
    curve_axes=partial(Deferred(f"{__name__}.curve_axes", "time_axes"), "P"),
)

PIPE_PULSE = Kind(
    "pipe_pulse",
    required=(("T",), ("P",), ("elapsed_time",), ("tracer",)),
    columns={
        **ELAPSED_TIME,
        **ROUGHNESS,
        "pulse_duration": Column("pulse's duration", "s"),
        "tracer": Column("tracer over its height at the inlet", positive=False),
    },
    recognised_by=(Sign(("elapsed_time", "tracer"), rank=0),),
    residuals=("pipe-pulse",),
    plan=Deferred(f"{__name__}.pulse_rows", "plan_pulse"),
    needs="contactor",
    check_rows=Deferred(f"{__name__}.pulse_rows", "check_pulses"),
    cautions=Deferred(f"{__name__}.pulse_rows", "pulse_cautions"),
    figure=Deferred(f"{__name__}.time_figures", "time_strips"),
    curve_axes=partial(Deferred(f"{__name__}.curve_axes", "time_axes"), "tracer"),
)

SUBJECT = Subject(
    attachments={"contactor": Deferred(f"{__name__}.attachment", "CONTACTOR")},
    properties={
        "capture": Deferred(f"{__name__}.design_properties", "CAPTURE"),
        "packed-height": Deferred(f"{__name__}.design_properties", "PACKED_HEIGHT"),
        "ideal-stages": Deferred(f"{__name__}.design_properties", "IDEAL_STAGES"),
        "packed-profile": Deferred(f"{__name__}.design_properties", "PACKED_PROFILE"),
        "wall-rate": Deferred(f"{__name__}.apparatus_properties", "WALL_RATE"),
        "fibre-length": Deferred(f"{__name__}.apparatus_length", "FIBRE_LENGTH"),
        "pipe-length": Deferred(f"{__name__}.apparatus_length", "PIPE_LENGTH"),
        "fibre-capture": Deferred(f"{__name__}.apparatus_properties", "FIBRE_CAPTURE"),
        "cell-pressure": Deferred(f"{__name__}.apparatus_properties", "CELL_PRESSURE"),
        "pipe-capture": Deferred(f"{__name__}.apparatus_properties", "PIPE_CAPTURE"),
        "pipe-pulse": Deferred(f"{__name__}.apparatus_properties", "PIPE_PULSE"),
    },
    kinds=(WETTED_WALL, FILM_COEFFICIENT, PACKED_COLUMN, PACKED_PROFILE, HOLLOW_FIBRE, STIRRED_CELL, PIPE, PIPE_PULSE),
)
