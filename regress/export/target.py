"""What the writers of all targets share."""

import csv
import io
import json
import runpy
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from regress.adapters.package import Package
from regress.equilibrium.solution import Status
from regress.equilibrium.solvers import can_calculate, create_solver
from regress.errors import InputError
from regress.export import forms
from regress.export.contents import Contents
from regress.models.model import ParameterisedModel
from regress.observables.plan import Task

Files = Mapping[str, str | bytes]


class Target:
    """Files for people or for regress itself, which hold any model as it is."""

    package: ClassVar[str | None] = None  # what must be installed for `load`
    reader: ClassVar[str | None] = None  # who loads the files and calculates, in words; None if nothing can

    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        """The model that the files will describe."""
        if T is not None:
            raise InputError("it holds the dependence on temperature itself, so leave out --T")
        return model

    def write(self, contents: Contents) -> Files:
        raise NotImplementedError

    def warnings(self, model: ParameterisedModel) -> list[str]:
        """What the files cannot see to themselves."""
        return []

    def tolerance(self, model: ParameterisedModel) -> float:
        """The relative difference up to which the target agrees with regress."""
        return 1e-6

    def rounds_constants(self, model: ParameterisedModel) -> bool:
        """Whether it cuts short the two constants of the cubic equation."""
        return False

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        """A model of the same components that takes every number from the files."""
        raise NotImplementedError

    def recompute(self, folder: Path, model: ParameterisedModel, task: Task) -> np.ndarray | None:
        """As `calculated`, by the target. None if it has no such property."""
        loaded = self.load(folder, model)
        return calculated(loaded, task) if can_calculate(loaded.restricted(task.components), task.property) else None


class Program(Target):
    """Another program, which has some of our `types`, with the classical rule and constant k_ij."""

    types: ClassVar[Sequence[str]]
    lacks: ClassVar[Sequence[str]] = ("c", "lij")

    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        return forms.at_temperature(forms.classical(self.fluid(model)), T)

    def fluid(self, model: ParameterisedModel) -> ParameterisedModel:
        model = forms.ungrouped(forms.native(model))
        if model.type not in self.types:
            raise InputError(f"it takes {', '.join(self.types)}, but not {model.type}; --to toml holds any model")
        for name in forms.in_use(model, self.lacks):
            raise InputError(f"it has no place for {name} = {model.parameters[name].value:g}")
        return forms.fluid_only(model)


def calculated(model: ParameterisedModel, task: Task) -> np.ndarray:
    """The value for each entry of a task; NaN where there is no solution."""
    solver = create_solver(model.restricted(task.components), task.property, task.conditions)
    solution, entries = solver.solve(np.zeros((0, 1))), task.entries
    values = solution.values[[solver.labels.index(label) for label in entries.label], entries.point]
    return np.where(solution.status[entries.point] == Status.SOLVED, values, np.nan)


def package_adapter(model: ParameterisedModel, package: str) -> type[Any]:
    """Return the adapter through which a package calculates this native type of model."""
    return model.library.types[f"{package}:{model.type}"]


def built_by(
    model: ParameterisedModel, adapter: type[Package], build: Callable[[Sequence[str]], Any]
) -> ParameterisedModel:
    """A package's adapter whose equation of state is what `build` makes for some components, not what it is given."""
    loaded = type(adapter.__name__, (adapter,), {"build": lambda self, p, kij: build(self.components)})
    return replace(model, definition=loaded(model.components, model.options))


def loader_file(package: str) -> Files:
    name = f"load_{package}.py"
    return {name: (Path(__file__).parent / "loaders" / name).read_text(encoding="utf-8")}


def exported_loader(folder: Path, package: str) -> Callable[..., Any]:
    return runpy.run_path(str(folder / f"load_{package}.py"))["load"]


def json_text(content: Any) -> str:
    """JSON has no NaN or infinity, so they become null."""
    strict = json.loads(json.dumps(content), parse_constant=lambda constant: None)
    return json.dumps(strict, indent=2) + "\n"


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
