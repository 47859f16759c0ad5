"""The density of the activity models, against IAPWS, Laliberté's correlations and PHREEQC."""

import numpy as np
import pytest
from chemicals.iapws import iapws95_rho

import regress
from regress.equilibrium.by_mass import molar_masses
from regress.subjects.electrolytes.apparent_volumes import water_density


def mass_density(model, T, m, P=101325.0):
    found = model.calc("density", T=T, P=P, m=m)
    return found["rho"] * (molar_masses(model.components) @ found["x"])


@pytest.mark.parametrize(("T", "P"), [(278.15, 1e5), (298.15, 1e7), (353.15, 1e5), (393.15, 1e7)])
def test_water_is_that_of_iapws(T, P):
    assert water_density(T, P) == pytest.approx(iapws95_rho(T, P), rel=1e-3)


@pytest.mark.parametrize("model_type", ["e-uniquac", "pitzer", "e-nrtl"])
def test_carbonate_has_the_density_of_laliberte_in_every_model(model_type):
    electrochem = pytest.importorskip("thermo.electrochem")
    model = regress.model(model_type, ["water", "K2CO3"], liquid_density="masson")
    # The strongest is 30 % by mass, which is beyond the ionic strengths of the fit.
    for T, m, tolerance in [(298.15, 0.38, 1e-3), (353.15, 1.8, 3e-3), (363.15, 3.1, 4e-3)]:
        w = 1 - 1 / (1 + 0.138205 * m)
        expected = electrochem.Laliberte_density(T, [w], ["584-08-7"])
        assert mass_density(model, T, {"K2CO3": m}) == pytest.approx(expected, rel=tolerance)


def test_a_mixed_brine_under_pressure_has_the_density_of_phreeqc():
    program = pytest.importorskip("phreeqc").Phreeqc()
    program.LoadBuiltInDatabase("pitzer.dat")
    solution = "SOLUTION 1\ntemp 60\npressure 100\nunits mol/kgw\nNa 2.6\nK 0.5\nCl 2.5\nS(6) 0.3\n"
    assert not program.RunString(solution + "SELECTED_OUTPUT\nUSER_PUNCH\n-headings rho\n10 PUNCH RHO\nEND\n")
    expected = 1e3 * program.GetSelectedOutput()["rho"][0]
    model = regress.model("e-uniquac", ["water", "NaCl", "KCl", "Na2SO4"], liquid_density="masson")
    found = mass_density(model, 333.15, {"NaCl": 2.0, "KCl": 0.5, "Na2SO4": 0.3}, P=100 * 101325.0)
    assert found == pytest.approx(expected, rel=3e-3)


def test_the_volume_changes_no_fugacity_and_counts_the_dissolved_gas():
    state = {"T": 313.15, "P": 1e6, "m": {"CO2": 0.2}}
    plain = regress.model("e-uniquac", ["CO2", "water"]).calc("speciation", **state)
    model = regress.model("e-uniquac", ["CO2", "water"], liquid_density="masson")
    found = model.calc("speciation", **state)
    assert "c[carbon dioxide]" not in plain
    assert found["f[carbon dioxide]"] == pytest.approx(plain["f[carbon dioxide]"], rel=1e-12)
    volume = 1 / iapws95_rho(313.15, 1e6) + 0.2 * model["v_sol[CO2]"]
    assert found["c[carbon dioxide]"] == pytest.approx(0.2 / volume, rel=1e-4)


def test_a_volume_is_fitted_to_synthetic_densities(workspace):
    truth = regress.model("e-uniquac", ["water", "KCl"], {"v_ion[K+]": 1.2e-5}, liquid_density="masson")
    lines = ["# components: water; KCl", "# source: synthetic", "T [K],P [Pa],m[KCl] [mol/kg],rho [kg/m3]"]
    lines += [f"298.15,101325,{m},{mass_density(truth, 298.15, {'KCl': m})}" for m in np.linspace(0.5, 3, 4).tolist()]
    (workspace / "brine.csv").write_text("\n".join(lines) + "\n")
    database = regress.Database()
    database.import_file(workspace / "brine.csv")
    start = regress.model("e-uniquac", ["water", "KCl"], liquid_density="masson")
    result = regress.fit(start, database.select(dataset="brine"), ["v_ion[K+]"], starts=1)
    assert result.model["v_ion[K+]"] == pytest.approx(1.2e-5, rel=1e-5)


def test_no_volume_is_taken_as_zero_unasked():
    with pytest.raises(regress.InputError, match=r"no value for v_ion\[Cs\+\]"):
        regress.model("pitzer", ["water", "CsCl"], liquid_density="masson")
    with pytest.raises(regress.InputError, match=r"no value for v_sol\[methane\]"):
        regress.model("pitzer", ["water", "methane"], {"henry[methane]": 4e9}, liquid_density="masson")
    with pytest.raises(regress.InputError, match="choose from masson, none"):
        regress.model("pitzer", ["water", "KCl"], liquid_density="mason")


def test_a_state_beyond_the_range_of_the_volumes_has_a_warning():
    def ranges_passed(model, T, **m):
        warnings = model.calc("density", T=T, P=2e6, m=m)["warnings"]
        return [name for name in ("ions' volumes", "density of water") if any(name in text for text in warnings)]

    model = regress.model("e-uniquac", ["water", "NaCl", "Na2SO4"], liquid_density="masson")
    assert ranges_passed(model, 390, NaCl=3.0, Na2SO4=0.9) == []
    assert ranges_passed(model, 390, NaCl=3.5, Na2SO4=1.0) == ["ions' volumes"]
    assert ranges_passed(model, 400, NaCl=1.0) == ["ions' volumes"]
    assert ranges_passed(model, 430, NaCl=1.0) == ["ions' volumes", "density of water"]
