"""Debye and Hückel's limiting law with one virial term: a whole aqueous activity model, with a density, in one file."""

import regress
from regress.models.printed_equations import PrintedEquations
from regress.subjects.electrolytes.aqueous_activity import AqueousActivity
from regress.subjects.subject import Subject

SLOPE = 1.17  # √(kg/mol); of ln γ against √I
WATER_VOLUME = 1e-3  # m³/kg


class ToyVirial(AqueousActivity):
    """On the scale of molalities, G / (R T) per kg of water is -(4/3) A I^(3/2) + Σ Σ B_ij m_i m_j."""

    has_density = True
    printed_excess_gibbs = PrintedEquations("A toy", ("G/(w RT) = −(4/3) A I^{3/2} + Σ_i Σ_j B_ij m_i m_j",))

    def activity_parameters(self):
        virial = regress.Pair("virial", unit="kg/mol", default=0.0, scale=0.05)
        return [*self.over("species", [virial]), *self.over("ions", [regress.Pure("v", unit="m3/mol", default=0.0)])]

    def excess_gibbs(self, T, n, p, has_ions=True):
        water = self.water_mass(n)
        energy = self.molal_scale_term(n) + n @ p.virial @ n / water
        if has_ions:
            strength = self.ionic_strengths(n).sum() / (2 * water)
            energy = energy - 4 / 3 * SLOPE * water * strength**1.5
        return energy

    def liquid_volume(self, T, P, n, p):
        return WATER_VOLUME * self.water_mass(n) + n[: len(self.charges)] @ p.v


SUBJECT = Subject(model_types={"toy-virial": ToyVirial})
