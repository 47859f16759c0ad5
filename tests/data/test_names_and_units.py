"""The names of components and columns, and the spellings of units."""

import chemicals
import pytest

from regress.data import columns, units
from regress.data.components import critical_constants, resolve
from regress.data.dataset import Dataset
from regress.documents import read_toml
from regress.errors import InputError


@pytest.mark.parametrize(
    ("text", "name", "cas"),
    [
        ("mdea", "MDEA", "105-59-9"), ("DEA", "DEA", "111-42-2"), ("AMP", "AMP", "124-68-5"),
        ("C1", "methane", "74-82-8"), ("CO", "carbon monoxide", "630-08-0"), ("Co", "cobalt", "7440-48-4"),
        ("sodium chloride", "NaCl", "7647-14-5"), ("124-38-9", "carbon dioxide", "124-38-9"), ("c20+", "C20+", None),
        ("PYRIDINE", "pyridine", "110-86-1"), ("SF6", "sulfur hexafluoride", "2551-62-4"),
        ("THF", "tetrahydrofuran", "109-99-9"), ("MTBE", "tert-butyl methyl ether", "1634-04-4"),
        ("NMP", "1-methyl-2-pyrrolidinone", "872-50-4"), ("R-1234yf", "2,3,3,3-Tetrafluoropropene", "754-12-1"),
        ("freon F-23", "fluoroform", "75-46-7"), ("HFC-134a", "R134a", "811-97-2"),
        ("trans-2-butene", "trans-2-butene", "624-64-6"), ("propylene glycol", "1,2-propanediol", "57-55-6"),
    ],
)  # fmt: skip
def test_names(text, name, cas):
    assert (resolve(text).name, resolve(text).cas) == (name, cas)


@pytest.mark.parametrize(
    ("text", "message"),
    [("methne", "did you mean 'methane'"), ("C4H10", "butane or isobutane"), ("CCO", "unknown"), ("liquid", "unknown")],
)
def test_doubtful_names_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        resolve(text)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("petroleum ether", "a mixture"), ("naphthene", "a family"), ("benzine", "a mixture"),
        ("polyethylene", "a polymer"), ("polyvinyl chloride", "a polymer"), ("polyethylene glycol", "a polymer"),
        ("dichloroethylene", "several isomers"), ("dichlorobenzene", "such as 1,2-dichlorobenzene"),
        ("dimethylcyclohexane", "several isomers"), ("methylnaphthalene", "several isomers"), ("xylene", "isomers"),
        ("2-butene", "cis or the trans"), ("2-pentene", "cis or the trans"),
    ],
)  # fmt: skip
def test_a_name_of_no_single_substance_is_refused(text, reason):
    with pytest.raises(InputError, match=reason):
        resolve(text)


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("butanol", "is taken as 1-butanol"),
        ("1,2-dimethylcyclohexane", "mixture of its cis and trans"),
        ("decahydronaphthalene", "mixture of its cis and trans"),
        ("pyridine", ""),
    ],
)
def test_an_import_warns_of_an_isomer_that_is_only_customary(load, name, warning):
    warnings = load("T/K,rho/(kg/m3)\n298,800", components=name).warnings
    assert [warning in line for line in warnings] == ([True] if warning else [])


def test_a_stored_substance_of_the_users_own_keeps_a_name_that_is_also_an_abbreviation(db, store):
    store.add([Dataset("own", "density", ("THF",), {"T": [298], "rho": [880]})], "made up")
    assert db.select(components="THF").datasets[0].name == "own"


def test_a_spec_in_another_code_page_warns(tmp_path, caplog):
    for encoding in ("utf-8", "cp1251"):
        (tmp_path / "spec.toml").write_bytes('title = "Метан"'.encode(encoding))
        read_toml(tmp_path / "spec.toml")
        assert ("save it as UTF-8" in caplog.text) == (encoding == "cp1251")


@pytest.mark.parametrize("name", ["methane", "water", "MDEA"])
def test_constants_are_the_first_choice_of_chemicals(name):
    component = resolve(name)
    found = {key: value for key, (value, _) in critical_constants(component).items()}
    assert found == pytest.approx({key: getattr(chemicals, key)(component.cas) for key in ("Tc", "Pc", "omega")})


def test_columns():
    assert list(map(columns.canonical, ["X[CO2]", "p", "P[H2S]"])) == ["x[carbon dioxide]", "P", "p[hydrogen sulfide]"]
    with pytest.raises(InputError, match="did you mean 'gamma'"):
        columns.canonical("gama")


@pytest.mark.parametrize(
    ("text", "column", "value"),
    [
        ("25 degC", "T", 298.15), ("77 °F", "T", 298.15), ("10 barg", "P", 1101325), ("0 psig", "P", 101325),
        ("1 bar(g)", "P", 201325), ("760 Torr", "P", 101325), ("2 MPA", "P", 2e6), ("2 mPa", "P", 2e-3),
        ("1 g·cm⁻³", "rho", 1000), ("22.414 NL/min", "rate", 1 / 60), ("3 mmol/mol", "x[water]", 0.003),
        ("2 molal", "m[NaCl]", 2), ("2 mol/kg H2O", "m[NaCl]", 2), ("72 dyn/cm", "sigma", 0.072),
        ("2 MN/m2", "P", 2e6), ("2 MN/M2", "P", 2e6), ("2 kN/m²", "P", 2e3), ("2 mN/m2", "P", 2e-3),
        ("2 N/sqm", "P", 2),
        ("72 mJ/m2", "sigma", 0.072), ("72 MN/M", "sigma", 0.072), ("2 MJ/kmol", "hE", 2e3), ("5 mK", "T", 0.005),
    ],
)  # fmt: skip
def test_units(text, column, value):
    assert units.to_si(text, column) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("unit", "target", "factor"),
    [
        ("mW/(m K)", "W/(m K)", 1e-3), ("mW/m/K", "W/(m K)", 1e-3), ("mW/mK", "W/(m K)", 1e-3),
        ("MW/(M K)", "W/(m K)", 1e-3), ("W/(cm K)", "W/(m K)", 100), ("kW", "W", 1e3), ("MW/m2", "W/m2", 1e6),
        ("mV", "V", 1e-3), ("kHz", "Hz", 1e3),
    ],
)  # fmt: skip
def test_units_that_only_a_users_own_columns_have(unit, target, factor):
    assert units.factor_to(unit, target) == pytest.approx(factor)


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("1 M", "m[NaCl]", "'M' is not a unit of molality"),
        ("1 g/kg", "x[water]", "'g/kg' is not a unit of x.water., the mole fraction"),
        ("1 K", "P", "'K' is not a unit of pressure"),
        ("1 C٣", "T", "is not a unit of temperature"),
        ("1 Pa**9**9**9", "P", "is not a unit of pressure"),
        ("1,5 bar", "P", "is not a number with a unit"),
        ("1e999 Pa", "P", "is not a finite number"),
    ],
)
def test_wrong_units_are_refused(text, column, message):
    with pytest.raises(InputError, match=message):
        units.to_si(text, column)
