"""Macleod and Sugden's rule, in Weinaug and Katz's form for mixtures: σ^(1/4) = Σ P_i (ρ_i,liquid - ρ_i,vapour)."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from regress.models.model import ParameterisedModel
from regress.subjects.interface.options import PARACHORS
from regress.subjects.interface.phases import Coefficients, Phases

TO_SI = 1e-3**0.25 * 1e-6  # from (mN/m)^(1/4) cm³/mol


class Parachor:
    def __init__(self, model: ParameterisedModel, fitted: Sequence[str]) -> None:
        self._parachors = Coefficients(model, PARACHORS, fitted)

    def tension(self, phases: Phases, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        parachors, gap = self._parachors.at(phases.theta), phases.rho[:, 1] - phases.rho[:, 0]
        root = TO_SI * (parachors * gap).sum(1)
        slopes = gap @ self._parachors.slopes + np.vecmat(parachors, phases.rho_slopes[:, 1] - phases.rho_slopes[:, 0])
        return root**4, 4 * TO_SI * root[:, None] ** 3 * slopes, np.zeros(len(root), bool)

    def select(self, points: np.ndarray) -> Self:
        return self
