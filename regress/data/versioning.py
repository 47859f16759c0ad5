"""Under which name and version a dataset is stored, and how its exclusions follow it into a new version.

Stored numbers are never changed, so changed data become a new version. Bundled datasets and the user's never replace
each other. docs/reference/database.md has the table of these rules.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from sqlalchemy import Connection, Row, update

from regress.data import records, schema
from regress.data.dataset import Dataset
from regress.data.later_tables import is_later_table
from regress.data.report import ImportReport

IMPORTED_FROM = "imported from "  # how the reason of an import begins
_CHOSEN_PART = re.compile(r" --(?:sheet|range) .*")

# A row is the same point in two versions if its values agree this closely. It allows for a conversion of units.
_RELATIVE_TOLERANCE = 1e-12


def add(connection: Connection, dataset: Dataset, report: ImportReport, *, origin: str, reason: str) -> None:
    """Store a dataset, unless it is there already.

    Parameters
    ----------
    connection : Connection
        An open transaction that may write.
    dataset : Dataset
        The dataset, with the name that is wanted for it.
    report : ImportReport
        Gains the dataset as it is stored, the outcome, and any warnings.
    origin : str
        "user" or "bundled".
    reason : str
        Why it is stored, for its history.
    """
    fingerprint = dataset.fingerprint()
    name, history = _name_and_history(connection, dataset, fingerprint, origin, report.warnings)
    dataset = replace(dataset, name=name, version=len(history) + 1)
    outcome = "new"
    if history:
        last = history[-1]
        if _last_version_stands(last, fingerprint, origin, report.warnings):
            report.datasets.append(records.read(connection, last.id))
            report.outcomes.append("unchanged")
            return
        outcome = "new version"
        dataset = replace(dataset, exclusions=_carried_exclusions(connection, last, dataset, report.warnings))
        old_components = records.components_of(connection, last.id)
        if origin == "user" and last.current and set(old_components) != set(dataset.components):
            report.warnings.append(
                f"'{name}' held {' + '.join(old_components)} until now; to keep both, import each with a --name"
            )
        elif origin == "user" and last.current:
            _warn_of_another_part(name, history, reason, report.warnings)
        retire(connection, last)
    records.write(connection, dataset, origin=origin, reason=reason, imported=fingerprint, new=report.components)
    report.datasets.append(dataset)
    report.outcomes.append(outcome)


def retire(connection: Connection, record: Row) -> None:
    """Take a version out of use. Its numbers stay, for the runs that used them.

    Parameters
    ----------
    connection : Connection
        An open transaction that may write.
    record : Row
        Its row of the table `datasets`.
    """
    connection.execute(update(schema.datasets).where(schema.datasets.c.id == record.id).values(current=False))


def _warn_of_another_part(name: str, history: Sequence[Row], reason: str, warnings: list[str]) -> None:
    """Warn if a version from one sheet or range of a file replaces that from another, which is seldom a correction."""
    imports = [record.reason for record in history if record.reason.startswith(IMPORTED_FROM)]
    if imports and _CHOSEN_PART.findall(imports[-1]) != _CHOSEN_PART.findall(reason):
        warnings.append(
            f"'{name}' held another sheet or range until now ({imports[-1]}), whose rows leave use; to keep both,"
            " import the file without --sheet and --range, or each part with its own --name"
        )


def _last_version_stands(last: Row, fingerprint: str, origin: str, warnings: list[str]) -> bool:
    """Tell whether nothing is to be stored: the data are the same, or a release must not undo the user's choice."""
    if last.imported == fingerprint and (last.current or origin == "bundled"):
        return True
    is_corrected_or_removed = last.origin == "user" or not last.current
    if origin == "bundled" and is_corrected_or_removed:
        warnings.append(f"this release updates '{last.name}', which you corrected or removed; your choice stands")
        return True
    return False


def _name_and_history(
    connection: Connection, dataset: Dataset, fingerprint: str, origin: str, warnings: list[str]
) -> tuple[str, Sequence[Row]]:
    """Find the name to store under, and the records that it has.

    A name belongs to the origin of its first version. But a table that the first release did not bundle leaves its
    name to the user's, so that a spec which names the user's table goes on selecting it.
    """
    name = dataset.name
    while history := records.versions(connection, name):
        owner = history[0].origin
        last = history[-1]
        if last.kind != dataset.kind and (last.current or owner == "bundled"):
            if origin == "user":
                warnings.append(f"'{name}' holds {last.kind} data, so this is stored as '{name}.{dataset.kind}'")
            name += f".{dataset.kind}"
        elif origin == "bundled" and owner == "user":
            warnings.append(f"this release bundles a dataset named '{name}', as yours is; it is '{name}.bundled' here")
            name += ".bundled"
        elif origin == "user" and owner == "bundled" and last.imported != fingerprint:
            if is_later_table(records.read(connection, history[0].id)):
                _rename_bundled_dataset(connection, name, warnings)
            else:
                warnings.append(f"'{name}' is a bundled dataset and stays as it is; yours is stored as '{name}.local'")
                name += ".local"
        else:
            break
    return name, history


def _rename_bundled_dataset(connection: Connection, name: str, warnings: list[str]) -> None:
    """Move all the versions of a bundled dataset to a free name, to make way for the user's."""
    free_name = f"{name}.bundled"
    while records.versions(connection, free_name):
        free_name += ".bundled"
    table = schema.datasets
    connection.execute(update(table).where(table.c.name == name, records.NAMED).values(name=free_name))
    warnings.append(f"yours takes the name '{name}' from a bundled dataset, which is '{free_name}' from here on")


def _carried_exclusions(connection: Connection, last: Row, new: Dataset, warnings: list[str]) -> dict[int, str]:
    """Find the last version's excluded rows in the new one.

    Rows move between versions, so they are matched by their values. If none matches and the number of rows is
    unchanged, the row keeps its number.
    """
    if not records.exclusions_of(connection, last.id):
        return {}
    old = records.read(connection, last.id)
    carried: dict[int, str] = {}
    for row, reason in old.exclusions.items():
        matches = [match for match in _equal_rows(old, row, new) if match not in carried]
        if matches:
            carried[row if row in matches else matches[0]] = reason
        elif len(new) == len(old):
            carried[row] = reason
            warnings.append(f"{new.name}: row {row} has changed and stays excluded ({reason})")
        else:
            warnings.append(f"{new.name}: the excluded row {row} ({reason}) has no equal in the new version")
    return carried


def _equal_rows(old: Dataset, row: int, new: Dataset) -> list[int]:
    """List the numbers of the new rows that equal an old row in every column that both versions have."""
    shared = [name for name in old.values if name in new.values]
    if not shared:
        return []
    matches = []
    for _, block in new.blocks():
        is_equal = np.ones(len(block), dtype=bool)
        for name in shared:
            old_value = old.values[name][row - 1]
            is_equal &= np.isclose(block.values[name], old_value, rtol=_RELATIVE_TOLERANCE, atol=0, equal_nan=True)
        matches += block.rows[is_equal].tolist()
    return matches
