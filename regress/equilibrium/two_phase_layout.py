"""The order of the outputs that describe two coexisting phases."""

from collections.abc import Sequence

from regress.equilibrium.solution import indexed

DENSITY_LABELS = {"x": "rho_liquid", "y": "rho_vapor"}


class TwoPhaseLayout:
    """Where each quantity stands among the outputs for a feed phase and the incipient phase that it forms.

    The outputs are T in K, P in Pa, the two densities in mol/m³, and the mole fractions of each phase.

    Parameters
    ----------
    count
        The number of components.
    """

    T = 0
    P = 1
    rho_feed = 2
    rho_incipient = 3

    def __init__(self, count: int) -> None:
        start = self.rho_incipient + 1
        self.x_feed = slice(start, start + count)
        self.x_incipient = slice(start + count, start + 2 * count)


def other_phase(symbol: str) -> str:
    """Return y for x, and x for y."""
    return "y" if symbol == "x" else "x"


def two_phase_labels(components: Sequence[str], feed: str = "x") -> list[str]:
    """Return the labels in the order of `TwoPhaseLayout`, for a feed that is the liquid x or the vapour y."""
    incipient = other_phase(feed)
    densities = [DENSITY_LABELS[feed], DENSITY_LABELS[incipient]]
    return ["T", "P", *densities, *indexed(feed, components), *indexed(incipient, components)]
