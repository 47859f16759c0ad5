"""A packed bed with constant coefficients: a whole contactor, with its own kind of measurement, in one file."""

from typing import ClassVar

import numpy as np

import regress
from regress.subjects.contactors import absorption_kind
from regress.subjects.contactors.contactor import COUNTER_CURRENT, Contactor
from regress.subjects.contactors.correlation import Correlation
from regress.subjects.contactors.films import NoResistance
from regress.subjects.subject import Subject

PACKING_AREA = 250.0  # m²/m³


class ConstantLiquidFilm(Correlation):
    parameters = (regress.Scalar("kL", unit="m/s", default=1e-4),)

    def __call__(self, s, p):
        return p.kL


class ConstantGasFilm(Correlation):
    parameters = (regress.Scalar("ky", unit="mol/(m2 s)", default=1e-2),)

    def __call__(self, s, p):
        return p.ky * s.d_gas / s.cD_gas


class ToyBed(Contactor):
    """A bed of which a constant share is wet. What is measured is the share of the solute that it captures."""

    kind = "toy_bed"
    geometry = ("diameter", "bed_height")
    default_flow = COUNTER_CURRENT
    correlations: ClassVar = {
        "liquid_film": {"constant": ConstantLiquidFilm()},
        "gas_film": {"constant": ConstantGasFilm(), "none": NoResistance()},
    }
    parameters = (regress.Scalar("wet_share", default=0.8, bounds=(0, 1)),)
    outputs: ClassVar = {"captured": "", **Contactor.outputs}

    def area(self, given):
        return PACKING_AREA * np.pi / 4 * given["diameter"] ** 2 * given["bed_height"]

    def path_length(self, given):
        return given["bed_height"]

    def output_factors(self, given):
        solute_fed = given["gas_flow"] * given["p"].sum(0) / given["P"]
        return {"captured": self.area(given) / solute_fed, **super().output_factors(given)}

    def hydrodynamics(self, s, inlet, p):
        s.surface = p.wet_share
        s.d_gas = 4 / PACKING_AREA

    def impossible_geometry(self, given):
        yield given["diameter"] < 4 / PACKING_AREA, "the packing does not fit into the column"


COLUMNS = {"bed_height": regress.Column("height of the bed", "m"), "captured": regress.Column("share captured")}
SUBJECT = Subject(kinds=[absorption_kind("toy_bed", "toy-bed", measured=["captured"], columns=COLUMNS)])
