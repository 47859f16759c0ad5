"""Checks that what was given for the PPR78 mixing rule belongs together: tables of group parameters, and molecules."""

from collections.abc import Collection, Mapping
from typing import Any

from regress.errors import InputError, located, suggestion
from regress.models.cubic.mixing import groups
from regress.models.cubic.mixing.ppr78 import TABLE_KEY, table_of
from regress.models.model import ParameterisedModel
from regress.models.own_substances import substance
from regress.models.parameter_sets import ParameterSet
from regress.models.parameters import split_name

GROUP_PARAMETERS = {"A", "B"}


def check_ppr78(model: ParameterisedModel, given: Mapping[str, Any], stored: ParameterSet | None) -> None:
    """Check a model with ``mixing = "ppr78"`` against the options that the user has `given`, and against its file.

    Raises
    ------
    InputError
        If a file has group parameters of the other published table, or `[model.molecules]` names no component.
    """
    _check_molecules(given, model.components)
    files = list(stored.with_its_bases()) if stored else []
    # A model may take only some of the components of its file.
    listed = [*model.components, *(substance(name).name for file in files for name in file.components)]
    asked = table_of(model.options)
    for file in reversed(files):
        held = table_of(file.options)
        if held != asked and any(split_name(name)[0] in GROUP_PARAMETERS for name in file.values):
            raise InputError(
                f'{file.path} holds group parameters for {TABLE_KEY} = "{held}", which cannot be mixed with those of '
                f'"{asked}", because the two tables were fitted separately'
            )
        with located(file.path):
            _check_molecules(file.options, listed)


def _check_molecules(options: Mapping[str, Any], components: Collection[str]) -> None:
    """Raise an InputError if the table `[model.molecules]` among these options has an entry that is no component."""
    table = options.get(groups.KEY)
    # Stored runs and exports hold the table as text. It may come from a file with more components.
    if not isinstance(table, Mapping):
        return
    for text in table:
        name = substance(text).name
        if name not in components:
            raise InputError(f"{groups.KEY}: '{text}' is not among the components{suggestion(name, components)}")
