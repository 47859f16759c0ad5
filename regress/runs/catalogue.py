"""Everything that a spec can name, gathered from the core and from the subjects.

The core imports no subject. Its functions take these tables, or single records from them, as arguments.
"""

from collections.abc import Mapping

from regress.adapters.function import as_adapter
from regress.adapters.package_types import PACKAGE_TYPES
from regress.data.user_kinds import added
from regress.deferred import Deferred, LazyTable
from regress.equilibrium.mixture_properties import MIXTURE_PROPERTIES
from regress.equilibrium.properties import CORE_PROPERTIES
from regress.equilibrium.property import Property
from regress.equilibrium.viscosity import VISCOSITY
from regress.export.core_targets import CORE_TARGETS, Targets
from regress.models.library import CORE_ATTACHMENTS, CORE_TYPES, ModelLibrary
from regress.observables.kind import Kind
from regress.runs.kinds import built_in_kinds
from regress.subjects import SUBJECTS

_kind_of = Deferred("regress.observables.user_kinds", "kind_of")


def model_library() -> ModelLibrary:
    """Return the types of model and the attachments."""
    return ModelLibrary(
        types=LazyTable(CORE_TYPES, *(subject.model_types for subject in SUBJECTS), PACKAGE_TYPES),
        attachments=LazyTable(CORE_ATTACHMENTS, *(subject.attachments for subject in SUBJECTS)),
        from_function=as_adapter,
    )


def properties() -> Mapping[str, Property]:
    """Return the properties that users can name, by name."""
    core = {prop.name: prop for prop in (*CORE_PROPERTIES, *MIXTURE_PROPERTIES, VISCOSITY)}
    return LazyTable(core, *(subject.properties for subject in SUBJECTS))


def kinds() -> Mapping[str, Kind]:
    """Return the kinds of measurement by name: the built-in ones, and then those that the user has added so far."""
    users_kinds = {name: _kind_of(measurement, properties()) for name, measurement in added().items()}
    return {**built_in_kinds(), **users_kinds}


def export_targets() -> Targets:
    """Return the built-in export targets by name."""
    return LazyTable(CORE_TARGETS, *(subject.export_targets for subject in SUBJECTS))
