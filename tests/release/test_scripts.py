"""The fitting scripts run as they are written, and print what they promise."""

import re
import runpy

import pytest
from support import ROOT

pytestmark = pytest.mark.slow


@pytest.fixture
def printed_by(workspace, capsys):
    """Runs a script of fits/, and returns its output."""

    def run(script):
        runpy.run_path(str(ROOT / "fits" / script), run_name="__main__")
        return capsys.readouterr().out

    return run


def test_the_matrix_has_every_fitted_pair_and_is_exported(printed_by, workspace):
    printed = printed_by("kij-matrix.py")
    pairs = re.findall(r"^(.+) \+ (.+): \d+ rows", printed, re.MULTILINE)
    cells = re.findall(r"(-?\d\.\d{4}) ± (\d\.\d{4})", printed)
    assert ("carbon dioxide", "methane") in pairs
    assert len(cells) == len(pairs) and len(pairs) + printed.count("no data") == 21

    exported = (workspace / "kij-matrix" / "model.toml").read_text(encoding="utf-8")
    for first, second in pairs:
        assert f"kij[{first},{second}]" in exported or f"kij[{second},{first}]" in exported


def test_scipy_finds_the_same_minimum(printed_by):
    lines = re.findall(r"^(?:SciPy|regress) +(\S+) +chi-square (\S+)", printed_by("own-optimiser.py"), re.MULTILINE)
    theirs, ours = ([float(number) for number in line] for line in lines)
    assert ours == pytest.approx(theirs, rel=1e-4)
    assert ours[0] == pytest.approx(0.097, abs=1e-3)


def test_a_second_parameter_lowers_chi2_and_the_weights_sum_to_one(printed_by):
    lines = [line.split() for line in printed_by("compare-equations.py").splitlines() if "kij" in line]
    chi2, excess, weight = zip(*([float(cell) for cell in line[-3:]] for line in lines), strict=True)
    assert len(lines) == 6
    assert all(with_slope <= constant for constant, with_slope in zip(chi2[::2], chi2[1::2], strict=True))
    assert min(excess) == 0 and sum(weight) == pytest.approx(1, abs=0.03)
