"""The hollow-fibre module, against a separate implementation of Tang's case and against closed forms."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import integrate, special
from subjects.contactors.apparatus_checks import assert_exact_gradients, ideal_model
from support import ROOT, select_table

import regress
from regress.subjects.contactors import carbonate
from regress.subjects.contactors.cautions import constants_of_other_liquids
from regress.subjects.contactors.hollow_fibre import HOLLOW_FIBRE, FibreState

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

MODULE = {
    "fibres": 360000,
    "fibre_diameter": 0.22e-3,
    "fibre_outer_diameter": 0.3e-3,
    "length": 0.2286,
    "porosity": 0.4,
    "tortuosity": 2.0,
    "diameter": 0.3175,
    "liquid_flow": 0.1 / 60,
    "gas_flow": 1e5 * (10 / 60) / (regress.R * 298.15),
}
GAS = {"CO2": 0.1, "methane": 0.9}
MOLARITY = 0.373
BUNDLED = ROOT / "models" / "hollow-fibre-k2co3.toml"
OF_CARBONATE = dict.fromkeys(["density", "viscosity", "diffusivity", "amine_diffusivity", "solubility"], "carbonate")

# Per cent removed, calculated by separate programs in one and in two dimensions. They are no measurements.
T = np.array([298.15, 298.15, 298.15, 298.15, 323.15])
P = np.array([0.1e6, 1e6, 5e6, 10e6, 5e6])
PHYSICAL = {"1-D": [0.53, 5.26, 24.6, 44.7, 15.6], "2-D": [0.51, 5.04, 24.0, 44.6, 15.4]}
REACTIVE = {"1-D": [4.19, 19.8, 53.4, 75.3, 70.8], "2-D": [4.05, 18.5, 49.3, 71.8, 69.5]}


def tang_model(components, values=None, **options):
    """Those programs have an ideal gas and solution, Tang's solubility, no shell resistance and no heat."""
    solubility = 10 ** (1140 / 298.15 - 5.3 - 0.125 * MOLARITY) / 101325
    assumptions = {"h_sol[CO2]": -1140 * np.log(10) * regress.R, "cD_gas": 6.858e-4, "kG_factor": 100, "cp_liquid": 1e7}
    return ideal_model("hollow-fibre", components, solubility, assumptions | (values or {}), **OF_CARBONATE, **options)


def physical_model(wetted_share=0.0):
    salted = {"H_factor": 10 ** (0.125 * MOLARITY), "D_factor": (1 + 0.354 * MOLARITY) ** -0.82}
    return tang_model(["CO2", "methane", "water"], {**salted, "wetted_share": wetted_share})


def removed(model, T, P, **liquid):
    found = model.calc("fibre-capture", T=T, P=P, y=GAS, set=MODULE, **liquid)
    return 100 * np.asarray(found["capture"])


def test_physical_absorption_is_that_of_the_separate_programs():
    found = removed(physical_model(), T, P, x={"water": 1})
    assert found == pytest.approx(PHYSICAL["1-D"], rel=0.02)
    assert found == pytest.approx(PHYSICAL["2-D"], rel=0.1)
    wetted = [removed(physical_model(share), 298.15, 1e6, x={"water": 1}) for share in (0.1, 1.0)]
    assert wetted == pytest.approx([4.23, 1.76], rel=0.05)  # in two dimensions


def test_absorption_in_carbonate_is_that_of_the_separate_programs():
    bundled = regress.model(file=BUNDLED)
    reactions = {"water": "H2O = H+ + OH-", "bicarbonate": "CO2 + H2O = H+ + HCO3-", "carbonate": "HCO3- = H+ + CO3--"}
    constants = {f"C{i}[{name}]": bundled[f"C{i}[{name}]"] for name in reactions for i in (1, 2, 3)}
    model = tang_model(["CO2", "methane", "K2CO3", "water"], constants, reactions=reactions, rate_law="hydroxide")
    found = removed(model, T, P, w={"K2CO3": MOLARITY * 0.138205 / 1.0415})
    assert found == pytest.approx(REACTIVE["1-D"], rel=0.02)
    assert found == pytest.approx(REACTIVE["2-D"], rel=0.1)


def test_the_water_of_a_saturated_gas_takes_the_place_of_its_carrier():
    found = physical_model().calc("fibre-capture", T=298.15, P=1e5, y=GAS, set=MODULE, x={"water": 1})
    assert found["y"] == pytest.approx([0.1, 0.9 - 0.0317, 0.0317], rel=5e-3)


def test_the_correlations_of_carbonate_are_the_published_ones():
    electrochem = pytest.importorskip("thermo.electrochem")
    p = SimpleNamespace(H_factor=1.0)
    s = SimpleNamespace(T=298.15, c_amine=1e3 * MOLARITY)
    assert 101325 / carbonate.CarbonateSolubility()(s, p) == pytest.approx(29.99, rel=1e-3)
    for T, w in [(298.15, 0.05), (353.15, 0.3)]:
        s = SimpleNamespace(T=T, w=w, amine=w / 0.138205, rho_water=electrochem.Laliberte_density_w(T))
        salt = (T, [w], ["584-08-7"])
        assert carbonate.CarbonateViscosity()(s, p) == pytest.approx(electrochem.Laliberte_viscosity(*salt), rel=1e-5)
        assert carbonate.CarbonateDensity()(s, p) == pytest.approx(electrochem.Laliberte_density(*salt), rel=4e-3)


@pytest.mark.parametrize(("share", "tolerance"), [(0.1, 0.01), (1.0, 0.08)])
@pytest.mark.parametrize("k1", [1e-6, 1.0, 30.0, 1e3])
def test_a_reaction_in_wet_pores_is_near_the_exact_solution_in_a_cylinder(k1, share, tolerance):
    s = FibreState(**MODULE, D=1.7e-9)
    s.kL, _ = HOLLOW_FIBRE.transfer_coefficients(s, 4e-5, None, SimpleNamespace(wetted_share=share))
    inner = 0.11e-3
    wetted = inner + share * 0.04e-3
    a = np.sqrt(k1 * s.tortuosity / s.D)
    conductance = s.porosity / s.tortuosity * s.D * a
    lumen = np.sqrt(4e-5**2 + k1 * s.D)
    # c = I0(a r) + b K0(a r), where b makes the flux at the inner wall that of the lumen.
    i0, i1, k0, k1_ = (f(a * np.array([inner, wetted])) for f in (special.i0, special.i1, special.k0, special.k1))
    b = (conductance * i1[0] - lumen * i0[0]) / (conductance * k1_[0] + lumen * k0[0])
    exact = conductance * (i1[1] - b * k1_[1]) / (i0[1] + b * k0[1]) * wetted / inner
    assert HOLLOW_FIBRE.reacting_coefficient(s, k1) == pytest.approx(exact, rel=tolerance)


@pytest.mark.slow
def test_hot_carbonate_has_exact_gradients():
    model = regress.model(file=BUNDLED, parameters={"wetted_share": 0.2, "dlnK[carbonate]": 0.1})
    given = {"T": [363.15], "P": [3e6], "y": [[0.1], [0.9], [0], [0]], "x": [[0.01], [0], [0.04], [0.95]]}
    module = {name: [value] for name, value in MODULE.items()}
    fitted = ["wetted_share", "kOH_factor", "dlnK[carbonate]"]
    outputs = ["capture", "rate", "T_liquid_out", "T_gas_out", "evaporation"]
    assert_exact_gradients(model, "fibre-capture", fitted, outputs, **given, **module)


def test_the_module_keeps_its_energy():
    """A dry gas takes up water and gives off CO2, and the streams' enthalpies have the same sum at both ends."""
    model = tang_model(["CO2", "methane", "water"], {"h_sol[CO2]": -2e4, "cp_liquid": 4181, "kG_factor": 1})
    y = {"CO2": 0.5, "methane": 0.5 - 1e-9, "water": 1e-9}
    found = model.calc("fibre-capture", T=298.15, P=2e6, y=y, x={"water": 1}, set=MODULE)
    released = 2e4 * found["rate"] - 43990 * found["evaporation"]
    of_liquid = MODULE["liquid_flow"] * 997.9 * 4181 * (found["T_liquid_out"] - 298.15)
    gas_flows = MODULE["gas_flow"] / 2 * np.array([1, 1, 0]) + [-found["rate"], 0, found["evaporation"]]
    of_gas = gas_flows @ [37.1, 35.7, 33.7] * (found["T_gas_out"] - 298.15)
    assert found["T_liquid_out"] > 299
    assert found["evaporation"] > 0.005 * found["rate"]
    assert of_liquid + of_gas == pytest.approx(released, rel=2e-3)


@pytest.mark.slow
def test_the_profile_shows_the_layer_in_which_water_condenses_on_a_cold_amine():
    components = ["CO2", "nitrogen", "water", "MEA"]
    model = regress.model(file=ROOT / "models" / "co2-mea.toml", components=components, contactor="hollow-fibre")
    module = MODULE | {"fibres": 1e5, "diameter": 0.2, "liquid_flow": "350 kg/h", "gas_flow": "100 kg/h"}
    state = {"T": 313.15, "P": 1.05e5, "w": {"MEA": 0.3}, "loading": {"CO2": 0.22}, "y": {"CO2": 0.12, "N2": 0.88}}
    found = model.calc("fibre-capture", **state, set=module)
    profile = found["profile"]
    assert profile["T"][0] == pytest.approx(313.15, abs=0.05)
    assert max(profile["T"]) > 340
    assert abs(np.diff(profile["T"])).max() <= 4
    absorbed = integrate.trapezoid(profile["flux"], profile["distance"]) * 1e5 * np.pi * MODULE["fibre_diameter"]
    assert absorbed == pytest.approx(found["rate"], rel=2e-3)


def test_the_length_gives_back_its_capture_and_its_gradient_or_is_refused_at_the_pinch():
    state = {"T": 298.15, "P": 5e6, "y": GAS, "x": {"water": 1}}
    model = physical_model(0.1)
    sized = {name: value for name, value in MODULE.items() if name != "length"}
    capture = model.calc("fibre-capture", **state, set=MODULE)["capture"]
    found = model.calc("fibre-length", **state, set=sized | {"capture": capture})
    assert found["length"] == pytest.approx(MODULE["length"], rel=1e-6)
    given = {name: [value] for name, value in (sized | {"T": 298.15, "P": 5e6, "capture": capture}).items()}
    given |= {"y": [[0.1], [0.9], [0]], "x": [[0], [0], [1]]}
    assert_exact_gradients(model, "fibre-length", ["wetted_share"], ["length"], **given)
    # The saturated liquid takes 100 L/min times 30 mol/(m³ atm) times 4.9 atm, which is 37 % of the CO2.
    with pytest.raises(regress.SolveError, match=r"beyond the pinch, as more fibre takes it no further than 3[67]\."):
        model.calc("fibre-length", **state, set=sized | {"capture": 0.9})


def test_the_wetted_share_is_fitted_to_synthetic_runs_and_predicts(workspace):
    flows = MODULE["liquid_flow"] * np.array([0.25, 0.5, 1.0, 2.0])
    runs = {**MODULE, "liquid_flow": flows}
    state = {"T": 298.15, "P": 1e6, "y": GAS, "x": {"water": 1}}
    captures = physical_model(0.15).calc("fibre-capture", **state, set=runs)["capture"]
    units = {"fibre_diameter": "m", "fibre_outer_diameter": "m", "length": "m", "diameter": "m"}
    units |= {"liquid_flow": "m3/s", "gas_flow": "mol/s", "T": "K", "P": "Pa"}
    values = {**runs, "T": 298.15, "P": 1e6, "y[CO2]": 0.1, "capture": captures}
    columns = {f"{name} [{units.get(name, '-')}]": np.broadcast_to(each, 4) for name, each in values.items()}
    rows = select_table("module", "hollow_fibre", ["CO2", "methane", "water"], columns)

    result = regress.fit(physical_model(), rows, ["wetted_share"], starts=1)
    assert result.model["wetted_share"] == pytest.approx(0.15, rel=1e-4)
    assert any("liquid" in axes.get_xlabel() for axes in result.plot().axes)
    predicted = result.predict("fibre-capture", **state, set=MODULE, quantities=["capture"]).table
    assert predicted["value"].item() == pytest.approx(np.asarray(captures)[2], rel=1e-4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fibre_outer_diameter": 0.2e-3}, "must exceed fibre_diameter"),
        ({"porosity": 40}, "must be below 1"),
        ({"tortuosity": 0.5}, "cannot be below 1"),
        ({"diameter": 0.18}, "do not fit into a shell"),
        ({"gas_flow": 0}, "gas_flow must be positive"),
    ],
)
def test_an_impossible_module_is_refused(change, message):
    with pytest.raises(regress.InputError, match=message):
        physical_model().calc("fibre-capture", T=298.15, P=1e6, y=GAS, x={"water": 1}, set=MODULE | change)


def test_a_carbonate_is_refused_the_correlations_of_an_amine():
    model = regress.model(file=BUNDLED, viscosity="weiland", rate_law="second-order")
    with pytest.raises(regress.InputError, match="has an amine's viscosity, rate_law"):
        model.calc("fibre-capture", T=298.15, P=1e6, y=GAS, w={"K2CO3": 0.05}, set=MODULE)


def test_an_alkali_whose_reaction_the_film_lacks_is_warned_of():
    def warns(model):
        return any("takes no account of the reaction" in text for text in constants_of_other_liquids(model._inner))

    assert not warns(regress.model(file=BUNDLED))
    gas_and_water = ["CO2", "water"]
    options = {"file": ROOT / "models" / "co2-k2co3.toml", "liquid_density": "masson"}
    assert warns(regress.model(components=[*gas_and_water, "K2CO3"], contactor="wetted-wall", **options))
    assert warns(regress.model(components=[*gas_and_water, "KOH"], contactor="hollow-fibre", **options))
