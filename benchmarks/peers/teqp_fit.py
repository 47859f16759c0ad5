"""The fit of fits/methane-co2-kij.toml, as a user of teqp and SciPy would write it. Prints JSON.

Usage: python teqp_fit.py TABLE.csv REFITS

Each bubble point starts from the one before it on its isotherm, and later from its own last solution. With no refits,
the standard error is that of the covariance matrix. Otherwise it is the scatter of refits to synthetic data.
"""

import json
import sys
from pathlib import Path

import numpy as np
import teqp
from scipy.optimize import least_squares

TC = [190.564, 304.1282]
PC = [4599200.0, 7377300.0]
OMEGA = [0.01142, 0.22394]
R = 8.31446261815324
LEAST_FRACTION = 1e-9  # teqp's solver needs some of each component

rows = [line.split(",") for line in Path(sys.argv[1]).read_text().splitlines() if line[0].isdigit()]
T = [float(row[0]) for row in rows]
measured = np.array([1000 * float(row[1]) for row in rows])
methane = [max(float(row[2]), LEAST_FRACTION) for row in rows]
x = [np.array([fraction, 1 - fraction]) for fraction in methane]
uncertainty = 0.01 * measured
carbon_dioxide = teqp.canonical_PR(TC[1:], PC[1:], OMEGA[1:])
phases = []


def first_guess(i):
    """Return the densities of both phases: those of the row before, or of pure CO2 where an isotherm begins."""
    if i > 0 and abs(T[i] - T[i - 1]) < 1:
        return phases[i - 1]
    return [density * x[i] for density in carbon_dioxide.superanc_rhoLV(T[i])]


def pressures(kij):
    """Return the bubble pressure of each row."""
    eos = teqp.canonical_PR(TC, PC, OMEGA, np.array([[0, kij], [kij, 0]]))
    found = np.empty(len(T))
    for i in range(len(T)):
        if i == len(phases):
            phases.append(first_guess(i))
        _, liquid, vapor = eos.mix_VLE_Tx(T[i], *phases[i], x[i], 1e-8, 1e-8, 1e-8, 1e-8, 20)
        phases[i] = (liquid, vapor)
        found[i] = eos.get_pr(T[i], vapor) + (vapor[0] + vapor[1]) * R * T[i]
    return found


def fit(data, start):
    """Fit k_ij to these pressures, by MINPACK's Levenberg-Marquardt method, which is SciPy's quickest."""
    return least_squares(lambda kij: (pressures(kij[0]) - data) / uncertainty, [start], method="lm", xtol=1e-6)


optimum = fit(measured, 0.1)  # from the spec's k_ij = 0, rows near the critical point would need more care
[kij] = optimum.x
scatter = np.sqrt(2 * optimum.cost / (len(T) - 1))
stderr = scatter / np.linalg.norm(optimum.jac)
if refits := int(sys.argv[2]):
    fitted = pressures(kij)
    noise = scatter * uncertainty * np.random.default_rng(1).standard_normal((refits, len(T)))
    stderr = np.std([fit(fitted + each, kij).x[0] for each in noise], ddof=1)
print(json.dumps({"value": kij, "stderr": stderr}))
