"""The outcome of a fit or an evaluation."""

import copy
import html
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from regress.api import frames
from regress.api.context import Running, overridden
from regress.api.display import image
from regress.api.draws import Draws, Profiles
from regress.api.exporting import Export, exported
from regress.api.lmfit_parameters import to_lmfit
from regress.api.model import Model
from regress.api.prediction import Prediction, Suggestions, predicted, suggested
from regress.api.run import Run
from regress.confidence.catalogue import ALL
from regress.confidence.estimate import Estimate
from regress.documents import validate
from regress.errors import InputError
from regress.export.catalogue import Writer
from regress.export.contents import FittedRun
from regress.fitting.spec import PredictSection, SuggestSection, ValidationSection
from regress.report.text import result_text

if TYPE_CHECKING:
    from lmfit import Parameters
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Result:
    """The intervals of each confidence method replace those of this result and of its stored run.

    The long ones take `workers=N` or `scheduler=ADDRESS`, and `resume=True`.
    """

    def __init__(self, run: Run) -> None:
        self._run = run

    def __repr__(self) -> str:
        return "\n".join([result_text(self._run.document()), *(f"warning: {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>{image(self.plot(), 'the fit')}"

    @property
    def run(self) -> str | None:
        """The id under which a fit is stored. It is None for an evaluation, or if storing failed."""
        return self._run.id

    @property
    def converged(self) -> bool:
        return self._run.converged

    @property
    def warnings(self) -> list[str]:
        return self._run.warnings

    @property
    def model(self) -> Model:
        """With the fitted values."""
        return Model(self._run.model)

    @property
    def statistics(self) -> dict[str, Any]:
        return copy.deepcopy(self._run.document()["statistics"])

    @property
    def parameters(self) -> "DataFrame":
        """value, unit, stderr, and the ends of the 95 % interval, low and high."""
        return frames.parameters(self._run)

    @property
    def correlation(self) -> "DataFrame":
        return frames.correlation(self._run)

    @property
    def datasets(self) -> "DataFrame":
        """Counts, AAD and bias for each dataset."""
        return frames.flat(self._run.document()["datasets"]).set_index("name")

    @property
    def points(self) -> "DataFrame":
        """One line for each residual, in SI. `calculated` is empty where the row is unsolved."""
        return frames.points(self._run.assessment)

    @property
    def optima(self) -> "DataFrame":
        """The distinct optima that the starts reached, best first. `equal` marks those as good as the best."""
        return frames.optima(self._run)

    @property
    def outliers(self) -> "DataFrame":
        """Outliers and influential values. All of them are in the fit."""
        return frames.listed(self._run, "outliers", "dataset row quantity studentised outlier parameter influence")

    @property
    def offsets(self) -> "DataFrame":
        """By how much each source reads high, where `systematic` was asked for: as a fraction if `relative`."""
        return frames.listed(self._run, "offsets", "source quantity relative value stderr")

    @property
    def methods(self) -> "DataFrame":
        """stderr, low and high by parameter, for each confidence method used so far."""
        return frames.methods(self._run)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return copy.deepcopy(self._run.document())

    def to_lmfit(self) -> "Parameters":
        """With bounds, standard errors and correlations. kij[methane,ethane] is called kij_methane_ethane there."""
        return to_lmfit(self._run)

    def export(
        self,
        target: str | Writer,
        folder: str | os.PathLike[str],
        *,
        T: float | str | None = None,
        merge: Sequence["Result"] = (),
        prefer: str | None = None,
        verify: bool = False,
        force: bool = False,
    ) -> Export:
        """Write the model as another tool's files, together with the components and pairs of the results in `merge`.

        `T` is where to evaluate what the target cannot let vary. `prefer`, "first" or "last", settles conflicts.
        """
        if not isinstance(merge, Sequence) or not all(isinstance(other, Result) for other in merge):
            raise InputError("merge takes a list of results")
        runs = [each._run for each in (self, *merge)]
        fitted = [FittedRun(run.model, run.assessment.problem, run.document()) for run in runs]
        return Export(exported(fitted, target, folder, T, prefer, verify, force))

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        unit: Mapping[str, str] | None = None,
        figures: str | os.PathLike[str] | None = None,
        formats: Sequence[str] = ("png", "svg", "pdf"),
        force: bool = False,
    ) -> Path:
        """Write one HTML page, and with `figures` each figure in that folder. `unit` is as in {"P": "bar"}.

        An earlier report is replaced, and with `force` any other file too.
        """
        from regress.api.reporting import write_report

        folder, kinds = None if figures is None else Path(figures), [formats] if isinstance(formats, str) else formats
        return write_report(self._run, Path(path), unit or {}, folder, kinds, force)[0]

    def plot(self) -> "Figure":
        """Phase diagrams with the data and a 95 % band, and the deviations."""
        from regress.report.fit_figure import fit_figure

        return fit_figure(self._run.assessment, self._run.estimate, self._run.context.title)

    def plot_confidence(self) -> "Figure":
        """Each parameter and each pair, by every confidence method used so far."""
        from regress.report.confidence_figure import confidence_figure

        self._run.reported()
        assessment = self._run.assessment
        return confidence_figure(assessment.problem.names, assessment.values, list(self._run.estimates.values()))

    def profile(
        self, *, contours: bool | Sequence[Sequence[str]] = False, scale: str | None = None, **running: Unpack[Running]
    ) -> Profiles:
        """Profile likelihood, with joint regions for the pairs in `contours`, or for all if it is True."""
        return Profiles(*self._intervals(running, method="profile", contours=contours, scale=scale))

    def monte_carlo(
        self, samples: int = 1000, *, seed: int = 1, scale: str | None = None, **running: Unpack[Running]
    ) -> Draws:
        """Refit synthetic datasets."""
        return Draws(*self._intervals(running, method="monte-carlo", samples=samples, seed=seed, scale=scale))

    def bootstrap(
        self, samples: int = 1000, *, resample: str = "points", seed: int = 1, **running: Unpack[Running]
    ) -> Draws:
        """Refit "points" or whole "sources", drawn with replacement."""
        return Draws(*self._intervals(running, method="bootstrap", samples=samples, seed=seed, resample=resample))

    def mcmc(
        self,
        samples: int = 1000,
        *,
        seed: int = 1,
        noise: str = "none",
        walkers: int | None = None,
        steps: int | None = None,
        scale: str | None = None,
        **running: Unpack[Running],
    ) -> Draws:
        """Sample the posterior, until the chains converge unless `steps` fixes their length.

        `noise` adds a factor on the uncertainties as a parameter: one in "common", or one for each of the "sources".
        """
        self._run.context = self._run.context.with_sections(
            confidence=self._run.context.spec.confidence.model_copy(update={"walkers": None, "steps": None})
        )
        chains = {"noise": noise, "walkers": walkers, "steps": steps}
        return Draws(*self._intervals(running, method="mcmc", samples=samples, seed=seed, scale=scale, **chains))

    def compare_methods(self, samples: int = 1000, *, seed: int = 1, **running: Unpack[Running]) -> "DataFrame":
        """Use every confidence method, and return `methods`."""
        self._intervals(running, method=ALL, samples=samples, seed=seed)
        return self.methods

    def cross_validate(self, folds: int | str = "sources", *, seed: int = 1, **running: Unpack[Running]) -> "DataFrame":
        """Refit without each source, or each of some random folds. The deviations are of the rows left out."""
        settings = overridden(ValidationSection(), {"folds": folds, "seed": seed})
        with self._run.context.runner(running) as runner:
            found = self._run.validate(settings, runner)
        self._run.warn(runner.warnings)
        return frames.flat([*found["folds"], {"name": "total"} | found["total"]]).set_index("name")

    def predict(
        self,
        property: str,
        *,
        quantities: Sequence[str] | None = None,
        uncertainty: Mapping[str, float | str] | None = None,
        **conditions: Any,
    ) -> Prediction:
        """Confidence and prediction bands, at every combination of the values of T, P, x, y, z, m, w or loading."""
        asked = _asked(property, quantities, uncertainty) | conditions
        return Prediction(predicted(self._run.predictor(), validate(asked, PredictSection)))

    def suggest(
        self,
        property: str,
        *,
        count: int = 5,
        target: Mapping[str, Any] | None = None,
        quantities: Sequence[str] | None = None,
        uncertainty: Mapping[str, float | str] | None = None,
        **conditions: Any,
    ) -> Suggestions:
        """Rank measurements of `property` at every combination of the conditions, by how much each would teach.

        That is about the parameters, or a `target` such as {"property": "dew-pressure", "T": 250, "y": [0.3, 0.7]}.
        """
        asked = _asked(property, quantities, uncertainty) | conditions | {"count": count, "target": target}
        return Suggestions(suggested(self._run.predictor(), validate(asked, SuggestSection)))

    def _intervals(self, running: Running, **changes: Any) -> tuple[list[str], np.ndarray, Estimate]:
        run = self._run
        settings = overridden(run.context.spec.confidence, changes)
        with run.context.runner(running) as runner:
            run.find_intervals(settings, runner)
        run.warn(runner.warnings)
        return run.assessment.problem.names, run.assessment.values, run.reported()


def _asked(property: str, quantities: Sequence[str] | None, uncertainty: Mapping[str, Any] | None) -> dict[str, Any]:
    listed = list(quantities) if isinstance(quantities, tuple) else quantities
    return {"property": property, "quantities": listed, "uncertainty": dict(uncertainty or {})}
