"""Absorption of a gas in a contactor, with mass transfer and reaction on top of any thermodynamic model."""

from regress.data.table_kind import Sign
from regress.deferred import Deferred
from regress.observables.kind import Kind
from regress.subjects.subject import Subject

WETTED_WALL = Kind(
    "wetted_wall",
    required=(("T",), ("rate", "flux")),
    recognised_by=(Sign(("rate",)), Sign(("flux",))),
    residuals=("absorption",),
    plan=Deferred(f"{__name__}.wetted_wall_rows", "plan_wetted_wall"),
    needs="contactor",
    check_rows=Deferred(f"{__name__}.properties", "check"),
    cautions=Deferred(f"{__name__}.limits", "cautions"),
    figure=Deferred(f"{__name__}.figures", "draw_absorption"),
    curves_split_by=("T", "P", "w"),
)

SUBJECT = Subject(
    attachments={"contactor": Deferred(f"{__name__}.options", "CONTACTOR")},
    kinds=(WETTED_WALL,),
)
