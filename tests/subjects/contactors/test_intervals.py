"""The results of an apparatus that are linear in each other have one interval, in `calc` and in `predict` alike.

All the runs here are synthetic, except for Solbraa's on the wetted wall.
"""

import numpy as np
import pytest
from subjects.contactors import test_stirred_cell as cell
from subjects.contactors.test_hollow_fibre import BUNDLED, GAS, MODULE, physical_model
from support import select_table

import regress
from regress.confidence.apparatus_repeats import SolvedApparatus
from regress.confidence.calculation import intervals
from regress.fitting.spec import PredictSection
from regress.runs import catalogue
from regress.runs.calculation import calculated
from regress.runs.prediction import predicted

pytestmark = [pytest.mark.usefixtures("workspace"), pytest.mark.filterwarnings("ignore::UserWarning")]

STATE = {"T": 298.15, "P": 5e6, "y": GAS, "x": {"water": 1}}
FED = 0.1 * MODULE["gas_flow"]
SCATTER = np.array([1.2, 1.15, 1.1, 0.9, 0.85, 0.8])
UNITS = {"fibre_diameter": "m", "fibre_outer_diameter": "m", "length": "m", "diameter": "m"}
UNITS |= {"liquid_flow": "m3/s", "gas_flow": "mol/s", "T": "K", "P": "Pa", "rate": "mol/s"}


def fitted_to(measured):
    runs = {**MODULE, "liquid_flow": MODULE["liquid_flow"] * np.geomspace(0.5, 8, len(SCATTER))}
    found = physical_model(0.15).calc("fibre-capture", **STATE, set=runs)[measured] * SCATTER
    values = {**runs, "T": 298.15, "P": 5e6, "y[CO2]": 0.1, measured: found}
    columns = {f"{name} [{UNITS.get(name, '-')}]": np.broadcast_to(each, len(found)) for name, each in values.items()}
    rows = select_table("module", "hollow_fibre", ["CO2", "methane", "water"], columns)
    return regress.fit(physical_model(), rows, ["wetted_share"], starts=1)._run.predictor()


def by_calc(predictor, name, state):
    prop = catalogue.properties()[name]
    values = calculated(predictor.model, prop, state)
    del values["model"]
    return intervals(predictor, prop, state, values)["intervals"]


@pytest.mark.parametrize("measured", ["capture", "rate"])
def test_the_rate_and_the_capture_have_the_same_ends_whichever_was_fitted(measured):
    predictor = fitted_to(measured)
    ends = by_calc(predictor, "fibre-capture", STATE | MODULE)
    assert ends["rate"] == pytest.approx(FED * np.array(ends["capture"]))
    without = by_calc(predictor.without_model_error(), "fibre-capture", STATE | MODULE)
    assert np.ptp(ends["capture"]) > 1.1 * np.ptp(without["capture"])
    for label in ("capture", "rate"):
        section = PredictSection(property="fibre-capture", **STATE, set=MODULE, quantities=[label])
        assert predicted(predictor, section)["points"][0]["intervals"][label] == pytest.approx(ends[label], rel=1e-5)


def test_a_given_capture_fixes_the_rate_and_the_solver_gives_the_intervals_of_differences(monkeypatch):
    predictor = fitted_to("rate")
    state = STATE | MODULE | {"length": None, "capture": 0.2}
    ends = by_calc(predictor, "fibre-length", state)
    assert ends["rate"] == pytest.approx([0.2 * FED] * 2, rel=1e-5)
    monkeypatch.setattr(SolvedApparatus, "of", lambda *arguments: None)
    assert ends["length"] == pytest.approx(by_calc(predictor, "fibre-length", state)["length"], rel=1e-3)


def test_samples_of_an_apparatus_are_what_the_model_gives_at_those_values():
    prop = catalogue.properties()["fibre-capture"]
    apparatus = SolvedApparatus.of(fitted_to("rate"), prop, STATE | MODULE, ["capture"])
    expected = [physical_model(share).calc(prop.name, **STATE, set=MODULE)["capture"] for share in (0.05, 0.6)]
    assert apparatus.at(np.array([[0.05], [0.6]]))[:, 0] == pytest.approx(expected, rel=1e-5)


def test_the_rich_loading_of_a_module_closes_the_balance():
    module = {name: value for name, value in MODULE.items() if name != "liquid_flow"} | {"liquid_mass_flow": 1.7}
    found = regress.model(file=BUNDLED).calc("fibre-capture", T=298.15, P=1e6, y=GAS, w={"K2CO3": 0.05}, set=module)
    assert found["rich_loading"] == pytest.approx(found["rate"] / (1.7 * 0.05 / 0.138205), rel=1e-4)
    assert "rich_loading" not in physical_model().calc("fibre-capture", **STATE, set=MODULE)


def test_the_flux_of_a_wetted_wall_has_the_model_error_of_its_fitted_rate():
    rows = regress.Database().select(kind="wetted_wall", dataset="co2-water_solbraa2002")
    model = regress.load("fits/wetted-wall-water.toml").model
    predictor = regress.fit(model, rows, ["kL_K"], starts=1)._run.predictor()
    run = {"liquid_flow": "0.5 L/min", "gas_flow": "200 NL/min", "diameter": 0.0252, "length": 1.5}
    state = {"T": 298.15, "P": 2e6, "y": "CO2=0.5,N2=0.5", "x": "water=1"}
    ends = by_calc(predictor, "wall-rate", state | run)
    assert ends["rate"] == pytest.approx(np.pi * 0.0252 * 1.5 * np.array(ends["flux"]))
    section = PredictSection(property="wall-rate", **state, set=run, quantities=["flux"])
    assert predicted(predictor, section)["points"][0]["intervals"]["flux"] == pytest.approx(ends["flux"], rel=1e-5)


def test_calc_gives_the_pressure_of_a_cell_the_interval_that_predict_does():
    times = np.linspace(0, 3000, 11)
    P = cell.closed_form(times, 5e-5) + 100 * np.sin(times)
    rows = cell.rows_of("cell", ["CO2", "water"], times, P, **{"p[CO2] [Pa]": 1e5 - cell.VAPOR})
    predictor = regress.fit(cell.water(2e-4), rows, ["kL"], starts=1)._run.predictor()
    state = {"T": cell.T, "y": {"CO2": 1 - cell.VAPOR / 1e5}, "x": {"water": 1}}
    settings = cell.CELL | {"elapsed_time": 1000}
    (point,) = predicted(predictor, PredictSection(property="cell-pressure", **state, set=settings))["points"]
    assert by_calc(predictor, "cell-pressure", state | settings)["P"] == pytest.approx(point["intervals"]["P"])
