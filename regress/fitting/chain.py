"""Chained fits: parameters that a fit takes from an earlier one.

A carried parameter is not varied again, but its covariance comes with it. This file chooses the parameters,
`regress.fitting.fixed_values` makes them suit the new model, and `regress.confidence.chained` propagates their
covariance into the new intervals.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Annotated, Self

import numpy as np
import pydantic

from regress.data.dataset import Dataset
from regress.documents import Section
from regress.errors import InputError, suggestion
from regress.fitting.run_record import RunRecord
from regress.models.model import ParameterisedModel

Matrix = list[list[Annotated[float, pydantic.Field(allow_inf_nan=False)]]]

ROUNDING = 1e-6  # the asymmetry, or negative eigenvalue, that rounding may leave in a matrix of correlations
TINY = 1e-150  # added to a standard error, so that one of zero can be divided by


class Link(Section):
    """One ``[[chain]]`` of a spec.

    Attributes
    ----------
    spec, run
        The earlier fit, as the file of its spec or the id of its stored run.
    parameters
        The parameters to take. The default is all that the model has and the spec does not set itself.
    covariance
        Their covariance matrix, in SI units. With it the link is complete: the values are the model's, and `run` only
        says where they came from.
    covariance_with_model_error
        The same with the error of the earlier model, if that is known.
    """

    spec: str | None = None
    run: str | None = None
    parameters: Annotated[list[str], pydantic.Field(min_length=1)] | None = None
    covariance: Matrix | None = None
    covariance_with_model_error: Matrix | None = None

    @pydantic.model_validator(mode="after")
    def _has_one_source(self) -> Self:
        """Check that the link names exactly one source, and that any covariance matrix is a possible one."""
        has_run_or_covariance = self.run is not None or self.covariance is not None
        if (self.spec is not None) == has_run_or_covariance:
            raise ValueError("give one of spec, run, or parameters with their covariance")
        if self.covariance is not None:
            _check_covariance(self.covariance, len(self.parameters or ()))
        if self.covariance_with_model_error is not None:
            if self.covariance is None:
                raise ValueError("covariance_with_model_error needs covariance beside it")
            _check_covariance(self.covariance_with_model_error, len(self.covariance))
            if (np.diag(self.covariance_with_model_error) < (1 - ROUNDING) * np.diag(self.covariance)).any():
                raise ValueError("no variance of covariance_with_model_error can be less than that of covariance")
        return self


def _check_covariance(rows: list[list[float]], count: int) -> None:
    """Raise a ValueError unless these rows are a covariance matrix of `count` parameters."""
    if not count or [len(row) for row in rows] != [count] * count:
        raise ValueError("covariance needs parameters, and a row and a column for each")
    covariance = np.array(rows)
    stderr = np.sqrt(abs(np.diag(covariance))) + TINY
    correlation = covariance / np.outer(stderr, stderr)
    if abs(correlation - correlation.T).max() > ROUNDING or np.linalg.eigvalsh(correlation).min() < -ROUNDING:
        raise ValueError("covariance must be symmetric and positive semidefinite")


def taken_from(
    record: RunRecord, link: Link, model: ParameterisedModel, written: Collection[str]
) -> tuple[ParameterisedModel, Link]:
    """Give a model the values of an earlier fit.

    A fit that was itself chained offers what it carried too, since its own parameters are correlated with those.

    Parameters
    ----------
    record
        The earlier fit.
    link
        The link as the spec has it.
    model
        The model of the new fit.
    written
        The parameters that the spec sets itself. They are left alone.

    Returns
    -------
    model, link
        The model with the values, and the complete link, which holds their covariance.
    """
    run = f"run {record.run}"
    if not record.converged:
        raise InputError(f"{run} did not converge")
    entries = record.fitted_and_carried
    estimates = list(entries.values())
    offered = positions_in(model, entries)
    if link.parameters:
        names = [model.parameter(name).name for name in link.parameters]
    else:
        names = [name for name in offered if name not in written]
    if not names:
        raise InputError(f"{run} has no parameter to give this model: it fitted {', '.join(entries)}")
    for name in names:
        if name not in offered:
            raise InputError(f"{run} did not fit {name}{suggestion(name, offered)}")
        if name in written:
            raise InputError(f"{name} is set under [parameters] too")
        if estimates[offered[name]].stderr is None:
            raise InputError(f"{run} left {name} undetermined; list the parameters to take, without it")
    kept = [offered[name] for name in names]
    covariance = np.array(record.chain.covariance) if record.chain else record.covariance
    with_model_error = record.covariance_with_model_error
    complete = Link(
        run=record.run,
        parameters=names,
        covariance=covariance[np.ix_(kept, kept)].tolist(),
        covariance_with_model_error=None if with_model_error is None else with_model_error[np.ix_(kept, kept)].tolist(),
    )
    values = {name: estimates[offered[name]].value for name in names}
    return with_values_of(record, model, values), complete


def with_values_of(record: RunRecord, model: ParameterisedModel, values: Mapping[str, float]) -> ParameterisedModel:
    """Give a model some values of a run, under the model's own names.

    The origin of each is that run, unless the run only carried the value. It then keeps the origin that it had there,
    which names the run that fitted it.
    """
    origins = {}
    for their_name in record.chain.parameters if record.chain else ():
        if their_name in record.model.parameters:
            origins[name_in(model, their_name)] = record.model.parameters[their_name].origin
    by_origin: dict[str, dict[str, float]] = {}
    for name, value in values.items():
        by_origin.setdefault(origins.get(name, f"run {record.run}"), {})[name] = value
    for origin, its_values in by_origin.items():
        model = model.with_estimates(its_values, origin)
    return model


def check_chain(links: Sequence[Link], model: ParameterisedModel, fitted: Collection[str]) -> None:
    """Raise an InputError if a carried parameter is also fitted, is not a number, or is carried twice."""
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
    """Return the model's names of all the parameters of some complete links."""
    return [model.parameter(name).name for link in links for name in link.parameters or ()]


def shared_rows(record: RunRecord, earlier: Sequence[Dataset], datasets: Sequence[Dataset]) -> Iterator[str]:
    """Yield a warning for each dataset of an `earlier` fit that has rows among the new fit's `datasets`."""
    rows = {(dataset.name, row) for dataset in datasets for row in dataset.rows.tolist()}
    fitted = {entry.name for entry in record.datasets if entry.role == "fit"}
    for dataset in earlier:
        if dataset.name in fitted and any((dataset.name, row) in rows for row in dataset.rows.tolist()):
            yield (
                f"run {record.run} was fitted to rows of {dataset.name} too, "
                "but its errors count as independent of them"
            )


def name_in(model: ParameterisedModel, text: str) -> str | None:
    """Return a model's own spelling of a parameter's name, or None if it has no such parameter."""
    try:
        return model.parameter(text).name
    except ValueError:  # it belongs to a component that this model does not have
        return None


def positions_in(model: ParameterisedModel, names: Collection[str]) -> dict[str, int]:
    """Return the position among `names` of each one that a model has, by the model's own spelling."""
    positions = {}
    for position, text in enumerate(names):
        name = name_in(model, text)
        if name is not None:
            positions[name] = position
    return positions
