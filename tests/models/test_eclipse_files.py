"""Files of Eclipse 300 as starting models. The fluid here is made up."""

import numpy as np
import pytest

import regress

FLUID = """-- a made-up oil
METRIC
NCOMPS
 5 /
EOS
 PR /
PRCORR
CNAMES
 'N2C1'
 C3
 C7-C12
 F1 F2 / anything may follow the slash
TCRIT
 188.0 369.8 600.0 -- a comment within a record
 750.0 9.0D2
/
PCRIT
 45.5 42.5 26.0 17.0 12.0 /
ACF
 0.012 0.152 0.38 0.72 1.05 /
MW
 16.3 44.097 120 240 450 /
OMEGAA
 5*0.45724 /
SSHIFT
 -0.19 -0.11 0.05 0.09 0.08 /
VCRIT
 0.099 0.203 0.5 0.95 1.7 /
BIC
 0.001
 0.02 0
 0.03 2*0
 0.04 0.005 2*0 /
LBCCOEF
 3* -0.04 0.009 /
ZI
 0.4 0.1 0.25 0.15 0.1 /
"""
NAMES = ["N2C1", "propane", "C7-C12", "C17", "C32"]
TC = [188.0, 369.8, 600.0, 750.0, 900.0]
PC = [45.5e5, 42.5e5, 26e5, 17e5, 12e5]


@pytest.fixture
def read(tmp_path):
    def model_of(text, encoding="utf-8"):
        (tmp_path / "oil.E300").write_bytes(text.encode(encoding))
        return regress.model(file=tmp_path / "oil.E300")

    return model_of


def each(model, symbol):
    return np.array([model[f"{symbol}[{name}]"] for name in model.components])


def test_every_number_arrives_with_its_meaning(read):
    model = read(FLUID)
    assert (model.components, model._inner.options["alpha"]) == (NAMES, "1978")
    assert (each(model, "Tc"), each(model, "Pc")) == (pytest.approx(TC), pytest.approx(PC))
    b = 0.0777960739 * regress.R * np.array(TC) / PC
    assert each(model, "c") / b == pytest.approx([-0.19, -0.11, 0.05, 0.09, 0.08])
    assert (model["kij[N2C1,C17]"], model["kij[propane,C32]"], model["kij[C17,C32]"]) == (0.03, 0.005, 0)
    assert (model["Vc[C32]"], model["M[C17]"], model["molar_mass[N2C1]"]) == pytest.approx((1.7e-3, 0.24, 0.0163))
    assert (model["lbc_a2"], model["lbc_a3"]) == (0.058533, -0.04)
    assert list(model._inner.feed.values()) == pytest.approx([0.4, 0.1, 0.25, 0.15, 0.1])


def test_multipliers_tune_the_heavy_components_and_keep_their_densities(read):
    model = read(FLUID)
    tuned = model.with_values({"Pc_multiplier": 0.9, "Vc_multiplier": 1.2})
    assert each(tuned, "Pc") / PC == pytest.approx([1, 1, 0.9, 0.9, 0.9])
    assert tuned["Vc[C32]"] == pytest.approx(1.2 * 1.7e-3)
    assert (tuned["rho[C32]"], tuned["c[propane]"]) == (model["rho[C32]"], model["c[propane]"])
    assert tuned["c[C32]"] > 2 * model["c[C32]"]


@pytest.mark.parametrize("stated", ["FIELD", "FILEUNIT\n FIELD /", ""])
def test_field_units_are_converted_whether_stated_or_shown_by_a_known_substance(read, stated):
    text = (
        FLUID.replace("METRIC", stated)
        .replace("188.0 369.8 600.0", "338.4 665.64 1080")
        .replace("750.0 9.0D2", "1350 1620")
    )
    text = text.replace("0.099 0.203", "1.59 3.25")
    model = read(text.replace("\n", "\r\n"), "utf-16")
    assert each(model, "Tc") == pytest.approx(TC)
    assert (model["Pc[C32]"], model["Vc[C32]"]) == pytest.approx((12 * 6894.757, 1.7 * 62.42796e-6))


def test_keywords_that_the_model_leaves_out_are_named(read):
    model = read(FLUID + "SSHIFTS\n 5*0.1 /\nPEDERSEN\n")
    warnings = regress.models.unit_checks.unit_warnings(model._inner)
    assert "the model leaves out these keywords of its file: SSHIFTS, PEDERSEN" in warnings


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 17.0 12.0", " 17.0", "line 17: PCRIT has 4 values, but needs 5"),
        ("1.05 /", "1.05", "ACF does not end with a slash"),
        ("0.152", "O.152", "ACF has 'O.152' as its value 2"),
        ("16.3", "1*", r"MW has '\*' as its value 1"),
        ("45.5", "-45.5", "PCRIT of N2C1 must be positive"),
        (" 5 /", " 6 /", "NCOMPS is 6, but CNAMES has 5"),
        (" PR /", " ZJ /", "only PR and SRK are read"),
        ("5*0.45724", "4*0.45724 0.5", "OMEGAA of F2 is 0.5"),
        ("METRIC", "FIELD", "says FIELD, but its critical temperatures are in METRIC"),
        ("METRIC", "LAB", "either METRIC or FIELD"),
        ("METRIC", "RUNSPEC\nPVT-M", "either METRIC or FIELD, not PVT-M"),
        ("1.05 /", "1.05 /\n 5*0.3 /", "ACF has several records"),
        ("MW\n", "MWS\n", "needs the keywords MW"),
        ("0.15 0.1 /", "0.15 0.3 /", "ZI needs a fraction of every component, summing to 1, but they sum to 1.2"),
        ("-- a made-up oil", "# oil", "line 1: '# oil' is no keyword"),
    ],
)
def test_a_faulty_file_is_refused(read, old, new, message):
    with pytest.raises(regress.InputError, match=f"oil.E300.*{message}"):
        read(FLUID.replace(old, new))
