"""What a confidence method found: samples of the parameters, or their profiles."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from regress.api.display import image
from regress.confidence.estimate import Estimate
from regress.errors import InputError
from regress.report.sample_files import chains_by_name, write_samples

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class _Intervals:
    def __init__(self, names: Sequence[str], values: np.ndarray, estimate: Estimate) -> None:
        self._names, self._values, self._estimate = list(names), values, estimate

    def _repr_html_(self) -> str:
        return str(self.summary.to_html()) + image(self.plot(), self._estimate.label)

    @property
    def failed(self) -> int:
        """Refits that did not converge. They are not among any samples."""
        return self._estimate.failed

    @property
    def warnings(self) -> list[str]:
        return list(self._estimate.warnings)

    @property
    def summary(self) -> "DataFrame":
        """value, stderr, and the ends of the 95 % interval, low and high; for MCMC, its diagnostics too."""
        import pandas as pd

        columns = np.column_stack([self._values, self._estimate.stderr, self._estimate.interval])
        frame = pd.DataFrame(columns, index=self._names, columns=["value", "stderr", "low", "high"])
        details = self._estimate.details
        keys = [key for key in ("autocorrelation_time", "effective_samples", "r_hat") if key in details]
        return frame.assign(**{key: pd.Series(details[key]) for key in keys})

    def plot(self) -> "Figure":
        from regress.report.confidence_figure import confidence_figure

        return confidence_figure(self._names, self._values, [self._estimate])


class Draws(_Intervals):
    def __len__(self) -> int:
        return len(self.samples)

    def __repr__(self) -> str:
        lines = [f"{len(self)} {self._estimate.label} samples, and {self.failed} that failed", str(self.summary)]
        return "\n".join(lines + [f"warning: {warning}" for warning in self.warnings])

    @property
    def samples(self) -> "DataFrame":
        import pandas as pd

        return pd.DataFrame(self._estimate.samples, columns=self._names, copy=True)

    @property
    def converged(self) -> bool:
        """False only for MCMC chains that are too short or have not mixed."""
        return bool(self._estimate.details.get("converged", True))

    @property
    def chains(self) -> dict[str, np.ndarray]:
        """MCMC's, after burn-in, by walker and step: what `arviz.summary` takes. Noise factors are included."""
        if self._estimate.chains is None:
            raise InputError(f"{self._estimate.method} has no chains; its draws are in `samples`")
        return chains_by_name(self._names, self._estimate.details, self._estimate.chains)

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """As .csv, or as .nc, which `arviz.from_netcdf` reads. Only samples are replaced, unless `force`."""
        found = self._estimate
        write_samples(Path(path), self._names, found.details, found.samples, found.chains, force=force)


class Profiles(_Intervals):
    def __repr__(self) -> str:
        return "\n".join([f"profile likelihood\n{self.summary}", *(f"warning: {each}" for each in self.warnings)])

    @property
    def curves(self) -> "DataFrame":
        """Each value tried of each parameter, and the rise of χ² there, over the squared scale factor."""
        import pandas as pd

        rows = [[name, *point] for name, points in self._estimate.details["profiles"].items() for point in points]
        return pd.DataFrame(rows, columns=["parameter", "value", "rise"])

    @property
    def contours(self) -> dict[tuple[Any, ...], "DataFrame"]:
        """For each pair asked for, the points round its joint 95 % region."""
        import pandas as pd

        found = self._estimate.details.get("contours", ())
        return {tuple(c["parameters"]): pd.DataFrame(c["points"], columns=c["parameters"]) for c in found}
