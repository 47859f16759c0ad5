"""Thermodynamic models and their parameters."""
