"""Kinds of measurement: rows and a model in, residuals out."""
