"""What an import did."""

from dataclasses import dataclass, field

from regress.data.components import Component
from regress.data.dataset import Dataset


@dataclass
class ImportReport:
    datasets: list[Dataset] = field(default_factory=list)
    outcomes: list[str] = field(default_factory=list)  # for each dataset: new, new version or unchanged
    reading: list[str] = field(default_factory=list)  # how the files were understood
    warnings: list[str] = field(default_factory=list)
    unsupported: list[str] = field(default_factory=list)  # files and ThermoML blocks that were not imported, and why
    components: list[Component] = field(default_factory=list)  # those that the files introduce

    def __repr__(self) -> str:
        stored = [f"{dataset!r}: {outcome}" for dataset, outcome in zip(self.datasets, self.outcomes, strict=False)]
        remarks = [f"not imported: {line}" for line in self.unsupported] + [f"warning: {w}" for w in self.warnings]
        return "\n".join(self.reading + stored + remarks)
