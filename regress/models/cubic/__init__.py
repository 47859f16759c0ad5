"""Cubic equations of state.

`cubic.py` assembles one from a family (`families.py`), the a and b of the pure fluids (`equations.py`, `cpa.py`) and a
mixing rule (`mixing/`). A new equation is a subclass of `CorrespondingStates`, listed in `regress.models.library`.
"""
