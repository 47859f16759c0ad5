"""The gas and the liquid in a PVT cell, and their viscosities.

A phase that is absent is replaced by the one at the feed's saturation point. The residuals of a row are then continuous
as the model's saturation pressure passes it.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from regress.equilibrium.fluid import Fluid
from regress.equilibrium.phase_viscosity import phase_viscosity
from regress.equilibrium.property import Output
from regress.equilibrium.solution import Conditions, Solution
from regress.equilibrium.two_phase_layout import DENSITY_LABELS
from regress.models.constants import R
from regress.models.viscosity.correlation import KEY as VISCOSITY_MODEL
from regress.subjects.reservoir.duals import Dual

VISCOSITIES = (Output("mu_oil", "Pa s"), Output("mu_gas", "Pa s"))


class Phase(NamedTuple):
    """The mole fractions of a phase, its molar volume in m³/mol, and its compressibility factor."""

    x: Dual
    v: Dual
    Z: Dual


def phase_in_cell(
    symbol: str, moles: Dual, volume: Dual, saturated: Solution, conditions: Conditions, components: Sequence[str]
) -> Phase:
    """Describe the gas y or the liquid x, from the moles of each component in it and its volume in m³."""
    given = conditions.given
    is_present = volume.value > 0
    x = (moles / moles.sum()).where(is_present, Dual.of_composition(saturated, symbol, components))
    v = (volume / moles.sum()).where(is_present, 1 / Dual.of_output(saturated, DENSITY_LABELS[symbol]))
    Pv = (v * given["P"]).where(is_present, v * Dual.of_output(saturated, "P"))
    return Phase(x, v, Pv / (R * given["T"]))


def viscosity_labels(fluid: Fluid) -> list[str]:
    """Name the viscosities, or nothing if the model has no ``viscosity_model``."""
    return [output.symbol for output in VISCOSITIES] if VISCOSITY_MODEL in fluid.model.options else []


def viscosities(fluid: Fluid, theta: np.ndarray, T: np.ndarray, phases: Mapping[str, Phase]) -> dict[str, Dual]:
    """Return the viscosity in Pa s under each of the `viscosity_labels`, given the phases under the same labels."""
    outputs = {}
    for label in viscosity_labels(fluid):
        x, v, _ = phases[label]
        found = phase_viscosity(fluid.model, fluid.fitted, theta, T, x.value, v.value)
        outputs[label] = Dual(found.value, found.gradient(v.gradient, x.gradient))
    return outputs
