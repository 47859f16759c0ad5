"""The surface tension from parachors: Macleod and Sugden's rule, in Weinaug and Katz's form for mixtures.

    σ^(1/4) = Σ_i P_i (ρ_i,liquid - ρ_i,vapour)

P_i is the parachor of a component, and ρ_i its molar density in each phase.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from regress.models.model import ParameterisedModel
from regress.models.printed_equations import PrintedEquations
from regress.subjects.interface.options import PARACHORS
from regress.subjects.interface.phases import LIQUID, VAPOR, ParameterArray, Phases
from regress.subjects.interface.tension import Tensions

PARACHOR_TO_SI = 1e-3**0.25 * 1e-6  # from (mN/m)^(1/4) cm³/mol
PRINTED_PARACHOR = PrintedEquations("Parachors", ("σ^{1/4} = Σ_i parachor_i (x_i ρ^{liquid} − y_i ρ^{vapour})",))


class Parachor:
    """The parachor rule for a `model`, with derivatives by the `fitted` parameters."""

    def __init__(self, model: ParameterisedModel, fitted: Sequence[str]) -> None:
        self._parachors = ParameterArray(model, PARACHORS, fitted)

    def tension(self, phases: Phases, points: np.ndarray) -> Tensions:
        """Return the tension between the `phases`. The rule cannot tell whether a further phase would form."""
        parachors = self._parachors.at(phases.theta)
        difference = phases.rho[:, LIQUID] - phases.rho[:, VAPOR]
        difference_derivatives = phases.rho_derivatives[:, LIQUID] - phases.rho_derivatives[:, VAPOR]
        fourth_root = PARACHOR_TO_SI * (parachors * difference).sum(1)
        sum_derivatives = difference @ self._parachors.derivatives + np.vecmat(parachors, difference_derivatives)
        return Tensions(
            sigma=fourth_root**4,
            derivatives=4 * PARACHOR_TO_SI * fourth_root[:, None] ** 3 * sum_derivatives,
            further_phase=np.zeros(len(points), bool),
        )

    def select(self, points: np.ndarray) -> Self:
        """Return the rule itself, since it keeps nothing for single points."""
        return self
