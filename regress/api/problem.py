"""Fitting problems that are read from specs."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from regress import workspace
from regress.api.column import WettedWall
from regress.api.database import Database, PathLike, store_of
from regress.api.model import Model
from regress.api.result import Result
from regress.errors import InputError, RegressError
from regress.fitting.problem import FitProblem
from regress.observables.block import Evaluation
from regress.observables.residuals import Residuals
from regress.runs.context import Running
from regress.runs.job import Attempt, Job, fit_batch, load_job


class Problem:
    """A model, the rows to compare it with, and the parameters to fit. `regress.load` reads one from a spec.

    `fit` solves it. `residuals` and `jacobian` serve people who bring their own optimiser.
    """

    def __init__(self, job: Job) -> None:
        self._job = job
        self._residuals: Residuals | None = None  # the solvers, which start from their last solutions
        self._last: tuple[bytes, Evaluation] | None = None  # the last values, and what they gave

    def __reduce__(self) -> tuple[type, tuple[Job]]:
        """Leave the solvers out of a pickle or a copy. They are made again when they are needed."""
        return type(self), (self._job,)

    @property
    def _inner(self) -> FitProblem:
        """The problem as the fitting code knows it."""
        return self._job.problem

    @property
    def model(self) -> Model:
        """The model, with the fitted parameters at their starting values."""
        return Model(self._inner.model)

    @property
    def names(self) -> list[str]:
        """The names of the fitted parameters. Every array of values follows this order."""
        return list(self._inner.names)

    @property
    def start(self) -> np.ndarray:
        """The starting values of the fitted parameters, in SI units."""
        return self._inner.start.copy()

    @property
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The lower and the upper bounds of the fitted parameters, in SI units."""
        return self._inner.low.copy(), self._inner.high.copy()

    def residuals(self, values: ArrayLike) -> np.ndarray:
        """Calculate the weighted residuals, (calculated − measured) / uncertainty.

        Parameters
        ----------
        values
            One value for each of `names`, in SI units.

        Returns
        -------
        ndarray
            The residuals, ordered by dataset, then row, then quantity.
        """
        return self._at(values).residuals[0].copy()

    def jacobian(self, values: ArrayLike) -> np.ndarray:
        """Calculate the derivatives of the residuals. After `residuals` at the same values, this takes no time.

        Parameters
        ----------
        values
            One value for each of `names`, in SI units.

        Returns
        -------
        ndarray
            A row for each residual, and a column for each parameter.
        """
        return self._at(values).jacobian[0].copy()

    def fit(
        self,
        *,
        confidence: str | None = None,
        samples: int | None = None,
        seed: int | None = None,
        starts: int | None = None,
        loss: str | None = None,
        balance: bool | None = None,
        scale: str | None = None,
        model_error: bool | None = None,
        **running: Unpack[Running],
    ) -> Result:
        """Fit the parameters, find their intervals, and store the run.

        Each argument that is given replaces the key of the spec's ``[fit]`` or ``[confidence]``, for this fit.

        Parameters
        ----------
        confidence
            The method of the intervals: "covariance", "profile", "monte-carlo", "bootstrap", "mcmc" or "all".
        samples
            The number of refits, or of MCMC draws.
        seed
            The seed of all that is random: the starts, the samples and the folds.
        starts
            The number of starting points.
        loss
            "squares", or a robust loss: "huber", "soft-l1" or "cauchy".
        balance
            Whether to weigh each quantity of each dataset by its own scatter.
        scale
            When to multiply the errors by √(χ²/dof): "auto", "none" or "always".
        model_error
            Whether to estimate the model's own error, for a second interval and for the bands.
        **running
            ``workers=N`` or ``scheduler=ADDRESS`` shares out the work. ``resume=True`` carries on from a checkpoint.

        Returns
        -------
        Result
            The fit. Look at its `converged` and `warnings` before relying on it.

        Raises
        ------
        SolveError
            If the rows cannot be solved, or the confidence method fails. In the second case the fit itself is
            already stored, and `regress.load_run` gives it.
        """
        job = self._job.with_settings(
            seed,
            {"starts": starts, "loss": loss, "balance": balance},
            {"method": confidence, "samples": samples, "scale": scale, "model_error": model_error},
        )
        return Result(job.fit(running))

    def evaluate(self, run: str | Sequence[str] | None = None, *, prefer: str | None = None) -> Result:
        """Compare the model with the rows. Nothing is fitted or stored.

        Parameters
        ----------
        run
            The id of a stored run whose values to use, or "last", or a list of ids, whose values are merged. The
            default is the starting values.
        prefer
            "first" or "last": whose value to take where runs conflict. By default a conflict is an error.

        Returns
        -------
        Result
            The deviations, without any intervals.
        """
        return Result(self._job.evaluate(run, prefer))

    def column(self, row: int, dataset: str | None = None, *, run: str | None = None, **changes: Any) -> WettedWall:
        """Simulate the wetted-wall column of one measured row.

        Parameters
        ----------
        row
            The row's number, as ``regress data show`` gives it.
        dataset
            The name of its dataset, if the problem has several.
        run
            The id of a stored run whose values to use, or "last". The default is the starting values.
        **changes
            Conditions that replace the row's, as in ``liquid_flow="1 L/min"`` or ``flow="counter-current"``.

        Returns
        -------
        WettedWall
            The column at those conditions.
        """
        stored = None if run is None else self._job.values_of(run)
        datasets = [group.dataset for group in self._inner.groups if dataset in (None, group.dataset.name)]
        column = WettedWall(stored.model if stored else self._inner.model, datasets, row, changes)
        if stored:
            column.warnings = [*stored.warnings, *column.warnings]
        return column

    def _at(self, values: ArrayLike) -> Evaluation:
        """Solve the rows at these values, unless they are the last ones again."""
        point = np.asarray(values, float).reshape(1, -1)
        key = point.tobytes()
        if self._last is None or self._last[0] != key:
            if point.size != len(self._inner.variables):
                raise InputError(f"expected {len(self.names)} values ({', '.join(self.names)}), not {point.size}")
            if self._residuals is None:
                self._residuals = self._inner.objective()
            self._last = (key, self._residuals.evaluate(point))
        return self._last[1]


def load(spec: PathLike, db: Database | PathLike | None = None) -> Problem:
    """Read a fitting problem from a spec.

    Any data file that the spec names is imported. Any spec that it is chained to is fitted now, unless the database
    already holds the same fit.

    Parameters
    ----------
    spec
        The TOML file. A name such as "fits/methane-co2-kij.toml" that does not exist means the bundled file.
    db
        The database. The default is $REGRESS_DB, else ./regress.db.

    Returns
    -------
    Problem

    Examples
    --------
    >>> import regress
    >>> problem = regress.load("fits/methane-co2-kij.toml")
    >>> problem.names
    ['kij[methane,carbon dioxide]']
    >>> problem.fit(confidence="covariance").converged
    True
    """
    return Problem(load_job(workspace.find(Path(spec)), store_of(db)))


def fit_all(
    specs: Iterable[Problem | PathLike], db: Database | PathLike | None = None, **running: Unpack[Running]
) -> list[Result | RegressError]:
    """Fit and store a batch of problems.

    Parameters
    ----------
    specs
        The files of specs, or problems that are already loaded.
    db
        The database for the files. The default is $REGRESS_DB, else ./regress.db.
    **running
        ``workers=N`` or ``scheduler=ADDRESS`` shares out the fits. ``resume=True`` carries on from a checkpoint.

    Returns
    -------
    list
        A `Result` for each problem. One that fails has its error in its place, and the others go on.

    Raises
    ------
    InputError
        For a mistake in any spec, before anything is fitted.
    """
    attempts = []
    if isinstance(specs, Iterable) and not isinstance(specs, str):
        for spec in specs:
            problem = spec if isinstance(spec, Problem) else load(spec, db)
            attempts.append(Attempt(problem._job))
    if not attempts:
        raise InputError("fit_all needs a list of specs")
    fit_batch(attempts, running)
    outcomes: list[Result | RegressError] = []
    for attempt in attempts:
        if attempt.error is not None:
            outcomes.append(attempt.error)
        elif attempt.run is not None:
            outcomes.append(Result(attempt.run))
    return outcomes
