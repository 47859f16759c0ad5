import pytest
from support import DEMO, KIJ, ROOT, write_table

import regress

SPEC = DEMO.read_text().partition("[confidence]")[0]


def test_fit_prints_a_table_and_draws_a_figure(command, workspace):
    done = command("fit", DEMO, "--samples", 200)
    assert done.code == 0
    for shown in (KIJ, "0.097", "monte-carlo, 200 samples", "methane-co2_souza2020", "Q =", "chemicals", "default"):
        assert shown in done.out
    (figure,) = workspace.glob("figures/*.png")
    assert figure.stat().st_size > 20_000


def test_a_run_is_stored_whole_and_lends_its_values(command):
    fitted = command("fit", DEMO, "--samples", 200, "--seed", 7, "--json").json
    entry = fitted["parameters"][KIJ]
    assert fitted["converged"]
    assert entry["interval"][0] < entry["value"] - entry["stderr"] < entry["value"] < entry["interval"][1]

    stored = command("runs", "show", "last", "--json").json
    assert {key: stored[key] for key in fitted} == fitted
    assert (stored["seed"], stored["spec"]["text"]) == (7, DEMO.read_text())
    assert stored["rows"] == [{"name": "methane-co2_souza2020", "version": 1, "rows": list(range(1, 84))}]
    assert "numpy" in stored["versions"]
    assert [run["run"] for run in command("runs", "list", "--json").json["runs"]] == [fitted["run"]]
    assert fitted["run"] in command("runs", "list").out
    assert "0.097" in command("runs", "show", fitted["run"][:5]).out

    assert command("evaluate", DEMO, "--json").json["statistics"]["chi2"] > 10 * fitted["statistics"]["chi2"]
    assert command("evaluate", DEMO, "--run", "last", "--json").json["statistics"]["chi2"] == pytest.approx(
        fitted["statistics"]["chi2"]
    )
    state = command(
        "calc", DEMO, "bubble-pressure", "--T", "-23.15 degC", "--x", "0.1,0.9", "--run", "last", "--json"
    ).json
    model = regress.model("peng-robinson", ["methane", "CO2"], {KIJ: entry["value"]})
    assert state["P"] == pytest.approx(model.calc("bubble-pressure", T=250, x=[0.1, 0.9])["P"])


def test_calc_flashes_to_one_phase_or_two_and_exits_with_1_without_a_solution(command):
    def flash(P):
        return command("calc", DEMO, "flash", "--T", 250, "--P", P, "--z", "0.3,0.7", "--json").json["phases"]

    liquid, vapor = flash("40 bar")
    assert liquid["fraction"] * liquid["x"][0] + vapor["fraction"] * vapor["x"][0] == pytest.approx(0.3)
    assert liquid["rho"] > vapor["rho"]
    assert flash(1000) == [
        {"fraction": 1, "x": pytest.approx([0.3, 0.7]), "rho": pytest.approx(1000 / regress.R / 250, rel=1e-3)}
    ]
    assert "rho_liquid" in command("calc", DEMO, "saturation", "--T", 250, "--x", "0,1").out
    failed = command("calc", DEMO, "bubble-pressure", "--T", 290, "--x", "0.5,0.5")
    assert (failed.code, failed.out) == (1, "")
    assert "beyond-critical-point" in failed.err


def test_a_fit_that_runs_out_of_evaluations_says_so_and_exits_with_1(command, workspace):
    (workspace / "short.toml").write_text(SPEC + "[fit]\nmax_evaluations = 2\n")
    done = command("fit", "short.toml", "--json")
    assert (done.code, done.json["converged"]) == (1, False)
    assert "did not converge" in done.err


def test_a_spec_imports_its_own_file_and_takes_a_model_file(command, workspace):
    write_table("lab.csv", "vle", ["CO2", "CH4"], {"T [K]": [250, 250], "P [bar]": [30, 41], "x[CH4]": [0.05, 0.1]})
    (workspace / "lab.toml").write_text(
        f"[model]\nfile = '{ROOT}/models/pr-natural-gas.toml'\ncomponents = ['CO2', 'CH4']\n"
        "[parameters]\n'kij[CH4,CO2]' = {}\n'Tc[CO2]' = { value = 304.2, fit = false }\n[[data]]\nfile = 'lab.csv'\n"
    )
    start = command("evaluate", "lab.toml", "--json").json["model"]["parameters"]["kij[carbon dioxide,methane]"]
    assert start["origin"].startswith("pr-natural-gas.toml")
    fitted = command("fit", "lab.toml", "--json").json
    assert (list(fitted["parameters"]), fitted["statistics"]["n"]) == (["kij[CH4,CO2]"], 2)


def test_init_makes_a_workspace_and_keeps_what_is_there(command, workspace):
    assert command("init", "study").code == 0
    spec = workspace / "study/fits/methane-co2-kij.toml"
    spec.write_text(SPEC)
    assert command("init", "study", "--json").json["files"] == []
    assert command("--db", "study/regress.db", "fit", spec, "--json").json["confidence"]["method"] == "covariance"
    assert command("runs", "list", "--json").json == {"runs": []}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("residual =", "residul =", "unknown key 'residul'; did you mean 'residual'?"),
        ("[model]", "[modle]", "unknown key 'modle'; did you mean 'model'?"),
        ("components", "componets", "components"),
        ("min =", "mn =", "unknown key 'mn'; did you mean 'min'?"),
        ('["methane"', '["methanne"', "did you mean 'methane'?"),
        ("peng-robinson", "peng-robinsen", "did you mean 'peng-robinson'?"),
        ("kij[", "kji[", "no parameter 'kji'"),
        ("kij[methane", "kij[ethane", "'ethane' is not in the model"),
        ("kij[methane,carbon dioxide]", "kij[methane]", "two different components"),
        ("[parameters]", '[parameters]\n"kij[CO2,CH4]" = 0.1', "a second time"),
        ("[parameters]", '[parameters]\n"Tc[CO2]" = -5', "outside the range"),
        ("[parameters]", '[parameters]\n"Tc[CO2]" = nan', "finite number"),
        ("[parameters]", "[parameters]\nTc[CO2] = 304", "needs quotes"),
        ("value = 0.0", "value = 0.7", "outside its bounds"),
        ("{ value = 0.0, min = -0.5, max = 0.5 }", "0.1", "no parameter is fitted"),
        ("souza2020", "suza2020", "did you mean 'methane-co2_souza2020'?"),
        ('kind = "vle"', "T = [500, 600]", "500"),
        ('kind = "vle"', "T = 250", "a range is two numbers"),
        ('kind = "vle"', 'role = "predict"', "nothing to fit"),
        ("bubble-pressure", "buble-pressure", "did you mean 'bubble-pressure'?"),
        ('["P"]', '["rho"]', "'rho' is not a response"),
        ('"1%"', '"-1%"', "must be positive"),
        ('"1%"', '"1 K"', "uncertainty of P"),
        ("[[data]]", '"Tc[CO2]" = {}\n[[data]]\nT = [218.1, 218.13]', "more parameters (2) than measured values (1)"),
    ],
)
def test_a_mistake_gets_one_line_that_names_the_file_and_the_cause(command, workspace, old, new, cause):
    assert old in SPEC
    (workspace / "bad.toml").write_text(SPEC.replace(old, new))
    done = command("fit", "bad.toml")
    assert (done.code, done.out, done.err.count("\n")) == (2, "", 1)
    assert done.err.startswith("error: bad.toml: ")
    assert cause in done.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["fit", "missing.toml"], "missing.toml: cannot read"),
        (["fit", DEMO, "--confidence", "montecarlo"], "did you mean 'monte-carlo'?"),
        (["fit", DEMO, "--samples", "0"], "samples"),
        (["evaluate", DEMO, "--run", "last"], "no stored runs"),
        (["calc", DEMO, "bubble-pressure", "--T", "250"], "needs x"),
        (["calc", DEMO, "bubble-pressure", "--T", "250", "--x", "0.2"], "needs 2 mole fractions"),
        (["calc", DEMO, "bubble-pressure", "--T", "250", "--x", "20,80"], "sum to 1"),
        (["calc", DEMO, "bubble-pressure", "--T", "5 bar", "--x", "0.2,0.8"], "bar"),
        (["calc", DEMO, "saturation", "--T", "250"], "one component"),
    ],
)
def test_bad_arguments(command, arguments, cause):
    done = command(*arguments)
    assert (done.code, done.err.count("\n")) == (2, 1)
    assert cause in done.err


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_a_spec_is_read_as_editors_save_it(command, workspace, encoding, newline):
    (workspace / "saved.toml").write_bytes(SPEC.replace("Peng", "25 °C: Peng").replace("\n", newline).encode(encoding))
    assert command("evaluate", "saved.toml", "--json").json["title"].startswith("25 °C")


def test_a_query_without_conditions_takes_the_fluid_phases_of_the_mixture(command, workspace):
    (workspace / "bare.toml").write_text(SPEC.partition("[[data]]")[0] + "[[data]]\n")
    names = [dataset["name"] for dataset in command("evaluate", "bare.toml", "--json").json["datasets"]]
    assert names == ["methane-co2_petropoulou2018", "methane-co2_souza2020"]
