"""An aqueous activity model is added by one file and one line, and gives its closed forms."""

import numpy as np
import pytest
from seams import toy_aqueous_activity
from seams.toy_aqueous_activity import SLOPE
from support import select_table

import regress
from regress.report.equations import equations
from regress.subjects import SUBJECTS

T = 298.15
WATER_MASS = 0.01801528  # kg/mol
HENRY = 1.6e8  # Pa


@pytest.fixture(autouse=True)
def toy_virial():
    SUBJECTS.append(toy_aqueous_activity.SUBJECT)
    yield
    SUBJECTS.remove(toy_aqueous_activity.SUBJECT)


def osmotic_of_calcium_chloride(m, B):
    return 1 - 2 / 3 * SLOPE * np.sqrt(3 * m) + 4 / 3 * B * m


@pytest.mark.parametrize("m", [1e-3, 0.05, 0.4])
def test_a_salt_has_the_closed_forms_of_its_coefficients(m):
    B = 0.6
    found = regress.model("toy-virial", ["water", "CaCl2"], {"virial[Ca++,Cl-]": B}).calc(
        "activity", T=T, m={"CaCl2": m}
    )
    assert np.log(found["gamma"]) == pytest.approx(-2 * SLOPE * np.sqrt(3 * m) + 8 / 3 * B * m, rel=1e-8)
    assert found["phi"] == pytest.approx(osmotic_of_calcium_chloride(m, B), rel=1e-8)


def test_its_parameter_is_fitted_to_osmotic_coefficients(workspace):
    m = np.linspace(0.05, 0.4, 5)
    columns = {"T [K]": np.full(5, T), "m[CaCl2] [mol/kg]": m, "phi": osmotic_of_calcium_chloride(m, 0.9)}
    rows = select_table("toy", "osmotic", ["water", "CaCl2"], columns)
    result = regress.fit(regress.model("toy-virial", ["water", "CaCl2"]), rows, ["virial[Ca++,Cl-]"], starts=1)
    assert result.model["virial[Ca++,Cl-]"] == pytest.approx(0.9, rel=1e-6)


def test_a_gas_follows_henrys_law_and_is_salted_out_as_setchenow_says():
    values = {"henry[CO2]": HENRY, "virial[Na+,CO2]": 0.1}
    model = regress.model("toy-virial", ["water", "NaCl", "CO2"], values)
    found = model.calc("bubble-pressure", T=T, m={"NaCl": 0.5, "CO2": 0.01})
    assert found["f[carbon dioxide]"] == pytest.approx(HENRY * WATER_MASS * 0.01 * np.exp(2 * 0.1 * 0.5), rel=1e-6)


def test_its_volume_gives_the_density_and_concentrations():
    model = regress.model("toy-virial", ["water", "NaCl"], {"v[Cl-]": 1.8e-5})
    found = model.calc("speciation", T=T, P=1e5, m={"NaCl": 0.5})
    volume = 1e-3 + 0.5 * 1.8e-5
    assert found["c[Na+]"] == pytest.approx(0.5 / volume, rel=1e-6)
    assert model.calc("density", T=T, P=1e5, m={"NaCl": 0.5})["rho"] == pytest.approx((1 / WATER_MASS + 0.5) / volume)


def test_the_report_prints_its_equation_and_the_shared_ones():
    liquid, *_ = equations(regress.model("toy-virial", ["water", "NaCl"])._inner)
    assert liquid.title == "A toy"
    assert liquid.lines[0].startswith("G/(w RT)")
    assert liquid.lines[-1].startswith("ln H = ")


@pytest.mark.slow
def test_with_a_density_it_serves_a_contactor(workspace):
    """A slow stream of amine under much gas leaves a long column at the loading that the model's equilibrium gives."""
    thermodynamics = {"henry[CO2]": HENRY, "henry[MDEA]": 1.0, "C1[absorption]": 7.0}
    reactions = {"absorption": "CO2 + MDEA + H2O = MDEAH+ + HCO3-"}
    components = ["CO2", "water", "MDEA"]
    saturated = regress.model("toy-virial", components, thermodynamics, reactions=reactions).calc(
        "speciation", T=T, P=1e5, w={"MDEA": 0.02}, loading={"CO2": 0.9}
    )
    f = saturated["f[carbon dioxide]"]
    assert 100 < f < 2e4

    values = thermodynamics | {"henry[N2]": 9e9, "rho_298": 1000.0, "kL_factor": 40.0}
    options = {"contactor": "wetted-wall", "density": "linear", "gas_film": "none", "reactions": reactions}
    model = regress.model("toy-virial", [*components, "N2"], values, **options)
    flow = 2e-6
    expected = 0.9 * 0.02 / 0.11916222 * 1000.0 * flow
    run = {"T [K]": T, "P [Pa]": 1e5, "p[CO2] [Pa]": f, "w[MDEA]": 0.02, "liquid_flow [m3/s]": flow}
    run |= {"gas_flow [mol/s]": 100.0, "diameter [m]": 0.025, "length [m]": 10.0, "rate [mol/s]": expected}
    rows = select_table("long", "wetted_wall", model.components, {name: [value] for name, value in run.items()})
    assert regress.evaluate(model, rows).points["calculated"].item() == pytest.approx(expected, rel=3e-3)
