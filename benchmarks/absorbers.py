"""The runs of both pilot plants with their gradients by three parameters, against `solve_bvp` with differences.

The baseline is a vectorised SciPy model of the same column. It gets its equilibrium splines for nothing, raises the
area in steps for a first solution, and starts each forward difference from that solution. Only every fourth run of it
is timed, and the times are means for one run. Ours includes the tabulation of equilibrium, but not the compilation.

A sweep of random columns follows, all of which should be solved.
"""

import contextlib
import tempfile
import time

import common  # noqa: F401 (puts the tests' helpers on the path)
import numpy as np
from subjects.contactors import mea_reference
from subjects.contactors.mea_columns import bundled, model, solver, table

from regress.equilibrium.solution import NOTHING_FITTED

VALUES = {"area_factor": 0.8, "k2[MEA]": 40.0, "Ea[MEA]": 45e3}
STEP = 1e-4  # relative
EVERY = 4
RANDOM_COLUMNS = 120
SEEDS = (1, 2, 3)


def baseline(run):
    """Return SciPy's capture, and its derivatives by the three parameters."""
    values = dict(zip(("area_factor", "k2", "Ea"), VALUES.values(), strict=True))
    capture, _, _, solution = mea_reference.column(run, **values)
    slopes = []
    for name, value in values.items():
        moved, *_ = mea_reference.column(run, start=solution, **values | {name: value * (1 + STEP)})
        slopes.append((moved - capture) / (value * STEP))
    return capture, slopes


def random_columns(seed):
    """Make columns of up to three beds, with from half to three times the liquid that could take all their CO2."""
    random = np.random.default_rng(seed)

    def between(low, high):
        return random.uniform(low, high, RANDOM_COLUMNS)

    beds = random.integers(1, 4, RANDOM_COLUMNS)
    intercoolers = random.integers(0, beds)
    gas_flow = between(10, 32)
    y = np.exp(between(np.log(0.03), np.log(0.15)))
    loading = between(0.05, 0.42)
    w = between(0.2, 0.4)
    least_liquid = 0.92 * gas_flow * y / ((0.5 - loading) * w / mea_reference.M_MEA)
    return table(
        liquid_mass_flow=np.clip(least_liquid * np.exp(between(np.log(0.5), np.log(3))), 0.2, 4.5),
        T_liquid=between(303, 328),
        T_gas=between(303, 325),
        P=between(1e5, 1.2e5),
        P_drop=between(0, 5e3),
        beds=beds,
        intercoolers=intercoolers,
        T_intercooler=between(305, 320),
        length=beds * between(4, 9),
        gas_flow=gas_flow,
        humidity=between(0.3, 1),
        **{"y[carbon dioxide]": y, "w[MEA]": w, "loading[carbon dioxide]": loading},
    )


def sweep():
    """Solve the random columns from nothing."""
    for seed in SEEDS:
        start = time.process_time()
        captures = 100 * solver(random_columns(seed)).solve(NOTHING_FITTED)["capture"]
        print(
            f"Seed {seed}: {np.isfinite(captures).sum()} of {len(captures)} random columns are solved, in "
            f"{time.process_time() - start:.0f} s. They capture {np.nanmin(captures):.0f} to "
            f"{np.nanmax(captures):.3f} %, and {(captures > 99).sum()} of them more than 99 %."
        )


def main():
    """Time both on each plant."""
    with_column = model(VALUES | {"k2_T": 333.15}, rate_law="second-order")
    theta = np.array(list(VALUES.values()))[:, None]
    for name in ("co2-mea_tobiesen2007", "co2-mea_morgan2020"):
        dataset = bundled(name)
        solver(dataset.take([0]), with_column, list(VALUES)).solve(theta)
        start = time.process_time()
        ours = solver(dataset, with_column, list(VALUES))
        solution = ours.solve(theta)
        cold = (time.process_time() - start) / len(dataset)
        start = time.process_time()
        ours.solve(1.01 * theta)
        warm = (time.process_time() - start) / len(dataset)

        timed = list(range(0, len(dataset), EVERY))
        components = with_column._inner.restricted(dataset.components).components
        runs = [mea_reference.run_of(ours.conditions, components, point) for point in timed]
        for run in runs:
            mea_reference.solvent(round(run["w"], 6))
        start = time.process_time()
        captures, slopes = zip(*map(baseline, runs), strict=True)
        theirs = (time.process_time() - start) / len(runs)

        misfit = abs(solution["capture"][timed] - captures).max()
        slope_misfit = abs((solution.gradient("capture")[:, timed] - np.transpose(slopes)) * theta).max()
        print(
            f"{name}, {len(dataset)} runs: {1e3 * cold:.0f} ms a run from nothing and {1e3 * warm:.1f} ms in a fit; "
            f"solve_bvp {1e3 * theirs:.0f} ms, which is {theirs / cold:.0f} times the first. They differ by up to "
            f"{100 * misfit:.2f} points of capture, and {100 * slope_misfit:.2f} in its slopes by ln(parameter)."
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main()
        sweep()
