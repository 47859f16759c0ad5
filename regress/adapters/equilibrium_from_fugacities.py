"""Two phases in equilibrium, from nothing but a package's fugacity coefficients and a close start."""

from collections.abc import Callable

import numpy as np

from regress.adapters.row import Answer

TOLERANCE = 1e-8  # in ln f

PhaseAt = Callable[[float, float, np.ndarray, float], tuple[float, np.ndarray]]
"""From T, P, mole fractions and a rough molar density: that root's density, and ln φ."""


def with_phases(phase: PhaseAt, state: Answer) -> tuple[Answer, np.ndarray]:
    """The state with the package's densities, and the ln(y/x) that its fugacity coefficients ask for."""
    rho_liquid, liquid = phase(state["T"], state["P"], state["x"], state["rho_liquid"])
    rho_vapor, vapor = phase(state["T"], state["P"], state["y"], state["rho_vapor"])
    return state | {"rho_liquid": rho_liquid, "rho_vapor": rho_vapor}, liquid - vapor


def confirmed(phase: PhaseAt, state: Answer, start: Answer) -> Answer | None:
    """The state, if it has equal fugacities and is the equilibrium that `start` is near to.

    Packages report success for two equal phases, for the other branch, and after too few iterations.
    """
    state, ln_ratio = with_phases(phase, state)
    present = start["x"] + start["y"] > 1e-30
    mismatch = np.log(state["y"] / state["x"]) - ln_ratio
    gap, expected = (np.log(s["y"] * s["rho_vapor"] / (s["x"] * s["rho_liquid"]))[present] for s in (state, start))
    same_branch = np.linalg.norm(gap - expected) < 0.5 * np.linalg.norm(expected)
    return state if abs(mismatch[present]).max() < TOLERANCE and same_branch else None


def boundary(phase: PhaseAt, start: Answer, feed: str, free: str) -> Answer:
    """A bubble point (`feed` is x) or dew point (y), with `free` the one of T and P that is solved for."""
    second, sign = ("y", 1) if feed == "x" else ("x", -1)

    def state_at(ln_ratio: np.ndarray, move: float) -> tuple[Answer, float]:
        amounts = start[feed] * np.exp(sign * ln_ratio)
        return start | {second: amounts / amounts.sum(), free: start[free] * np.exp(move)}, np.log(amounts.sum())

    return _solve(phase, start, state_at)


def split(phase: PhaseAt, start: Answer, z: np.ndarray) -> Answer:
    def state_at(ln_ratio: np.ndarray, move: float) -> tuple[Answer, float]:
        share = start["vapor_fraction"] + move
        x = z / (1 + share * np.expm1(ln_ratio))
        y = x * np.exp(ln_ratio)
        return start | {"x": x / x.sum(), "y": y / y.sum(), "vapor_fraction": share}, (y - x).sum()

    return _solve(phase, start, state_at)


def _solve(phase: PhaseAt, start: Answer, state_at: Callable[[np.ndarray, float], tuple[Answer, float]]) -> Answer:
    from scipy.optimize import root

    # The unknowns all start at 1, as MINPACK's differences are relative to their size.
    present = start["x"] * start["y"] > 0
    origin = np.append(np.where(present, np.log(start["y"] / start["x"]), with_phases(phase, start)[1]), 0) - 1

    def residuals(unknowns: np.ndarray) -> np.ndarray:
        values = origin + unknowns
        state, balance = state_at(values[:-1], values[-1])
        return np.append(values[:-1] - with_phases(phase, state)[1], balance)

    unknowns = np.ones(len(origin))
    if abs(residuals(unknowns)).max() > 1e-4 * TOLERANCE:
        unknowns = root(residuals, unknowns, options={"xtol": 1e-10, "eps": 1e-12, "factor": 0.1}).x
    found = origin + unknowns
    return state_at(found[:-1], found[-1])[0]
