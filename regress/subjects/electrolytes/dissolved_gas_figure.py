"""The figure of gases in brines and amine solutions.

It has a panel of isotherms for each strength of the solvent and, for an absorbent, a panel of its species.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from regress.data.components import ACID_GASES
from regress.equilibrium.aqueous_amounts import absorbents, is_gas, molalities
from regress.equilibrium.by_mass import molar_masses
from regress.equilibrium.solution import Conditions
from regress.models.constants import WATER
from regress.report.grouping import members
from regress.report.property_strips import property_strips
from regress.report.series import Points, points_of
from regress.report.strip import Plotted, Strip
from regress.subjects.electrolytes.speciation_figure import HIGHEST_LOADING, acid_gas, draw_speciation

ABSORBER_TEMPERATURE = 313.15  # K; the species are drawn at the measured temperature that is nearest to this
CURVE_POINTS = 40


def solubility_strips(plotted: Plotted) -> list[Strip]:
    """Make the strips of solubilities: as dissolved gas in a brine, and in the usual way in a solvent without salt."""
    if plotted.first.tasks[0].property.aqueous:
        return dissolved_gas_strips(plotted)
    return property_strips(plotted)


def dissolved_gas_strips(plotted: Plotted) -> list[Strip]:
    """Make the strips of isotherms, and that of the species if the solvent has an absorbent."""
    components = plotted.components
    points = points_on_common_bases(plotted)
    if not points:
        return []
    gas = acid_gas(plotted.model)
    if gas is None or not absorbents(components).any():
        return property_strips(plotted, points, curve_points=CURVE_POINTS)

    strips = property_strips(plotted, points, preferred=f"loading[{gas}]", curve_points=CURVE_POINTS)
    if plotted.first.role == "fit":
        of_each_dataset = map(_typical_solvent, sorted(points, key=len, reverse=True))
        T, solvent = min(of_each_dataset, key=lambda state: round(abs(state[0] - ABSORBER_TEMPERATURE)))
        up_to = _highest_loading(points, gas) or HIGHEST_LOADING
        species = partial(draw_speciation, model=plotted.model, T=T, solvent=solvent, gas=gas, up_to=up_to)
        caption = "The species in the liquid, as the model calculates them."
        strips.append(Strip(f"{plotted.mixture}: calculated species", [species], name="species", caption=caption))
    return strips


def points_on_common_bases(plotted: Plotted) -> list[Points]:
    """Return the rows that have water, with amines as mass fractions and the acid gases in them as loadings."""
    with_water = (each[_has_water(each)] for each in points_of(plotted.groups, plotted.comparison))
    return [_on_common_bases(each) for each in with_water if len(each)]


def _has_water(points: Points) -> np.ndarray:
    """Say which liquids have water. The others are unsolved, and have no place on axes of molality or loading."""
    return np.asarray(np.isfinite(molalities(points.conditions.given, points.components)).all(axis=0))


def _on_common_bases(points: Points) -> Points:
    """State every liquid in the same way, whichever bases its table has, so that datasets can share their curves.

    An absorbent is given by its mass fraction and the acid gases in it by their loadings. All else is in molalities.
    """
    components = points.components
    given = points.conditions.given
    m = molalities(given, components)
    w = np.zeros(m.shape)
    loading = np.zeros(m.shape)
    is_absorbent = absorbents(components)
    if is_absorbent.any():
        absorbent = m[is_absorbent].sum(axis=0)
        loaded = np.isin(components, ACID_GASES)[:, None] & (absorbent > 0)
        np.divide(m, absorbent, out=loading, where=loaded)
        m[loaded] = 0
        kg_per_kg_water = m[is_absorbent] * molar_masses(list(np.array(components)[is_absorbent]))[:, None]
        w[is_absorbent] = kg_per_kg_water / (1 + kg_per_kg_water.sum(axis=0))
        m[is_absorbent] = 0
    m[components.index(WATER)] = 0
    others = {symbol: values for symbol, values in given.items() if symbol != "x"}
    restated = Conditions({**others, "m": m, "w": w, "loading": loading}, points.conditions.near)
    return replace(points, conditions=restated)


def _highest_loading(points: list[Points], gas: str) -> float:
    """Return the highest loading with a gas that any row has, as a condition or as a measured value."""
    highest = 0.0
    for each in points:
        given = each.conditions.given["loading"][each.components.index(gas)]
        measured = each.entries.measured[each.entries.label == f"loading[{gas}]"]
        highest = max(highest, given.max(), measured.max(initial=0))
    return highest


def _typical_solvent(points: Points) -> tuple[float, np.ndarray]:
    """Return a temperature in K, and the molality of each component, of the gas-free solvent with the most rows."""
    strengths = [numbers for label, numbers in points.levels.items() if label.startswith("w[")]
    rows = max(members(strengths, len(points)), key=len)
    T = points.conditions.given["T"]
    row = rows[abs(T[rows] - ABSORBER_TEMPERATURE).argmin()]
    solvent = molalities(points.conditions.given, points.components)[:, row]
    solvent[[is_gas(name) for name in points.components]] = 0
    return float(T[row]), solvent
