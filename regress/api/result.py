"""The outcome of a fit or an evaluation. What prints, draws or exports it is imported only when that is asked for."""

import html
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from regress.api import frames
from regress.api.display import image, with_warnings
from regress.api.draws import Draws, Profiles
from regress.api.exporting import Export
from regress.api.lmfit_parameters import to_lmfit
from regress.api.prediction import Prediction, Suggestions
from regress.confidence.catalogue import ALL
from regress.confidence.estimate import Estimate
from regress.documents import validate
from regress.errors import InputError, advising_in_python
from regress.fitting.spec import PredictSection, SuggestSection, ValidationSection
from regress.runs.context import Running, overridden
from regress.runs.prediction import predicted, suggested
from regress.runs.run import Run

if TYPE_CHECKING:
    from lmfit import Parameters
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from regress.api.model import Model
    from regress.export.catalogue import Writer


class Result:
    """A fit, or an evaluation of a model against data. Printing it shows what ``regress fit`` shows.

    `regress.fit`, `Problem.fit`, `regress.evaluate` and `regress.load_run` return one. All numbers are in SI units.

    Each confidence method (`profile`, `monte_carlo`, `bootstrap`, `mcmc`) replaces the intervals of this result and of
    its stored run. Its arguments hold for that call alone. Any other setting is the fit's: that of the spec's
    ``[confidence]``, or the one given to `fit` in its place.

    Examples
    --------
    >>> import regress
    >>> result = regress.load("fits/methane-co2-kij.toml").fit(confidence="covariance")
    >>> print(f"{result.model['kij[methane,CO2]']:.3f}")
    0.097
    >>> list(result.parameters.columns)
    ['value', 'unit', 'stderr', 'low', 'high']
    """

    def __init__(self, run: Run) -> None:
        self._run = run

    def __repr__(self) -> str:
        from regress.report.text import result_text

        return with_warnings(result_text(self._run.document()), self.warnings)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>{image(self.plot(), 'the fit')}"

    @property
    def run(self) -> str | None:
        """The id under which a fit is stored. It is None for an evaluation, or if storing failed."""
        return self._run.id

    @property
    def converged(self) -> bool:
        """Whether the optimiser reached a minimum. It is always True for an evaluation."""
        return self._run.converged

    @property
    def warnings(self) -> list[str]:
        """The warnings that you should read before relying on this result, with the most serious first."""
        return self._run.warnings

    @property
    def remarks(self) -> list[str]:
        """Facts about this result that call for no action, such as the number of flagged rows that were left out."""
        return self._run.remarks

    @property
    def model(self) -> "Model":
        """The model, with the fitted values."""
        from regress.api.model import Model

        return Model(self._run.model)

    @property
    def statistics(self) -> dict[str, Any]:
        """The counts of rows (``n``, ``failed``), the deviations by quantity, ``chi2``, ``dof`` and ``Q``.

        ``mean_abs``, ``rms``, ``max_abs`` and ``mean_signed`` are in SI units, and ``aad`` and ``bias`` in per cent.
        """
        return frames.public(self._run.record.statistics.to_json())

    @property
    def parameters(self) -> "DataFrame":
        """The ``value``, ``unit`` and ``stderr`` of each parameter, and its 95 % interval, ``low`` to ``high``."""
        return frames.parameters(self._run)

    @property
    def parameters_with_model_error(self) -> "DataFrame":
        """The same as `parameters`, but allowing for the model's own error. These are the intervals to quote.

        The uncertainties are NaN if that error was not estimated, and ``to_dict()["model_error"]`` then says why.
        """
        return frames.parameters_with_model_error(self._run)

    @property
    def correlation(self) -> "DataFrame":
        """The correlation matrix of the fitted parameters."""
        return frames.correlation(self._run)

    @property
    def datasets(self) -> "DataFrame":
        """The counts of rows, the deviations and the share of χ² (``chi2_share``) of each dataset, by its name.

        A dataset has a line for each query that takes rows of it. The column ``query`` numbers them from 1.
        """
        return frames.flat([frames.public(entry.to_json()) for entry in self._run.record.datasets]).set_index("name")

    @property
    def points(self) -> "DataFrame":
        """Measured against calculated values in SI, one line for each residual, with the conditions of its row.

        ``calculated`` is empty where the row is unsolved, and ``status`` says why.
        """
        return frames.points(self._run.assessment)

    @property
    def optima(self) -> "DataFrame":
        """The distinct optima that the starts reached, best first. ``equal`` marks those as good as the best."""
        return frames.optima(self._run)

    @property
    def outliers(self) -> "DataFrame":
        """The outliers and influential values. All of them are in the fit."""
        return frames.outliers(self._run)

    @property
    def offsets(self) -> "DataFrame":
        """By how much each source reads high, where ``systematic`` was asked for: as a fraction if ``relative``."""
        return frames.offsets(self._run)

    @property
    def methods(self) -> "DataFrame":
        """The ``stderr``, ``low`` and ``high`` of each parameter, by each confidence method used so far."""
        return frames.methods(self._run)

    def to_dict(self) -> dict[str, Any]:
        """Return the whole result as plain data: what ``--json`` prints."""
        return self._run.document()

    def to_lmfit(self) -> "Parameters":
        """Return the fitted parameters as lmfit's `Parameters`, with bounds, standard errors and correlations.

        A name such as kij[methane,ethane] is spelt kij_methane_ethane there.
        """
        return to_lmfit(self._run)

    @advising_in_python()
    def export(
        self,
        target: "str | Writer",
        folder: str | os.PathLike[str],
        *,
        T: float | str | None = None,
        merge: Sequence["Result"] = (),
        prefer: str | None = None,
        verify: bool = False,
        force: bool = False,
        model_error: bool = True,
        component_id: Mapping[str, str] | None = None,
    ) -> Export:
        """Write the model as files that another program loads.

        Parameters
        ----------
        target
            A name such as "feos", "teqp", "eclipse" or "toml", or a function of your own.
            docs/reference/export-targets.md lists the names.
        folder
            The folder to write in.
        T
            The temperature, in K or with a unit, at which to evaluate what the target cannot let vary.
        merge
            Further results, whose components and pairs are written into the same files.
        prefer
            "first" or "last": whose value to take where merged results conflict. By default a conflict is an error.
        verify
            Load the files in the target program, and calculate the fitted rows with it.
        force
            Replace files that exist.
        model_error
            Whether the exported covariance includes the model's own error.
        component_id
            For "aspen": the ids that components have in your simulation, as in ``{"ethanol": "ETOH"}``.

        Returns
        -------
        Export
            The files, any warnings, and the outcome of the verification.

        Examples
        --------
        >>> import regress
        >>> result = regress.load("fits/methane-co2-kij.toml").fit(confidence="covariance")
        >>> [file.name for file in result.export("json", "exported").files]
        ['parameters.json']
        """
        from regress.export.contents import FittedRun
        from regress.runs.exporting import exported

        if not isinstance(merge, Sequence) or not all(isinstance(other, Result) for other in merge):
            raise InputError("merge takes a list of results")
        runs = [each._run.with_model_error(model_error) for each in (self, *merge)]
        fitted = [FittedRun(run.model, run.assessment.problem, run.record) for run in runs]
        document = exported(
            fitted, target, folder, T=T, prefer=prefer, verify=verify, force=force, component_id=component_id
        )
        return Export(document)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        unit: Mapping[str, str] | None = None,
        figures: str | os.PathLike[str] | None = None,
        formats: Sequence[str] = ("png", "svg", "pdf"),
        force: bool = False,
        model_error: bool = True,
    ) -> Path:
        """Write the result as one HTML page, with its tables, equations and figures.

        Parameters
        ----------
        path
            The file of the page.
        unit
            The units in which to show some quantities, as in ``{"P": "bar"}``. The default is those of the data files.
        figures
            A folder in which to write each figure as a file too.
        formats
            The formats of those files.
        force
            Replace any file. Otherwise only an earlier report and its figures are replaced.
        model_error
            Whether the intervals and bands include the model's own error.

        Returns
        -------
        Path
            The page.
        """
        from regress.runs.reporting import write_report

        folder = None if figures is None else Path(figures).expanduser()
        formats = [formats] if isinstance(formats, str) else formats
        run = self._run.with_model_error(model_error)
        points = self.points.to_dict("records")
        page, *_ = write_report(run, points, Path(path).expanduser(), unit or {}, folder, formats, force)
        return page

    def plot(
        self,
        *,
        unit: Mapping[str, str] | None = None,
        ax: "Axes | Sequence[Axes | None] | None" = None,
        compare: "Sequence[Result] | Mapping[str, Result]" = (),
        model_error: bool = True,
    ) -> "Figure":
        """Draw the data with the model, its 95 % band and the deviations.

        Parameters
        ----------
        unit
            The units in which to show some quantities, as in ``{"P": "bar", "T": "degC"}``.
        ax
            Matplotlib axes of your own in which to draw the first panel, or a list of them for the first few. Panels
            are counted from left to right and row by row, and None in the list passes over one.
        compare
            Up to four other results, whose models are drawn as broken lines through this result's data. The keys of a
            dictionary name them in the legend. Bands and deviations are those of this result alone.
        model_error
            Whether the band includes the model's own error.

        Returns
        -------
        Figure
            The Matplotlib figure: a new one, or that of `ax`.

        Examples
        --------
        >>> import regress
        >>> problem = regress.load("fits/methane-co2-kij.toml")
        >>> result = problem.fit(confidence="covariance")
        >>> figure = result.plot(unit={"P": "bar"}, compare={"starting values": problem.evaluate()})
        >>> figure.axes[0].get_ylabel()
        'P / bar'
        """
        from regress.runs.plotting import plot_run

        if isinstance(compare, Mapping):
            names = [str(name) for name in compare]
            compare = list(compare.values())
        else:
            names = None
        if not isinstance(compare, Sequence) or not all(isinstance(other, Result) for other in compare):
            raise InputError("compare takes a list of results, or a dictionary of them by name")
        return plot_run(
            self._run.with_model_error(model_error), [other._run for other in compare], names, unit or {}, ax
        )

    def plot_confidence(self) -> "Figure":
        """Draw each parameter and each pair by every confidence method used so far, and return the figure."""
        from regress.report.confidence_figure import confidence_figure

        self._run.reported()
        assessment = self._run.assessment
        return confidence_figure(assessment.problem.names, assessment.values, list(self._run.estimates.values()))

    def plot_model_error(self) -> "Figure":
        """Draw each parameter as single isotherms and single sources would have it, beside its two intervals."""
        from regress.report.model_error_figure import model_error_figure

        self._run.reported()
        return model_error_figure(self._run.assessment, self._run.document())

    def profile(
        self, *, contours: bool | Sequence[Sequence[str]] = False, scale: str | None = None, **running: Unpack[Running]
    ) -> Profiles:
        """Find intervals by profile likelihood: move each parameter, and refit the others, until χ² has risen enough.

        Parameters
        ----------
        contours
            Pairs of parameters whose joint 95 % region to trace too, or True for all pairs.
        scale
            When to multiply the errors by √(χ²/dof): "auto", "none" or "always". The default is the fit's.
        **running
            ``workers=N`` or ``scheduler=ADDRESS`` shares out the work. ``resume=True`` carries on from a checkpoint.

        Returns
        -------
        Profiles
            The intervals, which need not be symmetric, and the curves behind them.

        Examples
        --------
        >>> import regress
        >>> result = regress.load("fits/methane-co2-kij.toml").fit(confidence="covariance")
        >>> kij = result.profile().summary.iloc[0]
        >>> bool(kij["low"] < kij["value"] < kij["high"])
        True
        """
        estimate = self._intervals(running, method="profile", contours=contours, scale=scale)
        return Profiles(self._run.assessment, estimate)

    def monte_carlo(
        self, samples: int = 1000, *, seed: int = 1, scale: str | None = None, **running: Unpack[Running]
    ) -> Draws:
        """Find intervals by refitting synthetic datasets, each of which is the fitted model plus normal noise.

        Parameters
        ----------
        samples
            The number of synthetic datasets.
        seed
            The seed of the noise.
        scale
            When to multiply the noise by √(χ²/dof): "auto", "none" or "always". The default is the fit's.
        **running
            ``workers=N`` or ``scheduler=ADDRESS`` shares out the work. ``resume=True`` carries on from a checkpoint.

        Returns
        -------
        Draws
            The refitted parameters, and the intervals that they give.

        Examples
        --------
        >>> import regress
        >>> result = regress.load("fits/methane-co2-kij.toml").fit(confidence="covariance")
        >>> result.monte_carlo(100, seed=1).samples.shape
        (100, 1)
        """
        estimate = self._intervals(running, method="monte-carlo", samples=samples, seed=seed, scale=scale)
        return Draws(self._run.assessment, estimate)

    def bootstrap(
        self, samples: int = 1000, *, resample: str = "points", seed: int = 1, **running: Unpack[Running]
    ) -> Draws:
        """Find intervals by refitting the measurements, drawn with replacement.

        Parameters
        ----------
        samples
            The number of refits.
        resample
            What is drawn: single "points", or whole "sources", which shows the effect of their systematic errors.
        seed
            The seed of the draws.
        **running
            ``workers=N`` or ``scheduler=ADDRESS`` shares out the work. ``resume=True`` carries on from a checkpoint.

        Returns
        -------
        Draws
            The refitted parameters, and the intervals that they give.

        Examples
        --------
        >>> import regress
        >>> result = regress.load("fits/methane-co2-kij.toml").fit(confidence="covariance")
        >>> len(result.bootstrap(100))
        100
        """
        estimate = self._intervals(running, method="bootstrap", samples=samples, seed=seed, resample=resample)
        return Draws(self._run.assessment, estimate)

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
        """Find intervals by sampling the Bayesian posterior with an ensemble of Markov chains.

        Parameters
        ----------
        samples
            The number of draws to keep.
        seed
            The seed of the chains.
        noise
            Adds a factor on the uncertainties as a parameter: one in "common", or one for each of the "sources".
        walkers
            The number of chains. The default is the fit's, or else follows from `samples`.
        steps
            The length of each chain. The default is the fit's, or else to go on until the chains have converged.
        scale
            When to multiply the errors by √(χ²/dof): "auto", "none" or "always". The default is the fit's.
        **running
            ``workers=N`` or ``scheduler=ADDRESS`` shares out the work. ``resume=True`` carries on from a checkpoint.

        Returns
        -------
        Draws
            The draws, the chains, and whether these have converged.

        Examples
        --------
        >>> import regress
        >>> result = regress.load("fits/methane-co2-kij.toml").fit(confidence="covariance")
        >>> draws = result.mcmc(100, walkers=8, steps=20)
        >>> draws.converged  # these chains are far too short
        False
        """
        estimate = self._intervals(
            running, method="mcmc", samples=samples, seed=seed, scale=scale, noise=noise, walkers=walkers, steps=steps
        )
        return Draws(self._run.assessment, estimate)

    def compare_methods(self, samples: int = 1000, *, seed: int = 1, **running: Unpack[Running]) -> "DataFrame":
        """Use every confidence method. The reported intervals become the profile's.

        If the sources disagree, and there are enough of them, they become those of the bootstrap by sources.

        Parameters
        ----------
        samples
            The number of refits or draws of each method that samples.
        seed
            The seed of those methods.
        **running
            ``workers=N`` or ``scheduler=ADDRESS`` shares out the work. ``resume=True`` carries on from a checkpoint.

        Returns
        -------
        DataFrame
            The intervals by each method, as in `methods`.
        """
        self._intervals(running, method=ALL, samples=samples, seed=seed)
        return self.methods

    def cross_validate(self, folds: int | str = "sources", *, seed: int = 1, **running: Unpack[Running]) -> "DataFrame":
        """Refit without some of the rows, and see how well those are predicted.

        Parameters
        ----------
        folds
            "sources" leaves out each source in turn. A number divides the rows at random into so many parts.
        seed
            The seed of that division.
        **running
            ``workers=N`` or ``scheduler=ADDRESS`` shares out the work. ``resume=True`` carries on from a checkpoint.

        Returns
        -------
        DataFrame
            The deviations of the rows left out, for each fold and in total.
        """
        found = self._run.validate(overridden(ValidationSection(), {"folds": folds, "seed": seed}), running)
        return frames.flat([*found["folds"], {"name": "total"} | found["total"]]).set_index("name")

    @advising_in_python()
    def predict(
        self,
        property: str,
        *,
        quantities: Sequence[str] | None = None,
        uncertainty: Mapping[str, float | str] | None = None,
        model_error: bool = True,
        **conditions: Any,
    ) -> Prediction:
        """Calculate a property with its 95 % confidence and prediction bands.

        Parameters
        ----------
        property
            Such as "bubble-pressure", "tie-line" or "density".
        quantities
            The results to give, as in ``["P", "y"]``. The default is all.
        uncertainty
            That of a new measurement, as in ``{"P": "0.5%"}``. The default is the scatter of the fit.
        model_error
            Whether the bands include the model's own error, which makes them widen away from the data.
        **conditions
            One or several values of each of T, P, x, y, z, m, w, loading or p. Every combination is calculated.

        Returns
        -------
        Prediction

        Examples
        --------
        >>> import regress
        >>> result = regress.load("fits/methane-co2-kij.toml").fit(confidence="covariance")
        >>> table = result.predict("bubble-pressure", T=[230, 250], x=[0.1, 0.9], quantities=["P"]).table
        >>> len(table), bool((table["new_low"] < table["low"]).all())
        (2, True)
        """
        asked = _asked(property, quantities, uncertainty) | conditions
        predictor = self._run.with_model_error(model_error).predictor()
        return Prediction(predicted(predictor, validate(asked, PredictSection)))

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
        """Rank possible measurements by how much each would reduce the uncertainty.

        Parameters
        ----------
        property
            What could be measured, such as "bubble-pressure".
        count
            The length of the series of measurements to plan.
        target
            A prediction to improve, such as ``{"property": "dew-pressure", "T": 250, "y": [0.3, 0.7]}``. The default
            is to improve the parameters.
        quantities
            The results that would be measured. The default is all.
        uncertainty
            That of a new measurement, as in ``{"P": "0.5%"}``. The default is the scatter of the fit.
        **conditions
            One or several values of each of T, P, x, y, z, m, w, loading or p. Every combination is a candidate.

        Returns
        -------
        Suggestions
        """
        asked = _asked(property, quantities, uncertainty) | conditions | {"count": count, "target": target}
        return Suggestions(suggested(self._run.predictor(), validate(asked, SuggestSection)))

    def _intervals(self, running: Running, **changes: Any) -> Estimate:
        """Use a confidence method, with these changes to the fit's settings."""
        return self._run.find_intervals(changes, running)


def _asked(property: str, quantities: Sequence[str] | None, uncertainty: Mapping[str, Any] | None) -> dict[str, Any]:
    """Return the arguments that `predict` and `suggest` share, as the keys of a spec."""
    listed = list(quantities) if isinstance(quantities, tuple) else quantities
    return {"property": property, "quantities": listed, "uncertainty": dict(uncertainty or {})}
