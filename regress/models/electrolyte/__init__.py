"""Electrolyte equations of state."""

from regress.models.definition import Definition
from regress.models.electrolyte.equations import ElectrolyteCpa, ElectrolyteScrk

TYPES: dict[str, type[Definition]] = {"e-scrk": ElectrolyteScrk, "e-cpa": ElectrolyteCpa}
