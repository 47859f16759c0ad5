"""A two-phase flash of ten components, with its gradients by four k_ij, against peers with forward differences.

Warm, every point starts from its solution at slightly different k_ij, as in a fit. regress then still runs the whole
stability test on each result. CoolProp takes no starting values, and teqp has no flash beyond binaries.
"""

import itertools
import time

import numpy as np
from common import seconds
from peers import kij_matrix, pure_values
from support import solver_for

import regress

NAMES = ["nitrogen", "CO2", "methane", "ethane", "propane", "butane", "pentane", "hexane", "heptane", "decane"]
FEED = np.array([0.01, 0.03, 0.68, 0.09, 0.06, 0.04, 0.03, 0.02, 0.02, 0.02])
PAIRS = [(2, 1), (2, 7), (2, 8), (2, 9)]
START = np.array([0.1, 0.03, 0.035, 0.04])
T, P = (grid.ravel() for grid in np.meshgrid(np.linspace(280, 360, 5), np.linspace(2e6, 14e6, 8)))
MOVE = 0.002  # of every k_ij between two warm calls
DIFFERENCE = 1e-5  # the peers' step in a k_ij
METHANE = NAMES.index("methane")


def matrix(model, values):
    """Return the model's matrix of k_ij, with these values for the fitted pairs."""
    kij = np.array(kij_matrix(model))
    for (i, j), value in zip(PAIRS, values, strict=True):
        kij[i, j] = kij[j, i] = value
    return kij


def with_differences(flash):
    """Add forward differences to a peer's flash. Even in a cold run, a difference starts warm."""

    def evaluate(values):
        centre = flash(values, False)
        moved = np.array([flash(values + step, True) for step in DIFFERENCE * np.eye(len(values))])
        return centre, (moved - centre) / DIFFERENCE

    return evaluate


def ours(model, warm):
    """Return our function from the k_ij to the vapour fractions and their gradients."""

    def fresh():
        fitted = [f"kij[{NAMES[i]},{NAMES[j]}]" for i, j in PAIRS]
        return solver_for(model, "flash", fitted, T=T, P=P, z=np.tile(FEED[:, None], len(T)))

    kept = fresh()

    def evaluate(values):
        solution = (kept if warm else fresh()).solve(values[:, None])
        assert not solution.status.any()
        return solution["vapor_fraction"], solution.gradient("vapor_fraction")

    return evaluate


def with_feos(model, warm):
    """Return the same function by FeOs."""
    import feos
    import si_units as si

    adapter = regress.model(f"feos:{model.type}", NAMES)._inner
    numbers = adapter.numbers()
    moles = FEED * si.MOL
    last = [None] * len(T)
    states = [(t * si.KELVIN, p * si.PASCAL) for t, p in zip(T, P, strict=True)]

    def flash(values, differencing):
        eos = adapter.definition.build(numbers, matrix(model, values))
        for i, state in enumerate(states):
            start = last[i] if warm or differencing else None
            try:
                last[i] = feos.PhaseEquilibrium.tp_flash(eos, *state, moles, initial_state=start)
            except RuntimeError:  # from nothing, it fails on a few of these points
                last[i] = feos.PhaseEquilibrium.tp_flash(eos, *state, moles, initial_state=last[i - 1])
        # FeOs calls the phase with fewer moles per volume the vapour, which under pressure is the oil.
        fractions = np.array([split.vapor_phase_fraction for split in last])
        swapped = [split.liquid.molefracs[METHANE] > split.vapor.molefracs[METHANE] for split in last]
        return np.where(swapped, 1 - fractions, fractions)

    return with_differences(flash)


def with_thermo(model, warm):
    """Return the same function by thermo."""
    import thermo

    pure = {f"{symbol}s": pure_values(model, symbol) for symbol in ("Tc", "Pc", "omega")}
    constants = thermo.ChemicalConstantsPackage(MWs=[1.0] * len(NAMES), CASs=NAMES, **pure)
    correlations = thermo.PropertyCorrelationsPackage(constants, skip_missing=True)
    last = [None] * len(T)
    zs = FEED.tolist()

    def flash(values, differencing):
        keywords = pure | {"kijs": matrix(model, values).tolist()}
        gas, liquid = (phase(thermo.PRMIX, keywords) for phase in (thermo.CEOSGas, thermo.CEOSLiquid))
        flasher = thermo.FlashVL(constants, correlations, gas=gas, liquid=liquid)
        flasher.PT_SS_TOL = 1e-18  # of the squares; any looser, and differences mean nothing
        for i, (t, p) in enumerate(zip(T.tolist(), P.tolist(), strict=True)):
            last[i] = flasher.flash(T=t, P=p, zs=zs, hot_start=last[i] if warm or differencing else None)
        return np.array([each.betas[int(np.argmax([phase.zs[METHANE] for phase in each.phases]))] for each in last])

    return with_differences(flash)


def with_coolprop(model, warm):
    """Return the same function by CoolProp, which always starts cold."""
    import CoolProp

    names = "Nitrogen&CarbonDioxide&Methane&Ethane&n-Propane&n-Butane&n-Pentane&n-Hexane&n-Heptane&n-Decane"
    state = CoolProp.AbstractState("PR", names)
    state.set_mole_fractions(FEED.tolist())

    def flash(values, differencing):
        for (i, j), value in zip(PAIRS, values, strict=True):
            state.set_binary_interaction_double(i, j, "kij", value)
        fractions = []
        for t, p in zip(T, P, strict=True):
            state.update(CoolProp.PT_INPUTS, p, t)
            fractions.append(state.Q())
        return np.array(fractions)

    return with_differences(flash)


def timed(evaluate, rounds):
    """Return the seconds for each point, with the k_ij moving to and fro."""
    values = itertools.cycle([START + MOVE, START])
    return seconds(lambda: evaluate(next(values)), rounds) / len(T)


def main():
    """Time each model, warm and cold, against its peers."""
    cubic_peers = {"FeOs": with_feos, "thermo": with_thermo, "CoolProp": with_coolprop}
    for kind, peers in (("peng-robinson", cubic_peers), ("pc-saft", {"FeOs": with_feos})):
        model = regress.model(kind, NAMES)
        begun = time.process_time()
        expected = ours(model, False)(START)
        print(f"{kind}, {len(T)} points; the first call, which compiles, takes {time.process_time() - begun:.1f} s")
        for warm in (True, False):
            own = timed(ours(model, warm), 7)
            ratios = []
            print(f"  {'warm' if warm else 'cold'}  regress  {1e6 * own:8.0f} µs a point")
            for name, route in peers.items():
                evaluate = route(model, warm)
                theirs = timed(evaluate, 3 if warm else 1)
                value, gradient = (abs(a - b).max() for a, b in zip(evaluate(START), expected, strict=True))
                ratios.append(theirs / own)
                print(f"        {name:9}{1e6 * theirs:8.0f} µs, {ratios[-1]:6.1f} times as long;", end=" ")
                print(f"differs by {value:.0e} in the vapour fraction and {gradient:.0e} in its gradient", flush=True)
            print(f"        against the fastest: {min(ratios):.1f}{' (target 5)' if warm else ''}")


if __name__ == "__main__":
    main()
