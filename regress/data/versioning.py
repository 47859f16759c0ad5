"""Under which name and version a dataset is stored, and how its exclusions follow it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from sqlalchemy import Connection, Row, update

from regress.data import records, schema
from regress.data.dataset import Dataset
from regress.data.report import ImportReport


def add(connection: Connection, dataset: Dataset, report: ImportReport, *, origin: str, reason: str) -> None:
    """Store a dataset unless it is there already, and enter the outcome in the report."""
    fingerprint = dataset.fingerprint()
    name, history = _place(connection, dataset, fingerprint, origin, report.warnings)
    last = history[-1] if history else None
    dataset = replace(dataset, name=name, version=len(history) + 1)
    if last and last.imported == fingerprint and (last.current or origin == "bundled"):
        stored, outcome = records.read(connection, last.id), "unchanged"
    elif last and origin == "bundled" and (last.origin == "user" or not last.current):
        stored, outcome = records.read(connection, last.id), "unchanged"
        report.warnings.append(f"this release updates '{name}', which you corrected or removed; your choice stands")
    else:
        if last:
            old = records.read(connection, last.id)
            dataset = replace(dataset, exclusions=_carry_exclusions(old, dataset, report.warnings))
            if origin == "user" and last.current and set(old.components) != set(dataset.components):
                report.warnings.append(
                    f"'{name}' held {' + '.join(old.components)} until now; to keep both, import each with a --name"
                )
            retire(connection, last)
        records.write(connection, dataset, origin=origin, reason=reason, imported=fingerprint, new=report.components)
        stored, outcome = dataset, "new version" if last else "new"
    report.datasets.append(stored)
    report.outcomes.append(outcome)


def retire(connection: Connection, record: Row) -> None:
    connection.execute(update(schema.datasets).where(schema.datasets.c.id == record.id).values(current=False))


def _place(
    connection: Connection, dataset: Dataset, fingerprint: str, origin: str, warnings: list[str]
) -> tuple[str, Sequence[Row]]:
    """The name to store under, and the versions it has. Bundled and users' data never replace each other."""
    name = dataset.name
    while history := records.versions(connection, name):
        owner, last = history[0].origin, history[-1]
        table = schema.datasets
        if origin == "bundled" and owner == "user" and last.imported == fingerprint:
            connection.execute(update(table).where(table.c.id == history[0].id).values(origin="bundled"))
        elif origin == "bundled" and owner == "user":
            free = name + ".local"
            while records.versions(connection, free):
                free += ".local"
            connection.execute(update(table).where(table.c.name == name, records.NAMED).values(name=free))
            warnings.append(f"this release bundles a dataset named '{name}'; yours is now '{free}'")
        elif last.kind != dataset.kind and (last.current or owner == "bundled"):
            if origin == "user":
                warnings.append(f"'{name}' holds {last.kind} data, so this is stored as '{name}.{dataset.kind}'")
            name += f".{dataset.kind}"
        elif origin == "user" and owner == "bundled" and last.imported != fingerprint:
            warnings.append(f"'{name}' is a bundled dataset and stays as it is; yours is stored as '{name}.local'")
            name += ".local"
        else:
            break
    return name, history


def _carry_exclusions(old: Dataset, new: Dataset, warnings: list[str]) -> dict[int, str]:
    """Rows move between versions, so each excluded one is found again by its values."""
    shared = [name for name in old.values if name in new.values]
    carried = {}
    for row, reason in old.exclusions.items():
        equal = [np.isclose(new.values[name], old.values[name][row - 1], 1e-12, 0, equal_nan=True) for name in shared]
        matches = new.rows[np.all(equal, axis=0)].tolist() if shared else []
        free = [match for match in matches if match not in carried]
        if free:
            carried[row if row in free else free[0]] = reason
        elif len(new) == len(old):
            carried[row] = reason
            warnings.append(f"{new.name}: row {row} has changed and stays excluded ({reason})")
        else:
            warnings.append(f"{new.name}: the excluded row {row} ({reason}) has no equal in the new version")
    return carried
