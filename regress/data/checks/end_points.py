"""The end-point test: at the pure ends of a phase diagram, the pressure must be the vapour pressure."""

import numpy as np

from regress.data.checks.finding import Finding, not_applicable, pass_or_fail
from regress.data.dataset import Dataset
from regress.data.vapor_pressure import vapor_pressure

_TEST = "pure end points"
_LOWEST_PURE_FRACTION = 1 - 2e-5  # archives write a pure fluid as 0.99999
_LIMIT = 2  # per cent; our own choice, which leaves room for the error of the correlations


def end_point_test(dataset: Dataset) -> list[Finding]:
    """Compare the rows of a pure component with a correlation of its vapour pressure.

    Parameters
    ----------
    dataset : Dataset
        The rows to test.

    Returns
    -------
    list of Finding
        For each component that has such rows, the largest deviation in per cent. Otherwise, why there is none.
    """
    if dataset.kind not in ("vle", "vapor_pressure") or not {"T", "P"} <= dataset.values.keys():
        return [not_applicable(_TEST, "it is for vle and vapour pressures with T and P")]
    findings = []
    for name in dataset.components:
        pure = dataset.take(dataset.fraction("x", name) >= _LOWEST_PURE_FRACTION)
        if len(pure) == 0:
            continue
        deviations = 100 * np.abs(pure.values["P"] / vapor_pressure(name, pure.values["T"]) - 1)
        if np.isnan(deviations).all():
            findings.append(not_applicable(_TEST, f"no vapour pressure of {name} is known at these temperatures"))
            continue
        worst = np.nanargmax(deviations)
        detail = f"{name}: largest deviation from its vapour pressure in %, at row {pure.rows[worst]}"
        findings.append(pass_or_fail(_TEST, deviations[worst], _LIMIT, detail))
    return findings or [not_applicable(_TEST, "no row is of a pure component")]
