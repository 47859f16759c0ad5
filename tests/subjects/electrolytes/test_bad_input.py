import pytest
from support import select_table

import regress
from regress.data.dataset import Dataset
from regress.runs import catalogue

AMINE = ["CO2", "MDEA", "water"]
ABSORPTION = "CO2 + MDEA + H2O = MDEAH+ + HCO3-"


@pytest.mark.parametrize(
    ("components", "options", "message"),
    [
        (["water", "ZnCl2"], {}, r"ions of zinc chloride .* unknown; add them under \[model.ions\]"),
        (["water", "NaClO3"], {}, "ions of sodium chlorate"),
        (["water", "XyCl"], {}, "unknown component 'XyCl'"),
        (["water", "Na+"], {}, "is an ion; name its salt"),
        (["water"], {"ions": {"Zn": {"diameter": 6}}}, "needs a charge"),
        (["water"], {"ions": {"Zn": {"charge": 2}}}, "needs a diameter in Å"),
        (["water"], {"ions": {"Zn": {"charge": 2, "diameter": 6e-10}}}, "needs a diameter in Å"),
        (["water"], {"ions": {"Zn+": {"charge": 2, "diameter": 6}}}, "cannot have the charge 2"),
        (["water"], {"ions": {"Zn": {"charge": 2, "radius": 3}}}, "unknown key 'radius'"),
        (AMINE, {"reactions": [ABSORPTION]}, "must be a table"),
        (AMINE, {"reactions": {"a": "CO2 + MDEA"}}, "reaction 'a': write it as in"),
        (AMINE, {"reactions": {"a": "CO2 + MDEA = MDEAH+ + HCO3-"}}, "differ in (H, O|O, H)"),
        (AMINE, {"reactions": {"a": "HCO3- = CO2 + OH- + X+"}}, r"unknown ion 'X\+'"),
        (AMINE, {"reactions": {"a": ABSORPTION}}, r"no value for C1\[a\]"),
        (AMINE, {"reactions": {"a": ABSORPTION, "b": ABSORPTION}}, "not independent"),
    ],
)
def test_bad_models(components, options, message):
    with pytest.raises(regress.InputError, match=message):
        regress.model("e-scrk", components, **options)


@pytest.mark.parametrize(
    ("components", "name", "state", "message"),
    [
        (["water", "NaCl"], "activity", {"m": "NaCl=-1"}, r"m\[NaCl\] cannot be negative"),
        (["water", "NaCl"], "activity", {"m": "KCl=1"}, "KCl is not in the model"),
        (["water", "NaCl"], "activity", {"m": 1.0}, "names with values"),
        (["water", "NaCl"], "activity", {"m": "NaCl=1", "w": "NaCl=0.1"}, "given twice"),
        (["water", "NaCl"], "activity", {"m": "NaCl=1", "x": [0.9, 0.1]}, "not both"),
        (["water", "NaCl"], "activity", {"w": "NaCl=30"}, "leaves no water"),
        (["water", "NaCl"], "activity", {}, r"needs x \(or m"),
        (["water", "NaCl"], "critical-point", {"x": [0.9, 0.1]}, "of a mixture with ions"),
        (["water", "CO2"], "activity", {"m": "CO2=1"}, "needs a salt"),
        (["water", "CO2"], "bubble-pressure", {"loading": "CO2=0.5"}, "there is no amine in water, carbon dioxide"),
        (AMINE, "bubble-pressure", {"loading": "CO2=0.5"}, "a loading but no amine"),
        (AMINE, "bubble-pressure", {"w": "MDEA=0.3", "loading": "CO2=0.5"}, "no reaction of the model binds"),
        (AMINE, "gas-solubility", {"w": "MDEA=0.3", "P": 1e5}, "no reaction of the model binds"),
        (["water", "NaCl", "CO2", "methane"], "gas-solubility", {"m": "NaCl=1", "P": 1e6}, "fixes the amount of one"),
    ],
)
def test_bad_states(components, name, state, message):
    with pytest.raises(regress.InputError, match=message):
        regress.model("e-scrk", components).calc(name, T=300, **state)


@pytest.mark.parametrize(
    ("kind", "components", "columns", "message"),
    [
        ("osmotic", ["water", "NaCl"], {"m[NaCl]": [1, -1], "phi": [1, 1]}, "row 2: m is negative"),
        ("loading", ["water", "carbon dioxide"], {"loading[carbon dioxide]": [1, 1], "P": [1e5, 1e5]}, "no amine"),
        (
            "loading",
            ["water", "carbon dioxide", "MDEA"],
            {"w[MDEA]": [0.3, 0], "loading[carbon dioxide]": [1, 1], "P": [1e5, 1e5]},
            "row 2: there is a loading but no amine",
        ),
    ],
)
def test_bad_rows(kind, components, columns, message):
    with pytest.raises(regress.InputError, match=message):
        catalogue.kinds()[kind].plan(Dataset("rows", kind, components, {"T": [300, 300]} | columns), components, None)


def test_a_model_without_ions_refuses_their_rows(workspace):
    columns = {"T [K]": [300], "w[MDEA]": [0.3], "loading[CO2]": [0.5], "P [Pa]": [1e5]}
    with pytest.raises(regress.InputError, match="needs ions; use e-scrk, e-cpa or e-uniquac"):
        regress.evaluate(regress.model("scrk", AMINE), select_table("rows", "loading", AMINE, columns))


def test_a_model_file_cannot_be_built_on_itself_or_on_another_type(tmp_path):
    for base, message in (("own.toml", "built on itself"), ("models/cpa-solbraa2002.toml", "parameters for cpa")):
        (tmp_path / "own.toml").write_text(f'[model]\ntype = "e-scrk"\nfile = "{base}"\ncomponents = ["water"]')
        with pytest.raises(regress.InputError, match=message):
            regress.model(file=tmp_path / "own.toml")


def test_an_effective_permittivity_is_refused_where_water_is_scarce():
    model = regress.model(file="models/co2-mdea.toml", components=AMINE)
    with pytest.raises(regress.InputError, match=r"33\.6 mol/kg of MDEA is beyond this model: its permittivity, -81"):
        model.calc("bubble-pressure", T=313.15, w="MDEA=0.8", loading="CO2=0.1")


@pytest.mark.parametrize(
    ("components", "options", "message"),
    [
        (["water", "MgCl2"], {}, r"no value for r\[Mg\+\+\]"),
        (["water", "methane"], {}, r"no value for henry\[methane\]"),
        (["water", "NaCl"], {"values": {"q[Na+]": 0}}, "outside the range"),
        (["water", "NaCl"], {"values": {"W[Na+,water]": 0}}, "no parameter 'W'"),
        (["water", "NaCl"], {"values": {"henry[water]": 1e5}}, "is not in the model"),
        (["water", "NaCl"], {"values": {"u[Na+,Cl-]": 1, "u[Cl-,Na+]": 2}}, "a second time"),
        (["water", "NaCl"], {"mixing": "wong-sandler"}, "unknown key 'mixing'"),
        (["water"], {"reactions": {"water": "2 H2O = H3O+ + OH-"}}, r"has the proton as H\+"),
    ],
)
def test_bad_extended_uniquac_models(components, options, message):
    with pytest.raises(regress.InputError, match=message):
        regress.model(
            "e-uniquac", components, options.get("values"), **{k: options[k] for k in options.keys() - {"values"}}
        )


@pytest.mark.parametrize(
    ("components", "name", "state", "message"),
    [
        (["water", "NaCl"], "density", {"P": 1e5, "m": "NaCl=1"}, "cannot calculate density"),
        (["water", "CO2"], "flash", {"P": 1e5, "z": [0.5, 0.5]}, "cannot calculate flash"),
        (["CO2"], "bubble-pressure", {}, "needs water"),
        (["water", "CO2", "K2CO3"], "bubble-pressure", {"m": "K2CO3=1,CO2=0.5"}, "binds carbon dioxide to K2CO3"),
        (["water", "CO2", "KCl"], "bubble-pressure", {"m": "KCl=1", "loading": "CO2=1"}, "nor such a salt"),
    ],
)
def test_bad_extended_uniquac_states(components, name, state, message):
    with pytest.raises(regress.InputError, match=message):
        regress.model("e-uniquac", components).calc(name, T=300, **state)
