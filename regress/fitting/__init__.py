"""Weighted least-squares fitting of a model's parameters to measured rows.

`spec.py` and `problem.py` say what is to be fitted. `solve.py` makes the fit, through `optimise.py` or `multistart.py`.
`assessment.py` and `diagnostics.py` judge the result. `refit.py` and `runner.py` repeat a fit many times, as the
confidence methods need.
"""
