"""Mole fractions beside a salt, which may be salt-free or count the salt as a molecule or as ions. Rows are made up."""

import numpy as np
import pandas as pd
import pytest

import regress
from regress.data.dataset import Dataset
from regress.observables.salt_basis import with_salts_as_molecules

pytestmark = pytest.mark.usefixtures("workspace")

WATER = 1 / 0.01801528  # mol/kg
UNSTATED = "does not say how x[carbon dioxide] counts the salt"
GAS = np.array([0.9, 0.6, 0.45])  # mol/kg
SALT = np.array([0.0, 2.0, 4.0])


def imported(name, count, **options):
    """Import the rows with an x that counts each mole of salt `count` times."""
    x = GAS / (GAS + WATER + count * SALT)
    frame = pd.DataFrame({"T [K]": 313.15, "P [bar]": [45, 50, 55], "m[NaCl] [mol/kg]": SALT, "x[CO2]": x})
    return regress.Database().import_frame(frame, name, components="CO2; water; NaCl", kind="solubility", **options)


def fitted(name):
    model = regress.model(file="models/pitzer-halides.toml", components=["CO2", "NaCl", "water"])
    return regress.fit(model, regress.Database().select(dataset=name), ["lambda[Na+,CO2]"])


def test_every_basis_gives_the_same_fit_and_an_unstated_one_is_warned_of():
    assert any(UNSTATED in warning for warning in imported("unstated", 1).warnings)
    unstated = fitted("unstated")
    assert any(UNSTATED in warning for warning in unstated.warnings)
    for basis, count in {"Salt free": 0, "molecules": 1, "ions": 2}.items():
        report = imported(f"count-{count}", count, set={"x_basis": basis})
        result = fitted(f"count-{count}")
        assert not any(UNSTATED in warning for warning in [*report.warnings, *result.warnings])
        assert list(result.points.measured) == pytest.approx(GAS / (GAS + WATER + SALT), rel=1e-6)
        assert list(result.parameters.value) == pytest.approx(list(unstated.parameters.value), rel=1e-4)
        assert ("is converted from the basis" in repr(result)) == (count != 1)


def test_a_fitted_row_is_inside_the_fitted_range_of_the_dissolved_gas():
    imported("rows", 1, set={"x_basis": "molecules"})
    result = fitted("rows")
    state = {"T": 313.15, "P": 50e5, "m": {"NaCl": 2.0}}
    found = result.model.calc("gas-solubility", **state)
    predicted = result.predict("gas-solubility", T=313.15, P=50e5, x=[0, 0.035, 0.965])
    assert not any("x[carbon dioxide] from" in warning for warning in [*found["warnings"], *predicted.warnings])
    assert "x_saturated that with the dissolved gas" in repr(found)
    dilute = result.model.calc("gas-solubility", **state | {"P": 2e5})
    assert any("x[carbon dioxide] from" in warning for warning in dilute["warnings"])


@pytest.mark.parametrize(("basis", "counts"), [("salt-free", (0, 0)), ("ions", (2, 3))])
@pytest.mark.parametrize("listed", [["methane", "carbon dioxide"], ["methane", "carbon dioxide", "water"]])
def test_several_gases_and_salts_are_converted_once(basis, counts, listed):
    moles = {"methane": 0.1, "carbon dioxide": 0.5, "water": WATER}
    total = sum(moles.values())
    values = {f"x[{name}]": [moles[name] / (total + np.dot(counts, [1.0, 2.0]))] for name in listed}
    values |= {"m[NaCl]": [1.0], "m[CaCl2]": [2.0]}
    spread = {"x[methane]": [0.01 * values["x[methane]"][0]]}
    table = Dataset("t", "solubility", (*moles, "NaCl", "CaCl2"), values, spread, attributes={"x_basis": basis})
    converted = with_salts_as_molecules(with_salts_as_molecules(table))
    for name in listed:
        assert converted.values[f"x[{name}]"] == pytest.approx(moles[name] / (total + 3), rel=1e-6)
    assert converted.uncertainties["x[methane]"] == pytest.approx(0.01 * converted.values["x[methane]"])


def test_a_basis_that_is_unknown_or_contradicted_is_refused(workspace):
    path = workspace / "brine.csv"
    path.write_text("# components: CO2; water; NaCl\n# x_basis: dry\nT [K],P [bar],m[NaCl],x[CO2]\n300,10,1,0.004\n")
    with pytest.raises(regress.InputError, match="salt-free, molecules or ions, not 'dry'"):
        regress.Database().import_file(path)
    values = {"x[NaCl]": [0.02], "x[methane]": [0.001]}
    table = Dataset("t", "solubility", ("methane", "water", "NaCl"), values, attributes={"x_basis": "salt-free"})
    with pytest.raises(regress.InputError, match=r"has x\[NaCl\], which counts the salt as one molecule"):
        with_salts_as_molecules(table)
