"""The speed of the renormalisation, and how it compares with classical models near a critical line.

The baseline is the recursion in plain vectorised NumPy, on the packed triangle of nodes and amplitudes, with forward
differences. It is given its base model for free; our time includes that, the slope by T and the spline.
"""

import argparse
import itertools
import tempfile
import time
from pathlib import Path

import numpy as np
from common import seconds
from subjects.renormalisation import plain
from support import KIJ, ROOT, solved

import regress
from regress.subjects.renormalisation.formulas import Formulas
from regress.subjects.renormalisation.isotherms import Isotherms

SYMBOLS = ("m", "sigma", "epsilon_k", "L", "phi", "xi")
TARGET = 5


def isotherm(T, fitted):
    """Time one isotherm of carbon dioxide with its gradient by the last `fitted` parameters. Return our speed-up."""
    model = regress.model("pc-saft-rg", ["CO2"])._inner
    names = [f"{symbol}[carbon dioxide]" for symbol in SYMBOLS]
    values = np.array([model.parameters[name].value for name in names])
    formulas = Formulas(model, names[-fitted:])
    trials = [values, *(values * (1 + 1e-6 * np.eye(len(values))[-fitted:]))]  # for forward differences
    grids = [plain.classical(T, *trial[:3]) for trial in trials]
    baseline = seconds(lambda: [plain.correction(*grid, T, *trial) for grid, trial in zip(grids, trials, strict=True)])
    calls = itertools.count()  # each has a temperature of its own, so that none is remembered

    def tabulate():
        T_and_theta = np.append(T + 1e-9 * next(calls), values[-fitted:])
        return Isotherms(formulas, T_and_theta[:, None], np.ones((1, 1)))

    ours = seconds(tabulate)
    print(f"{T:5} K {fitted:10} {1e3 * baseline:9.1f} {1e3 * ours:9.2f} {baseline / ours:7.1f}")
    return baseline / ours


def refits(database, samples):
    """Time Monte Carlo refits of the bundled fit of carbon dioxide."""
    result = regress.load(ROOT / "fits/co2-rg.toml", database).fit()
    start = time.process_time()
    result.monte_carlo(samples, seed=1, workers=1)
    each = (time.process_time() - start) / samples
    print(f"{samples} Monte Carlo refits of co2-rg: {each:.3f} s each, or {each * 1000 / 60:.1f} minutes for 1000")


def comparison(database):
    """Fit methane + carbon dioxide with classical and renormalised models, and print a row for each."""
    rows = database.select(dataset="methane-co2_petropoulou2018")
    print("model                          k_ij  unsolved  AAD P %  AAD y %  top at 293.13 K / MPa")
    for kind, options in (
        ("peng-robinson", {}),
        ("pc-saft", {}),
        ("pc-saft-rg", {}),
        ("pc-saft-rg", {"mixture": "phase-space-cell"}),
    ):
        model = regress.model(kind, ["methane", "CO2"], **options)
        result = regress.fit(model, rows, {KIJ: {"value": 0.045}}, uncertainty={"P": "1%", "y": 0.005})
        found = result.statistics
        aad = result.statistics["aad"]
        top = solved(result.model, "tie-line", T=[293.13], P=[2e7])["P"][0]
        print(
            f"{' '.join([kind, *options.values()]):28} {result.parameters['value'].iloc[0]:6.4f} {found['failed']:9} "
            f"{aad['P']:8.2f} {aad['y[methane]']:8.1f} {top / 1e6:8.2f}"
        )


def main():
    """Run the timings, or the comparison of models."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=50, help="Monte Carlo refits to time")
    parser.add_argument("--compare", action="store_true", help="only fit methane + CO2 with each model")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        database = regress.Database(Path(folder) / "regress.db")
        if arguments.compare:
            return comparison(database)
        print("      T parameters  NumPy ms   ours ms   ratio")
        least = min(isotherm(T, fitted) for T in (230, 300) for fitted in (3, 6))
        print(f"the least ratio is {least:.0f}; the target is {TARGET}")
        return refits(database, arguments.samples)


if __name__ == "__main__":
    main()
