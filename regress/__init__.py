"""Fit thermodynamic model parameters to measurements."""
