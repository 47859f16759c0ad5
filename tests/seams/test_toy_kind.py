"""A built-in kind of measurement is one file and one line: `toy_kind.py`, and its entry in the table of subjects."""

from pathlib import Path

import numpy as np
import pytest
from seams import toy_kind

import regress
from regress.runs.kinds import built_in_kinds
from regress.subjects import SUBJECTS

METHANE = {"Tc[methane]": 190.564, "Pc[methane]": 4.599e6}
TEMPERATURES = np.array([200.0, 250.0, 300.0, 400.0])


@pytest.fixture(autouse=True)
def listed(workspace):
    SUBJECTS.append(toy_kind.SUBJECT)
    built_in_kinds.cache_clear()
    yield
    SUBJECTS.remove(toy_kind.SUBJECT)
    built_in_kinds.cache_clear()


def redlich_kwong_virial(T, Tc=190.564, Pc=4.599e6):
    """The closed form B = b - a / (R T^1.5), in m³/mol."""
    root = 2 ** (1 / 3) - 1
    return regress.R * Tc / Pc * (root / 3 - (Tc / T) ** 1.5 / (9 * root))


@pytest.fixture
def result():
    """A fit of Tc to a table of the closed form, which names no kind and is not in SI."""
    lines = [f"{T},{1e6 * redlich_kwong_virial(T)}" for T in TEMPERATURES]
    header = ["# components: methane", "# source: synthetic, made by a test", "T [K],B2 [cm3/mol]"]
    Path("virial.csv").write_text("\n".join([*header, *lines]))
    database = regress.Database()
    database.import_file("virial.csv")
    model = regress.model("rk", ["methane"], {**METHANE, "Tc[methane]": 180.0})
    return regress.fit(model, database.select(kind="virial"), ["Tc[methane]"], starts=1)


def test_its_property_is_calculated():
    found = regress.model("rk", ["methane"], METHANE).calc("second-virial", T=250)
    assert found["B2"] == pytest.approx(redlich_kwong_virial(250), rel=1e-4)


def test_its_table_is_recognised_fitted_and_stored(result):
    assert result.model["Tc[methane]"] == pytest.approx(190.564, rel=1e-4)
    assert regress.load_run(result.run).statistics == result.statistics


def test_its_cautions_reach_the_user(result):
    assert "virial, row 4: the toy distrusts hot gases" in result.warnings


def test_its_figure_is_drawn(result):
    (axes,) = result.plot().axes
    assert axes.get_xlabel() == "1000 K / T"
    assert axes.lines[0].get_ydata() == pytest.approx(1e6 * redlich_kwong_virial(TEMPERATURES), rel=1e-3)


def test_its_property_has_bands(result):
    (band,) = result.predict("second-virial", T=275).table.itertuples()
    assert band.low < redlich_kwong_virial(275) < band.high
