"""The packed column: its correlations, its balances, two other programs, both pilot plants, and what it refuses."""

from dataclasses import replace

import numpy as np
import pytest
from chemicals.iapws import iapws95_Psat
from subjects.contactors import mea_reference
from subjects.contactors.mea_columns import COMPONENTS, bundled, model, solver, table

import regress
from regress.data.dataset import Dataset
from regress.equilibrium.solution import NOTHING_FITTED, Status
from regress.models.parameters import ParameterValues
from regress.subjects.contactors import packing_correlations as correlations
from regress.subjects.contactors.cautions import cautions
from regress.subjects.contactors.grid import grid
from regress.subjects.contactors.packed import PACKED
from regress.subjects.contactors.packed_rows import with_noted_strength, with_their_runs
from regress.subjects.contactors.packings import PACKINGS
from regress.subjects.contactors.reactive_film import ReactiveFilm
from regress.subjects.contactors.sensors import SensorSolver, check_sensors, plan_sensors
from regress.subjects.contactors.stream_sums import Integrals, summing_weights

pytestmark = pytest.mark.usefixtures("workspace")
LOADING = "loading[carbon dioxide]"
UNIT_FACTORS = ParameterValues(kL_factor=1.0, kG_factor=1.0, sigma_liquid=0.0626)


def bed(packing, u_liquid, rho, mu, D):
    """The state of a column of one square metre, with 40 mol/s of nitrogen."""
    gas = {"gas_flow": 40.0, "c_gas": 40.0, "M_gas": 0.028, "mu_gas": 1.8e-5, "Sc_gas": 1.0}
    liquid = {"liquid_flow": u_liquid, "rho": rho, "mu": mu, "nu": mu / rho, "D": D, "Sc": mu / rho / D}
    s = correlations.BedState(diameter=np.sqrt(4 / np.pi), **PACKINGS[packing]._asdict(), **gas, **liquid)
    PACKED.hydrodynamics(s, s, UNIT_FACTORS)
    return s


def test_tsai_and_billet_schultes_give_the_values_of_a_separate_implementation():
    s = bed("MellapakPlus 252Y", 5.967e-3, 1014.6, 1.139e-3, 3.069e-9)
    assert 250 * correlations.TsaiArea()(s, UNIT_FACTORS) == pytest.approx(228.7, abs=0.05)
    assert s.holdup == pytest.approx(0.0459, abs=5e-5)
    assert correlations.BilletSchultesLiquid()(s, UNIT_FACTORS) == pytest.approx(1.213e-4, abs=5e-8)


def test_onda_gives_the_ratios_of_solbraas_printed_fluxes_for_two_sizes_of_pall_rings():
    coefficients = []
    for packing in ("Pall ring 25 mm", "Pall ring 50 mm"):
        s = bed(packing, 8.5e-3, 997.0, 8.9e-4, 1.9e-9)
        s.surface = 1.0
        gas = correlations.OndaGas()(s, UNIT_FACTORS) / s.d_gas
        coefficients.append([correlations.OndaLiquid()(s, UNIT_FACTORS), gas])
    assert np.divide(*coefficients) == pytest.approx([1.648 / 2.617, 0.870 / 0.698], rel=4e-3)
    # By hand: Re = 84.56, Fr = 8.296e-4 and We = 0.010219, so the exponent is 1.475.
    assert correlations.OndaArea()(s, UNIT_FACTORS) == pytest.approx(1 - np.exp(-1.475), abs=1e-3)


AMINE_OF_IDAES, WATER_OF_IDAES = 0.11 * 0.06108, 0.868 * 0.01802  # kg in a mole of its lean liquid
W_OF_IDAES = AMINE_OF_IDAES / (AMINE_OF_IDAES + WATER_OF_IDAES)
PUTTA = {
    "k_amine[MEA]": 3173.2 * np.exp(-4936.6 / 313.15),
    "Ea_amine[MEA]": 4936.6 * regress.R,
    "k_water[MEA]": 108.82 * np.exp(-3900 / 313.15),
    "Ea_water[MEA]": 3900 * regress.R,
}


def with_the_equilibrium_of_idaes():
    """Its solution is ideal in concentrations, with two reactions and Henry's constant by the N2O analogy."""
    liquid = mea_reference.solvent(0.3)
    c_water = liquid.density(323.15) * (1 - W_OF_IDAES) / 0.018015  # turns a constant into one of mole fractions
    reactions = {"carbamate": "2 MEA + CO2 = MEAH+ + MEACOO-", "bicarbonate": "MEA + CO2 + H2O = MEAH+ + HCO3-"}
    values = {"Aphi": 0.0, **PUTTA}
    for name, (C1, C2, C3) in zip(reactions, [(233.4, -3410, -36.8), (176.72, -2909, -28.46)], strict=True):
        values |= {f"C1[{name}]": C1 + np.log(1e-3 * c_water), f"C2[{name}]": C2, f"C3[{name}]": C3}
    values["C1[bicarbonate]"] += 0.11 / 0.868  # Pitzer's ideal solution gives water the activity exp(-M Σm).
    T = np.linspace(313, 335, 9)
    *_, H = liquid.properties(0.2, T, 1000.0)
    ratio = 298.15 / T
    van_t_hoff = [np.ones(9), (ratio - 1) / (regress.R * 298.15), (1 + np.log(ratio) - ratio) / regress.R]
    ln_henry, h_sol, cp_sol = np.linalg.lstsq(np.transpose(van_t_hoff), np.log(H * c_water))[0]
    values |= {"henry[CO2]": np.exp(ln_henry), "h_sol[CO2]": h_sol, "cp_sol[CO2]": cp_sol, "v_sol[CO2]": 0}
    values |= {f"henry[{name}]": 1.0 for name in ("nitrogen", "oxygen", "MEA")}  # None of these crosses the interface.
    options = {"slope": "given", "reactions": reactions, "contactor": "packed", "rate_law": "termolecular"}
    return regress.model("pitzer", COMPONENTS, values, **options)


def test_the_test_column_of_idaes_is_met_with_its_own_equilibrium_and_rate_constants():
    """The column is pinched, so its capture follows the equilibrium, and 0.003 in the rich loading is one point."""
    gas = {"y[carbon dioxide]": 0.041, "y[water]": 0.074, "y[oxygen]": 0.122, "gas_flow": 19000, "T_gas": 313.15}
    liquid = {"w[MEA]": W_OF_IDAES, LOADING: 0.2}
    liquid["liquid_mass_flow"] = 24000 * (AMINE_OF_IDAES + WATER_OF_IDAES + 0.022 * 0.04401)
    column = table(P=1e5, diameter=18, length=21.6, **gas, **liquid)
    alike = solver(column, with_the_equilibrium_of_idaes())
    found = alike.solve(NOTHING_FITTED)
    escaping = 19436.66 * 0.00126265 / (19000 * 0.041)  # These are the results in the tests of IDAES 2.13.
    assert found["capture"] == pytest.approx(1 - escaping, abs=0.01)
    assert (found["T_gas_out"], found["T_liquid_out"]) == pytest.approx((327.04, 315.27), abs=1)
    along = alike.profiles(NOTHING_FITTED)
    assert along["f_liquid"][0, -1] == pytest.approx(along["f_gas"][0, -1], rel=0.01)  # at the rich end

    # Our own equilibrium lets the rich liquid hold more. That moves the pinch to the warm lean end.
    ours = solver(column, model(PUTTA))
    found = ours.solve(NOTHING_FITTED)
    assert found["capture"] == pytest.approx(0.985, abs=1e-3)
    assert (found["T_gas_out"], found["T_liquid_out"]) == pytest.approx((327.04, 315.27), abs=1)
    along = ours.profiles(NOTHING_FITTED)
    approach = (along["f_liquid"] / along["f_gas"])[0]
    assert approach[along["loading"][0] < 0.21].max() > 0.99
    assert approach[-1] < 0.9


def test_an_intercooled_column_agrees_with_solve_bvp():
    ours = solver(table(length=6, beds=2, intercoolers=1, T_intercooler=308, P_drop=4e3, **{"y[oxygen]": 1e-9}))
    found = ours.solve(NOTHING_FITTED)
    capture, T_liquid, T_gas, _ = mea_reference.column(mea_reference.run_of(ours.conditions, COMPONENTS, 0))
    assert found["capture"] == pytest.approx(capture, abs=3e-3)
    assert (found["T_liquid_out"], found["T_gas_out"]) == pytest.approx((T_liquid, T_gas), abs=0.3)


@pytest.mark.parametrize(
    ("humidity", "flow"), [(1.0, "counter-current"), (0.0, "counter-current"), (0.5, "co-current")]
)
def test_mass_and_energy_balance_between_the_inlets_and_the_outlets(humidity, flow):
    column = solver(table(header={"packing": "Mellapak 250Y", "flow": flow}, humidity=humidity, length=3))
    found = {
        label: values.item() for label, values in zip(column.labels, column.solve(NOTHING_FITTED).values, strict=True)
    }
    (along,) = column.solutions(NOTHING_FITTED, skipped_grids=1)
    ends = dict(
        zip(column.profile_names, along.profile[:, 0] @ along.places.interpolation(np.array([0, 1])).T, strict=True)
    )
    gas_in, gas_out = (1, 0) if flow == "counter-current" else (0, 1)
    co2, steam = ends["y"] * ends["gas_flow"], ends["y_water"] * ends["gas_flow"]
    liquid = mea_reference.solvent(0.3)
    solvent_flow = 1.8 / (1 + 0.22 * liquid.amine * 0.04401)
    assert ends["y_water"][gas_in] == pytest.approx(humidity * iapws95_Psat(316) / 1.1e5, abs=1e-3)
    assert co2[gas_in] - co2[gas_out] == pytest.approx(found["rate"], rel=1e-4)
    assert solvent_flow * liquid.amine * (ends["loading"][1] - 0.22) == pytest.approx(found["rate"], rel=2e-4)
    assert steam[gas_out] - steam[gas_in] == pytest.approx(found["evaporation"], rel=1e-3)

    # Enthalpies count from the lean liquid's temperature, with the heat of absorption from the speciation.
    loadings = np.linspace(0.22, ends["loading"][1], 101)
    released = found["rate"] * np.trapezoid(liquid.heat(loadings, 313.15), dx=0.01)
    latent = 43990 + 15 * (33.7 - 4181 * 0.018015)
    inert = ends["gas_flow"] - co2 - steam
    gas = (inert * 29.17 + co2 * 37.9 + steam * 33.7) * (ends["T_gas"] - 313.15) + steam * latent
    capacity = solvent_flow * (0.7 * 4181 + 0.3 * 2770) - found["evaporation"] * 0.018015 * 4181
    taken_away = capacity * (found["T_liquid_out"] - 313.15) + gas[gas_out] - gas[gas_in]
    assert taken_away == pytest.approx(released, rel=3e-3)


def test_both_pilot_plants_are_predicted_with_nothing_fitted():
    tobiesen = bundled("co2-mea_tobiesen2007")
    rates = solver(tobiesen).solve(NOTHING_FITTED)["rate"]
    assert abs(rates * 0.04401 / tobiesen.values["mass_rate"] - 1).mean() < 0.12
    nccc = bundled("co2-mea_morgan2020")
    found = solver(nccc).solve(NOTHING_FITTED)
    assert found.status.tolist() == [Status.SOLVED] * 29
    assert abs(found["capture"] - nccc.values["capture"]).mean() < 0.06


def test_tall_columns_are_solved_at_every_pinch():
    flows, loadings = (each.ravel() for each in np.meshgrid([0.5, 1.2, 1.6, 2.0, 3.5], [0.05, 0.15, 0.33]))
    runs = table(liquid_mass_flow=flows, length=24, **{LOADING: loadings})
    found = solver(runs).solve(NOTHING_FITTED)
    assert (found.status == Status.SOLVED).all()
    assert found["capture"].max() > 0.9995
    assert (found["capture"] < 1).all()
    assert (np.diff(found["capture"][10:]) > 0).all()  # A leaner liquid has a dip, where its warm bulge pinches.
    # With much lean liquid, the gas leaves in equilibrium with it.
    p_out = (1 - found["capture"][9]) * 0.11 / 0.89 * (1.1e5 - 0.885 * iapws95_Psat(313.15))
    assert p_out == pytest.approx(mea_reference.solvent(0.3).f(0.15, 313.15), rel=0.05)


def test_the_gas_leaves_a_pinched_column_at_one_temperature_whatever_its_height():
    found = solver(table(length=[12, 18, 24, 36], T_gas=313.15)).solve(NOTHING_FITTED)
    assert np.ptp(found["capture"]) < 1e-3
    assert np.ptp(found["T_gas_out"]) < 0.15


def test_a_bulge_of_temperature_that_grows_by_itself_is_solved():
    """Much liquid traps the heat in the lowest bed, where Newton's method and long time steps both go in circles."""
    streams = {"T_liquid": 311.319, "T_gas": 317.255, "P": 101220.4, "y[carbon dioxide]": 0.0904, "humidity": 0.532}
    streams |= {"w[MEA]": 0.312, LOADING: 0.181, "liquid_mass_flow": 3.591, "gas_flow": 27.043, "P_drop": 1867.8}
    runs = table(length=[17.5, 17.842, 18.2], beds=3, intercoolers=2, T_intercooler=306.38, **streams)
    found = solver(runs).solve(NOTHING_FITTED)
    assert (found.status == Status.SOLVED).all()
    assert found["capture"] == pytest.approx(0.9994, abs=1e-4)


def test_a_system_that_is_solved_section_by_section_is_that_of_the_whole_column():
    places = grid(3, 4)
    cooled_at = np.where(places.positions > 0.5, 0.5, 0) * np.ones((2, 1))
    is_counter_current = np.array([True, False])
    sums = ReactiveFilm.sums
    integrals = Integrals.along(places, sums, np.array([2.0, 3.0]), is_counter_current, cooled_at)
    random = np.random.default_rng(1)
    by_sums = random.normal(size=(2, 4, len(places), len(sums)))
    right_sides = random.normal(size=(2, 4, len(places), 1))
    x = integrals.solve(by_sums, right_sides)[..., 0]
    for each, found in zip(sums, integrals.of(x), strict=True):
        dense = summing_weights(
            each, places, places.from_inlet, is_counter_current[:, None, None], cooled_at[..., None]
        )
        assert found == pytest.approx((dense * x[:, each.flux, None]).sum(-1) * [[2], [3]])
    assert x - np.einsum("rfpk,krp->rfp", by_sums, integrals.of(x)) == pytest.approx(right_sides[..., 0])


def sensors(runs, **columns):
    values = {"position": [0.2, 0.5, 0.51, 1.0], "T": [330.0] * 4} | columns
    cases = values.pop("case", ["a", "a", "a", "b"])
    dataset = with_their_runs(Dataset("sensors", "packed_profile", COMPONENTS, values, text={"case": cases}), [runs])
    (request,) = plan_sensors(dataset, COMPONENTS)
    check_sensors(model()._inner, request.conditions, [f"row {row}" for row in dataset.rows])
    return request.conditions


def test_sensors_read_their_own_runs_and_all_gradients_agree_with_differences():
    runs = replace(table(length=[6, 4], beds=2, intercoolers=[1, 0], T_intercooler=305), text={"case": ["a", "b"]})
    names = ["area_factor", "dlnK[carbamate]", "k_amine[MEA]", "dH[carbamate]"]
    theta = np.array([[model()[name]] for name in names])
    readings = SensorSolver(model()._inner, sensors(runs, position=[0.2, 0.5, 0.500001, 1.0]), names)
    found = readings.solve(theta)
    assert found["T"][1] > 320
    assert found["T"][2] == pytest.approx(305, abs=0.02)
    assert found["T"][3] == pytest.approx(solver(runs).solve(NOTHING_FITTED)["T_liquid_out"][1], abs=0.01)

    steps = 1e-4 * abs(theta) * np.eye(len(names))
    for each, label in ((readings, "T"), (solver(runs, fitted=names), "capture")):
        gradients = each.solve(theta).gradient(label)
        count = len(each.conditions)
        moved = each.select(np.tile(np.arange(count), 2 * len(names)))
        values = moved.solve(np.hstack([theta + steps, theta - steps]).repeat(count, 1))[label]
        differences = np.subtract(*values.reshape(2, len(names), count)) / (2 * steps.sum(1)[:, None])
        assert gradients * theta == pytest.approx(
            differences * theta, rel=3e-3, abs=2e-3 * abs(gradients * theta).max()
        )


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"case": ["a", "a", "c", "a"]}, "row 3: no selected row .* 'c'"),
        ({"position": [0, 1, 1, 4]}, "row 4: position"),
    ],
)
def test_a_sensor_without_a_place_is_refused(columns, message):
    with pytest.raises(regress.InputError, match=message):
        sensors(replace(table(length=[6, 4]), text={"case": ["a", "b"]}), **columns)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"length": 0}, "length must be positive"),
        ({"liquid_mass_flow": -1}, "liquid_mass_flow must be positive"),
        ({"diameter": 0.02}, "too coarse to fit"),
        ({"voidage": 97}, "voidage must lie between 0 and 1"),
        ({"beds": 1.5}, "beds must be a whole number"),
        ({"beds": 2, "intercoolers": 2}, "more beds than intercoolers"),
        ({"T_intercooler": 310}, "not the number of intercoolers"),
        ({"P": None, "P_top": 1.2e5, "P_bottom": 1.1e5}, "pressure rises"),
        ({"P": None}, "the pressure is missing"),
        ({"liquid_mass_flow": 1800}, "would fill the packing"),
        ({"diameter": 640}, "cannot wet the packing"),
        ({"length": 6000}, "more than 200 m of packing"),
        ({"T_gas": 40}, "T_gas is below 150 K"),
        ({LOADING: 22}, "not in per cent"),
        ({"w[MEA]": None, "w[water]": 1, LOADING: 0}, "the liquid has no MEA"),
        ({"humidity": 80}, "relative humidity"),
        ({"humidity": 1, "y[water]": 0.05}, "given twice"),
        ({"T_gas": 400}, "all steam"),
        ({"T_liquid": 390}, "would boil"),
        ({"P": 5e6, "gas_flow": None, "gas_volume_flow": 0.01}, "actual volume"),
        ({"header": {}}, "the packing is missing"),
        ({"header": {"packing": "Melapak 250Y"}}, "did you mean 'Mellapak 250Y'"),
    ],
)
def test_impossible_runs_are_refused(changes, message):
    with pytest.raises(regress.InputError, match=message):
        solver(table(**changes))


def test_a_strength_that_only_a_note_states_is_taken_with_a_warning_if_it_is_the_only_one():
    def noted(*notes):
        return with_noted_strength(replace(table(**{"w[MEA]": None}), notes=notes))

    runs = solver(noted("counter-current; 27.5 % MEA by mass")).conditions
    assert runs.given["w"].max() == 0.275
    assert any(applies.all() and "table's note" in cause for applies, cause in cautions(model()._inner, runs))
    for unclear in (noted(), noted("30 % MEA by mass", "later 40 % MEA by mass"), noted("28-32 % MEA by mass")):
        with pytest.raises(regress.InputError, match=r"^own, row 1: .* give its w"):
            solver(unclear)


def test_onda_needs_a_random_packing_and_a_packed_bed_needs_the_general_film():
    with pytest.raises(regress.InputError, match="needs a packing_size"):
        solver(table(), model(liquid_film="onda"))
    with pytest.raises(regress.InputError, match="choose from reactive-film"):
        model(transfer="two-fluid")


def test_flooding_and_assumed_conditions_are_warned_of():
    runs = solver(table(gas_flow=[21, 50, 65], T_liquid=[np.nan, 313, 313], humidity=[1, np.nan, 1], length=3))
    warned = {cause: applies.tolist() for applies, cause in cautions(model()._inner, runs.conditions) if applies.any()}
    expected = {
        "velocity; a design should stay below 80 %": 1,
        "the column floods": 2,
        "T_liquid is not given": 0,
        "saturated": 1,
    }
    assert len(warned) == len(expected)
    for words, run in expected.items():
        assert [rows.index(True) for cause, rows in warned.items() if words in cause and sum(rows) == 1] == [run]


def test_flows_by_mass_and_by_volume_are_imported_but_standard_volumes_are_not(workspace):
    header = "# components: CO2; N2; water; MEA\n# packing: sulzer mellapak 250.Y\n# diameter: 15 cm\n# length: 4 m\n"
    rest = "T_liquid [degC],P [bar],humidity [%],y[CO2],w[MEA],liquid_flow [kg/h],capture [%]\n"
    for name, unit, flow in (("mass", "kg/h", 3600 * 0.029613), ("volume", "m3/s", regress.R * 313.15 / 1e5)):
        (workspace / f"{name}.csv").write_text(f"{header}gas_flow [{unit}],{rest}{flow},40,1,0,0.1,0.3,360,80\n")
        regress.Database().import_file(workspace / f"{name}.csv")
        given = solver(bundled(name)).conditions.given
        assert (given["gas_flow"], given["liquid_mass_flow"]) == pytest.approx((1, 0.1), rel=1e-4)
    (workspace / "standard.csv").write_text(f"{header}gas_flow [Sm3/h],{rest}80,40,1,0,0.1,0.3,360,80\n")
    with pytest.raises(regress.InputError, match="is not a unit of gas flow"):
        regress.Database().import_file(workspace / "standard.csv")
