"""At one temperature and amine strength, the acid-gas pressure must rise with the loading."""

from collections.abc import Iterator

import numpy as np

from regress.data.checks.finding import Finding, judged, not_applicable
from regress.data.curves import curves
from regress.data.dataset import Dataset

_TEST = "monotony of loading"
_SCATTER_IN_LOADING, _SCATTER_IN_PRESSURE = 1.02, 1.05


def monotony(dataset: Dataset) -> Iterator[Finding]:
    if dataset.kind != "loading":
        yield not_applicable(_TEST, "it is for acid-gas loading")
        return
    has_inert_gas = bool({"methane", "nitrogen"} & set(dataset.components))
    usable = [c for c in curves(dataset) if len(c.dataset) > 1 and not (has_inert_gas and c.ordinate == "P")]
    if not usable:
        yield not_applicable(_TEST, "no two rows give the acid gas's own pressure at one T and amine strength")
        return
    wrong: set[int] = set()
    for curve in usable:
        order = np.argsort(curve.x)
        loading, pressure = curve.x[order], curve.y[order]
        leaner = np.searchsorted(loading, loading / _SCATTER_IN_LOADING)  # how many rows are clearly leaner
        highest = np.concatenate([[0], np.maximum.accumulate(pressure)])[leaner]
        wrong.update(curve.dataset.rows[order][highest > pressure * _SCATTER_IN_PRESSURE].tolist())
    detail = f"rows with a lower pressure than a leaner solution has, on {len(usable)} curves"
    yield judged(_TEST, len(wrong), 0, detail + (f": {', '.join(map(str, sorted(wrong)[:20]))}" if wrong else ""))
