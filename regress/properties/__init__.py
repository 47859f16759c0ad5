"""Equilibrium solvers, batched over points."""
