"""The one component that may freeze, named by `solid` in `[model]`, and its melting properties.

Tang, thesis, TU Delft (2011), eq. 2.3. Differences are liquid less solid, and Tm and h_fus are for melting at Pm.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import metadata
from typing import Any

import numpy as np

from regress.data.components import Component
from regress.engine.graph import Traced
from regress.models.constants import R
from regress.models.parameters import POSITIVE, Pure

KEY = "solid"


@dataclass(frozen=True, kw_only=True)
class OfSolid(Pure):
    """A number of the solid alone; the model receives a vector of one."""

    solid: str

    def axis(self, components: Sequence[str]) -> Sequence[str]:
        return [name for name in components if name == self.solid]


def parameters(options: Mapping[str, str]) -> tuple[OfSolid, ...]:
    if (solid := options.get(KEY)) is None:
        return ()
    return (
        OfSolid("Tm", solid=solid, unit="K", bounds=POSITIVE, scale=2.0),
        OfSolid("Pm", solid=solid, unit="Pa", bounds=POSITIVE, default=101325.0),
        OfSolid("h_fus", solid=solid, unit="J/mol", bounds=POSITIVE),
        OfSolid("cp_fus", solid=solid, unit="J/(mol K)", default=0.0, scale=10.0),
        OfSolid("v_fus", solid=solid, unit="m3/mol", default=0.0, scale=3e-6),
    )


def melting_tables(component: Component) -> Iterator[dict[str, tuple[float, str]]]:
    from chemicals import phase_change

    origin = f"chemicals {metadata.version('chemicals')}"
    found = {"Tm": phase_change.Tm(component.cas or ""), "h_fus": phase_change.Hfus(component.cas or "")}
    yield {symbol: (value, origin) for symbol, value in found.items() if value is not None}


def ln_fugacity_ratio(T: Traced, P: Traced, p: Any) -> Traced:
    """ln(f of the solid / f of its subcooled liquid)."""
    (Tm,), (Pm,), (h,), (cp,), (v,) = p.Tm, p.Pm, p.h_fus, p.cp_fus, p.v_fus
    return (-v * (P - Pm) - h * (1 - T / Tm) + cp * (Tm - T)) / (R * T) - cp / R * np.log(Tm / T)
