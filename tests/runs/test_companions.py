"""The fixed values that go with the fitted values of a run. All measurements here are made up."""

from types import SimpleNamespace

import numpy as np
import pytest
from support import select_table

import regress
from regress.export.merge import merge
from regress.fitting.fixed_values import Taken, differences, with_companions
from regress.fitting.run_record import RunRecord
from regress.report.model_document import describe_model

pytestmark = pytest.mark.usefixtures("workspace")
PAIR = ["ethanol", "water"]
A, REVERSE, B, ALPHA = "A[ethanol,water]", "A[water,ethanol]", "B[water,ethanol]", "alpha[ethanol,water]"
STATE = {"T": 350.0, "x": [0.3, 0.7]}
SPEC = f'[model]\ntype = "nrtl"\ncomponents = {PAIR}\n'


def made_up_rows(name, pure_factor=1.0):
    x = np.linspace(0, 0.9, 10)
    truth = regress.model("nrtl", PAIR, {A: 100, REVERSE: 200, B: 1.0, ALPHA: 0.45})
    P = np.array(truth.calc("bubble-pressure", T=350.0, x=np.c_[x, 1 - x])["P"]) * (1 + 0.002 * (-1) ** np.arange(10))
    P[0] *= pure_factor
    return select_table(name, "vle", PAIR, {"T [K]": [350] * 10, "P [Pa]": P, "x[ethanol]": x})


def fit(rows):
    model = regress.model("nrtl", PAIR, {A: 100, REVERSE: 200, B: 1.0, ALPHA: 0.45})
    return regress.fit(model, rows, [A], confidence="covariance")


@pytest.fixture
def first():
    return fit(made_up_rows("earlier-table"))


def test_a_run_brings_the_fixed_values_of_its_pair_unless_the_user_gave_others(first):
    found = regress.model("nrtl", PAIR[::-1]).with_runs(first.run).calc("bubble-pressure", T=350.0, x=[0.7, 0.3])
    assert found["P"] == pytest.approx(first.model.calc("bubble-pressure", **STATE)["P"], rel=1e-10)
    assert found["model"]["parameters"][B]["origin"] == f"fixed in run {first.run}"
    assert not found["warnings"]

    own = regress.model("nrtl", PAIR, {ALPHA: 0.3}).with_runs(first.run)
    assert (own[ALPHA], own[B]) == (0.3, 1.0)
    (warning,) = own.calc("bubble-pressure", **STATE)["warnings"]
    assert f"another meaning to its {A}" in warning and f"set {ALPHA} = 0.45" in warning


def test_a_chain_brings_them_too_and_its_report_traces_the_earlier_fit(command, workspace, first):
    made_up_rows("later-table", 1.001)
    chain = f'[[chain]]\nrun = "{first.run}"\n[[data]]\ndataset = "later-table"\n'
    (workspace / "next.toml").write_text(f'{SPEC}[parameters]\n"{REVERSE}" = {{}}\n{chain}')
    second = regress.load("next.toml").fit(confidence="covariance")
    assert second.model[REVERSE] == pytest.approx(200, abs=2)
    assert not any("but here it is" in warning for warning in second.warnings)

    assert command("report", second.run, "-o", "next.html").code == 0
    page = (workspace / "next.html").read_text()
    table = page.partition("Values from earlier fits")[2].partition("Fixed values")[0]
    assert A in table and f"run {first.run}" in table and " to " in table
    assert "earlier-table" in page.partition(f"Data of the earlier run {first.run}")[2]


def record_of(model, fitted, run="a"):
    """Stand in for the record of a fit, whose solution would take too long here."""
    parameters = {name: {"value": model[name], "unit": "", "stderr": 1.0, "interval": None} for name in fitted}
    document = describe_model(model._inner, fitted)
    fields = RunRecord.model_fields
    return RunRecord.model_construct(
        run=run, model=fields["model"].annotation.from_json(document), parameters=parameters, confidence=None
    )


def absorber(values=None):
    components = ["CO2", "water", "MEA", "MDEA"]
    options = {"contactor": "wetted-wall", "transfer": "reactive-film"}
    return regress.model(file="models/e-nrtl-amines.toml", components=components, parameters=values, **options)


def taking(model, *runs):
    inner = model._inner
    taken = []
    for number, (source, name) in enumerate(runs):
        inner = inner.with_estimates({name: source[name]}, f"run {number}")
        taken.append(Taken(record_of(source, [name], str(number)), [name]))
    return with_companions(inner, taken), taken


def test_a_rate_constant_keeps_its_temperature_and_the_other_amines_keep_their_rates():
    fitted = absorber({"k2_T": 333.15, "k2[MEA]": 40.0})
    model, (taken,) = taking(absorber(), (fitted, "k2[MEA]"))
    assert (model.values["k2_T"], model.values["k2[MEA]"]) == (333.15, 40.0)
    pacheco = 6.28e-3 * np.exp(48.9e3 / regress.R * (1 / 313 - 1 / 333.15))
    assert model.values["k2[MDEA]"] == pytest.approx(pacheco)
    assert not list(differences(model, taken))

    model, (taken,) = taking(absorber({"k2_T": 313.15}), (fitted, "k2[MEA]"))
    assert any(
        "another meaning to its k2[MEA]" in text and "set k2_T = 333.15" in text for text in differences(model, taken)
    )
    with pytest.raises(regress.InputError, match=r"gives k2\[MDEA\] at the default of 313.15"):
        taking(absorber({"k2[MDEA]": 0.007}), (fitted, "k2[MEA]"))
    with pytest.raises(regress.InputError, match="only one k2_T"):
        taking(absorber(), (fitted, "k2[MEA]"), (absorber(), "k2[MDEA]"))


def test_merged_exports_refuse_a_rate_constant_at_another_temperature():
    def run(amine, T):
        model = absorber({"k2_T": T})._inner.restricted(["carbon dioxide", "water", amine])
        return SimpleNamespace(name=f"run {amine}", model=model, estimates={f"k2[{amine}]": None}, datasets=[])

    assert merge([run("MEA", 333.15), run("MDEA", 333.15)], "first")[0].values["k2_T"] == 333.15
    with pytest.raises(regress.InputError, match=r"k2\[MDEA\] of run MDEA is stated at k2_T = 305"):
        merge([run("MEA", 333.15), run("MDEA", 305.0)], "first")


def test_an_association_scheme_goes_with_its_energy():
    fitted = regress.model("pc-saft", ["methanol"], {"sites[methanol]": "3B"})
    model, _ = taking(regress.model("pc-saft", ["methanol"]), (fitted, "epsilon_k_ab[methanol]"))
    assert model.options["sites[methanol]"] == "3B"


def test_the_constants_of_an_own_model_go_together():
    def density(row, rho0=1000.0, T_ref=298.15):
        return rho0 - 0.3 * (row.T - T_ref)

    fitted = regress.model(density, ["water"], {"T_ref": 350.0})
    assert taking(regress.model(density, ["water"]), (fitted, "rho0"))[0].values["T_ref"] == 350


def test_a_pure_row_that_holds_much_of_chi2_is_named(first):
    assert not any("of pure" in warning for warning in first.warnings)
    (warning,) = [text for text in fit(made_up_rows("off", 1.1)).warnings if "of pure" in text]
    assert warning.startswith("1 row of pure water holds") and "vapour pressure of water" in warning


def test_a_spec_that_names_the_wrong_table_is_told_of_the_others(command, workspace):
    made_up_rows("mine")
    select_table("mine", "density", PAIR, {"T [K]": [300], "P [Pa]": [1e5], "x[ethanol]": [0.5], "rho [kg/m3]": [850]})
    for data, message in (
        ('dataset = "mine"\nuncertainty = { rho = "1%" }', "those of mine (vle). A table of another kind"),
        ('dataset = "min*"', 'list the names: ["mine", "mine.density"]'),
    ):
        (workspace / "wrong.toml").write_text(f"{SPEC}[[data]]\n{data}\n")
        refused = command("evaluate", "wrong.toml")
        assert refused.code == 2 and message in refused.err and "mine.density" in refused.err
