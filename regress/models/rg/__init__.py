"""The renormalisation-group correction near critical points."""

from regress.models.definition import Definition

TYPES: dict[str, type[Definition]] = {}
