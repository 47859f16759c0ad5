"""Petroleum cuts, fluid analyses, and one number that drives several parameters."""

import shutil

import numpy as np
import pytest
from support import binary, select_table, solved

import regress

ALKANES = ["methane", "butane", "heptane", "decane"]
HEAVY = {"kij_heavy": "kij[methane,heptane..decane]"}
ANALYSIS = """# kind: composition
# components: methane; propane; C7; C20+
# source: synthetic, made by a test
x[methane],x[propane],x[C7],x[C20+],M[C7] [g/mol],M[C20+] [g/mol],rho[C7] [g/cm3]
0.7,0.1,0.15,0.05,96,350,0.738
"""


@pytest.mark.skipif(shutil.which("java") is None, reason="NeqSim needs Java")
@pytest.mark.parametrize(("type", "system"), [("srk", "SystemSrkEos"), ("peng-robinson", "SystemPrEos")])
@pytest.mark.parametrize(("M", "rho"), [(0.096, 738), (0.181, 824), (0.362, 877)])
def test_a_cut_has_neqsims_constants(type, system, M, rho):
    theirs = getattr(pytest.importorskip("neqsim").jneqsim.thermo.system, system)(300.0, 10.0)
    theirs.addTBPfraction("C7", 1.0, M, rho / 1000)
    cut = theirs.getComponent(0)
    ours = regress.model(type, ["C7"], {"M[C7]": M, "rho[C7]": rho})
    slope = {"srk": (-0.176, 1.574, 0.48), "peng-robinson": (-0.26992, 1.54226, 0.37464)}[type]
    assert ours["Tc[C7]"] == pytest.approx(cut.getTC(), rel=1e-5)
    # NeqSim turns atm into bar with exp(0.01325), not 1.01325.
    assert ours["Pc[C7]"] == pytest.approx(cut.getPC() * 101325 / np.exp(0.01325), rel=1e-5)
    assert np.polyval(slope, ours["omega[C7]"]) == pytest.approx(cut.getAttractiveTerm().getm(), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("type", ["peng-robinson", "srk", "cpa", "saft"])
def test_the_molar_mass_of_a_cut_is_recovered_from_bubble_pressures(workspace, type):
    true = regress.model(type, ["methane", "C7+"], {"M[C7+]": 0.14})
    x = np.linspace(0.1, 0.4, 4)
    T = np.full(4, 350.0)
    P = solved(true, "bubble-pressure", T=T, x=binary(x))["P"]
    data = select_table("oil", "vle", true.components, {"T [K]": T, "P [Pa]": P, "x[methane]": x})
    found = regress.fit(true.with_values({"M[C7+]": 0.12}), data, ["M[C7+]"]).model
    assert found.parameters["value"].to_dict() == pytest.approx(true.parameters["value"].to_dict(), rel=1e-5)


def test_a_given_constant_of_a_cut_stops_following_its_molar_mass():
    light = regress.model("srk", ["C7"], {"M[C7]": 0.096, "Tc[C7]": 540})
    heavy = light.with_values({"M[C7]": 0.11})
    assert heavy["Tc[C7]"] == 540
    assert heavy["Pc[C7]"] < light["Pc[C7]"]


def test_an_analysis_gives_components_constants_and_the_feed(workspace):
    (workspace / "oil.csv").write_text(ANALYSIS)
    model = regress.model("srk", ["water"], analysis="oil.csv")
    assert model.components == ["methane", "propane", "C7", "C20+", "water"]
    assert (model["M[C20+]"], model["rho[C7]"]) == pytest.approx((0.35, 738))
    assert "Søreide" in model.parameters.loc["rho[C20+]", "origin"]
    dry = regress.model("srk", analysis="oil.csv")
    assert dry.calc("flash", T=350, P=5e6) == dry.calc("flash", T=350, P=5e6, z=[0.7, 0.1, 0.15, 0.05])


@pytest.mark.slow
def test_a_group_acts_as_its_members_and_has_the_sum_of_their_gradients(workspace):
    members = ["kij[methane,heptane]", "kij[methane,decane]"]
    x = {"x[methane]": [0.2, 0.3], "x[butane]": [0.3, 0.2], "x[heptane]": [0.3, 0.2], "x[decane]": [0.2, 0.3]}
    select_table("oil", "vle", ALKANES, {"T [K]": [320, 350], "P [MPa]": [5, 8], **x})
    head = f'data = [{{ dataset = "oil" }}]\n[model]\ntype = "srk"\ncomponents = {ALKANES}\n'
    (workspace / "apart.toml").write_text(head + "[parameters]\n" + "".join(f'"{m}" = {{}}\n' for m in members))
    (workspace / "joined.toml").write_text(head + f"groups.kij_heavy = {members}\n[parameters]\nkij_heavy = {{}}\n")
    apart = regress.load("apart.toml")
    joined = regress.load("joined.toml")
    assert joined.residuals([0.04]) == pytest.approx(apart.residuals([0.04, 0.04]), rel=1e-8)
    assert joined.jacobian([0.04])[:, 0] == pytest.approx(apart.jacobian([0.04, 0.04]).sum(axis=1), rel=1e-7)

    result = joined.fit()
    result.export("toml", "out")
    (file,) = (workspace / "out").glob("*.toml")
    for components in (None, ALKANES[::-1], ["decane", "methane"]):
        stored = regress.model(file=file, components=components)
        assert stored["kij[methane,decane]"] == stored["kij_heavy"] == result.model["kij_heavy"] != 0
        assert stored.with_values({"kij_heavy": 0.1})["kij[methane,decane]"] == 0.1
    assert joined.evaluate(result.run).statistics["chi2"] == pytest.approx(result.statistics["chi2"])


def test_a_member_of_a_group_cannot_be_set():
    with pytest.raises(regress.InputError, match="is in the group kij_heavy"):
        regress.model("srk", ALKANES, groups=HEAVY).with_values({"kij[decane,methane]": 0.1})
    with pytest.raises(regress.InputError, match="is in the group kij_heavy"):
        regress.model("srk", ALKANES, {"kij[decane,methane]": 0.1}, groups=HEAVY)


def test_a_member_of_a_group_cannot_be_fitted(workspace):
    data = regress.Database().select("vle", ["methane", "CO2"])
    model = regress.model("srk", ["methane", "CO2"], groups={"both": "kij[methane,CO2]"})
    with pytest.raises(regress.InputError, match="is in the group both"):
        regress.fit(model, data, ["kij[methane,CO2]"])


@pytest.mark.parametrize(
    ("components", "values", "options", "message"),
    [
        (["C7"], {}, {}, r"M\[C7\]"),
        (["C7"], {"M[C7]": 96}, {}, "outside the range"),
        (["methane", "C7"], {"M[methane]": 0.1}, {}, "only for a petroleum cut"),
        (ALKANES, {}, {"groups": "kij"}, "must be a table"),
        (ALKANES, {}, {"groups": {"kij": "kij[methane,butane]"}}, "that no parameter has"),
        (ALKANES, {}, {"groups": {"a": "kij[methane,butane..octane]"}}, "octane is not in the model"),
        (ALKANES, {}, {"groups": {"a": ["kij[methane,butane]", "Tc[butane]"]}}, "one unit"),
        (ALKANES, {}, {"groups": HEAVY | {"a": "kij[decane,methane]"}}, "already in the group kij_heavy"),
        (None, {}, {"analysis": "missing.csv"}, "missing.csv"),
    ],
)
def test_a_mistake_is_named(components, values, options, message):
    with pytest.raises(regress.InputError, match=message):
        regress.model("srk", components, values, **options)
