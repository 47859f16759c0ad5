"""Electrolyte equations of state."""
