"""Equations of state of the SAFT family, one file for each term."""
