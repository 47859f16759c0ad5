"""The arguments of one confidence call hold for that call alone, and the stored run says what gave its intervals."""

import pytest
from support import KIJ

import regress

SPEC = f"""
[model]
type = "peng-robinson"
components = ["methane", "CO2"]
[parameters]
"{KIJ}" = {{}}
"kij_T[methane,CO2]" = {{}}
[[data]]
components = ["methane", "CO2"]
kind = "vle"
T = [270, 295]
residual = "bubble-pressure"
quantities = ["P"]
uncertainty = {{ P = "0.2%" }}
[confidence]
walkers = 12
steps = 24
"""
# Together these calls change every key of [confidence].
UNUSUAL_CALLS = {
    "profile": {"scale": "none", "contours": True},
    "monte_carlo": {"samples": 30, "seed": 5, "scale": "none"},
    "bootstrap": {"samples": 30, "seed": 6, "resample": "sources"},
    "mcmc": {"samples": 30, "seed": 7, "scale": "none", "noise": "common", "walkers": 16, "steps": 20},
}


@pytest.fixture
def problem(workspace):
    (workspace / "spec.toml").write_text(SPEC)
    return regress.load("spec.toml")


def stored_settings(command):
    return command("runs", "show", "last", "--json").json["spec"]["confidence"]


def width(found):
    return (found.summary["high"] - found.summary["low"]).to_numpy()


@pytest.mark.parametrize("reloaded", [False, True])
@pytest.mark.parametrize("method", UNUSUAL_CALLS)
def test_a_call_leaves_no_trace_in_the_next(problem, command, method, reloaded):
    expected = problem.fit().profile()
    expected_settings = stored_settings(command)

    result = problem.fit()
    getattr(result, method)(**UNUSUAL_CALLS[method])
    assert stored_settings(command).items() >= UNUSUAL_CALLS[method].items()
    if reloaded:
        result = regress.load_run()
    assert width(result.profile()) == pytest.approx(width(expected), rel=1e-6)
    assert stored_settings(command) == expected_settings


def test_the_scale_matters_in_this_fit(problem):
    """Otherwise the test above could not see a `scale` that lingers."""
    result = problem.fit()
    assert (width(result.profile(scale="none")) < 0.7 * width(result.profile())).all()


def test_mcmc_returns_to_the_chains_of_the_spec(problem, command):
    result = problem.fit()
    result.mcmc(**UNUSUAL_CALLS["mcmc"])
    chains = result.mcmc(30).chains
    assert list(chains) == problem.names and len(chains[KIJ]) == 12
    assert stored_settings(command).items() >= {"walkers": 12, "steps": 24, "scale": "auto", "seed": 1}.items()


def test_the_settings_given_to_the_fit_stay(problem):
    unscaled = width(problem.fit().profile(scale="none"))
    problem.fit(scale="none").profile(scale="always")
    assert width(regress.load_run().profile()) == pytest.approx(unscaled, rel=1e-6)


@pytest.mark.parametrize("method", ["profile", "monte_carlo"])
def test_a_rerun_repeats_the_reported_intervals_and_keeps_the_defaults(problem, command, method):
    result = problem.fit()
    usual = width(result.profile())
    reported = getattr(result, method)(**UNUSUAL_CALLS[method]).summary
    again = command("runs", "rerun", "last", "--json").json
    assert again["agrees"]
    assert again["parameters"][KIJ]["interval"] == pytest.approx(reported.loc[KIJ, ["low", "high"]].tolist(), rel=1e-6)
    assert width(regress.load_run().profile()) == pytest.approx(usual, rel=1e-5)
