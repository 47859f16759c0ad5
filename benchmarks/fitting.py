"""The speed of fitting, against teqp and FeOs: one evaluation, Monte Carlo refits, and growth with the rows.

Run with `python benchmarks/fitting.py`. The workloads W1 and W2 are in common/workloads.py.
"""

import itertools
import tempfile
import time
from pathlib import Path

import feos
import numpy as np
from common import seconds
from common.workloads import W1, W2
from peers import feos_bubble, feos_parameters, teqp_cubic, teqp_pc_saft
from scipy.optimize import least_squares

from regress import R

MOVE = 0.002  # of k_ij between evaluations
DIFFERENCE = 1e-6  # of k_ij, for a peer's derivative
POINTS = 200  # in a workload


def teqp_pressures(workload):
    """Return teqp's bubble pressures as a function of k_ij. Each point starts from its last solution."""
    model = workload.model
    T, _, liquid, vapor = workload.phases()
    x = liquid / liquid.sum(1, keepdims=True)
    build = teqp_pc_saft if workload.type == "pc-saft" else teqp_cubic
    T = T.tolist()
    x = list(x)
    liquid = list(liquid)
    vapor = list(vapor)

    def pressures(kij):
        eos = build(model, kij)
        for i in range(len(T)):
            _, liquid[i], vapor[i] = eos.mix_VLE_Tx(T[i], liquid[i], vapor[i], x[i], 1e-8, 1e-8, 1e-8, 1e-8, 12)
        return np.array([eos.get_pr(*state) for state in zip(T, vapor, strict=True)]) + np.sum(vapor, 1) * R * T

    return pressures


def feos_pressures(workload):
    """Return FeOs's bubble pressures as a function of k_ij. Each point starts from its last solution."""
    model = workload.model
    T, P, liquid, vapor = workload.phases()
    x, y = (phase / phase.sum(1, keepdims=True) for phase in (liquid, vapor))

    def pressures(kij):
        eos = feos.EquationOfState.pcsaft(feos_parameters(model, kij=kij))
        for i in range(len(T)):
            P[i], y[i] = feos_bubble(eos, T[i], x[i], P[i], y[i], tolerance=None)
        return P.copy()

    return pressures


def alternating(workload, evaluate):
    """Time a function of k_ij. Two values alternate, so that no solver starts at its answer."""
    values = itertools.cycle([workload.kij + MOVE, workload.kij])
    return seconds(lambda: evaluate(next(values)))


def ours(workload, problem):
    """Time one evaluation of our residuals and Jacobian."""
    return alternating(workload, lambda kij: (problem.residuals([kij]), problem.jacobian([kij])))


def evaluations(workload, folder, peers):
    """Print the time for a point's residual and derivative, ours and each peer's by a forward difference."""
    problem = workload.problem(folder)
    measured = workload.states()["P"]
    own = ours(workload, problem)
    print(f"{workload.name}: residuals and Jacobian {own / POINTS * 1e6:.2f} µs a point")
    for name, prepare in peers.items():
        pressures = prepare(workload)
        moved = workload.kij + MOVE
        difference = abs(measured * (1 + problem.residuals([moved]) / 100) / pressures(moved) - 1).max()
        theirs = alternating(workload, lambda kij, P=pressures: (P(kij), P(kij + DIFFERENCE)))
        print(
            f"    {name} {theirs / POINTS * 1e6:.1f} µs: {theirs / own:.0f} times; pressures differ by {difference:.0e}"
        )


def monte_carlo(folder, samples=1000):
    """Print the time of Monte Carlo refits, ours and that of a loop of SciPy fits over teqp."""
    result = W1.problem(folder).fit()
    own = seconds(lambda: result.monte_carlo(samples), rounds=3)
    pressures = teqp_pressures(W1)
    exact = W1.states()["P"]
    rng = np.random.default_rng(1)
    start = time.process_time()
    refits = []
    for _ in range(samples):
        synthetic = exact * (1 + 0.01 * rng.standard_normal(len(exact)))
        refit = least_squares(
            lambda k, P=synthetic: 100 * (pressures(k[0]) - P) / exact, [W1.kij], ftol=1e-6, diff_step=1e-5
        )
        refits.append(refit.x[0])
    theirs = time.process_time() - start
    print(f"{samples} Monte Carlo refits of W1: {own:.2f} s; teqp and SciPy {theirs:.1f} s: {theirs / own:.0f} times")
    print(f"    standard errors {result.parameters['stderr'].iloc[0]:.2e} and {np.std(refits):.2e}")


def growth(folder):
    """Print how the times of an evaluation and of a whole fit grow with tenfold rows."""
    warm = [ours(W1, W1.problem(folder, compositions)) for compositions in (20, 200, 2000)]
    print(f"200 to 2,000 to 20,000 rows: an evaluation {warm[1] / warm[0]:.1f} and {warm[2] / warm[1]:.1f} times")
    problems = [W1.problem(folder, compositions) for compositions in (20, 200, 2000)]
    whole = [seconds(problem.fit, rounds=3) for problem in problems]
    print(f"    a whole fit from cold {whole[1] / whole[0]:.1f} and {whole[2] / whole[1]:.1f} times")


def main():
    """Run all three comparisons."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        evaluations(W1, folder, {"teqp": teqp_pressures})
        evaluations(W2, folder, {"teqp": teqp_pressures, "FeOs": feos_pressures})
        monte_carlo(folder)
        growth(folder)


if __name__ == "__main__":
    main()
