"""Refusals and warnings that must point to what works. The tensions are made up."""

import pandas as pd
import pytest

import regress

pytestmark = pytest.mark.usefixtures("workspace")


def test_a_gas_in_a_solvent_without_salt_is_a_tie_line_which_calc_offers():
    model = regress.model("srk", ["methane", "decane"], {"kij[methane,decane]": 0.04})
    with pytest.raises(regress.InputError, match="ask for tie-line"):
        model.calc("gas-solubility", T=300, P=5e6, x=[0, 1])
    line = model.calc("tie-line", T=300, P=5e6)
    bubble = model.calc("bubble-pressure", T=300, x=line["x"])
    assert [bubble["P"], *bubble["y"]] == pytest.approx([5e6, *line["y"]], rel=1e-7)
    assert model.calc("tie-line", T=300, P=[5e6, 6e6])["x[methane]"][0] == pytest.approx(line["x"][0])
    with pytest.raises(regress.InputError, match=r"two components|binary"):
        regress.model("srk", ["methane", "ethane", "decane"]).calc("tie-line", T=300, P=5e6)
    with pytest.raises(regress.InputError, match=r"choose from .*tie-line"):
        model.calc("qqq", T=300)


def test_a_refused_export_names_the_programs_that_have_the_model():
    model = regress.model("wilson", ["ethanol", "water"])
    frame = pd.DataFrame({"T [K]": 298.15, "x[ethanol]": [0.3, 0.5, 0.7], "hE [J/mol]": [300.0, 350.0, 290.0]})
    database = regress.Database()
    database.import_frame(frame, "heats", components="ethanol; water")
    result = regress.fit(model, database.select(dataset="heats"), ["A[ethanol,water]"])
    for target in ("dwsim", "aspen"):
        with pytest.raises(regress.InputError, match=r"Programs that have this model: thermo$"):
            result.export(target, target)


def test_a_mixtures_tension_after_that_of_the_pure_fluid():
    database = regress.Database()
    pure = pd.DataFrame({"T [K]": [260, 280, 300], "sigma [mN/m]": [11.8, 9.2, 6.8]})
    database.import_frame(pure, "pure", components="propane")
    mixed = pd.DataFrame({"T [K]": 280, "x[methane]": [0.1, 0.2, 0.3], "sigma [mN/m]": [7.2, 5.2, 3.4]})
    database.import_frame(mixed, "mixed", components="methane; propane")
    model = regress.model("peng-robinson", ["methane", "propane"], interface="gradient-theory")
    first = regress.fit(model, database.select(dataset="pure"), ["influence[propane]"], uncertainty={"sigma": 0.1})
    assert any("the uncertainty of sigma, 0.1 N/m, exceeds every measured value" in text for text in first.warnings)

    rows = database.select(dataset="mixed")
    second = regress.fit(model.with_runs(first.run), rows, ["mij[methane,propane]"], uncertainty={"sigma": "0.1 mN/m"})
    assert any("no value was given or fitted for kij[methane,propane]" in text for text in second.warnings)
    assert not any("exceeds every" in text for text in second.warnings)
    inside = second.predict("surface-tension", T=280, x=[0.2, 0.8])
    assert not any("outside the fitted range" in text for text in inside.warnings)
    beyond = second.predict("surface-tension", T=280, x=[0.4, 0.6])
    assert any("outside the fitted range (x[methane] from 0.1 to 0.3" in text for text in beyond.warnings)
