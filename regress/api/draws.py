"""Sampled parameter values."""

import base64
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from regress.confidence.estimate import Estimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Draws:
    def __init__(self, names: Sequence[str], values: np.ndarray, estimate: Estimate) -> None:
        self._names, self._values, self._estimate = list(names), values, estimate

    def __len__(self) -> int:
        return len(self.samples)

    def __repr__(self) -> str:
        return f"{len(self)} {self._estimate.method} samples, and {self.failed} that failed\n{self.summary}"

    def _repr_html_(self) -> str:
        image = base64.b64encode(self.plot()._repr_png_()).decode()  # type: ignore[attr-defined]
        return f'{self.summary.to_html()}<img src="data:image/png;base64,{image}" alt="the samples">'

    @property
    def failed(self) -> int:
        """Replicates that did not converge, and are not among the samples."""
        return self._estimate.failed

    @property
    def samples(self) -> "DataFrame":
        import pandas as pd

        return pd.DataFrame(self._estimate.samples, columns=self._names)

    @property
    def summary(self) -> "DataFrame":
        """value, stderr, and the ends of the 95 % interval, low and high."""
        import pandas as pd

        columns = np.column_stack([self._values, self._estimate.stderr, self._estimate.interval])
        return pd.DataFrame(columns, index=self._names, columns=["value", "stderr", "low", "high"])

    def plot(self) -> "Figure":
        from regress.report.samples_figure import samples_figure

        return samples_figure(self._names, self.samples.to_numpy(), self._values, self._estimate.interval)
