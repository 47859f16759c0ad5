"""The account of an import: what was stored, how the files were understood, and what is in doubt."""

import math
from dataclasses import dataclass, field

from regress.data.columns import si_unit
from regress.data.components import Component
from regress.data.dataset import Dataset
from regress.errors import with_python_advice

_MOST_VALUES_SHOWN = 8  # of a dataset's first row, so that they fit on a line or two


@dataclass
class ImportReport:
    """What an import did. Printing it shows all of that.

    Attributes
    ----------
    datasets : list of Dataset
        The datasets as they are stored, with all their rows.
    outcomes : list of str
        For each dataset: "new", "new version" or "unchanged".
    reading : list of str
        How the files were understood, such as the unit of each column.
    warnings : list of str
        What the user should check.
    unsupported : list of str
        The files and the ThermoML blocks that were not imported, each with the reason.
    components : list of Component
        The components that the files introduce.
    """

    datasets: list[Dataset] = field(default_factory=list)
    outcomes: list[str] = field(default_factory=list)
    reading: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unsupported: list[str] = field(default_factory=list)
    components: list[Component] = field(default_factory=list)

    def summary(self) -> list[str]:
        """Say what became of each dataset, and show its first row to check the units by.

        Returns
        -------
        list of str
            Two lines for each dataset.
        """
        lines = []
        for dataset, outcome in zip(self.datasets, self.outcomes, strict=True):
            first_row = []
            for name, column in dataset.values.items():
                if not math.isnan(column[0]):
                    first_row.append(f"{name} = {column[0]:.7g} {si_unit(name)}".strip())
            system = " + ".join(dataset.components) or "a feed"
            lines.append(f"{dataset.name}: {len(dataset)} rows of {dataset.kind} for {system} ({outcome})")
            lines.append(f"  first row: {', '.join(first_row[:_MOST_VALUES_SHOWN])}")
        return lines

    def __repr__(self) -> str:
        lines = self.reading + self.summary()
        lines += [f"not imported: {line}" for line in self.unsupported]
        lines += [f"warning: {line}" for line in self.warnings]
        return with_python_advice("\n".join(lines))
