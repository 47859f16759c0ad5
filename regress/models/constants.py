"""Physical constants, with their exact values in the SI of 2019, and the name of the solvent."""

N_A = 6.02214076e23  # the Avogadro constant, in 1/mol
K_B = 1.380649e-23  # the Boltzmann constant, in J/K
R = N_A * K_B  # the gas constant, in J/(mol K)
ATMOSPHERE = 101325.0  # Pa
ZERO_CELSIUS = 273.15  # K
WATER = "water"  # the solvent of every aqueous composition
CENTIPOISE = 1e-3  # Pa s
