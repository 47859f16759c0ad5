"""Parameters that a fit takes from an earlier one. They are not varied, but their covariance comes with them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Annotated, Any, Self

import numpy as np
import pydantic

from regress.data.dataset import Dataset
from regress.data.runs import StoredRun
from regress.documents import Section
from regress.errors import InputError, suggestion
from regress.models.model import ParameterisedModel

ROUNDING = 1e-6  # in a matrix of correlations


class Link(Section):
    """One `[[chain]]`. With a `covariance` it is complete: the values are the model's, and `run` only names them."""

    spec: str | None = None
    run: str | None = None
    parameters: Annotated[list[str], pydantic.Field(min_length=1)] | None = None
    covariance: list[list[Annotated[float, pydantic.Field(allow_inf_nan=False)]]] | None = None

    @pydantic.model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.spec is None) == (self.run is None and self.covariance is None):
            raise ValueError("give one of spec, run, or parameters with their covariance")
        if self.covariance is not None:
            count = len(self.parameters or ())
            if not count or [len(row) for row in self.covariance] != [count] * count:
                raise ValueError("covariance needs parameters, and a row and a column for each")
            matrix = np.array(self.covariance)
            sizes = np.sqrt(abs(np.diag(matrix))) + 1e-150
            matrix = matrix / np.outer(sizes, sizes)
            if abs(matrix - matrix.T).max() > ROUNDING or np.linalg.eigvalsh(matrix).min() < -ROUNDING:
                raise ValueError("covariance must be symmetric and positive semidefinite")
        return self


def carried_by(result: Mapping[str, Any]) -> dict[str, Any]:
    """What a run took from earlier ones, by name."""
    return dict(result.get("confidence", {}).get("chain", {}).get("parameters", {}))


def taken_from(
    run: StoredRun, link: Link, model: ParameterisedModel, written: Collection[str]
) -> tuple[ParameterisedModel, Link]:
    """The model with the run's values, and the complete link. What the spec has `written` itself is left alone.

    A run that was chained offers what it carried too, since its own parameters are correlated with those.
    """
    result = run.result
    if not result["converged"]:
        raise InputError(f"run {run.id} did not converge")
    entries = result["parameters"] | carried_by(result)
    offered = {own: (i, entry) for i, (name, entry) in enumerate(entries.items()) if (own := name_in(model, name))}
    names = [name for name in offered if name not in written]
    if link.parameters:
        names = [model.parameter(name).name for name in link.parameters]
    if not names:
        raise InputError(f"run {run.id} has no parameter to give this model: it fitted {', '.join(entries)}")
    for name in names:
        if name not in offered:
            raise InputError(f"run {run.id} did not fit {name}{suggestion(name, offered)}")
        if name in written:
            raise InputError(f"{name} is set under [parameters] too")
        if offered[name][1]["stderr"] is None:
            raise InputError(f"run {run.id} left {name} undetermined; list the parameters to take, without it")
    kept = [offered[name][0] for name in names]
    complete = Link(run=run.id, parameters=names, covariance=_covariance(result)[np.ix_(kept, kept)].tolist())
    return model.with_estimates({name: offered[name][1]["value"] for name in names}, f"run {run.id}"), complete


def differences(model: ParameterisedModel, run: StoredRun, ignored: Collection[str] = ()) -> Iterator[str]:
    """Where the model is not the run's, in what the run held fixed. A model of another type is refused."""
    stored = run.result["model"]
    if stored["type"].rpartition(":")[2] != model.type.rpartition(":")[2]:
        raise InputError(f"run {run.id} fitted {stored['type']}, whose parameters mean something else in {model.type}")
    for name, entry in stored["parameters"].items():
        own = name_in(model, name)
        if (
            own
            and own not in ignored
            and not entry["fitted"]
            and not entry["origin"] == model.parameters[own].origin == "correlation"  # it follows the fitted values
            and entry["value"] != (here := model.parameters[own].value)
        ):
            yield f"run {run.id} was fitted with {name} = {entry['value']:.8g}, but here it is {here:.8g}"
    for key, value in stored["options"].items():
        if model.options.get(key) != value and ("[" not in key or key in model.options):
            yield f"run {run.id} was fitted with {key} = {value}, but here it is {model.options.get(key)}"


def check_chain(links: Sequence[Link], model: ParameterisedModel, fitted: Collection[str]) -> None:
    seen = set()
    for name in carried(links, model):
        if name in fitted:
            raise InputError(f"{name} cannot be both carried and fitted")
        if name not in model.parameters:
            raise InputError(f"{name} is a choice, not a number, and has no covariance")
        if name in seen:
            raise InputError(f"{name} is carried twice; a chained run brings along what it carried itself")
        seen.add(name)


def carried(links: Sequence[Link], model: ParameterisedModel) -> list[str]:
    return [model.parameter(name).name for link in links for name in link.parameters or ()]


def shared_rows(run: StoredRun, datasets: Sequence[Dataset]) -> Iterator[str]:
    rows = {(dataset.name, row) for dataset in datasets for row in dataset.rows.tolist()}
    fitted = {entry["name"] for entry in run.result["datasets"] if entry["role"] == "fit"}
    for dataset in run.datasets:
        if dataset.name in fitted and any((dataset.name, row) in rows for row in dataset.rows.tolist()):
            yield f"run {run.id} was fitted to rows of {dataset.name} too, but its errors count as independent of them"


def name_in(model: ParameterisedModel, text: str) -> str | None:
    try:
        return model.parameter(text).name
    except ValueError:  # of a component that this model does not have
        return None


def _covariance(result: Mapping[str, Any]) -> np.ndarray:
    if carried_by(result):
        return np.array(result["confidence"]["chain"]["covariance"])
    stderr = np.array([entry["stderr"] for entry in result["parameters"].values()], float)
    return np.array(result["correlation"], float) * np.outer(stderr, stderr)
