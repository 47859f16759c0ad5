"""Measured heats of mixing, at given temperature, pressure and composition."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.properties import EXCESS_ENTHALPY
from regress.observables.request import Request, Uncertainty
from regress.observables.rows import Rows

# Our own choices, for rows that state no uncertainty.
SHARE_OF_LARGEST = 0.01
IF_ALL_ARE_ZERO = 1.0  # J/mol


def plan_excess_enthalpy(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan residuals in the excess enthalpy. The arguments are those of `Kind.plan`.

    Since hE changes sign, the default uncertainty is absolute: 1 % of the largest magnitude in the dataset. Rows of a
    pure fluid give no residual, because their hE is zero by definition.
    """
    rows = Rows(dataset, components, ambient=True)
    largest = np.nan_to_num(abs(rows.measured("hE"))).max()
    response = rows.response("hE", Uncertainty(SHARE_OF_LARGEST * largest or IF_ALL_ARE_ZERO))
    is_mixture = rows.values["x"].max(axis=0) < 1
    response = replace(response, measured=np.where(is_mixture, response.measured, np.nan))
    name = rows.named("excess-enthalpy")
    return [Request(name, EXCESS_ENTHALPY, rows.having("TPx"), rows.conditions("TPx"), [response])]
