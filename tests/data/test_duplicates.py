"""Copies of a table are found in any measure of composition, and separate measurements are not taken for copies."""

import numpy as np
import pandas as pd
import pytest

M_WATER = 0.01801528  # kg/mol
M_NACL = 0.05844277
M_MEA = 0.06108308
M_ETHANOL = 0.04606844
BRINE = "CO2; water; NaCl"
P = np.array([3.85, 8.866, 19.982, 31.504, 46.213, 67.763])  # bar
M_CO2 = np.array([0.0756, 0.1754, 0.3772, 0.5788, 0.8036, 1.0653])


@pytest.fixture
def n_duplicates(db):
    """Imports two synthetic tables, and counts the rows that they share. That must not depend on which comes first."""

    def count(kind, components, first, second, **options):
        db.import_frame(pd.DataFrame(first), "first", kind=kind, components=components)
        db.import_frame(pd.DataFrame(second), "second", kind=kind, components=components, **options)
        counts = {sum(db.duplicates(a).other_dataset == b) for a, b in (("first", "second"), ("second", "first"))}
        assert len(counts) == 1
        return counts.pop()

    return count


@pytest.mark.parametrize(
    ("moles_of_salt", "basis", "expected"),
    [(0, "salt-free", 6), (1, "molecules", 6), (2, "ions", 6), (0, None, 6), (0, "molecules", 0)],
)
def test_mole_fractions_are_compared_with_molalities(n_duplicates, moles_of_salt, basis, expected):
    state = {"T [K]": 333.0, "P [bar]": P, "m[NaCl] [mol/kg]": 3.0}
    x = M_CO2 / (M_CO2 + 1 / M_WATER + 3 * moles_of_salt)
    by_molality = state | {"m[CO2] [mol/kg]": M_CO2}
    options = {"set": {"x_basis": basis}} if basis else {}
    assert n_duplicates("solubility", BRINE, by_molality, state | {"x[CO2]": x}, **options) == expected


def test_loadings_are_compared_with_molalities(n_duplicates):
    loading = np.array([0.213, 0.377])
    m_amine = 0.3 / 0.7 / M_MEA
    state = {"T [K]": 317.0, "p[CO2] [kPa]": [0.011, 0.13]}
    first = state | {"w[MEA]": 0.3, "loading[CO2]": loading}
    second = state | {"m[MEA] [mol/kg]": m_amine, "m[CO2] [mol/kg]": loading * m_amine}
    assert n_duplicates("loading", "CO2; MEA; water", first, second) == 2


@pytest.mark.parametrize(("solute", "molar_mass"), [("ethanol", M_ETHANOL), ("NaCl", M_NACL)])
def test_densities_by_mass_fraction_are_compared_with_other_measures(n_duplicates, solute, molar_mass):
    w = np.array([0.05, 0.2])
    m = w / (1 - w) / molar_mass
    state = {"T [K]": 301.0, "rho [kg/m3]": [990.0, 970.0]}
    other = {"m[NaCl] [mol/kg]": m} if solute == "NaCl" else {"x[ethanol]": m / (m + 1 / M_WATER)}
    assert n_duplicates("density", f"{solute}; water", state | {f"w[{solute}]": w}, state | other) == 2


@pytest.mark.parametrize(("n_rows", "expected"), [(6, 6), (4, 0)])
def test_a_copy_may_have_a_nominal_temperature_and_rounded_pressures(n_duplicates, n_rows, expected):
    first = {"T [K]": 333.38, "P [bar]": P, "m[NaCl] [mol/kg]": 3.0, "m[CO2] [mol/kg]": M_CO2}
    second = pd.DataFrame(first | {"T [K]": 333.15, "P [bar]": P.round(1)})[:n_rows]
    assert n_duplicates("solubility", BRINE, first, second) == expected


def test_two_laboratories_may_choose_the_same_round_compositions(n_duplicates):
    first = {"T [K]": 250.0, "P [bar]": P, "x[methane]": [0.02, 0.1, 0.15, 0.25, 0.4, 0.55]}
    assert n_duplicates("vle", "methane; ethane", first, first | {"P [bar]": 1.005 * P}) == 0


@pytest.mark.parametrize(
    ("kind", "components", "state", "first", "second"),
    [
        ("heat_capacity", "argon", {"P [bar]": 1.0}, {"cp [J/mol/K]": 20.8}, {"cv [J/mol/K]": 12.5}),
        ("solubility", BRINE, {"P [bar]": 50.0, "m[NaCl] [mol/kg]": 3.0}, {"x[CO2]": 0.01}, {"y[water]": 0.005}),
        ("solubility", BRINE, {"P [bar]": 50.0, "m[NaCl] [mol/kg]": 3.0}, {"x[CO2]": 0.01}, {"m[CO2] [mol/kg]": 0.5}),
        ("loading", "CO2; MEA; water", {"w[MEA]": 0.3, "loading[CO2]": 0.4}, {"P [kPa]": 19.0}, {"p[CO2] [kPa]": 1.0}),
        ("vle", "argon; krypton", {"x[argon]": 0.4, "x[krypton]": 0.6}, {"P [bar]": 30.0}, {"y[argon]": 0.7}),
    ],
)
def test_equal_conditions_alone_make_no_duplicate(n_duplicates, kind, components, state, first, second):
    state = {"T [K]": [333.0]} | state
    assert n_duplicates(kind, components, state | first, state | second) == 0
