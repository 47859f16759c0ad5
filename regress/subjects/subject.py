"""The record in which a subject lists all that it adds to regress."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from regress.deferred import Deferred
from regress.observables.kind import Kind

if TYPE_CHECKING:
    from regress.equilibrium.property import Property
    from regress.export.target import Target
    from regress.models.attachment import Attachment
    from regress.models.definition import Definition


@dataclass(frozen=True, kw_only=True)
class Subject:
    """A field of application, with its own models, properties, kinds of measurement and exports.

    An entry takes the place of the core's entry of the same name. Built-in subjects list `Deferred` references, so that
    their code is imported only when it is used.

    Attributes
    ----------
    model_types
        Definitions, by the name of their type.
    attachments
        Attachments, by the option of `[model]` that brings them in.
    properties
        The properties that users can name, by that name.
    kinds
        Kinds of measurement.
    export_targets
        Export targets, by name.
    """

    model_types: Mapping[str, "type[Definition] | Deferred"] = field(default_factory=dict)
    attachments: Mapping[str, "Attachment | Deferred"] = field(default_factory=dict)
    properties: Mapping[str, "Property | Deferred"] = field(default_factory=dict)
    kinds: Sequence[Kind] = ()
    export_targets: Mapping[str, "type[Target] | Deferred"] = field(default_factory=dict)
