"""The curves along which a table of absorption runs is plotted."""

from collections.abc import Sequence

from regress.data.curves import CurveAxes, columns_of
from regress.data.dataset import Dataset


def absorption_axes(measured: Sequence[str], dataset: Dataset) -> list[CurveAxes]:
    """Give the first of the `measured` outputs that a table has against the liquid flow, or against T if it has none.

    What is absorbed depends on the apparatus too, so the curves of two sources need not coincide.
    """
    abscissa = "liquid_flow" if "liquid_flow" in dataset.values else "T"
    ordinate = next((name for name in measured if name in dataset.values), measured[-1])
    held = [name for name in columns_of(dataset, "T", "P", "w", "loading") if name != abscissa]
    return [CurveAxes(abscissa, ordinate, held, fixes_state=False)]
