"""One run of a wetted-wall column: its rate, its profiles, and the uncertainty that its inputs give."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from regress.api.display import image
from regress.confidence.estimate import TAILS
from regress.confidence.propagation import Propagated
from regress.data.dataset import Dataset
from regress.models.model import ParameterisedModel
from regress.report.tables import format_table
from regress.subjects.contactors.single_run import SingleRun

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class WettedWall:
    """One solved run of a wetted-wall column. `regress.Problem.column` makes it.

    Parameters
    ----------
    model
        The model, which has a contactor.
    datasets
        The datasets in which the run is looked for.
    row
        The number of the run's row.
    changes
        New values for its conditions, as numbers in SI or as text with units.

    Attributes
    ----------
    rate : float
        The solute that the whole column absorbs, in mol/s. It is negative for desorption.
    flux : float
        The same per area of wall, in mol/(m² s).
    warnings : list of str
        What is doubtful about the run, such as a correlation that is used outside its range.
    """

    def __init__(
        self, model: ParameterisedModel, datasets: Sequence[Dataset], row: int, changes: Mapping[str, float | str]
    ) -> None:
        self._run = SingleRun(model, datasets, row, changes)
        self.rate = self._run.outputs["rate"]
        self.flux = self._run.outputs["flux"]
        self.warnings = self._run.warnings

    def __repr__(self) -> str:
        line = f"{self._run.title}: rate {self.rate:.5g} mol/s, flux {self.flux:.5g} mol/(m2 s)"
        return "\n".join([line, *(f"warning: {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        return image(self.plot(), "profiles along the column")

    @property
    def profile(self) -> "DataFrame":
        """The quantities along the column in SI units, indexed by the distance `z` from the liquid's inlet.

        Among them are the `flux`, the solute `absorbed` so far, the gas's `y`, the fugacities `f_gas`, `f_interface`
        and `f_liquid`, the enhancement factor `E`, the film coefficient `kL`, and the liquid's `T`.
        """
        import pandas as pd  # slow to import

        return pd.DataFrame(self._run.profile).set_index("z")

    def plot(self) -> "Figure":
        """Draw the flux, the fugacities, the resistances and the temperatures along the column.

        Returns
        -------
        matplotlib.figure.Figure
            A figure of six panels.
        """
        from regress.subjects.contactors.figures import profile_figure  # matplotlib is slow to import

        return profile_figure(self._run.profile, self._run.title)

    def propagate(self, uncertainty: Mapping[str, float | str], samples: int = 1000, *, seed: int = 1) -> "Propagation":
        """Find the uncertainty that the run's inputs give its rate, by drawing them from normal distributions.

        Parameters
        ----------
        uncertainty
            The standard uncertainty of each uncertain input, as in ``{"P": "1%", "T": "0.1 K"}``. A plain number is in
            SI. The inputs are `T`, `P`, `liquid_flow`, `gas_flow`, `diameter`, `length`, `w`, and the solute's
            `loading` and either `y` or `p`.
        samples
            The number of draws, from 2 to a million.
        seed
            The seed of the random numbers. The same seed gives the same result.

        Returns
        -------
        Propagation
            The sampled rates, and each input's share of their variance.

        Raises
        ------
        InputError
            If a name is no input, or an uncertainty or the number of samples is unusable.
        SolveError
            If hardly any draw can be calculated.
        """
        return Propagation(self._run.propagate(uncertainty, samples, seed), self._run.title)


class Propagation:
    """The uncertainty that the inputs of a run give its rate. `WettedWall.propagate` makes it.

    Parameters
    ----------
    found
        The result of the sampling.
    title
        What the run is called in text and figures.

    Attributes
    ----------
    rate : float
        The rate at the inputs as given, in mol/s.
    samples : ndarray
        The rate at each draw that could be calculated, in mol/s.
    failed : int
        The number of draws that were impossible or had no solution.
    stderr : float
        The standard deviation of the samples, in mol/s.
    interval : list of float
        The two rates between which the middle 95 % of the samples lie.
    """

    def __init__(self, found: Propagated, title: str) -> None:
        self._found = found
        self._title = title
        self.rate = found.value
        self.samples = found.samples
        self.failed = found.failed
        self.stderr = float(found.samples.std(ddof=1))
        self.interval = np.quantile(found.samples, TAILS).tolist()

    def __repr__(self) -> str:
        one_per_cent = abs(self.rate) / 100
        rows = [
            [name, f"{self._found.alone[name] / one_per_cent:.2f}", f"{100 * share:.1f}"]
            for name, share in self._found.shares.items()
        ]
        return (
            f"{self._title}: rate {self.rate:.5g} mol/s ± {self.stderr / one_per_cent:.2f} % (one standard deviation), "
            f"from {len(self.samples) + self.failed} samples ({self.failed} failed)\n"
            + format_table(["input", "alone, %", "share of the variance, %"], rows)
        )

    @property
    def shares(self) -> "DataFrame":
        """A row for each input, with the `stderr` in mol/s that it gives alone, and its `share` of the variance."""
        import pandas as pd  # slow to import

        return pd.DataFrame({"stderr": self._found.alone, "share": self._found.shares})

    def plot(self) -> "Figure":
        """Draw the histogram of the samples, and each input's share of the variance.

        Returns
        -------
        matplotlib.figure.Figure
            A figure of two panels.
        """
        from regress.subjects.contactors.figures import propagation_figure  # matplotlib is slow to import

        return propagation_figure(self._found, self._title)
