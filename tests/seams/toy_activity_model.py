"""Margules's activity model with one constant for each pair, written as the one file that a new model needs."""

from regress.models.activity.molecular_liquid import MolecularLiquid
from regress.models.parameters import Pair
from regress.models.printed_equations import PrintedEquations
from regress.subjects.subject import Subject


class Margules(MolecularLiquid):
    """gE/RT = ½ Σ_i Σ_j x_i x_j W_ij/T, with ``W`` in K."""

    gibbs_parameters = (Pair("W", unit="K", default=0.0, scale=100.0),)
    printed_gibbs = PrintedEquations("Two-suffix Margules", ("g^E/RT = ½ Σ_i Σ_j x_i x_j W_ij/T",))

    def excess_gibbs(self, T, x, p):
        return x @ p.W @ x / (2 * T * x.sum())


SUBJECT = Subject(model_types={"margules": Margules})
