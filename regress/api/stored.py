"""Work with stored runs: their parameters in a spec's model, with their uncertainty, and their comparison."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from regress import workspace
from regress.api import frames
from regress.api.database import Database
from regress.api.model import Model
from regress.api.problem import PathLike, store_of
from regress.api.result import Result
from regress.api.run import Run
from regress.confidence import criteria
from regress.confidence.calculation import intervals
from regress.confidence.predictor import Predictor
from regress.data import runs as stored_runs
from regress.documents import read_document
from regress.errors import InputError
from regress.fitting.record import with_run
from regress.fitting.spec import Spec
from regress.models.building import create_model
from regress.models.model import ParameterisedModel
from regress.models.parameter_sets import is_parameter_set
from regress.models.unit_checks import unit_warnings
from regress.report.document import describe_model
from regress.runs import catalogue
from regress.runs.loading import model_of

if TYPE_CHECKING:
    from pandas import DataFrame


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
    """
    store = store_of(db)
    return Result(Run.restored(store, stored_runs.load_run(store, run), trust))


def load_predictor(spec: PathLike, db: PathLike | None, run: str) -> tuple[Predictor, list[str]]:
    """A spec's model with a run's values and uncertainty, and warnings where the two differ."""
    stored = stored_runs.load_run(store_of(db), run)
    model, warnings = with_run(model_in(spec)[0], stored)
    warnings += [f"run {stored.id} did not converge"] * (not stored.result["converged"])
    return Predictor.of(model, stored.result, stored.arrays), warnings


def calculation(
    spec: PathLike, db: PathLike | None, run: str | None, name: str, state: Mapping[str, Any]
) -> dict[str, Any]:
    """With a run, the result has intervals. The database is opened only for that."""
    if run is None:
        model, to_fit = model_in(spec)
        unfitted = [f"this uses the starting values of {', '.join(to_fit)}; for fitted ones, add --run last"]
        result = Model(model).calc(name, **state)
        return result | {"warnings": [*unfitted * bool(to_fit), *unit_warnings(model), *result["warnings"]]}
    predictor, warnings = load_predictor(spec, db, run)
    result = Model(predictor.model).calc(name, **state) | {"model": describe_model(predictor.model, predictor.fitted)}
    found = intervals(
        predictor, catalogue.properties()[name], state, {key: value for key, value in result.items() if key != "model"}
    )
    return result | found | {"warnings": result["warnings"] + warnings + found["warnings"]}


def compare(*runs: Result | str, db: Database | PathLike | None = None) -> "DataFrame":
    """AIC and BIC of results, or of stored runs by id. Fits to different rows are refused."""
    documents = [run.to_dict() if isinstance(run, Result) else stored_result(db, run) for run in runs]
    if not all("fit" in document for document in documents):
        raise InputError("only fits can be compared, not evaluations")
    for run, document in zip(runs, documents, strict=True):
        document["run"] = document["run"] or f"unstored-{runs.index(run) + 1}"
    return frames.flat(criteria.compare(documents)["runs"]).set_index("run")


def stored_result(db: Database | PathLike | None, run: str) -> dict[str, Any]:
    stored = stored_runs.load_run(store_of(db), run)
    return stored.result | {"run": stored.id}


def model_in(spec: PathLike) -> tuple[ParameterisedModel, list[str]]:
    """The model of a spec or a model file, and the parameters that the spec would fit to its data."""
    path = workspace.find(Path(spec))
    if is_parameter_set(path):
        return create_model(catalogue.model_library(), None, None, file=path), []
    content = read_document(path, Spec)
    return model_of(content, path), [
        name for name, setting in content.parameters.items() if setting.fit and content.data
    ]
