"""Loading and comparing stored fits."""

from typing import TYPE_CHECKING

from regress.api import frames
from regress.api.database import Database, PathLike, store_of
from regress.api.result import Result
from regress.confidence import criteria
from regress.data import runs as stored_runs
from regress.errors import InputError, advising_in_python
from regress.fitting.run_record import RunRecord
from regress.runs.run import Run

if TYPE_CHECKING:
    from pandas import DataFrame


@advising_in_python()
def load_run(run: str = "last", db: Database | PathLike | None = None, *, trust: bool = False) -> Result:
    """Load a stored fit. Nothing is refitted.

    Parameters
    ----------
    run
        The run's id, its first characters, or "last".
    db
        The database. The default is $REGRESS_DB, else ./regress.db.
    trust
        Run the Python files that the run's model names, although the database comes from elsewhere. Runs of your own
        do not need it.

    Returns
    -------
    Result
        The fit, with the rows that it used, whatever has become of their datasets since.

    Examples
    --------
    >>> import regress
    >>> fitted = regress.load("fits/methane-co2-kij.toml").fit(confidence="covariance")
    >>> regress.load_run(fitted.run).parameters.equals(fitted.parameters)
    True
    """
    if not isinstance(run, str):
        raise InputError("load_run takes the id of a stored run, such as result.run, or 'last'")
    store = store_of(db)
    return Result(Run.restored(store, stored_runs.load_run(store, run), trust))


def compare(*runs: Result | str, db: Database | PathLike | None = None) -> "DataFrame":
    """Rank fits to the same rows by the information criteria AIC and BIC. The lowest is the best.

    Parameters
    ----------
    *runs
        Two or more results, or ids of stored runs.
    db
        The database of those ids. The default is $REGRESS_DB, else ./regress.db.

    Returns
    -------
    DataFrame
        For each run, the number of ``fitted`` parameters, χ², the AAD, and each criterion with its excess over the best
        (``delta_``) and its weight. The criteria's ``k`` also counts fitted offsets, and the scatter if it was
        estimated. ``unproven`` names the parameters whose interval with model error includes the value at which another
        of the runs holds them. The criteria overrate those, as they take the rows to be independent.

    Raises
    ------
    InputError
        If the fits differ in their rows or weights, used a robust loss, or did not converge.
    """
    if not all(isinstance(run, Result | str) for run in runs):
        raise InputError("compare takes results or ids as separate arguments; for a list, write compare(*results)")
    records = []
    for run in runs:
        record = run._run.record if isinstance(run, Result) else RunRecord.of(stored_runs.load_run(store_of(db), run))
        records.append(record.replace(run=record.run or f"unstored-{runs.index(run) + 1}"))
    frame = frames.flat(criteria.compare(records)["runs"]).set_index("run")
    frame.insert(list(frame.columns).index("k"), "fitted", [len(record.parameters) for record in records])
    return frame.assign(unproven=[", ".join(criteria.unproven_parameters(record, records)) for record in records])
