"""Seeded states of hard mixtures, and the verdict of the independent `judge` on each of our answers."""

from typing import NamedTuple

import numpy as np
from equilibrium.judge import BenzeneWater, PengRobinson
from equilibrium.mixtures import benzene_water, peng_robinson
from support import solver_for

import regress
from regress.equilibrium.boundary.bubble_dew import COLD_LIQUID
from regress.equilibrium.boundary.stable_boundary import FROZEN
from regress.equilibrium.solution import NOTHING_FITTED, Status

RIGHT = "right"
NONE_EXISTS = "rightly none"  # unsolved, or said to be metastable, where the judge finds no stable state either
UNSOLVED = "unsolved"  # said to be unsolved, where the judge finds a stable state
WRONG = "wrong"
# The symbol of the feed, and which of T and P is solved for.
PROPERTIES = {
    "bubble-pressure": ("x", "P"),
    "dew-pressure": ("y", "P"),
    "bubble-temperature": ("x", "T"),
    "dew-temperature": ("y", "T"),
    "saturation-pressure": ("z", "P"),
}


class Mixture(NamedTuple):
    """The least and the most of each component before scaling to a sum of one, and the ranges of T and P."""

    amounts: dict
    T: tuple
    P: tuple
    kij: dict | None = None


MAIN = (1, 1)
ANY = (0.01, 100)
MIXTURES = {
    "wet gas": Mixture({"methane": MAIN, "hexane": (1e-3, 0.1), "water": (1e-5, 0.01)}, (230, 400), (1e5, 2e7)),
    "rich wet gas": Mixture(
        {"methane": MAIN, "ethane": (0.02, 0.2), "propane": (0.01, 0.1), "hexane": (1e-3, 0.05), "water": (1e-5, 0.01)},
        (230, 380),
        (1e5, 2e7),
    ),
    "CO2 with nitrogen": Mixture({"CO2": MAIN, "nitrogen": (1e-3, 0.5)}, (217, 304), (5e5, 1.2e7)),
    "wet CO2": Mixture(
        {"CO2": MAIN, "nitrogen": (5e-3, 0.1), "water": (2e-5, 3e-3)}, (230, 320), (5e5, 1.2e7), {"CO2,water": 0.19}
    ),
    "CO2 with hydrogen": Mixture({"CO2": MAIN, "hydrogen": (1e-3, 0.3)}, (217, 304), (5e5, 2e7), {"CO2,hydrogen": 0.1}),
    "hydrogen + methane": Mixture({"methane": MAIN, "hydrogen": (1e-3, 30)}, (91, 190), (1e5, 3e7)),
    "helium + nitrogen": Mixture({"nitrogen": MAIN, "helium": (1e-4, 10)}, (64, 126), (1e5, 2e7)),
    "hydrogen in oil": Mixture({"hexadecane": MAIN, "hydrogen": (1e-3, 30)}, (295, 700), (1e5, 3e7)),
    "methane in oil": Mixture({"hexadecane": MAIN, "methane": (0.01, 300)}, (295, 700), (1e5, 4e7)),
    "CO2 in oil": Mixture({"hexadecane": MAIN, "CO2": (0.01, 300)}, (280, 650), (1e5, 3e7), {"hexadecane,CO2": 0.09}),
    "CO2 + water": Mixture({"CO2": MAIN, "water": (1e-4, 1e4)}, (275, 620), (1e5, 5e7), {"CO2,water": -0.05}),
    "nitrogen + ethane": Mixture({"ethane": MAIN, "nitrogen": ANY}, (100, 300), (1e5, 2e7), {"ethane,nitrogen": 0.04}),
    "methane + hexane": Mixture(
        {"hexane": MAIN, "methane": (0.01, 1e3)}, (160, 480), (1e5, 2e7), {"hexane,methane": 0.04}
    ),
    "toluene + water": Mixture({"toluene": MAIN, "water": ANY}, (280, 560), (1e4, 1e7)),
    "two oils + water": Mixture({"toluene": MAIN, "hexane": (0.1, 10), "water": ANY}, (280, 500), (1e4, 3e6)),
    "benzene + water, NRTL": Mixture({"benzene": MAIN, "water": (1e-3, 1e3)}, (280, 420), (1e4, 1e6)),
    "liquefied gas": Mixture(
        {"methane": MAIN, "nitrogen": (1e-3, 0.3), "ethane": (0.01, 0.3), "propane": (1e-3, 0.1)}, (80, 190), (1e4, 5e6)
    ),
    "cold methane + CO2": Mixture({"methane": MAIN, "CO2": ANY}, (120, 260), (1e4, 8e6), {"methane,CO2": 0.1}),
}


def verdicts(name, states, envelopes, seed):
    """Yield a verdict and a description for `states` states of each property, and for `envelopes` feeds."""
    mixture = MIXTURES[name]
    names = list(mixture.amounts)
    model = benzene_water() if "NRTL" in name else peng_robinson(names, mixture.kij)
    judge = BenzeneWater() if "NRTL" in name else PengRobinson(names, model)
    rng = np.random.default_rng([seed, list(MIXTURES).index(name)])
    z = np.exp([rng.uniform(*np.log(limits), states) for limits in mixture.amounts.values()])
    z /= z.sum(0)
    levels = {"T": rng.uniform(*mixture.T, states), "P": np.exp(rng.uniform(*np.log(mixture.P), states))}
    stable_values = {}
    with np.errstate(all="ignore"):
        for prop, (_, free) in PROPERTIES.items():
            level = levels["P" if free == "T" else "T"]
            stable_values[prop], found = _judge_property(model, judge, prop, level, z)
            if prop == "saturation-pressure":
                _compare_with_bubble_points(judge, level, z, stable_values, found)
            for i, (verdict, reason) in enumerate(found):
                yield verdict, f"{name}, {prop} at {level[i]:.10g}, {z[:, i].tolist()}: {reason}"
        for feed in z.T[: 0 if "NRTL" in name else envelopes]:
            verdict, reason = _judge_envelope(model, judge, feed)
            yield verdict, f"{name}, envelope of {feed.tolist()}: {reason}"


def _judge_property(model, judge, prop, level, z):
    """Solve one property. Return its values where they are said to be stable, and each verdict with its reason."""
    feed, free = PROPERTIES[prop]
    solver = solver_for(model, prop, **{"P" if free == "T" else "T": level, feed: z})
    solution = solver.solve(NOTHING_FITTED)
    solved = solution.status == Status.SOLVED
    stable = solved & ~solver.unstable()
    T = solution["T"]
    P = solution["P"]
    x, y = (solution.values[solution.rows_of(phase, model.components)] for phase in "xy")
    mismatch = abs(np.log(x / y) + judge.phase(T, P, x)[0] - judge.phase(T, P, y)[0]).max(0)
    distance, _ = judge.lowest_trial(T, P, z)

    # The first dew point from low pressure is the one that `calc` promises, so those are scanned even if stable.
    scanned = np.flatnonzero(~stable | (prop == "dew-pressure"))
    lowest = np.full(len(level), np.inf)
    lowest[scanned] = _lowest_boundaries(judge, prop, level[scanned], z[:, scanned])
    disputed = np.flatnonzero(np.where(stable, lowest < 0.98 * solution[free], np.isfinite(lowest)))
    if len(disputed):
        lowest[disputed] = _lowest_boundaries(judge.with_patience(), prop, level[disputed], z[:, disputed])

    found = []
    for i, ours in enumerate(solution[free]):
        if stable[i] and not (mismatch[i] < 1e-5 and distance[i] > -1e-6):
            found.append((WRONG, f"at {ours:.6g} ln f differs by {mismatch[i]:.2g}, distance {distance[i]:.2g}"))
        elif stable[i] and lowest[i] < 0.98 * ours:
            found.append((WRONG, f"{ours:.6g} is not the first dew point, which is {lowest[i]:.6g}"))
        elif stable[i]:
            found.append((RIGHT, ""))
        elif np.isfinite(lowest[i]):
            said = f"metastable at {ours:.6g}" if solved[i] else Status(solution.status[i]).label
            found.append((WRONG if solved[i] else UNSOLVED, f"{said}, but {lowest[i]:.6g} is stable"))
        else:
            found.append((NONE_EXISTS, ""))
    return np.where(stable, solution[free], np.nan), found


def _lowest_boundaries(judge, prop, level, z):
    """Return the lowest value at which the judge finds each feed on a boundary of this kind, or else infinity."""
    feed, free = PROPERTIES[prop]
    owner, value, stable_above, of_feed, of_trial = judge.boundaries(free, level, z)
    if feed == "z":
        wanted = stable_above
    else:
        wanted = ((of_feed < of_trial) == (feed == "x")) & (np.maximum(of_feed, of_trial) > COLD_LIQUID)
        # Next to a critical point, the judge cannot tell a bubble point from a dew point.
        wanted &= abs(of_feed - of_trial) > 0.02
        wanted &= of_feed > FROZEN
    lowest = np.full(len(level), np.inf)
    np.minimum.at(lowest, owner[wanted], value[wanted])
    return lowest


def _compare_with_bubble_points(judge, T, z, stable_values, found):
    """Change the verdict on each saturation pressure that lies below a bubble point with one phase above it."""
    bubble = stable_values["bubble-pressure"]
    saturation = stable_values["saturation-pressure"]
    upper_boundary = judge.unstable(T, 0.999 * bubble, z) & ~judge.unstable(T, 1.001 * bubble, z)
    for i in np.flatnonzero(upper_boundary & ~(saturation > (1 - 1e-5) * bubble)):
        verdict = UNSOLVED if np.isnan(saturation[i]) else WRONG
        found[i] = verdict, f"it is {saturation[i]:.6g}, but the bubble pressure is {bubble[i]:.6g}"


def _judge_envelope(model, judge, z):
    """Check that an envelope is stable, has the judge's boundaries on three isotherms, and has our critical point."""
    try:
        found = model.calc("envelope", z=z)
    except regress.SolveError as error:
        return UNSOLVED, str(error)
    T, P = np.hstack([[branch["T"], branch["P"]] for branch in found["branches"]])
    splits = judge.unstable(T, P, np.tile(z[:, None], len(T)))
    if splits.any():
        return WRONG, f"{splits.sum()} points are metastable, as at {T[splits][0]:.6g} K and {P[splits][0]:.6g} Pa"
    if any("not followed" in warning for warning in found["warnings"]):
        return UNSOLVED, found["warnings"][-1]

    isotherms = T.min() + np.ptp(T) * np.array([0.2, 0.5, 0.8])
    owner, pressures, *_ = judge.boundaries("P", isotherms, np.tile(z[:, None], 3))
    for at_T, at_P in zip(isotherms[owner], pressures, strict=True):
        if 2e4 < at_P < 5e8 and np.hypot(10 * np.log(T / at_T), np.log(P / at_P)).min() > 0.3:
            return WRONG, f"it lacks the boundary at {at_T:.6g} K and {at_P:.6g} Pa"

    try:
        critical = model.calc("critical-point", x=z)
    except regress.SolveError as error:
        return (UNSOLVED, f"{error}, but it has {found['critical']}") if "critical" in found else (RIGHT, "")
    ours = None if critical["warnings"] else [critical["T"], critical["P"]]
    its = list(found["critical"].values()) if "critical" in found else None
    if (ours is None) != (its is None) or (ours and not np.allclose(ours, its, rtol=1e-4)):
        return WRONG, f"its critical point is {its}, and critical-point gives {ours}"
    return RIGHT, ""
