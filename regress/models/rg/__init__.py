"""The renormalisation-group correction near critical points."""

from regress.models.definition import Definition
from regress.models.rg.renormalised import Renormalised

TYPES: dict[str, type[Definition]] = {"pc-saft-rg": Renormalised}
