"""The binary interaction parameter that the equations of state share."""

from typing import Any

from regress.engine.graph import Traced
from regress.models.parameters import Pair

REFERENCE_TEMPERATURE = 298.15

KIJ = (
    Pair("kij", default=0.0, bounds=(-1.0, 1.0), scale=0.05),
    Pair("kij_T", unit="1/K", default=0.0, scale=5e-4),
    Pair("kij_T2", unit="1/K2", default=0.0, scale=5e-6),
)


def kij(T: Traced, p: Any) -> Traced:
    rise = T - REFERENCE_TEMPERATURE
    return p.kij + rise * (p.kij_T + rise * p.kij_T2)
