"""The built-in kinds of measurement: those of the core and those of the subjects.

This is kept apart from `regress.runs.catalogue` because importing a table needs it, and must not load any solver.
"""

import functools
from collections.abc import Mapping

from regress.observables.kind import Kind
from regress.observables.kinds import CORE_KINDS
from regress.subjects import SUBJECTS


@functools.cache
def built_in_kinds() -> Mapping[str, Kind]:
    """Return the kinds by name. A subject's kind takes the place of the core's kind of the same name."""
    kinds = {kind.name: kind for kind in CORE_KINDS}
    for subject in SUBJECTS:
        kinds |= {kind.name: kind for kind in subject.kinds}
    return kinds
