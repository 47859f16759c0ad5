"""The figure of measurements on a feed: a whole PVT report, or only expansions and saturation pressures."""

from dataclasses import replace

from regress.report.axis_units import AxisUnits
from regress.report.property_strips import property_strips
from regress.report.strip import Plotted, Strip
from regress.subjects.reservoir.report_figure import report_strips

CURVE_POINTS = 120  # A dropout has a corner at the dew point, which fewer points would cut.
BY_THEMSELVES = ("expansion", "saturation_pressure")


def feed_strips(plotted: Plotted) -> list[Strip]:
    """Make the strips of a report or, without further experiments, the usual ones with isotherms against pressure.

    Unless other units were chosen, they are those of the report's own tables.
    """
    of_files = AxisUnits.of_files([group.dataset for group in plotted.groups.values()], {})
    plotted = replace(plotted, units=AxisUnits({**of_files.chosen, **plotted.units.chosen}))
    kinds = dict.fromkeys(group.kind.name for group in plotted.groups.values())
    if not set(kinds) <= set(BY_THEMSELVES):
        return report_strips(plotted)
    strips = []
    for kind in kinds:
        groups = {number: group for number, group in plotted.groups.items() if group.kind.name == kind}
        strips += property_strips(replace(plotted, groups=groups), preferred="P", curve_points=CURVE_POINTS)
    return strips
