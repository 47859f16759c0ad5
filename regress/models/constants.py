"""Exact values of the 2019 SI."""

N_A = 6.02214076e23  # 1/mol
K_B = 1.380649e-23  # J/K
R = N_A * K_B  # J/(mol K)
ATMOSPHERE = 101325.0  # Pa
WATER = "water"  # the solvent of every aqueous composition
