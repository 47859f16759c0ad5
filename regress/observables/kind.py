"""The record that describes a kind of measurement: its columns, how its rows are fitted, and how they are drawn.

This module imports no solver. A kind names its functions by `regress.deferred.Deferred`, so that importing a table
stays quick.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from regress.data.table_kind import TableKind

if TYPE_CHECKING:
    import numpy as np

    from regress.data.dataset import Dataset
    from regress.equilibrium.solution import Conditions
    from regress.models.model import ParameterisedModel
    from regress.observables.request import Request

Plan = Callable[["Dataset", Sequence[str], str | None], Sequence["Request"]]
RowCheck = Callable[["ParameterisedModel", "Conditions", Sequence[str]], None]
Cautions = Callable[["ParameterisedModel", "Conditions"], Iterable[tuple["np.ndarray", str]]]

COMPOSITION_COLUMNS = ("x", "y", "w", "wy", "m")
"""Any one of these gives the composition of a phase."""


@dataclass(frozen=True, kw_only=True)
class Kind(TableKind):
    """A kind of measurement, such as vapour-liquid equilibrium or osmotic coefficients.

    Its name and columns are those of `regress.data.table_kind.TableKind`.

    Attributes
    ----------
    plan
        ``plan(dataset, components, residual)`` turns the rows of a dataset into requests for properties, so that each
        usable row is covered once. `residual` is one of `residuals`, or None for the default. A kind without a plan
        can be stored but not fitted.
    residuals
        The names of the ways in which its rows can be compared with a model.
    needs
        The option of an attachment, such as ``"solid"``, without which a model has no use for such rows.
    stored_only
        The symbols of columns that its tables often have and that are never compared. A fit remarks on these, while
        it warns of any other column that plays no part.
    unsuitable
        ``unsuitable(model, dataset)`` says why a selected dataset is not for this model, or gives None if it is. Such a
        dataset is left out, with a warning.
    completed_by_others
        ``completed_by_others(dataset, all_datasets)`` returns the dataset with what it does not state itself, and the
        other datasets of the problem do.
    check_rows
        ``check_rows(model, conditions, places)`` raises an InputError for a row that cannot be calculated. `places`
        names each point for the message.
    cautions
        ``cautions(model, conditions)`` yields a mask of points and a sentence on what is doubtful about them, such as
        a correlation that is used outside its range.
    figure
        ``figure(plotted)`` turns a `regress.report.strip.Plotted` of such rows into a list of `Strip`. Most kinds need
        none: by default, each quantity is drawn along its curves, with the model's from the `Property` of its plan.
    shared_figure
        A name for kinds whose datasets of one mixture are all handed to the same `figure`.
    diagram
        The name of the phase diagram on which a binary's rows are drawn. Kinds that name the same one share it.
    """

    plan: Plan | None = None
    residuals: Sequence[str] = ()
    needs: str | None = None
    stored_only: Sequence[str] = ()
    unsuitable: Callable[["ParameterisedModel", "Dataset"], str | None] | None = None
    completed_by_others: Callable[["Dataset", Sequence["Dataset"]], "Dataset"] | None = None
    check_rows: RowCheck | None = None
    cautions: Cautions | None = None
    figure: Callable[[Any], Sequence[Any]] | None = None
    shared_figure: str | None = None
    diagram: str | None = None
