"""The residuals and exact Jacobian of a spec, handed to SciPy, beside the fit that regress makes of it."""

from pathlib import Path

from scipy.optimize import least_squares

import regress

problem = regress.load(Path(__file__).with_name("methane-co2-kij.toml"))
# SciPy's first step is as long as the start, so a start of zero would stop it at once.
found = least_squares(problem.residuals, problem.start + 0.05, problem.jacobian, problem.bounds)
result = problem.fit(confidence="covariance")

print(problem.names[0])
print(f"SciPy    {found.x[0]:.6f}   chi-square {2 * found.cost:.3f}")
print(f"regress  {result.parameters['value'].iloc[0]:.6f}   chi-square {result.statistics['chi2']:.3f}")
