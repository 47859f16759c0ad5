"""Mixing rules, which give a and b of a mixture from those of its components.

A new rule is a subclass of `Classical` in a file of its own, listed in `regress.models.cubic.cubic.MIXING_RULES`.
"""
