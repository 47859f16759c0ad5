"""Excess Gibbs energies, for liquids at low pressure and for the mixing rules of cubic equations."""
