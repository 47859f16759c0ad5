"""The diameters of the ions in `regress.models.ions.KNOWN_IONS`, as the electrolyte equations of state use them."""

_NEQSIM = "the component table of NeqSim 3.26"
_SOLBRAA = "Solbraa, thesis, NTNU (2002)"
# Of the two values that NeqSim has for Na+, this one goes with Solbraa's correlations.
_NEQSIM_DIAMETERS = {
    "Li+": 4.76, "Na+": 3.68, "K+": 2.50, "NH4+": 2.50, "Rb+": 2.36, "Cs+": 2.38, "Mg++": 6.94, "Ca++": 6.20,
    "Sr++": 6.20, "Ba++": 5.80, "Cl-": 3.60, "Br-": 3.90, "I-": 4.32,
    "H+": 4.06, "H3O+": 4.06, "MEAH+": 4.50, "DEAH+": 4.40, "OH-": 3.52, "F-": 2.72, "CO3--": 3.70, "HS-": 3.60,
    "S--": 3.50, "NO3-": 3.12, "ClO4-": 3.64, "SO4--": 3.41, "MEACOO-": 6.00, "DEACOO-": 6.00,
}  # fmt: skip
# The diameter of each known ion in Å, with its origin.
DIAMETERS = {
    **{name: (diameter, _NEQSIM) for name, diameter in _NEQSIM_DIAMETERS.items()},
    "MDEAH+": (4.50, _SOLBRAA),
    "HCO3-": (3.36, _SOLBRAA),
}
