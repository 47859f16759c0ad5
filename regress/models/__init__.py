"""Thermodynamic models and their parameters.

A `Definition` (`definition.py`) holds a model's equations and declares its parameters (`parameters.py`). A
`ParameterisedModel` (`model.py`) adds a value for each. `building.py` makes one from what a user wrote, and
`defaults.py` fills in the rest. The equations themselves are in `cubic/`, `saft/` and `activity/`.
"""
