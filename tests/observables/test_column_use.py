"""Measured columns that play no part in a fit are named, whatever the kind. All numbers are synthetic."""

import numpy as np
import pytest
from subjects.reservoir.condensate import FEED, NAMES, TRUTH, T, cubic
from support import select_table

import regress
from regress.data.dataset import Dataset
from regress.equilibrium.by_mass import molar_masses
from regress.fitting.concerns import Severity
from regress.fitting.problem import FitProblem
from regress.fitting.unused_columns import about_columns
from regress.models.building import create_model
from regress.observables.query import DataQuery
from regress.runs import catalogue

BINARY = ("methane", "ethane")
STATE = {"T": 200, "P": 2e6}
LIQUID = {**STATE, "x[methane]": 0.3}
OF_FEED = {**STATE, "z[methane]": 0.3}


def concerns(kind, row, components=BINARY, size=1, **settings):
    dataset = Dataset("table", kind, components, {name: np.full(size, value) for name, value in row.items()})
    model = create_model(catalogue.model_library(), "peng-robinson", components)
    return list(about_columns(FitProblem(model, [DataQuery([dataset], catalogue.kinds(), **settings)], [])))


@pytest.mark.parametrize(
    ("kind", "row", "column", "advice"),
    [
        ("vle", {**LIQUID, "y[methane]": 0.8}, "rho", "with the kind density"),
        ("vle", LIQUID, "p[ethane]", "to accept that"),
        ("density", {**LIQUID, "rho": 480}, "mu", "with the kind viscosity"),
        ("density", {**LIQUID, "rho": 480}, "y[methane]", "with the kind vle"),
        ("excess_enthalpy", {**LIQUID, "hE": 90}, "cp", "with the kind heat_capacity"),
        ("saturation_pressure", OF_FEED, "rho", "with the kind density"),
        ("expansion", {**OF_FEED, "V_rel": 1.1}, "rho", 'quantities = ["V_rel", "rho"]'),
        ("expansion", {**OF_FEED, "V_rel": 1.1}, "Z_gas", 'quantities = ["V_rel", "Z_gas"]'),
        ("separator", {**OF_FEED, "GOR": 90, "T_tank": 290}, "mu_oil", "does not use"),
    ],
)
def test_a_column_without_a_part_gets_a_warning(kind, row, column, advice):
    assert concerns(kind, row) == []
    [(severity, text)] = concerns(kind, {**row, column: 0.5})
    assert severity == Severity.INPUT
    assert f"not compared with the measured {column}" in text and advice in text


@pytest.mark.parametrize("size", [1, 5000])
def test_columns_that_act_through_others_are_not_named(size):
    by_mass = {**STATE, "w[methane]": 0.2, "w[ethane]": 0.8, "y[methane]": 0.8, "y[ethane]": 0.2, "calc_P": 2e6}
    assert concerns("vle", by_mass, size=size) == []
    assert len(concerns("vle", {**by_mass, "mu": 1e-4}, size=size)) == 1


def test_it_is_a_remark_if_the_user_chose_or_nothing_is_lost():
    chosen = concerns("density", {**LIQUID, "rho": 480, "mu": 1e-4}, quantities=["rho"])
    derived = concerns("differential_liberation", {**OF_FEED, "Bo": 1.2, "Bt": 1.5})
    assert [severity for severity, _ in chosen + derived] == [Severity.REMARK] * 2
    assert "mu" in chosen[0].text and "Bt" in derived[0].text


@pytest.mark.usefixtures("workspace")
def test_the_densities_of_an_expansion_are_fitted_when_they_are_asked_for():
    P = np.array([1e7, 2.5e7, 3e7])
    flashes = [cubic().calc("flash", T=T, P=each, z=FEED)["phases"] for each in P]
    volumes = np.array([sum(phase["fraction"] / phase["rho"] for phase in phases) for phases in flashes])
    columns = {"T [K]": np.full(3, T), "P [Pa]": P, "rho [kg/m3]": molar_masses(NAMES) @ FEED / volumes}
    columns |= {"V_rel": [1.9, np.nan, 0.8]} | {
        f"z[{name}]": np.full(3, z) for name, z in zip(NAMES, FEED, strict=True)
    }
    data = select_table("cce", "expansion", NAMES, columns)
    result = regress.fit(cubic(TRUTH | {"kij_heavy": 0.08}), data, ["kij_heavy"], quantities=["rho"], starts=1)
    assert result.parameters.loc["kij_heavy", "value"] == pytest.approx(TRUTH["kij_heavy"], abs=1e-5)
    assert result.statistics["n"] == 3
    assert any("kg" in axes.get_ylabel() for axes in result.plot().axes)
