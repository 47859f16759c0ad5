"""The names of components and columns, and the spellings of units."""

import chemicals
import pytest

from regress.data import columns, units
from regress.data.components import critical_constants, resolve
from regress.errors import InputError


@pytest.mark.parametrize(
    ("text", "name", "cas"),
    [
        ("mdea", "MDEA", "105-59-9"), ("DEA", "DEA", "111-42-2"), ("AMP", "AMP", "124-68-5"),
        ("C1", "methane", "74-82-8"), ("CO", "carbon monoxide", "630-08-0"), ("Co", "cobalt", "7440-48-4"),
        ("sodium chloride", "NaCl", "7647-14-5"), ("124-38-9", "carbon dioxide", "124-38-9"), ("c20+", "C20+", None),
        ("PYRIDINE", "pyridine", "110-86-1"), ("SF6", "sulfur hexafluoride", "2551-62-4"),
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
    ],
)  # fmt: skip
def test_units(text, column, value):
    assert units.to_si(text, column) == pytest.approx(value, rel=1e-12)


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
