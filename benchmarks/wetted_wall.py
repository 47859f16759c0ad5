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

SAMPLES, TIMED = 1000, 12
SPEC = Path(__file__).parents[1] / "fits" / "wetted-wall-water.toml"


def baseline(problem, result):
    """The fitted values, and the time for the fit and all refits."""
    runs = []
    for row in range(1, 49):
        column = problem.column(row, length=1e-3)
        given, first = column._conditions.given, column.profile.iloc[0]
        T, P, flow = (given[key][0] for key in ("T", "P", "liquid_flow"))
        runs.append((T, P, flow, iapws97_rho(T, P), first["flux"] / first["kL"] / (1 - first["gas_resistance"])))
    measured, rng = result.points["measured"].to_numpy(), np.random.default_rng(1)

    def rates(values):
        return np.array([scipy_rate(*values, *run) for run in runs])

    def fit(target, start):
        return least_squares(lambda v: (rates(v) - target) / (0.065 * measured), start, ftol=1e-6, diff_step=1e-4).x

    start = time.process_time()
    best = fit(measured, problem.start)
    fitted, exact = time.process_time(), rates(best)
    for _ in range(TIMED):
        fit(exact + 0.065 * measured * rng.standard_normal(48), best)
    return best, fitted - start + (time.process_time() - fitted) * SAMPLES / TIMED


def main():
    with tempfile.TemporaryDirectory() as folder:
        database = regress.Database(Path(folder) / "regress.db")
        database.select(kind="wetted_wall")
        start = time.process_time()
        problem = regress.load(SPEC, database)
        result = problem.fit(confidence="monte-carlo", samples=SAMPLES)
        own = time.process_time() - start
        best, theirs = baseline(problem, result)
    print(f"The water fit and {SAMPLES} refits, from cold: {own:.1f} s; SciPy {theirs:.0f} s: {theirs / own:.0f} times")
    print(f"    kL_K and kL_a: {result.parameters['value'].round(4).tolist()} and {best.round(4).tolist()}")


if __name__ == "__main__":
    main()
