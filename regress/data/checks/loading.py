"""The test of acid-gas loading: at one temperature and amine strength, the pressure must rise with the loading.

That is the condition for the solution to be stable, since the fugacity of a component rises as more of it is added.
"""

import numpy as np

from regress.data.checks.finding import Finding, not_applicable, pass_or_fail
from regress.data.curves import Curve, curves
from regress.data.dataset import Dataset

_TEST = "monotony of loading"

# Two rows are out of order only if their ratios exceed both of these, which are our allowance for scatter.
_RATIO_OF_LOADINGS = 1.02
_RATIO_OF_PRESSURES = 1.05

_INERT_GASES = {"methane", "nitrogen"}  # with one of them present, the total pressure is not the acid gas's own
_MOST_ROWS_LISTED = 20


def loading_test(dataset: Dataset) -> list[Finding]:
    """Count the rows that have a lower pressure than a leaner solution has.

    Parameters
    ----------
    dataset : Dataset
        The rows to test.

    Returns
    -------
    list of Finding
        One finding, which passes if there are none.
    """
    if dataset.kind != "loading":
        return [not_applicable(_TEST, "it is for acid-gas loading")]
    usable = [curve for curve in curves(dataset) if len(curve.dataset) > 1]
    if _INERT_GASES & set(dataset.components):
        usable = [curve for curve in usable if curve.ordinate != "P"]
    if not usable:
        return [not_applicable(_TEST, "no two rows give the acid gas's own pressure at one T and amine strength")]

    out_of_order: set[int] = set()
    for curve in usable:
        out_of_order.update(_rows_out_of_order(curve))
    detail = f"rows with a lower pressure than a leaner solution has, on {len(usable)} curves"
    if out_of_order:
        listed = sorted(out_of_order)[:_MOST_ROWS_LISTED]
        detail += ": " + ", ".join(map(str, listed))
    return [pass_or_fail(_TEST, len(out_of_order), 0, detail)]


def _rows_out_of_order(curve: Curve) -> list[int]:
    """List the numbers of the rows for which a clearly leaner solution has a clearly higher pressure."""
    order = np.argsort(curve.x)
    loading = curve.x[order]
    pressure = curve.y[order]
    n_leaner = np.searchsorted(loading, loading / _RATIO_OF_LOADINGS)
    highest_of_first = np.concatenate([[0], np.maximum.accumulate(pressure)])  # element k: the highest of the first k
    is_out_of_order = highest_of_first[n_leaner] > pressure * _RATIO_OF_PRESSURES
    return list(curve.dataset.rows[order][is_out_of_order].tolist())
