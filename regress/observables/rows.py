"""The columns of a dataset, as the conditions and the responses of a calculation."""

from collections.abc import Sequence

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.solution import Conditions
from regress.models.constants import ATMOSPHERE
from regress.observables.composition import Composition
from regress.observables.request import Response, Uncertainty, column


class Rows:
    """The temperature, pressure and compositions of every row of a dataset. Most kinds build their plan from this.

    Methods that take several of the symbols T, P, x and y take them as one string, such as ``"TPx"``.

    Parameters
    ----------
    dataset
        The rows.
    components
        The dataset's components, in the order of the model.
    ambient
        Whether a table that has no pressures was measured at 1 atm, as is usual for densities and heats of mixing.

    Attributes
    ----------
    values
        T in K and P in Pa with shape (rows,), and x and y with shape (components, rows). Unknown values are NaN.
    phases
        The `Composition` of x and of y.
    pressure_is_assumed
        Whether the pressure was taken as 1 atm.
    """

    def __init__(self, dataset: Dataset, components: Sequence[str], ambient: bool = False) -> None:
        self.dataset = dataset
        self.components = components
        self.phases = {phase: Composition(dataset, components, phase) for phase in ("x", "y")}
        self.pressure_is_assumed = ambient and "P" not in dataset.values
        self.values = {
            "T": self.measured("T"),
            "P": np.full(len(dataset), ATMOSPHERE) if self.pressure_is_assumed else self.measured("P"),
            "x": self.phases["x"].normalised,
            "y": self.phases["y"].normalised,
        }

    def measured(self, name: str) -> np.ndarray:
        """Return one column in SI, which is all NaN if the dataset lacks it."""
        return column(self.dataset.values, name, len(self.dataset))

    def having(self, keys: str) -> np.ndarray:
        """Say for each row whether it has all of these values."""
        return np.isfinite(np.vstack([self.values[key] for key in keys])).all(axis=0)

    def conditions(self, given: str, **near: np.ndarray) -> Conditions:
        """Return conditions in which the symbols `given` fix the state.

        The other values, and any in `near`, serve to choose among several solutions.
        """
        others = {key: values for key, values in self.values.items() if key not in given}
        return Conditions({key: self.values[key] for key in given}, {**others, **near})

    def feed(self) -> np.ndarray:
        """Return the feed to flash for each row, with shape (components, rows).

        T and P fix the two phases of a binary, but not those of more components. The feed is the row's own z if it has
        one, and otherwise the middle of its measured tie line.
        """
        stated = Composition(self.dataset, self.components, "z")
        middle = (self.values["x"] + self.values["y"]) / 2
        return np.where(stated.complete, stated.normalised, middle)

    def response(self, name: str, default: Uncertainty) -> Response:
        """Return a column as a response, with the uncertainty `default` for rows that state none."""
        stated = column(self.dataset.uncertainties, name, len(self.dataset))
        return Response(name, self.measured(name), stated, default)

    def named(self, residual: str) -> str:
        """Return the name of a residual for the output, which says so if the pressure was assumed."""
        return f"{residual} at P = 1 atm" if self.pressure_is_assumed else residual
