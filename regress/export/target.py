"""The base classes of export targets, and the helpers that their writers share.

A target does up to three things. `adapted` brings a model into the form that the target can represent, or refuses it.
`write` makes the files. `load` reads them back through the other program, so that ``--verify`` can compare its results
with those of regress. A refusal follows the words "cannot export to TARGET:", so "it" in a message is the target.

Every export carries a `regress.export.data_sheet.DataSheet`, for which a target need do nothing.
"""

import csv
import io
import json
import runpy
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np

from regress.adapters.package import Package
from regress.equilibrium.solution import NOTHING_FITTED, Status
from regress.equilibrium.solvers import can_calculate, create_solver
from regress.errors import InputError
from regress.export import forms
from regress.export.check_points import CheckPoint, at_fitted_rows, of_activity_coefficients, of_fugacity_coefficients
from regress.export.contents import Contents
from regress.export.data_sheet import DataSheet
from regress.models.model import ParameterisedModel
from regress.observables.plan import Task

Files = Mapping[str, str | bytes]
"""The content of each file of an export, by its name."""

DEFAULT_TOLERANCE = 1e-6


class Comments(NamedTuple):
    """The `file` of an export that can hold comments, and the `mark` with which a line of comment starts."""

    file: str
    mark: str


class Target:
    """A format in which a model is written. This base holds any model as it is, as files for people or regress do.

    Attributes
    ----------
    package
        The Python package that must be installed for `load`, if any.
    reader
        Who loads the files and calculates with them, in words. ``{version}`` stands for the version of the package.
        None if nothing can, so that the export cannot be verified.
    comments
        Where the data sheet goes, as a comment at the end. With None it is a file of its own, ``TARGET_checks.txt``.
    not_run
        The name of the program, if regress has never been able to run it. Every export then says so.
    """

    package: ClassVar[str | None] = None
    reader: ClassVar[str | None] = None
    comments: ClassVar[Comments | None] = None
    not_run: ClassVar[str | None] = None

    def use_component_ids(self, model: ParameterisedModel, ids: Mapping[str, str]) -> None:
        """Take the ids that the user chose for some of a model's components, or raise an InputError."""
        raise InputError("it names the components itself, so leave out --component-id")

    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        """Return the model that the files will describe.

        Parameters
        ----------
        model
            The model as it was fitted.
        T
            The temperature, in K, at which to evaluate what the target cannot let vary. None if the user named none.

        Raises
        ------
        InputError
            If the target cannot represent the model, or has no use for T.
        """
        if T is not None:
            raise InputError("it holds the dependence on temperature itself, so leave out --T")
        return model

    def write(self, contents: Contents) -> Files:
        """Return the files for an adapted model. Nothing is saved here."""
        raise NotImplementedError

    def check_points(self, contents: Contents) -> list[CheckPoint]:
        """Return a few states that the other program can calculate from the files, with regress's values there."""
        return [*of_activity_coefficients(contents), *at_fitted_rows(contents)] or of_fugacity_coefficients(contents)

    def files(self, name: str, written: Files, sheet: DataSheet) -> Files:
        """Return all files of an export to the target of this name: those that `write` returned, with the sheet."""
        if self.comments is None:
            return {**written, f"{name}_checks.txt": sheet.text()}
        file, mark = self.comments
        return {**written, file: f"{written[file]!s}\n{sheet.comment(mark)}"}

    def warnings(self, model: ParameterisedModel) -> list[str]:
        """Return what the user must see to in the other program, because the files cannot."""
        return []

    def tolerance(self, model: ParameterisedModel) -> float:
        """Return the relative difference up to which the target's results count as those of regress."""
        return DEFAULT_TOLERANCE

    def rounds_constants(self, model: ParameterisedModel) -> bool:
        """Say whether the program rounds the constants Ω_a and Ω_b of this cubic, and so needs a wider tolerance."""
        return False

    def load(self, folder: Path, model: ParameterisedModel) -> ParameterisedModel:
        """Return a model of the same components as the adapted one, which takes every number from the files."""
        raise NotImplementedError

    def recompute(self, folder: Path, model: ParameterisedModel, task: Task) -> np.ndarray | None:
        """Return what `calculated` does, but from the files and by the target. None if it lacks the task's property."""
        loaded = self.load(folder, model)
        if not can_calculate(loaded.restricted(task.components), task.property):
            return None
        return calculated(loaded, task)


class Program(Target):
    """Another thermodynamic program. Unless a subclass says otherwise, it has only constant k_ij for mixtures.

    Attributes
    ----------
    types
        The types of model that it has.
    lacks
        The symbols of parameters that it has no place for, so that they must be zero.
    """

    types: ClassVar[Sequence[str]]
    lacks: ClassVar[Sequence[str]] = ("c", "lij", "kappa_cross", "epsilon_k_cross")

    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        """Return the fluid alone, with the classical mixing rule and constant k_ij."""
        return forms.at_temperature(forms.classical(self.fluid(model)), T)

    def fluid(self, model: ParameterisedModel) -> ParameterisedModel:
        """Return the model as a type of regress's own, without groups or attachments.

        Raises
        ------
        InputError
            If the program lacks the model's type, one of the parameters that it uses, or its real vapour.
        """
        model = forms.ungrouped(forms.native(model))
        if model.type not in self.types:
            raise InputError(f"it takes {', '.join(self.types)}, but not {model.type}")
        lacking = forms.in_use(model, self.lacks)
        if lacking:
            raise InputError(f"it has no place for {lacking[0]} = {model.parameters[lacking[0]].value:g}")
        if model.options.get("vapor") == "virial":
            raise InputError('it has no place for vapor = "virial"; fit with an ideal vapour')
        return forms.fluid_only(model)


def calculated(model: ParameterisedModel, task: Task) -> np.ndarray:
    """Return a model's value for each entry of a task, in SI, with shape (entries,). NaN marks an unsolved one."""
    solver = create_solver(model.restricted(task.components), task.property, task.conditions)
    solution = solver.solve(NOTHING_FITTED)
    outputs = [solver.labels.index(label) for label in task.entries.label]
    points = task.entries.point
    return np.where(solution.status[points] == Status.SOLVED, solution.values[outputs, points], np.nan)


def package_adapter(model: ParameterisedModel, package: str) -> type[Any]:
    """Return the adapter through which a package calculates this native type of model."""
    return model.library.types[f"{package}:{model.type}"]


def built_by(
    model: ParameterisedModel, adapter: type[Package], build: Callable[[Sequence[str]], Any]
) -> ParameterisedModel:
    """Return a model that another package calculates from exported files, and not from the model's own values.

    Parameters
    ----------
    model
        The exported model, which supplies the components and the options.
    adapter
        The package's adapter, which calls its solvers.
    build
        Makes the package's equation of state from the files, for the components that it is given.
    """

    def build_from_files(self: Package, p: object, kij: object) -> Any:
        """Stand in for `Package.build`, and ignore the values that regress passes."""
        return build(self.components)

    file_adapter = type(adapter.__name__, (adapter,), {"build": build_from_files})
    return replace(model, definition=file_adapter(model.components, model.options))


def loader_file(package: str) -> Files:
    """Return the script ``load_PACKAGE.py`` from `regress.export.loaders`, as a file of an export."""
    name = f"load_{package}.py"
    return {name: (Path(__file__).parent / "loaders" / name).read_text(encoding="utf-8")}


def exported_loader(folder: Path, package: str, function: str = "load") -> Callable[..., Any]:
    """Run the script ``load_PACKAGE.py`` of an export, and return one of its functions."""
    return runpy.run_path(str(folder / f"load_{package}.py"))[function]


def json_text(content: Any) -> str:
    """Write plain data as indented JSON. NaN and infinity, which JSON lacks, become null."""
    strict = json.loads(json.dumps(content), parse_constant=lambda constant: None)
    return json.dumps(strict, indent=2) + "\n"


def csv_text(rows: Iterable[Iterable[Any]], delimiter: str = ",") -> str:
    """Write rows of cells as CSV."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()
