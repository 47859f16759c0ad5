"""The figure of measurements on a feed: expansions against pressure, and saturation pressures against temperature."""

from regress.report.property_strips import property_strips
from regress.report.strip import Plotted, Strip

CURVE_POINTS = 120  # A dropout has a corner at the dew point, which fewer points would cut.


def feed_strips(plotted: Plotted) -> list[Strip]:
    """Make the usual strips, with isotherms against the pressure wherever that is given."""
    return property_strips(plotted, preferred="P", curve_points=CURVE_POINTS)
