"""The table of a report that traces the values which its model has from earlier fits."""

import re
from collections.abc import Mapping

from regress.data.dataset import Dataset
from regress.data.runs import StoredRun
from regress.fitting.chain import name_in
from regress.models.model import ParameterisedModel
from regress.report import Document
from regress.report.numbers import standard_error
from regress.report.text import MODEL_ERROR_HEADING, PARAMETER_HEADINGS, UNCERTAINTY_HEADINGS, parameter_rows

EARLIER_HEADINGS = (*PARAMETER_HEADINGS, *UNCERTAINTY_HEADINGS, MODEL_ERROR_HEADING, "from")


def runs_behind(result: Document) -> dict[str, str | None]:
    """Return the id of the run that fitted each value from an earlier fit. It is None for a stated covariance."""
    runs = {name: entry.get("run") for name, entry in _carried(result).items()}
    for name, parameter in result["model"]["parameters"].items():
        origin = re.fullmatch(r"run (\w+)", parameter["origin"])
        if origin and not parameter["fitted"]:
            runs[name] = origin[1]
    return runs


def earlier_rows(result: Document, model: ParameterisedModel, stored: Mapping[str, StoredRun]) -> dict[str, list[str]]:
    """Return the row of each value from an earlier fit, by name, under `EARLIER_HEADINGS`.

    A value whose run is not among the `stored` ones has only the standard error with which it was carried.
    """
    rows = {}
    for name, run_id in runs_behind(result).items():
        parameter = result["model"]["parameters"][name]
        run = stored.get(run_id or "")
        fitted = {name_in(model, text): entry for text, entry in run.result["parameters"].items()} if run else {}
        if name in fitted:
            (cells,) = parameter_rows({"parameters": {name: fitted[name]}})
        else:
            stderr = _carried(result).get(name, {}).get("stderr")
            cells = [name, f"{parameter['value']:.8g}", parameter["unit"], standard_error(stderr) if stderr else ""]
        if run:
            source = f"run {run.id}: {run.title}" if run.title else f"run {run.id}"
        else:
            source = f"run {run_id}, which is not in this database" if run_id else parameter["origin"]
        rows[name] = [*cells, *[""] * (len(EARLIER_HEADINGS) - len(cells) - 1), source]
    return rows


def fitted_datasets(run: StoredRun) -> list[Dataset]:
    """Return the datasets that a run was fitted to, without those that it only predicted."""
    fitted = {entry["name"] for entry in run.result["datasets"] if entry["role"] == "fit"}
    return [dataset for dataset in run.datasets if dataset.name in fitted]


def _carried(result: Document) -> Document:
    """Return the parameters whose covariance a fit carried, by name."""
    return dict(result.get("confidence", {}).get("chain", {}).get("parameters", {}))
