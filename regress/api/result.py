"""The outcome of a fit or an evaluation."""

import base64
import copy
import html
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from regress.api.draws import Draws
from regress.api.model import Model
from regress.confidence.catalogue import estimate
from regress.confidence.estimate import Estimate
from regress.data import runs
from regress.data.store import Store
from regress.documents import decode, validate
from regress.errors import InputError
from regress.fitting import diagnostics, record
from regress.fitting.assessment import Assessment
from regress.fitting.optimise import Optimum
from regress.fitting.spec import ConfidenceSection, FitSection
from regress.properties.solution import Status
from regress.report.document import describe_result
from regress.report.progress import progress_bar
from regress.report.text import result_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True)
class Context:
    """Where a problem came from, and where its runs go."""

    store: Store
    title: str
    fit: FitSection
    warnings: tuple[str, ...] = ()
    path: Path | None = None
    spec_file: bytes = b""

    def warned(self, warnings: Iterable[str]) -> Self:
        return replace(self, warnings=(*self.warnings, *warnings))


class Result:
    def __init__(
        self,
        assessment: Assessment,
        context: Context,
        optimum: Optimum | None = None,
        confidence: ConfidenceSection | None = None,
    ) -> None:
        confidence = confidence or ConfidenceSection()
        self._assessment, self._optimum, self._confidence = assessment, optimum, confidence
        self._context = context.warned(diagnostics.about_rows(assessment))
        self._model = assessment.problem.model_at(assessment.values, "fitted") if optimum else assessment.problem.model
        self._estimate: Estimate | None = None
        self._run: str | None = None
        if optimum:
            self._context = self._context.warned(diagnostics.about_optimum(assessment, optimum, context.fit.method))
            # Stored at once, so that the fit outlives an interrupted sampling.
            self._find_intervals(confidence.model_copy(update={"method": "covariance"}))
            if optimum.converged and confidence.method != "covariance":
                self._find_intervals(confidence)

    def __repr__(self) -> str:
        return "\n".join([result_text(self.to_dict()), *(f"warning: {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        image = base64.b64encode(self.plot()._repr_png_()).decode()  # type: ignore[attr-defined]
        return f'<pre>{html.escape(repr(self))}</pre><img src="data:image/png;base64,{image}" alt="the fit">'

    @property
    def run(self) -> str | None:
        """The id under which a fit is stored."""
        return self._run

    @property
    def converged(self) -> bool:
        return self._optimum is None or self._optimum.converged

    @property
    def warnings(self) -> list[str]:
        return [*self._context.warnings, *(self._estimate.warnings if self._estimate else ())]

    @property
    def model(self) -> Model:
        """With the fitted values."""
        return Model(self._model)

    @property
    def statistics(self) -> dict[str, Any]:
        return dict(self.to_dict()["statistics"])

    @property
    def parameters(self) -> "DataFrame":
        """value, unit, stderr, and the ends of the 95 % interval, low and high."""
        import pandas as pd

        entries = self.to_dict()["parameters"]
        frame = pd.DataFrame(list(entries.values()), index=list(entries), columns=["value", "unit"])
        if self._estimate:
            frame["stderr"], frame["low"], frame["high"] = self._estimate.stderr, *self._estimate.interval.T
        return frame

    @property
    def correlation(self) -> "DataFrame":
        import pandas as pd

        return pd.DataFrame(self._fitted().correlation, index=self._names(), columns=self._names())

    @property
    def datasets(self) -> "DataFrame":
        """Counts, AAD and bias for each dataset."""
        import pandas as pd

        return pd.json_normalize(self.to_dict()["datasets"], sep=" ").set_index("name")

    @property
    def points(self) -> "DataFrame":
        """One line for each residual, in SI. `calculated` is empty where the row is unsolved."""
        import pandas as pd

        entries, groups = self._assessment.comparison, self._assessment.problem.groups
        places = list(zip([groups[number].dataset for number in entries.group], entries.row, strict=True))
        conditions = {key: [d.values[key][row] if key in d.values else np.nan for d, row in places] for key in "TP"}
        return pd.DataFrame(
            {"dataset": [d.name for d, _ in places], "row": [d.rows[row] for d, row in places], **conditions}
            | {"quantity": entries.label, "measured": entries.measured}
            | {"calculated": np.where(entries.solved, entries.calculated, np.nan)}
            | {"uncertainty": entries.uncertainty, "residual": entries.residual, "fitted": entries.fitted}
            | {"status": [Status(status).label for status in entries.status]}
        )

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        document: dict[str, Any] = {"run": self._run, "title": self._context.title, "converged": self.converged}
        if self._optimum:
            document["fit"] = {"method": self._context.fit.method, "evaluations": self._optimum.evaluations}
        described = describe_result(self._assessment, self._model, self._estimate)
        return copy.deepcopy(document | described | {"warnings": self.warnings})

    def plot(self) -> "Figure":
        """Phase diagrams with the data and a 95 % band, and the deviations."""
        from regress.report.fit_figure import fit_figure

        return fit_figure(self._assessment, self._estimate, self._context.title)

    def monte_carlo(self, samples: int = 1000, *, seed: int = 1, scale: str | None = None) -> Draws:
        """Refit synthetic datasets. Their intervals replace those of this result and of its stored run."""
        self._fitted()
        settings = {"method": "monte-carlo", "samples": samples, "seed": seed, "scale": scale or self._confidence.scale}
        self._find_intervals(validate(settings, ConfidenceSection))
        return Draws(self._names(), self._assessment.values, self._fitted())

    def _names(self) -> list[str]:
        return [variable.name for variable in self._assessment.problem.variables]

    def _fitted(self) -> Estimate:
        if self._estimate is None:
            raise InputError("nothing was fitted, so there are no errors to estimate")
        return self._estimate

    def _find_intervals(self, settings: ConfidenceSection) -> None:
        with progress_bar(settings.method, settings.samples) as advance:
            self._estimate = found = estimate(self._assessment, settings, advance)
        problem, context = self._assessment.problem, self._context
        spec = record.resolved_spec(problem, context.fit, settings) | {"text": decode(context.spec_file)}
        arrays = {} if found.samples is None else {"samples": found.samples}
        stored: dict[str, Any] = {"spec": spec, "result": self.to_dict(), "seed": found.seed, "arrays": arrays}
        if self._run is None:
            datasets = [dataset for query in problem.queries for dataset in query.datasets]
            self._run = runs.save_run(
                context.store, title=context.title, versions=record.versions(), datasets=datasets, **stored
            )
        else:
            runs.update_run(context.store, self._run, **stored)
