"""Heats of mixing, at given temperature, pressure and composition."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium import properties
from regress.observables.request import Request, Uncertainty
from regress.observables.rows import Rows


def plan_excess_enthalpy(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """It crosses zero, so its default uncertainty is 1 % of its largest size. A pure fluid has none to compare."""
    rows = Rows(dataset, components, ambient=True)
    response = rows.response("hE", Uncertainty(0.01 * np.nan_to_num(abs(rows.measured("hE"))).max() or 1.0))
    response = replace(response, measured=np.where(rows.values["x"].max(0) < 1, response.measured, np.nan))
    return [
        Request(
            rows.named("excess-enthalpy"),
            properties.EXCESS_ENTHALPY,
            rows.having("TPx"),
            rows.conditions("TPx"),
            [response],
        )
    ]
