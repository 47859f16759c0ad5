"""The figure of osmotic and mean activity coefficients, in which single salts share panels against their molality."""

from dataclasses import replace

import numpy as np

from regress.equilibrium.aqueous_amounts import BASES, molalities
from regress.equilibrium.solution import Conditions
from regress.models.constants import WATER
from regress.report.deviation_panel import by_symbol
from regress.report.grouping import members
from regress.report.property_panels import parity_strip
from regress.report.property_strips import conditions_text, curve_strips, property_strips
from regress.report.series import Layout, Points, Series, points_of
from regress.report.strip import Plotted, Strip

MOST_STRIPS_OF_MIXTURES = 3  # chosen by eye


def salt_strips(plotted: Plotted) -> list[Strip]:
    """Make the strips of one salt or of mixtures in the usual way, and give a table of many salts a curve for each."""
    points = Points.join([_in_molalities(each) for each in points_of(plotted.groups, plotted.comparison)])
    is_present = points.conditions.given["m"] > 0
    is_single = is_present.sum(axis=0) == 1
    salts = np.flatnonzero(is_present[:, is_single].any(axis=1))
    if len(salts) < 2:
        return _strips_of_mixtures(plotted, points) if not is_single.all() else property_strips(plotted, [points])

    single = points[is_single]
    panels = []
    for rows in members([single.levels["T"], single.levels["P"]], len(single)):
        series = []
        for salt in salts:
            name = plotted.components[salt]
            own = rows[single.conditions.given["m"][salt, rows] > 0]
            if len(own):
                series.append(Series(name, single[own], Layout(f"m[{name}]")))
        panels.append((conditions_text(plotted, single, ["T", "P"], rows[0]), series))
    strips = curve_strips(plotted, panels, title="single salts in water", ordered=False)
    if not is_single.all():
        strips += _strips_of_mixtures(plotted, points[~is_single])
    return strips


def _strips_of_mixtures(plotted: Plotted, points: Points) -> list[Strip]:
    """Draw mixtures along their curves, or against their total molality if those are too many, as at fixed ratios."""
    strips = property_strips(plotted, [points])
    if len(strips) <= MOST_STRIPS_OF_MIXTURES:
        return strips
    total = points.conditions.given["m"].sum(axis=0)
    return [
        parity_strip(plotted, points.entries[own], plotted.mixture, (total[own], "total molality / (mol/kg)"))
        for own in by_symbol(points.entries).values()
    ]


def _in_molalities(points: Points) -> Points:
    """State every solution by the molalities of its solutes, whichever basis its table has."""
    given = points.conditions.given
    m = molalities(given, points.components)
    m[points.components.index(WATER)] = 0
    amounts = {basis: np.zeros(m.shape) for basis in BASES} | {"m": m}
    return replace(points, conditions=Conditions({**given, **amounts}, points.conditions.near))
