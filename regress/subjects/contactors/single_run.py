"""One run of a contactor, perhaps at changed conditions: its rate, its profiles and the uncertainty of its rate.

The rate comes from the solver in absorption.py. Its uncertainty comes from Monte Carlo draws of the inputs, by
`regress.confidence.propagation`.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from regress.confidence.propagation import Propagated, UncertainInputs, Uncertainties, propagate
from regress.data import columns, units
from regress.data.dataset import Dataset
from regress.equilibrium.property import Property
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Status
from regress.errors import InputError, SolveError, located, suggestion
from regress.models.model import ParameterisedModel
from regress.observables.query import parse_uncertainty
from regress.subjects.contactors import CONTACTORS
from regress.subjects.contactors.absorption import AbsorptionSolver
from regress.subjects.contactors.cautions import cautions
from regress.subjects.contactors.contactor import FLOW_KEY
from regress.subjects.contactors.limits import check_runs, impossible_conditions
from regress.subjects.contactors.options import CONTACTOR_KEY, contactor_named
from regress.subjects.contactors.packed_rows import pressures
from regress.subjects.contactors.properties import absorption_in
from regress.subjects.contactors.rows import plan_absorption
from regress.subjects.contactors.streams import MASS_FLOW, STATED_ZERO, Roles

# The columns and header lines that would take precedence over a changed condition.
REPLACED_BY = {"T": ("T_liquid", "T_gas"), "P": ("P_bottom", "P_top")}


class SingleRun:
    """One row of a dataset, solved in the model's contactor.

    Parameters
    ----------
    model
        The model.
    datasets
        The datasets to look in. Just one of the contactor's kind must have the row.
    row
        The row's number.
    changes
        New values for its conditions or header lines, as numbers in SI or as text with units.

    Attributes
    ----------
    title
        The dataset, the row and the changes, in words.
    outputs
        The contactor's outputs by symbol, in SI units.
    profile
        The quantities along the contactor by name, as `AbsorptionSolver.profiles` gives them.
    warnings
        What is doubtful about the run.
    """

    def __init__(
        self, model: ParameterisedModel, datasets: Sequence[Dataset], row: int, changes: Mapping[str, float | str]
    ) -> None:
        contactor = model.options.get(CONTACTOR_KEY, next(iter(CONTACTORS)))
        run = _with_changes(contactor, _row_among(contactor, datasets, row), changes)
        self.title = ", ".join([run.name, f"row {row}", *(f"{key} = {value}" for key, value in changes.items())])
        self._model = model.restricted(run.components)
        (request,) = plan_absorption(contactor, run, self._model.components)
        self._property = request.property
        self._conditions = request.conditions
        with located(self.title):
            if not request.rows.all():
                raise InputError("a cell that the calculation needs is empty in this row")
            check_runs(contactor, self._model, self._conditions)
            solver = AbsorptionSolver(self._model, self._conditions, ())

        solution = solver.solve(NOTHING_FITTED)
        status = Status(solution.status[0])
        if status != Status.SOLVED:
            raise SolveError(f"{self.title}: no solution for {self._property.name}: {status.label}")
        self.outputs = {label: float(solution[label][0]) for label in solution.labels}
        self.profile = {name: values[0] for name, values in solver.profiles(NOTHING_FITTED).items()}
        self.warnings = [cause for applies, cause in cautions(self._model, self._conditions) if applies[0]]

    def propagate(self, uncertainty: Uncertainties, samples: int, seed: int) -> Propagated:
        """Carry the uncertainties of the run's inputs to its rate, by `regress.confidence.propagation.propagate`."""
        inputs = RunInputs(self._model, self._property, self._conditions)
        return propagate(inputs, "rate", uncertainty, samples, seed)


class RunInputs(UncertainInputs):
    """The inputs of a run, as they are measured.

    `y`, `p` and `loading` are the solute's. An uncertainty in `w` shifts every mass fraction that is not zero by the
    same draw. If `y` is uncertain, the partial pressures follow the total pressure; otherwise they stay as they are.
    """

    def __init__(self, model: ParameterisedModel, prop: Property, conditions: Conditions) -> None:
        super().__init__(model, prop, conditions)
        self.names = tuple(name for name in (*prop.inputs, MASS_FLOW) if name in (*conditions.given, "y"))

    def check(self, names: Collection[str]) -> None:
        """Raise an InputError for a name that is no input, or for both ways of stating the gas."""
        super().check(names)
        if "y" in names and "p" in names:
            raise InputError("y and p are the same input; give the one that was measured")

    def moved(self, uncertainty: Uncertainties, shifts: np.ndarray) -> Conditions:
        """Return a run for each column of `shifts`, which are in standard uncertainties."""
        moved = self.conditions.select(np.zeros(shifts.shape[1], int))
        solute = Roles.of(self.model).solute
        given = {**moved.given, "y": moved.given["p"] / moved.given["P"]}
        for (name, size), shift in zip(uncertainty.items(), shifts, strict=True):
            values = given[name][solute] if name in ("y", "p", "loading") else given[name]
            label = f"{name}[{self.model.components[solute]}]" if given[name].ndim > 1 else name
            change = parse_uncertainty(size, label).of(values) * shift
            # `values` is a view, so this changes `moved`. Only y is a new array, from which p is set below.
            # A zero is exact: it stands for none, or for the component that makes up the rest.
            values += np.where(values > STATED_ZERO, change, 0)
        if "y" in uncertainty:
            given["p"][:] = given["y"] * given["P"]
        return moved

    def impossible(self, conditions: Conditions) -> np.ndarray:
        """Say which runs would be refused for their conditions alone."""
        return np.any([wrong for wrong, _ in impossible_conditions(self.model, conditions)], axis=0)


def _row_among(contactor: str, datasets: Sequence[Dataset], row: int) -> Dataset:
    """Return the row with this number as a dataset of its own."""
    kind = contactor_named(contactor).kind
    having = [dataset for dataset in datasets if dataset.kind == kind and row in dataset.rows]
    if not having:
        raise InputError(f"no {contactor} dataset of this problem has a row {row!r}")
    names = {dataset.name for dataset in having}
    if len(names) > 1:
        raise InputError(f"say which dataset's row {row}: {', '.join(sorted(names))}")
    return having[0].take(having[0].rows == row)


def _with_changes(contactor: str, run: Dataset, changes: Mapping[str, float | str]) -> Dataset:
    """Return a dataset of one row with other conditions or header lines."""
    inputs = absorption_in(contactor).inputs
    header_keys = (FLOW_KEY, *contactor_named(contactor).header_keys)
    values = dict(run.values)
    attributes = dict(run.attributes)
    # A column of text, such as one that names the packing, would take precedence over a changed header line.
    text = {key: cells for key, cells in run.text.items() if key not in changes}
    for key, value in changes.items():
        if key in header_keys:
            attributes[key] = str(value)
            continue
        name = columns.canonical(key)
        symbol, component = columns.split(name)
        if symbol not in inputs or component not in (None, *run.components):
            raise InputError(f"'{key}' is no input of this contactor{suggestion(key, [*inputs, *header_keys])}")
        if symbol == "y":
            # A partial pressure would take precedence over the new mole fraction.
            values.pop(f"p[{component}]", None)
        if symbol == "P" and contactor == "packed":
            # The fall in pressure is kept, though the pressures that gave it are replaced.
            _, values["P_drop"] = pressures(run)
        for replaced in REPLACED_BY.get(symbol, ()):
            attributes.pop(replaced.lower(), None)
            if replaced in values and replaced not in changes:
                values[replaced] = np.full(1, np.nan)
        values[name] = np.array([units.to_si(value, name)])
    return replace(run, values=values, text=text, attributes=attributes)
