"""Turns rows of measurements into weighted residuals, with one module for each kind of measurement."""
