"""The water fit with 1000 Monte Carlo refits, against one SciPy ODE solve for each run with finite differences.

The baseline gets its solubilities and densities for nothing, and starts each refit from the optimum, as we do. Only
some of its refits are timed, since each costs the same.
"""

import tempfile
import time
from pathlib import Path

import common  # noqa: F401 (puts the tests' helpers on the path)
import numpy as np
from chemicals.iapws import iapws97_rho
from scipy.optimize import least_squares
from subjects.contactors.columns import scipy_rate

import regress

SAMPLES = 1000
TIMED = 12  # of the baseline's refits
UNCERTAINTY = 0.065  # of a rate, as in the spec
SPEC = Path(__file__).parents[1] / "fits" / "wetted-wall-water.toml"


def baseline(problem, result, dataset):
    """Return SciPy's fitted values, and its time in s for the fit and all refits."""
    runs = []
    for i, row in enumerate(dataset.rows.tolist()):
        inlet = problem.column(row, length=1e-3).profile.iloc[0]
        saturated = inlet["flux"] / inlet["kL"] / (1 - inlet["gas_resistance"])
        T, P, flow = (dataset.values[key][i] for key in ("T", "P", "liquid_flow"))
        runs.append((T, P, flow, iapws97_rho(T, P), saturated))
    measured = result.points["measured"].to_numpy()
    sigma = UNCERTAINTY * measured
    rng = np.random.default_rng(1)

    def rates(values):
        return np.array([scipy_rate(*values, *run) for run in runs])

    def fit(target, start):
        return least_squares(lambda v: (rates(v) - target) / sigma, start, ftol=1e-6, diff_step=1e-4).x

    start = time.process_time()
    best = fit(measured, problem.start)
    fitted = time.process_time()
    exact = rates(best)
    for _ in range(TIMED):
        fit(exact + sigma * rng.standard_normal(len(sigma)), best)
    return best, fitted - start + (time.process_time() - fitted) * SAMPLES / TIMED


def main():
    with tempfile.TemporaryDirectory() as folder:
        database = regress.Database(Path(folder) / "regress.db")
        (dataset,) = database.select(kind="wetted_wall", dataset="co2-water_solbraa2002").datasets
        start = time.process_time()
        problem = regress.load(SPEC, database)
        result = problem.fit(confidence="monte-carlo", samples=SAMPLES)
        own = time.process_time() - start
        best, theirs = baseline(problem, result, dataset)
    print(f"The water fit and {SAMPLES} refits, from cold: {own:.1f} s; SciPy {theirs:.0f} s: {theirs / own:.0f} times")
    print(f"    kL_K and kL_a: {result.parameters['value'].round(4).tolist()} and {best.round(4).tolist()}")


if __name__ == "__main__":
    main()
