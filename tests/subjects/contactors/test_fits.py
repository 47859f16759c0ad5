"""The bundled fits, a user's own column and correlations, and what is refused or warned of."""

import numpy as np
import pytest
from subjects.contactors.columns import AREA, column, model, rate

import regress
from regress.subjects.contactors.films import yih_chen

pytestmark = pytest.mark.usefixtures("workspace")
WATER = "fits/wetted-wall-water.toml"
HEADER = {"kind": "wetted_wall", "components": "CO2; N2; water", "diameter": "25.2 mm", "length": "1.5 m"}
ROW = {"T": 298.15, "P": 5e6, "p[CO2]": 1e6, "liquid_flow": 1e-5, "gas_flow": 0.15, "rate": 2e-3}
UNITS = {"T": "K", "P": "Pa", "p[CO2]": "Pa", "liquid_flow": "m3/s", "gas_flow": "mol/s", "rate": "mol/s"}


def own_table(folder, header=None, rows=({},)):
    """A synthetic table, selected. None leaves a header line or a column out."""
    lines = [f"# {key}: {value}" for key, value in (HEADER | {"source": "synthetic"} | (header or {})).items() if value]
    rows = [{key: value for key, value in (ROW | row).items() if value is not None} for row in rows]
    units = UNITS | {"flux": "mol/m2/s"}
    lines.append(",".join(f"{key} [{units[key]}]" if key in units else key for key in rows[0]))
    (folder / "own.csv").write_text("\n".join([*lines, *(",".join(map(str, row.values())) for row in rows)]) + "\n")
    database = regress.Database()
    database.import_file(folder / "own.csv")
    return database.select(dataset="own")


def test_water_is_fitted_within_five_per_cent_with_no_trend_in_pressure():
    result = regress.load(WATER).fit(samples=200)
    statistics, points = result.statistics, result.points
    assert (statistics["n"], statistics["failed"]) == (48, 0)
    assert statistics["aad"]["rate"] == pytest.approx(3.9, abs=0.05)
    assert statistics["Q"] == pytest.approx(0.98, abs=0.01)
    deviations = 100 * (points["calculated"] / points["measured"] - 1)
    (slope, _), covariance = np.polyfit(np.repeat([2, 5, 10, 15], 12), deviations, 1, cov=True)
    assert abs(slope) < np.sqrt(covariance[0, 0])
    assert abs(result.correlation.iloc[0, 1]) < 0.3
    errors = {name: method["parameters"]["kL_K"]["stderr"] for name, method in result.to_dict()["methods"].items()}
    assert errors["monte-carlo"] == pytest.approx(errors["covariance"], rel=0.15)
    panels = [axes for axes in result.plot().axes if axes.get_ylabel() == "rate / (mmol/s)"]
    lines = [line for axes in panels for line in axes.lines]
    markers = np.concatenate([line.get_ydata() for line in lines if line.get_linestyle() == "None"])
    assert np.sort(markers) == pytest.approx(np.sort(1e3 * points["measured"]))


def test_yih_and_chen_miss_the_thesis_coefficients_by_13_per_cent():
    values = regress.Database().select(kind="wetted_wall", dataset="co2-water_solbraa2002").datasets[0].values
    Re = np.where(values["calc_Re"] == 238, 288, values["calc_Re"])  # a misprint
    assert yih_chen(Re, Re) == pytest.approx(values["calc_kstar_model"], abs=7e-4)
    assert 100 * abs(yih_chen(Re, Re) / values["calc_kstar_exp"] - 1).mean() == pytest.approx(13.0, abs=0.05)


@pytest.mark.slow
def test_mdea_is_described_by_free_films_and_rejected_with_the_film_of_water(bundled_fit):
    free = bundled_fit("wetted-wall-mdea").to_dict()
    assert (free["converged"], free["statistics"]["n"], free["statistics"]["failed"]) == (True, 48, 0)
    assert free["statistics"]["aad"]["rate"] == pytest.approx(4.9, abs=0.05)
    assert any("describes these rates but not a film" in warning for warning in free["warnings"])
    held = bundled_fit("wetted-wall-mdea-kinetics").to_dict()
    assert held["statistics"]["aad"]["rate"] == pytest.approx(23, abs=0.5)
    assert any("the model is off" in warning for warning in held["warnings"])
    chain = held["confidence"]["chain"]
    assert {"W[MDEAH+,water]", "kL_K"} < chain["parameters"].keys()
    assert chain["shares"]["k2"] > 0


def test_a_thermodynamic_parameter_is_fitted_to_rates_and_solubilities_together():
    database, name = regress.Database(), "B[CO2,water]"
    rates = database.select(kind="wetted_wall", dataset="co2-water_solbraa2002")
    solubilities = database.select(dataset="co2-water_wiebe1940")
    alone = regress.fit(model(amine=False), rates, [name, "kL_factor"], starts=1, scale="none").parameters
    joint = regress.fit(model(amine=False), [rates, solubilities], [name, "kL_factor"], starts=1, scale="none")
    assert joint.converged
    assert (joint.parameters["stderr"] < alone["stderr"] * [0.1, 0.7]).all()


def test_the_inputs_give_the_uncertainty_of_appendix_h():
    inputs = {"P": "1%", "T": "0.1 K", "y": "2%", "liquid_flow": "2%", "gas_flow": "2%"}
    problem = regress.load(WATER)
    run = problem.column(28, liquid_flow="1 L/min")
    found = run.propagate(inputs | {"diameter": "1%", "length": "1%"}, 2000)
    assert 0.035 < 2.17 * found.stderr / found.rate < 0.055  # table H-1 has 4 to 5 % at about 97 %
    longer = problem.column(28, liquid_flow="1 L/min", length=1.515).rate - run.rate
    assert found.shares.loc["length", "stderr"] == pytest.approx(longer, rel=0.05)
    assert (found.shares["stderr"] ** 2).sum() == pytest.approx(found.stderr**2, rel=0.1)
    assert found.shares["share"].idxmax() == "y"
    flux_panel = run.plot().axes[0]
    assert flux_panel.get_ylabel() == "flux / mmol/(m² s)"
    assert flux_panel.lines[0].get_ydata() == pytest.approx(1e3 * run.profile["flux"].to_numpy())
    histogram, bars = found.plot().axes
    assert sum(bar.get_height() for bar in histogram.patches) == 2000
    assert [bar.get_width() for bar in bars.patches] == pytest.approx(sorted(100 * found.shares["share"]))
    assert run.propagate({"liquid_flow": "60%"}, 200).failed > 0
    with pytest.raises(regress.InputError, match="did you mean 'length'"):
        run.propagate({"lenght": "1%"})


def test_a_counter_current_column_with_fluxes_gives_back_its_coefficient(workspace):
    flows = [4e-6, 8e-6, 16e-6]
    fluxes = [rate(litres=6e4 * flow, gas_flow=0.05, counter=1, values={"kL_factor": 1.4}) / AREA for flow in flows]
    rows = [
        {"liquid_flow": flow, "gas_flow": 0.05, "rate": None, "flux": flux, "p[CO2]": None, "y[CO2]": 0.2}
        for flow, flux in zip(flows, fluxes, strict=True)
    ]
    data = own_table(workspace, {"flow": "counter-current"}, rows)
    assert regress.fit(model(amine=False), data, ["kL_factor"]).model["kL_factor"] == pytest.approx(1.4, rel=1e-5)


def test_another_equation_of_state_and_a_correlation_of_ones_own_are_fitted_and_rerun(workspace, command):
    own_table(workspace, {"components": "CO2; N2; methanol"}, [{"rate": 9e-3}, {"liquid_flow": 2e-5, "rate": 0.012}])
    (workspace / "parts.py").write_text(
        "import regress\n\nclass Constant:\n    parameters = [regress.Scalar('mu', unit='Pa s', default=5e-4)]\n"
        "    ranges = {'T': (250, 280)}\n\n    def __call__(self, s, p):\n        return p.mu\n"
    )
    (workspace / "own.toml").write_text(
        '[model]\ntype = "pc-saft"\ncomponents = ["CO2", "N2", "methanol"]\ncontactor = "wetted-wall"\n'
        'viscosity = "parts.py:Constant"\ndensity = "linear"\ndiffusivity = "stokes-einstein"\n'
        '[parameters]\nrho_298 = 790\nD_298 = 3e-9\nmu = { min = 1e-5 }\n[[data]]\ndataset = "own"\n'
    )
    result = command("fit", "own.toml", "--json").json
    assert result["converged"]
    assert result["parameters"]["mu"]["stderr"] > 0
    assert any("temperature reaches 298.1" in warning and "rows 1, 2" in warning for warning in result["warnings"])
    assert command("runs", "rerun", "last", "--json").json["agrees"]


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ({"diameter": None}, {}, "diameter is missing"),
        ({"diameter": "-2 mm"}, {}, "diameter"),
        ({"diameter": "1.5 mm"}, {}, "own, row 1: the liquid would fill the channel"),
        ({"shell_diameter": "20 mm"}, {}, "shell must be wider"),
        ({"flow": "countercurrent"}, {}, "did you mean 'counter-current'"),
        ({}, {"gas_flow": 0}, "own, row 1: gas_flow must be positive"),
        ({}, {"liquid_flow": None}, "no column liquid_flow"),
        ({}, {"p[CO2]": 6e6}, "exceed"),
        ({"components": "CO2; water"}, {}, "no other gas"),
        ({"components": "CO2; N2; water; MDEA"}, {}, "all the solvents but one"),
    ],
)
def test_an_impossible_run_is_refused(workspace, header, row, message):
    with pytest.raises(regress.InputError, match=message):
        regress.evaluate(model(), own_table(workspace, header, [row]))


def test_a_model_that_cannot_absorb_is_refused(workspace):
    data = own_table(workspace, {"components": "CO2; N2; water; MDEA"}, [{"w[MDEA]": 0.3}])
    components = ["CO2", "N2", "water", "MDEA"]
    with pytest.raises(regress.InputError, match="add contactor"):
        regress.evaluate(regress.model("scrk", components), data)
    with pytest.raises(regress.InputError, match="no reaction of the model binds"):
        regress.evaluate(regress.model("scrk", components, contactor="wetted-wall"), data)
    with pytest.raises(regress.InputError, match="choose from smooth"):
        model(gas_film="rough")
    with pytest.raises(regress.InputError, match="length must be positive"):
        column(length=0)


def test_runs_outside_a_correlation_are_named(workspace):
    data = own_table(workspace, rows=[{}, {"liquid_flow": 5e-7}, {"gas_flow": 0.01}, {"T": 340}])
    warnings = "\n".join(regress.evaluate(model(), data).warnings)
    for expected in ("row 2: the film's Reynolds", "row 3: the gas's Reynolds", "row 4: the liquid's temperature"):
        assert expected in warnings
    assert "row 1" not in warnings


def test_another_package_gives_the_rates_and_slopes_of_the_native_model(workspace):
    pytest.importorskip("feos")
    data, name = own_table(workspace, rows=[{}, {"T": 310, "P": 2e6}]), "kij[CO2,water]"
    ours, theirs = (
        regress.fit(regress.model(kind, ["CO2", "N2", "water"], contactor="wetted-wall"), data, [name]).parameters
        for kind in ("peng-robinson", "feos:peng-robinson")
    )
    assert theirs[["value", "stderr"]].to_numpy() == pytest.approx(ours[["value", "stderr"]].to_numpy(), rel=1e-3)


def test_a_liquid_that_the_model_refuses_at_equilibrium_is_refused_in_a_column(workspace):
    """Without its reactions, a carbonate solution would absorb like a brine."""
    components = ["CO2", "N2", "water", "K2CO3"]
    data = own_table(workspace, {"components": "; ".join(components)}, [{"w[K2CO3]": 0.1}])
    with pytest.raises(regress.InputError, match="binds carbon dioxide to K2CO3"):
        regress.evaluate(regress.model("e-scrk", components, contactor="wetted-wall"), data)


def test_calc_gives_the_rate_of_a_measured_row_with_and_without_a_shell(workspace):
    problem = regress.load("fits/wetted-wall-water.toml")
    run = {"liquid_flow": "0.5 L/min", "gas_flow": "200 NL/min", "diameter": "25.2 mm", "length": 1.5}
    state = {"T": 298.15, "P": "20 bar", "y": "CO2=0.5,N2=0.5", "x": "water=1"}
    rates = []
    for shell in ({}, {"shell_diameter": "80 mm"}):
        rates.append(problem.model.calc("wall-rate", **state, set=run | shell)["rate"])
        assert rates[-1] == pytest.approx(problem.column(2, **shell).rate, rel=1e-6)
    assert rates[1] < 0.95 * rates[0]  # The gas is slower in the wide annulus.


def test_calc_takes_a_stated_gas_film():
    run = {"liquid_flow": "0.5 L/min", "gas_flow": "200 NL/min", "diameter": "25.2 mm", "length": 1.5, "kg_gas": 1e-12}
    state = {"T": 298.15, "P": 2e6, "y": "CO2=0.001,N2=0.999", "x": "water=1"}
    found = model(amine=False, gas_film="stated").calc("wall-rate", **state, set=run)
    assert found["flux"] == pytest.approx(1e-12 * 2000, rel=0.01)  # The gas film is all the resistance.
