"""Absorption of a gas in a contactor, with mass transfer and reaction on top of any thermodynamic model.

Start reading at `contactor.py`, which says what a contactor must provide, and at `absorption.py`, the solver.
"""

from collections.abc import Mapping, Sequence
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
        required=(("T",), tuple(measured)),
        columns=columns or {},
        recognised_by=tuple(Sign((symbol,)) for symbol in measured),
        residuals=("absorption",),
        plan=partial(Deferred(f"{__name__}.rows", "plan_absorption"), contactor),
        needs="contactor",
        check_rows=partial(Deferred(f"{__name__}.limits", "check_runs"), contactor),
        cautions=Deferred(f"{__name__}.cautions", "cautions"),
        figure=Deferred(f"{__name__}.figures", "absorption_strips"),
        curve_axes=partial(Deferred(f"{__name__}.curve_axes", "absorption_axes"), measured),
    )


SUBJECT = Subject(
    attachments={"contactor": Deferred(f"{__name__}.attachment", "CONTACTOR")},
    kinds=(absorption_kind("wetted_wall", "wetted-wall", measured=("rate", "flux")),),
)
