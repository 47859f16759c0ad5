"""Two phases in equilibrium, from nothing but a package's fugacity coefficients and a close start.

With K_i = y_i / x_i, the equations are those of equal fugacities and one material balance:

    ln K_i = ln φ_i(liquid) - ln φ_i(vapour)

For a bubble or dew point, the balance is that the incipient phase sums to one. For a flash, it is the Rachford-Rice
equation. They are solved by MINPACK's hybrid method, through SciPy.
"""

from collections.abc import Callable

import numpy as np

from regress.adapters.row import Answer

TOLERANCE = 1e-8  # in ln f
ABSENT = 1e-30  # A component with less than this mole fraction is not tested.
SAME_BRANCH = 0.5  # The share by which the difference between the phases may change from that of the start.

PhaseAt = Callable[[float, float, np.ndarray, float], tuple[float, np.ndarray]]
"""From T, P, mole fractions and a rough molar density, it gives the density of the nearest root and ln φ there."""

_StateAt = Callable[[np.ndarray, float], tuple[Answer, float]]
"""From ln K and the change of the last unknown, it gives the state and the residual of the material balance."""


def with_phases(phase: PhaseAt, state: Answer) -> tuple[Answer, np.ndarray]:
    """Return the state with the package's densities, and the ln K that its fugacity coefficients ask for."""
    rho_liquid, ln_phi_liquid = phase(state["T"], state["P"], state["x"], state["rho_liquid"])
    rho_vapor, ln_phi_vapor = phase(state["T"], state["P"], state["y"], state["rho_vapor"])
    return state | {"rho_liquid": rho_liquid, "rho_vapor": rho_vapor}, ln_phi_liquid - ln_phi_vapor


def confirmed(phase: PhaseAt, state: Answer, start: Answer) -> Answer | None:
    """Return the state if it has equal fugacities and is the equilibrium that `start` is near to, or else None.

    Packages report success for two equal phases, for the other branch, and after too few iterations.
    """
    state, ln_K = with_phases(phase, state)
    present = start["x"] + start["y"] > ABSENT
    mismatch = (np.log(state["y"] / state["x"]) - ln_K)[present]
    found = _ln_density_ratios(state)[present]
    expected = _ln_density_ratios(start)[present]
    same_branch = np.linalg.norm(found - expected) < SAME_BRANCH * np.linalg.norm(expected)
    return state if abs(mismatch).max() < TOLERANCE and same_branch else None


def boundary(phase: PhaseAt, start: Answer, feed: str, free: str) -> Answer:
    """Solve a bubble or dew point.

    Parameters
    ----------
    phase
        The package's fugacity coefficients.
    start
        A close estimate, which also holds the given conditions.
    feed
        ``"x"`` for a bubble point, or ``"y"`` for a dew point.
    free
        The one of ``"T"`` and ``"P"`` that is solved for.
    """
    incipient = "y" if feed == "x" else "x"

    def state_at(ln_K: np.ndarray, ln_change: float) -> tuple[Answer, float]:
        amounts = start[feed] * np.exp(ln_K if feed == "x" else -ln_K)
        changes = {incipient: amounts / amounts.sum(), free: start[free] * np.exp(ln_change)}
        return start | changes, np.log(amounts.sum())

    return _solve(phase, start, state_at)


def split(phase: PhaseAt, start: Answer, z: np.ndarray) -> Answer:
    """Flash the feed z into two phases, at the T and P of the close estimate `start`."""

    def state_at(ln_K: np.ndarray, change: float) -> tuple[Answer, float]:
        vapor_fraction = start["vapor_fraction"] + change
        x = z / (1 + vapor_fraction * np.expm1(ln_K))
        y = x * np.exp(ln_K)
        return start | {"x": x / x.sum(), "y": y / y.sum(), "vapor_fraction": vapor_fraction}, (y - x).sum()

    return _solve(phase, start, state_at)


def _solve(phase: PhaseAt, start: Answer, state_at: _StateAt) -> Answer:
    """Solve for each ln K and for one further unknown, whose meaning `state_at` decides."""
    from scipy.optimize import root  # SciPy's optimisers are slow to import.

    present = start["x"] * start["y"] > 0
    ln_K = np.where(present, np.log(start["y"] / start["x"]), with_phases(phase, start)[1])
    # The unknowns are shifted so that they all start at 1, because MINPACK's differences are relative to their size.
    offset = np.append(ln_K, 0) - 1

    def residuals(shifted: np.ndarray) -> np.ndarray:
        unknowns = offset + shifted
        state, balance = state_at(unknowns[:-1], unknowns[-1])
        return np.append(unknowns[:-1] - with_phases(phase, state)[1], balance)

    shifted = np.ones(len(offset))
    if abs(residuals(shifted)).max() > 1e-4 * TOLERANCE:
        shifted = root(residuals, shifted, options={"xtol": 1e-10, "eps": 1e-12, "factor": 0.1}).x
    unknowns = offset + shifted
    return state_at(unknowns[:-1], unknowns[-1])[0]


def _ln_density_ratios(state: Answer) -> np.ndarray:
    """Return the logarithm of each component's density in the vapour over that in the liquid."""
    return np.log(state["y"] * state["rho_vapor"] / (state["x"] * state["rho_liquid"]))
