"""Where a problem came from, where its runs go, and who does the work."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self, TypedDict

from regress.data.store import Store
from regress.documents import SectionT, validate
from regress.errors import InputError, suggestion
from regress.fitting.runner import Runner
from regress.fitting.spec import Spec
from regress.report.progress import progress_bar


class Running(TypedDict, total=False):
    """How a long job runs: on local `workers` or a Dask `scheduler`, and whether to `resume` from its checkpoint."""

    workers: int
    scheduler: str | None
    resume: bool


@dataclass(frozen=True)
class Context:
    store: Store
    title: str
    spec: Spec
    warnings: tuple[str, ...] = ()
    path: Path | None = None
    spec_file: bytes = b""

    def warned(self, warnings: Iterable[str]) -> Self:
        return replace(self, warnings=(*self.warnings, *warnings))

    def with_sections(self, **sections: Any) -> Self:
        return replace(self, spec=self.spec.model_copy(update=sections))

    def runner(self, running: Running) -> Runner:
        known = list(Running.__annotations__)
        if unknown := sorted(running.keys() - set(known)):
            raise InputError(f"unknown argument '{unknown[0]}'{suggestion(unknown[0], known)}")
        folder = self.store.path.with_name(f"{self.store.path.name}-checkpoints")
        return Runner(folder=folder, progress=progress_bar, **running)


def overridden(section: SectionT, changes: Mapping[str, Any]) -> SectionT:
    """None leaves a key as it is. NumPy's numbers count as Python's."""
    given = {key: value.item() if hasattr(value, "item") else value for key, value in changes.items()}
    return validate(section.model_dump() | {k: value for k, value in given.items() if value is not None}, type(section))
