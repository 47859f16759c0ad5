"""Electrolyte equations of state."""

from regress.models.definition import Definition

TYPES: dict[str, type[Definition]] = {}
