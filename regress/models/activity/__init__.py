"""Excess Gibbs energies, for liquids at low pressure and for the mixing rules of cubic equations.

A new model is a subclass of `MolecularLiquid` in a file of its own, listed in `regress.models.library`.
"""
