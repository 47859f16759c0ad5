"""What a confidence method found: samples of the parameters, or their profiles.

Pandas and Matplotlib are imported only when they are needed.
"""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from regress.api.display import image, with_warnings
from regress.confidence.estimate import Estimate
from regress.errors import InputError
from regress.fitting.assessment import Assessment
from regress.report.sample_files import chains_by_name, write_samples

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class _Intervals:
    """What the outcomes of all confidence methods have in common."""

    def __init__(self, assessment: Assessment, estimate: Estimate) -> None:
        self._names = list(assessment.problem.names)
        self._values = assessment.values
        self._estimate = estimate

    def _repr_html_(self) -> str:
        return str(self.summary.to_html()) + image(self.plot(), self._estimate.label)

    @property
    def failed(self) -> int:
        """The number of refits that did not converge, and are left out."""
        return self._estimate.failed

    @property
    def warnings(self) -> list[str]:
        """Reasons not to take these intervals at face value."""
        return list(self._estimate.warnings)

    @property
    def summary(self) -> "DataFrame":
        """A frame with each parameter's ``value``, ``stderr`` and 95 % interval, ``low`` to ``high``.

        After MCMC it also has the columns ``autocorrelation_time``, ``effective_samples`` and ``r_hat``.
        """
        import pandas as pd

        columns = np.column_stack([self._values, self._estimate.stderr, self._estimate.interval])
        frame = pd.DataFrame(columns, index=self._names, columns=["value", "stderr", "low", "high"])
        details = self._estimate.details
        keys = [key for key in ("autocorrelation_time", "effective_samples", "r_hat") if key in details]
        return frame.assign(**{key: pd.Series(details[key]) for key in keys})

    def plot(self) -> "Figure":
        """Draw each parameter and each pair of parameters, and return the Matplotlib figure."""
        from regress.report.confidence_figure import confidence_figure

        return confidence_figure(self._names, self._values, [self._estimate])


class Draws(_Intervals):
    """Samples of the fitted parameters, from Monte Carlo, the bootstrap or MCMC. `len` counts them."""

    def __len__(self) -> int:
        return len(self.samples)

    def __repr__(self) -> str:
        heading = f"{len(self)} {self._estimate.label} samples, and {self.failed} that failed"
        return with_warnings(f"{heading}\n{self.summary}", self.warnings)

    @property
    def samples(self) -> "DataFrame":
        """The samples, with a row for each and a column for each parameter, in SI units."""
        import pandas as pd

        return pd.DataFrame(self._estimate.samples, columns=self._names, copy=True)

    @property
    def converged(self) -> bool:
        """Whether the samples can be relied on. It is False only for MCMC chains that are too short or unmixed."""
        return bool(self._estimate.details.get("converged", True))

    @property
    def chains(self) -> dict[str, np.ndarray]:
        """The MCMC chains after burn-in, as `arviz.summary` takes them.

        The dictionary has an array of shape (walkers, steps) for each parameter, and for any noise factor.
        """
        if self._estimate.chains is None:
            raise InputError(f"{self._estimate.method} has no chains; its draws are in `samples`")
        return chains_by_name(self._names, self._estimate.details, self._estimate.chains)

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the samples to a file.

        Parameters
        ----------
        path
            A .csv file, or a .nc file, which `arviz.from_netcdf` reads.
        force
            Replace any file. Otherwise only an earlier file of samples is replaced.
        """
        found = self._estimate
        file = Path(path).expanduser()
        write_samples(file, self._names, found.details, found.samples, found.chains, force=force)


class Profiles(_Intervals):
    """The profile likelihood of each fitted parameter, and any joint regions of pairs."""

    def __repr__(self) -> str:
        return with_warnings(f"profile likelihood\n{self.summary}", self.warnings)

    @property
    def curves(self) -> "DataFrame":
        """A frame with each ``value`` that was tried for each ``parameter``, and the ``rise`` of χ² there.

        If the uncertainties were multiplied by a factor, the rise is divided by its square.
        """
        import pandas as pd

        rows = []
        for name, points in self._estimate.details["profiles"].items():
            rows += [[name, value, rise] for value, rise in points]
        return pd.DataFrame(rows, columns=["parameter", "value", "rise"])

    @property
    def contours(self) -> dict[tuple[str, ...], "DataFrame"]:
        """For each pair of parameters asked for, the points round its joint 95 % region."""
        import pandas as pd

        regions = {}
        for contour in self._estimate.details.get("contours", ()):
            pair = contour["parameters"]
            regions[tuple(pair)] = pd.DataFrame(contour["points"], columns=pair)
        return regions
