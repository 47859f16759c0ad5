"""The parts of a run as pandas frames."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from regress.api.run import Run
from regress.equilibrium.solution import Status
from regress.fitting.assessment import Assessment

if TYPE_CHECKING:
    from pandas import DataFrame


def _frame(*arguments: Any, **keywords: Any) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame(*arguments, **keywords)


def flat(entries: Sequence[Mapping[str, Any]]) -> "DataFrame":
    """Nested keys are joined by a space, as in `aad P`."""
    import pandas as pd

    return pd.json_normalize(entries, sep=" ")


def parameters(run: Run) -> "DataFrame":
    entries = run.document()["parameters"]
    frame = _frame(list(entries.values()), index=list(entries), columns=["value", "unit"])
    if run.estimate:
        frame["stderr"], frame["low"], frame["high"] = run.estimate.stderr, *run.estimate.interval.T
    return frame


def correlation(run: Run) -> "DataFrame":
    names = run.assessment.problem.names
    return _frame(run.reported().correlation, index=names, columns=names, copy=True)


def points(assessment: Assessment) -> "DataFrame":
    entries, groups = assessment.comparison, assessment.problem.groups
    places = list(zip([groups[number].dataset for number in entries.group], entries.row, strict=True))
    conditions = {key: [d.values[key][row] if key in d.values else np.nan for d, row in places] for key in "TP"}
    return _frame(
        {"dataset": [d.name for d, _ in places], "row": [d.rows[row] for d, row in places], **conditions}
        | {"quantity": entries.label, "measured": entries.measured}
        | {"calculated": np.where(entries.solved, entries.calculated, np.nan)}
        | {"uncertainty": entries.uncertainty, "residual": entries.residual, "fitted": entries.fitted}
        | {"status": [Status(status).label for status in entries.status]}
    )


def optima(run: Run) -> "DataFrame":
    run.reported()
    found = run.document()["fit"]["optima"]
    return _frame([entry["parameters"] | {key: entry[key] for key in ("cost", "starts", "equal")} for entry in found])


def listed(run: Run, key: str, columns: str) -> "DataFrame":
    run.reported()
    return _frame(run.document()[key], columns=columns.split())


def methods(run: Run) -> "DataFrame":
    run.reported()
    rows = [
        [name, label, estimate.stderr[i], *estimate.interval[i], estimate.failed]
        for i, name in enumerate(run.assessment.problem.names)
        for label, estimate in run.estimates.items()
    ]
    return _frame(rows, columns=["parameter", "method", "stderr", "low", "high", "failed"]).set_index(
        ["parameter", "method"]
    )
