"""The parts of a run as pandas frames. Pandas is slow to import, so that waits until a frame is asked for."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from regress.equilibrium.solution import Status
from regress.fitting.assessment import Assessment
from regress.fitting.run_record import Outlier, Part, SourceOffset
from regress.runs.run import Run

if TYPE_CHECKING:
    from pandas import DataFrame


def flat(entries: Sequence[Mapping[str, Any]]) -> "DataFrame":
    """Return nested dictionaries as a frame, in which nested keys are joined by a space, as in ``aad P``."""
    import pandas as pd

    return pd.json_normalize(entries, sep=" ")


def parameters(run: Run) -> "DataFrame":
    """Return the value and unit of each parameter and, for a fit, its standard error and interval."""
    entries = run.record.parameters
    rows = [[entry.value, entry.unit] for entry in entries.values()]
    frame = _frame(rows, index=list(entries), columns=["value", "unit"])
    if run.estimate:
        low, high = run.estimate.interval.T
        frame = frame.assign(stderr=run.estimate.stderr, low=low, high=high)
    return frame


def correlation(run: Run) -> "DataFrame":
    """Return the correlation matrix of the fitted parameters."""
    names = run.assessment.problem.names
    return _frame(run.reported().correlation, index=names, columns=names, copy=True)


def points(assessment: Assessment) -> "DataFrame":
    """Return one line for each residual."""
    entries = assessment.comparison
    datasets = [assessment.problem.groups[number].dataset for number in entries.group]
    places = list(zip(datasets, entries.row, strict=True))

    def condition(key: str) -> list[float]:
        """Return a column of the datasets at each residual's row, with NaN where a dataset lacks it."""
        return [dataset.values[key][row] if key in dataset.values else np.nan for dataset, row in places]

    return _frame(
        {
            "dataset": [dataset.name for dataset in datasets],
            "row": [dataset.rows[row] for dataset, row in places],
            "T": condition("T"),
            "P": condition("P"),
            "quantity": entries.label,
            "measured": entries.measured,
            "calculated": np.where(entries.solved, entries.calculated, np.nan),
            "uncertainty": entries.uncertainty,
            "residual": entries.residual,
            "fitted": entries.fitted,
            "status": [Status(status).label for status in entries.status],
        }
    )


def optima(run: Run) -> "DataFrame":
    """Return one line for each distinct optimum."""
    run.reported()
    search = run.record.fit
    found = search.optima if search else []
    return _frame(
        [{**each.parameters, "cost": each.cost, "starts": each.starts, "equal": each.equal} for each in found]
    )


def outliers(run: Run) -> "DataFrame":
    """Return one line for each outlier or influential value."""
    run.reported()
    return _of_parts(run.record.outliers, Outlier)


def offsets(run: Run) -> "DataFrame":
    """Return one line for each systematic offset of a source."""
    run.reported()
    return _of_parts(run.record.offsets, SourceOffset)


def methods(run: Run) -> "DataFrame":
    """Return one line for each parameter and each confidence method."""
    run.reported()
    rows = []
    for i, name in enumerate(run.assessment.problem.names):
        for label, estimate in run.estimates.items():
            low, high = estimate.interval[i]
            rows.append([name, label, estimate.stderr[i], low, high, estimate.failed])
    frame = _frame(rows, columns=["parameter", "method", "stderr", "low", "high", "failed"])
    return frame.set_index(["parameter", "method"])


def _of_parts(parts: Iterable[Part], kind: type[Part]) -> "DataFrame":
    """Return parts of a record as a frame, which has its columns even if there are no parts."""
    return _frame([part.to_json() for part in parts], columns=list(kind.model_fields))


def _frame(*arguments: Any, **keywords: Any) -> "DataFrame":
    """Call `pandas.DataFrame`."""
    import pandas as pd

    return pd.DataFrame(*arguments, **keywords)
