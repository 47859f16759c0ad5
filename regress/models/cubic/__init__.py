"""Cubic equations of state."""
