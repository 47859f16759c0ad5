"""Loads an export in its target, and recomputes the fitted points there."""

import importlib.util
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from regress.export import forms
from regress.export.contents import Contents
from regress.export.target import Target, calculated
from regress.models.model import ParameterisedModel
from regress.observables.plan import Group, Task, plan

MOST_LOST = 0.1  # of a dataset; packages' solvers give up on a few points beside a critical point
ROUNDED, SHIFT = 1e-3, 2e-4


def obstacle(target: Target) -> str | None:
    if target.reader is None:
        return "no program calculates with these files"
    if target.package and importlib.util.find_spec(target.package) is None:
        return f"{target.package} is not installed; pip install 'regress-workbench[{target.package.lower()}]'"
    return None


def verify(target: Target, folder: Path, contents: Contents, fitted: ParameterisedModel) -> dict[str, Any]:
    """Differences are relative, and count values that regress solves. `fitted` is the model before it was adapted."""
    model, fitted = contents.model, forms.native(fitted)
    found: dict[str, Any] = {"compared": 0, "beyond": 0, "unsolved": 0, "unchecked": 0, "largest": None, "at": None}
    held = forms.varies_with_temperature(fitted) and not forms.varies_with_temperature(model)
    tolerance = ROUNDED if target.rounds_constants(model) else target.tolerance(model)
    moves, too_many_lost = [0.0], False
    for group, task in _fitted_tasks(contents):
        not_exported = group.kind.needs is not None and group.kind.needs not in model.options
        if not_exported or (theirs := target.recompute(folder, model, task)) is None:
            found["unchecked"] += len(task.entries)
            continue
        ours = calculated(model, task)
        differences, lost = _relative(theirs, ours), int((np.isfinite(ours) & np.isnan(theirs)).sum())
        allowed = tolerance + (_sensitivity(model, task, ours) if target.rounds_constants(model) else 0)
        found["compared"] += int(np.isfinite(differences).sum())
        found["beyond"] += int((differences > allowed).sum())
        found["unsolved"] += lost
        too_many_lost |= lost > MOST_LOST * np.isfinite(ours).sum()
        if np.isfinite(differences).any() and np.nanmax(differences) >= (found["largest"] or 0):
            worst = int(np.nanargmax(differences))
            place = {"dataset": group.dataset.name, "row": int(group.dataset.rows[task.entries.row[worst]])}
            found |= {"largest": float(differences[worst]), "at": place | {"quantity": task.entries.label[worst]}}
        if held:
            moves += np.nan_to_num(_relative(ours, calculated(fitted, task))).tolist()
    agrees = not (found["beyond"] or too_many_lost) if found["compared"] + found["unsolved"] else None
    reader = str(target.reader).format(version=metadata.version(target.package) if target.package else "")
    about = {"tolerance": tolerance, "rounded_constants": target.rounds_constants(model)}
    return {"reader": reader, "agrees": agrees} | found | about | {"moved_by_T": max(moves) if held else None}


def _sensitivity(model: ParameterisedModel, task: Task, values: np.ndarray) -> np.ndarray:
    """What rounded constants can do to each value, which near a critical point is much. They act as a shift of Tc."""
    critical = {name: model.parameters[name].value for name in forms.in_use(model, ["Tc"])}
    shifted = [
        calculated(model.with_estimates({name: Tc * (1 + sign * SHIFT) for name, Tc in critical.items()}, ""), task)
        for sign in (-1, 1)
    ]
    return np.nan_to_num(_relative(np.array(shifted), values), nan=np.inf).max(0)


def _fitted_tasks(contents: Contents) -> Iterator[tuple[Group, Task]]:
    """Each with its compositions in the order of the exported model, which a merger may have changed."""
    for run in contents.runs:
        for group in plan(contents.model, run.problem.queries):
            yield from ((group, task) for task in group.tasks if group.role == "fit")


def _relative(values: np.ndarray, reference: np.ndarray) -> np.ndarray:
    return abs(values - reference) / np.maximum(abs(reference), 1e-300)
