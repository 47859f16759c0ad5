"""The base of the electrolyte models that describe the liquid by an excess Gibbs energy."""

from typing import Any

from regress.engine.graph import Traced
from regress.subjects.electrolytes.ionic_solution import IonicSolution


class AqueousActivity(IonicSolution):
    """An aqueous liquid given by its excess Gibbs energy and Henry's constants, under a cubic equation's vapour."""

    has_density = False

    @property
    def is_ionic(self) -> bool:
        """True even without ions, because the solvers for molecules do not know such a liquid."""
        return True

    def excess_gibbs(self, T: Traced, n: Traced, p: Any, screened: bool = True) -> Traced:
        """Return G / RT of the amounts `n` of the species. It is of first degree in them, so its gradient is ln γ."""
        raise NotImplementedError

    def ln_henry(self, T: Traced, P: Traced, p: Any) -> Traced:
        """Return ln(H / Pa) of Henry's constant of each molecule but water."""
        raise NotImplementedError
