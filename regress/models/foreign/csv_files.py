"""Tells apart the two programs whose parameters come as CSV files."""

from pathlib import Path

from regress.models.foreign import aspen
from regress.models.foreign.clapeyron import read_clapeyron
from regress.models.foreign.imported_parameters import ImportedParameters


def read_csv(path: Path) -> ImportedParameters:
    """Read a table that was copied from Aspen, or else a file of Clapeyron.jl."""
    return aspen.read_aspen(path) if aspen.is_table(path) else read_clapeyron(path)
