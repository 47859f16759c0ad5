"""A fit whose minimisation has ended is shown, whatever goes wrong afterwards."""

import pytest
from support import DEMO, KIJ

import regress
from regress.confidence import catalogue


@pytest.fixture
def fail_with(monkeypatch):
    """Makes Monte Carlo sampling raise an error."""

    def install(error):
        def sample(*_):
            raise error

        monkeypatch.setitem(catalogue.METHODS, "monte-carlo", sample)

    return install


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (regress.SolveError("every refit failed"), 1, "error: every refit failed"),
        (regress.InputError("too few rows"), 2, "too few rows"),
        (MemoryError(), 2, "not enough memory"),
        (KeyboardInterrupt(), 130, "--resume"),
    ],
)
def test_the_fit_is_printed_with_the_error(command, fail_with, error, code, message):
    fail_with(error)
    done = command("fit", DEMO)
    assert done.code == code and message in done.err
    assert "0.097" in done.out and "covariance" in done.out and regress.load_run().run in done.out


def test_a_real_refusal_of_the_method_leaves_the_json_of_the_fit(command):
    """One source cannot be resampled."""
    done = command("fit", DEMO, "--confidence", "bootstrap", "--resample", "sources", "--json")
    assert done.code == 2 and done.json["error"] in done.err
    assert done.json["confidence"]["method"] == "covariance"
    assert done.json["parameters"][KIJ]["value"] == pytest.approx(0.097, abs=1e-3)


@pytest.mark.parametrize(("error", "code"), [(regress.SolveError("every refit failed"), 1), (MemoryError(), 2)])
def test_a_batch_shows_the_fit_too(command, workspace, fail_with, error, code):
    fail_with(error)
    (workspace / "plain.toml").write_text(DEMO.read_text().partition("[confidence]")[0])
    done = command("fit", "plain.toml", DEMO, "--json")
    plain, sampled = done.json["fits"]
    assert done.code == code and "error" in sampled and "error" not in plain
    assert sampled["parameters"][KIJ]["interval"] == pytest.approx(plain["parameters"][KIJ]["interval"])


def test_in_python_the_error_is_raised_and_the_fit_is_stored(workspace, fail_with):
    fail_with(regress.SolveError("every refit failed"))
    with pytest.raises(regress.SolveError, match="every refit failed"):
        regress.load(DEMO).fit()
    assert regress.load_run().model[KIJ] == pytest.approx(0.097, abs=1e-3)
    [outcome] = regress.fit_all([DEMO])
    assert isinstance(outcome, regress.SolveError)
