"""The surroundings of a problem: the spec that it came from, the database for its runs, and who does the work."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self, TypedDict

from regress.data.store import Store
from regress.documents import Section, SectionT, validate
from regress.errors import InputError, suggestion
from regress.fitting.runner import Runner
from regress.fitting.spec import ConfidenceSection, Spec
from regress.report.progress import progress_bar


class Running(TypedDict, total=False):
    """How a long job runs: on local `workers` or a Dask `scheduler`, and whether to `resume` from its checkpoint."""

    workers: int | None
    scheduler: str | None
    resume: bool


@dataclass(frozen=True)
class Context:
    """What a run needs to know beside its model and rows.

    Attributes
    ----------
    store
        The database in which runs are stored.
    title
        The title of those runs.
    spec
        The settings. For a finished fit, ``spec.confidence`` holds those that gave its reported intervals.
    warnings
        What has been noticed so far.
    path, spec_file
        The place and the content of the spec's file, if there is one.
    original_confidence
        The confidence settings of the fit itself, once a later confidence method has replaced them in `spec`.
    remarks
        What has been noticed so far, and calls for no action.
    """

    store: Store
    title: str
    spec: Spec
    warnings: tuple[str, ...] = ()
    path: Path | None = None
    spec_file: bytes = b""
    original_confidence: ConfidenceSection | None = None
    remarks: tuple[str, ...] = ()

    @property
    def confidence_defaults(self) -> ConfidenceSection:
        """The settings from which each call of a confidence method starts, whatever earlier calls asked for."""
        return self.original_confidence or self.spec.confidence

    def warned(self, warnings: Iterable[str]) -> Self:
        """Return a copy with further warnings."""
        return replace(self, warnings=(*self.warnings, *warnings))

    def with_sections(self, **sections: Section | None) -> Self:
        """Return a copy in which some sections of the spec are replaced."""
        return replace(self, spec=self.spec.model_copy(update=sections))

    def after_intervals(self, settings: ConfidenceSection) -> Self:
        """Return a copy that records the settings of new intervals, and keeps `confidence_defaults` as they are."""
        return replace(self.with_sections(confidence=settings), original_confidence=self.confidence_defaults)

    def runner(self, running: Running) -> Runner:
        """Make the runner of a long job. Its checkpoints go into a folder beside the database."""
        known = list(Running.__annotations__)
        unknown = sorted(running.keys() - set(known))
        if unknown:
            raise InputError(f"unknown argument '{unknown[0]}'{suggestion(unknown[0], known)}")
        folder = self.store.path.with_name(f"{self.store.path.name}-checkpoints")
        return Runner(folder=folder, progress=progress_bar, **running)


def overridden(section: SectionT, changes: Mapping[str, Any]) -> SectionT:
    """Return a section of a spec with some keys changed, and checked again. A change to None leaves a key as it is."""
    keys = section.model_dump()
    for key, value in changes.items():
        if value is not None:
            keys[key] = value.item() if hasattr(value, "item") else value  # NumPy's numbers count as Python's
    return validate(keys, type(section))
