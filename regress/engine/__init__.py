"""Tracing, differentiation and compilation of NumPy formulas."""
