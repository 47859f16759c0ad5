"""Chained fits, on a model that has nothing to do with columns: ethane's ω from vapour pressures, then k_ij."""

from dataclasses import replace

import numpy as np
import pytest
from support import METHANE_ETHANE, binary, methane_ethane, select_table, solved

import regress
from regress.confidence.chained import with_carried_errors

pytestmark = pytest.mark.slow

OMEGA, KIJ = "omega[ethane]", "kij[methane,ethane]"
FIXED = "".join(f'"{name}" = {value}\n' for name, value in METHANE_ETHANE.items() if name != OMEGA)


def spec(fitted, dataset, uncertainty, chain=""):
    head = '[model]\ntype = "peng-robinson"\ncomponents = ["methane", "ethane"]\n'
    data = f'[[data]]\ndataset = "{dataset}"\nuncertainty = {{ P = "{uncertainty}" }}\n[confidence]\nscale = "none"\n'
    return f'{head}{chain and "[[chain]]"}\n{chain}\n[parameters]\n{FIXED}"{fitted}" = {{}}\n{data}'


@pytest.fixture
def second(workspace):
    """Writes the second spec with this link, and gives its path."""
    T, x = np.linspace(200, 260, 6), np.linspace(0.02, 0.2, 6)
    pure = solved(methane_ethane(), "saturation", T=T, x=binary(0 * T))["P"]
    select_table("pure", "vapor_pressure", ["ethane"], {"T [K]": T, "P [Pa]": 1.01 * pure})
    for name, amounts in (("mixed", x), ("richer", x + 0.2)):
        P = solved(methane_ethane(0.01), "bubble-pressure", T=T, x=binary(amounts))["P"]
        select_table(name, "vle", ["methane", "ethane"], {"T [K]": T, "P [Pa]": P, "x[methane]": amounts})
    (workspace / "first.toml").write_text(spec(OMEGA, "pure", "2%"))

    def write(link='spec = "first.toml"', fitted=KIJ):
        (workspace / "second.toml").write_text(spec(fitted, "mixed", "0.5%", link))
        return "second.toml"

    return write


def test_the_carried_error_is_that_of_refitting_at_other_carried_values(second):
    result = regress.load(second()).fit()
    chain = result.to_dict()["confidence"]["chain"]
    omega, data = chain["parameters"][OMEGA], regress.Database().select(dataset="mixed")
    assert result.model[OMEGA] == omega["value"] != METHANE_ETHANE[OMEGA]
    low, middle, high = (
        regress.fit(
            result.model.with_values({OMEGA: omega["value"] + step * omega["stderr"]}),
            data,
            [KIJ],
            uncertainty={"P": "0.5%"},
            scale="none",
        ).parameters.loc[KIJ]
        for step in (-1, 0, 1)
    )
    carried = (high["value"] - low["value"]) / 2
    assert abs(carried) > middle["stderr"]
    total = np.hypot(carried, middle["stderr"])
    assert result.parameters.loc[KIJ, "stderr"] == pytest.approx(total, rel=0.02)
    assert chain["shares"][KIJ] == pytest.approx((carried / total) ** 2, rel=0.02)
    for method in (result.profile, result.monte_carlo, result.mcmc):
        method()
        found = result.parameters.loc[KIJ]
        assert found["high"] - found["low"] == pytest.approx(2 * 1.96 * total, rel=0.06)


@pytest.mark.parametrize("method", ["covariance", "monte-carlo"])
def test_a_prediction_has_the_errors_of_both_fits_and_their_correlation(second, command, method):
    run = command("fit", second(), "--confidence", method, "--json").json

    def width(*state):
        found = command("calc", "second.toml", *state, "--run", run["run"], "--no-model-error", "--json").json
        return np.diff(found["intervals"]["P"])[0] / found["P"] / (2 * 1.96)

    assert width("saturation", "--T", 225, "--x", "0,1") == pytest.approx(0.02 / np.sqrt(6), rel=0.15)
    # Where k_ij was fitted it makes up for ω, so the pressure is known as well as it was measured.
    assert width("bubble-pressure", "--T", 225, "--x", "0.09,0.91") < 0.003


def test_a_spec_is_fitted_only_when_no_stored_run_is_its_own(second, command, workspace):
    def count():
        regress.load(second())
        return len(command("runs", "list", "--json").json["runs"])

    assert [count(), count()] == [1, 1]
    (workspace / "first.toml").write_text(spec(OMEGA, "pure", "3%"))
    assert count() == 2


def test_a_run_a_typed_covariance_and_a_rerun_give_the_same(second, command, workspace):
    first = regress.load("first.toml").fit()
    by_run = regress.load(second(f'run = "{first.run}"')).fit()
    assert command("runs", "rerun", by_run.run, "--json").json["agrees"]
    typed = f'parameters = ["{OMEGA}"]\ncovariance = [[{first.parameters["stderr"].iloc[0] ** 2}]]'
    path = workspace / second(typed)
    path.write_text(path.read_text().replace("[parameters]", f'[parameters]\n"{OMEGA}" = {first.model[OMEGA]}'))
    errors = regress.load(path).fit().parameters["stderr"]
    assert errors.iloc[0] == pytest.approx(by_run.parameters["stderr"].iloc[0], rel=1e-6)
    assert command("report", by_run.run).code == 0


def test_a_third_fit_carries_both_with_their_correlation(second, workspace):
    middle = regress.load(second()).fit().to_dict()["confidence"]["chain"]
    third = spec("kij_T[methane,ethane]", "richer", "0.5%", 'spec = "second.toml"')
    (workspace / "third.toml").write_text(third)
    document = regress.load("third.toml").fit().to_dict()
    chain = document["confidence"]["chain"]
    origins = {name: document["model"]["parameters"][name]["origin"] for name in (KIJ, OMEGA)}
    assert origins[OMEGA] == f"run {middle['parameters'][OMEGA]['run']}" != origins[KIJ]
    assert list(chain["parameters"]) == [KIJ, OMEGA]
    assert np.array(chain["covariance"])[1:, 1:] == pytest.approx(np.array(middle["covariance"]))


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ('spec = "second.toml"', "chained to itself"),
        ('spec = "missing.toml"', "missing.toml"),
        ('run = "abc"', "no stored runs"),
        ('spec = "first.toml"\nrun = "last"', "give one of"),
        ('spec = "first.toml"\nparameters = ["omega[methane]"]', "did not fit omega"),
        ('spec = "first.toml"\n[[chain]]\nspec = "first.toml"', "carried twice"),
        (f'parameters = ["{OMEGA}"]\ncovariance = [[-1.0]]', "positive semidefinite"),
        (f'parameters = ["{KIJ}"]\ncovariance = [[1.0]]', "both carried and fitted"),
    ],
)
def test_a_broken_link_is_refused(second, link, message):
    with pytest.raises(regress.InputError, match=message):
        regress.load(second(link))


def test_an_interval_that_excludes_the_optimum_is_widened_where_it_lies(second):
    run = regress.load(second()).fit()._run
    values = run.assessment.values
    own = replace(run.estimate, details={}, interval=values[:, None] + [0.118, 0.122])
    low, high = with_carried_errors(run.assessment, own).interval[0] - values[0]
    assert 0 < low < 0.118
    assert (low + high) / 2 == pytest.approx(0.12)
