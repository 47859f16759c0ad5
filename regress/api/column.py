"""One run of a wetted-wall column: its rate, its profiles, and the uncertainty that its inputs give."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from regress.api.display import image
from regress.confidence.estimate import TAILS
from regress.data import columns, units
from regress.data.dataset import Dataset
from regress.equilibrium.solution import Status
from regress.errors import InputError, SolveError, located, suggestion
from regress.models.model import ParameterisedModel
from regress.report.tables import format_table
from regress.subjects.contactors import limits
from regress.subjects.contactors import properties as transfer
from regress.subjects.contactors.propagation import Propagated, propagate
from regress.subjects.contactors.wetted_wall_rows import HEADER, plan_wetted_wall

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class WettedWall:
    """`rate` is in mol/s and `flux` in mol/(m² s) of wall."""

    def __init__(
        self, model: ParameterisedModel, datasets: Sequence[Dataset], row: int, changes: Mapping[str, Any]
    ) -> None:
        if not (having := [dataset for dataset in datasets if dataset.kind == "wetted_wall" and row in dataset.rows]):
            raise InputError(f"no wetted-wall dataset of this problem has a row {row!r}")
        if len(names := {dataset.name for dataset in having}) > 1:
            raise InputError(f"say which dataset's row {row}: {', '.join(sorted(names))}")
        run = _changed(having[0].take(having[0].rows == row), changes)
        self._title = ", ".join([run.name, f"row {row}", *(f"{key} = {value}" for key, value in changes.items())])
        self._model = model.restricted(run.components)
        self._conditions = plan_wetted_wall(run, self._model.components, None)[0].conditions
        with located(self._title):
            solver, nothing = transfer.solver_for(self._model, self._conditions, ()), np.zeros((0, 1))
        solution = solver.solve(nothing)
        self.rate = float(solution["rate"][0])
        self.flux = float(solution["flux"][0])
        if np.isnan(self.rate):
            raise SolveError(f"{self._title}: no solution for {transfer.ABSORPTION.name}: {Status.NOT_CONVERGED.label}")
        self._profile = {name: values[0] for name, values in solver.profiles(nothing).items()}
        self.warnings = [cause for where, cause in limits.cautions(self._model, self._conditions) if where[0]]

    def __repr__(self) -> str:
        line = f"{self._title}: rate {self.rate:.5g} mol/s, flux {self.flux:.5g} mol/(m2 s)"
        return "\n".join([line, *(f"warning: {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        return image(self.plot(), "profiles along the column")

    @property
    def profile(self) -> "DataFrame":
        """By the distance `z` from the liquid's inlet, in SI."""
        import pandas as pd

        return pd.DataFrame(self._profile).set_index("z")

    def plot(self) -> "Figure":
        from regress.subjects.contactors.figures import profile_figure

        return profile_figure(self._profile, self._title)

    def propagate(self, uncertainty: Mapping[str, float | str], samples: int = 1000, *, seed: int = 1) -> "Propagation":
        """Monte Carlo from standard uncertainties of the inputs, such as {"P": "1%", "T": "0.1 K"}, to the rate."""
        return Propagation(propagate(self._model, self._conditions, uncertainty, samples, seed), self._title)


class Propagation:
    """In mol/s. `interval` holds 95 % of the `samples`; `failed` counts the draws that could not be run."""

    def __init__(self, found: Propagated, title: str) -> None:
        self._found, self._title = found, title
        self.rate, self.samples, self.failed = found.rate, found.samples, found.failed
        self.stderr, self.interval = float(found.samples.std(ddof=1)), np.quantile(found.samples, TAILS).tolist()

    def __repr__(self) -> str:
        found, size = self._found, abs(self.rate) / 100
        rows = [[name, f"{found.alone[name] / size:.2f}", f"{100 * share:.1f}"] for name, share in found.shares.items()]
        return (
            f"{self._title}: rate {self.rate:.5g} mol/s ± {self.stderr / size:.2f} % (one standard deviation), "
            f"from {len(self.samples) + self.failed} samples ({self.failed} failed)\n"
            + format_table(["input", "alone, %", "share of the variance, %"], rows)
        )

    @property
    def shares(self) -> "DataFrame":
        """For each input, the `stderr` that it gives alone, and its `share` of the variance."""
        import pandas as pd

        return pd.DataFrame({"stderr": self._found.alone, "share": self._found.shares})

    def plot(self) -> "Figure":
        from regress.subjects.contactors.figures import propagation_figure

        return propagation_figure(self._found, self._title)


def _changed(run: Dataset, changes: Mapping[str, Any]) -> Dataset:
    values, attributes = dict(run.values), dict(run.attributes)
    for key, value in changes.items():
        if key in HEADER:
            attributes[key] = str(value)
            continue
        symbol, component = columns.split(name := columns.canonical(key))
        if symbol not in transfer.INPUTS or component not in (None, *run.components):
            raise InputError(f"'{key}' is no input of this column{suggestion(key, [*transfer.INPUTS, *HEADER])}")
        values.pop(f"p[{component}]" if symbol == "y" else "", None)
        values[name] = np.array([units.to_si(value, name)])
    return replace(run, values=values, attributes=attributes)
