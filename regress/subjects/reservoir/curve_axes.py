"""The curves along which the tables of a PVT cell are plotted and checked."""

from regress.data.curves import CurveAxes
from regress.data.dataset import Dataset


def expansion_axes(dataset: Dataset) -> list[CurveAxes]:
    """Give each volume against the pressure, at one T."""
    return [CurveAxes("P", name, ["T"]) for name in ("dropout_tot", "dropout_sat", "V_rel")]


def saturation_pressure_axes(dataset: Dataset) -> list[CurveAxes]:
    """Give the saturation pressure against T."""
    return [CurveAxes("T", "P")]
