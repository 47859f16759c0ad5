"""Accounts for columns of a table that a user would expect to take part, and says whether they do."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from regress.data.kinds import infer_kind
from regress.data.validity import lacking_columns
from regress.fitting.concerns import Concern, Severity
from regress.fitting.problem import FitProblem
from regress.models import cuts
from regress.models.model import ParameterisedModel
from regress.models.parameters import join_name, split_name
from regress.observables.column_use import compared_labels, unused_columns
from regress.observables.plan import Group


def about_columns(problem: FitProblem) -> Iterator[Concern]:
    """Yield concerns about measured values that are not compared, and about cuts that are described row by row."""
    for group in problem.groups:
        for label, option in group.lacking.items():
            cause = f"the model is not compared with the measured {label}, which needs the key {option} under [model]"
            yield Concern(Severity.INPUT, f"{group.dataset.name}: {cause}")
        if group.tasks:
            yield from _about_unused(group)
            yield from _about_cuts(problem.model, group)


def _about_unused(group: Group) -> Iterator[Concern]:
    """Name the measured columns that play no part, and say how each can be compared.

    It is only a remark if the user has chosen what to compare, or if nothing is lost by leaving the column out.
    """
    name = group.dataset.name
    of_cuts = [label for cut in cuts.described_cuts(group.components) for label in _labels_of(cut)]
    explained = {*group.lacking, *of_cuts}
    unused = {label: response for label, response in unused_columns(group).items() if label not in explained}
    if unused and group.query.quantities:
        yield Concern(Severity.REMARK, f"{name}: the measured {', '.join(unused)} is not among the quantities")
        return

    stored = [label for label in unused if split_name(label)[0] in group.kind.stored_only]
    if stored:
        yield Concern(Severity.REMARK, f"{name}: the measured {', '.join(stored)} is stored, but never compared")
    optional = {label: response for label, response in unused.items() if response is not None}
    if optional:
        is_harmless = group.query.residual or all(response.derived for response in optional.values())
        listed = ", ".join(f'"{label}"' for label in [*sorted(compared_labels(group)), *optional])
        yield Concern(
            Severity.REMARK if is_harmless else Severity.INPUT,
            f"{name}: the model is not compared with the measured {' and '.join(optional)}; for that, write "
            f"quantities = [{listed}], or else list only those that you want",
        )
    foreign = [label for label in unused if label not in optional and label not in stored]
    if foreign:
        yield Concern(
            Severity.INPUT,
            f"{name}: the model is not compared with the measured {' and '.join(foreign)}, which this comparison of "
            f"{group.kind.name} rows does not use; {_advice(group, foreign)}",
        )


def _advice(group: Group, labels: Sequence[str]) -> str:
    """Say what to do about columns that a group has no use for, and name another kind that would compare them."""
    kind = infer_kind({split_name(label)[0] for label in labels}, len(group.components))
    if kind is None or kind == group.kind.name or lacking_columns(replace(group.dataset, kind=kind)):
        return "to accept that, list the quantities that you want"
    return f"import the table once more, under another name and with the kind {kind}, or list the quantities you want"


def _labels_of(cut: str) -> list[str]:
    """Return the names of the molar mass and the density of a cut."""
    return [join_name(declaration.name, [cut]) for declaration in (cuts.MOLAR_MASS, cuts.DENSITY)]


def _about_cuts(model: ParameterisedModel, group: Group) -> Iterator[Concern]:
    """Say that the rows' own molar masses and densities of cuts are used, or that the model has no use for them."""
    name = group.dataset.name
    following = cuts.described_cuts([split_name(parameter)[1] for parameter in model.correlated])
    for cut in cuts.described_cuts(group.components):
        given = [label for label in _labels_of(cut) if label in group.dataset.values]
        used = [label for label in given if label in model.parameters and cut in following]
        unused = [label for label in given if label not in used]
        if used:
            yield Concern(Severity.REMARK, f"{name}: each row's own {' and '.join(used)} replaces the model's")
        if unused:
            yield Concern(
                Severity.INPUT,
                f"{name}: no constant of {cut} in this model follows from {' or '.join(unused)}, so the rows' own "
                "values do not change them; leave the constants of the cut to their correlations, if it has any",
            )
