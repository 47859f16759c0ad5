"""The names by which figures and tables call quantities, datasets and runs."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from regress.data import columns
from regress.data.dataset import Dataset

# A longer citation keeps so many characters of its start and of its end, where the year and the page are.
CITATION_ENDS = (30, 20)


def symbol_of(label: str) -> str:
    """Return the symbol of a quantity without its component: ``x`` for ``x[methane]``."""
    return label.partition("[")[0]


def dataset_label(name: str, role: str) -> str:
    """Return the name of a dataset, with a remark if its rows were predicted instead of fitted."""
    return name if role == "fit" else f"{name} (predicted)"


def distinct_name(dataset: Mapping[str, Any], datasets: Sequence[Mapping[str, Any]]) -> str:
    """Return the name of one of a result's `datasets`, with the number of its query if that alone tells it apart."""
    namesakes = [each for each in datasets if (each["name"], each["role"]) == (dataset["name"], dataset["role"])]
    if len(namesakes) > 1 and "query" in dataset:
        return f"{dataset['name']} (query {dataset['query']})"
    return str(dataset["name"])


def source_labels(dataset: Dataset, role: str) -> list[str]:
    """Return the label of the dataset for each of its rows, with the row's own source if they name several."""
    label = dataset_label(dataset.name, role)
    sources = dataset.text.get("source", ())
    if len(set(sources)) < 2:
        return [label] * len(dataset)
    start, end = CITATION_ENDS
    short = [text if len(text) <= start + end else f"{text[:start]}…{text[-end:]}" for text in sources]
    return [f"{label}: {text}" if text else label for text in short]


def without_folder(text: str) -> str:
    """Drop the folder from a reference to a user's code, such as ``models/own.py:Model``. A reader cannot use it."""
    return re.sub(r".*[/\\](?=.*\.py:)", "", text)


def shared_solute(abscissa: str, ordinate: str) -> str | None:
    """Return the solute of a curve that can share a panel with those of other solutes, or None for any other curve.

    Such a curve shows a dimensionless property of a whole solution, such as its osmotic coefficient, against the
    molality of one solute.

    Parameters
    ----------
    abscissa, ordinate
        The labels of the two quantities, such as ``m[NaCl]`` and ``phi``.
    """
    symbol, solute = columns.split(abscissa)
    if symbol == "m" and ordinate in columns.QUANTITIES and not columns.si_unit(ordinate):
        return solute
    return None


def runs_line(runs: Sequence[Mapping[str, str]]) -> str:
    """Name the stored runs that fitted values were taken from, each by its id and title."""
    return "Fitted values from " + " and ".join(f"run {each['run']} ({each['title']})" for each in runs)
