"""Mixing rules: a and b of a mixture from those of its components."""
