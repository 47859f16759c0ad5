"""The pure ends of a phase diagram must be the vapour pressures."""

from collections.abc import Iterator

import numpy as np

from regress.data.checks.finding import Finding, judged, not_applicable
from regress.data.dataset import Dataset
from regress.data.vapor_pressure import vapor_pressure

_TEST = "pure end points"
_PURE = 1 - 2e-5  # archives write a pure fluid as 0.99999
_LIMIT = 2  # per cent


def end_points(dataset: Dataset) -> Iterator[Finding]:
    if dataset.kind not in ("vle", "vapor_pressure") or not {"T", "P"} <= dataset.values.keys():
        yield not_applicable(_TEST, "it is for vle and vapour pressures with T and P")
        return
    ends = {name: dataset.take(dataset.fraction("x", name) >= _PURE) for name in dataset.components}
    if not any(ends.values()):
        yield not_applicable(_TEST, "no row is of a pure component")
    for name, pure in ends.items():
        deviation = 100 * np.abs(pure.values["P"] / vapor_pressure(name, pure.values["T"]) - 1)
        if not np.isnan(deviation).all():
            row = pure.rows[np.nanargmax(deviation)]
            detail = f"{name}: largest deviation from its vapour pressure in %, at row {row}"
            yield judged(_TEST, np.nanmax(deviation), _LIMIT, detail)
        elif len(pure):
            yield not_applicable(_TEST, f"no vapour pressure of {name} is known at these temperatures")
