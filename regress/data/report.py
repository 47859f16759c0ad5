"""What an import did."""

import math
from dataclasses import dataclass, field

from regress.data.columns import si_unit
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

    def summary(self) -> list[str]:
        """What became of each dataset, with its first row to check the units by."""
        lines = []
        for dataset, outcome in zip(self.datasets, self.outcomes, strict=True):
            first = {name: column[0] for name, column in dataset.values.items() if not math.isnan(column[0])}
            cells = [f"{name} = {value:.7g} {si_unit(name)}".strip() for name, value in first.items()]
            system = " + ".join(dataset.components)
            lines.append(f"{dataset.name}: {len(dataset)} rows of {dataset.kind} for {system} ({outcome})")
            lines.append(f"  first row: {', '.join(cells[:8])}")
        return lines

    def __repr__(self) -> str:
        remarks = [f"not imported: {line}" for line in self.unsupported] + [f"warning: {w}" for w in self.warnings]
        return "\n".join(self.reading + self.summary() + remarks)
