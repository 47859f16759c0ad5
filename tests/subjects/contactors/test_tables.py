"""How a contactor's table is read: its header lines, its empty cells, and the runs of its sensors. All is synthetic."""

from dataclasses import replace

import numpy as np
import pytest
from subjects.contactors.mea_columns import COMPONENTS, PILOT, model, table

import regress
from regress.data.dataset import Dataset
from regress.errors import InputError
from regress.fitting.problem import FitProblem
from regress.fitting.unused_columns import about_columns
from regress.observables.query import DataQuery
from regress.runs import catalogue
from regress.subjects.contactors.cautions import constants_of_other_liquids
from regress.subjects.contactors.hollow_fibre import HOLLOW_FIBRE
from regress.subjects.contactors.packed import PACKED
from regress.subjects.contactors.rows import read_runs
from regress.subjects.contactors.single_run import SingleRun, _with_changes
from regress.subjects.contactors.stream_rows import required
from regress.subjects.contactors.streams import Roles, Streams, evaporation_properties
from regress.subjects.contactors.wetted_wall import WETTED_WALL

LOADING = "loading[carbon dioxide]"
Y = "y[carbon dioxide]"
LIQUID = {"T": 313.15, "P": 1e5, "w[MEA]": 0.3, LOADING: 0.2}
GAS = {Y: 0.1, "y[oxygen]": 0.05}
RUN = LIQUID | GAS | {"liquid_flow": 1e-5, "gas_flow": 0.1, "diameter": 0.02, "length": 1.0, "rate": 1e-3}
FIBRES = {"fibres": 100, "fibre_diameter": 2e-4, "fibre_outer_diameter": 3e-4, "porosity": 0.4, "tortuosity": 2}
CELL = {"P_initial": 1e5, "liquid_volume": 5e-4, "gas_volume": 4e-4, "interface_area": 5e-3, "elapsed_time": 10}
ROWS = {
    "wetted_wall": RUN | {"shell_diameter": 0.05},
    "packed_column": PILOT | {"beds": 2, "intercoolers": 1, "P_drop": 1e3, "capture": 0.9},
    "hollow_fibre": RUN | FIBRES,
    "pipe": RUN | {"roughness": 1e-5},
    "stirred_cell": LIQUID | GAS | CELL,
    "film_coefficient": LIQUID | {"kL": 1e-4, "kg_prime": 1e-6},
}


def runs(header, kind="packed_column"):
    return Dataset("runs", kind, ("water",), {"T_gas": np.array([300.0, np.nan])}, attributes=header)


def test_a_header_line_with_a_capital_letter_fills_the_rows_without_a_value():
    found = required(runs({"t_gas": "50 degC", "p_drop": "20 mbar", "beds": "2"}), ["T_gas", "P_drop", "beds"])
    assert found["T_gas"] == pytest.approx([300, 323.15])
    assert found["P_drop"] == pytest.approx([2000, 2000])
    assert found["beds"] == pytest.approx([2, 2])


@pytest.mark.parametrize(
    ("kind", "symbol"),
    [
        ("packed_column", "T_gas"),
        ("packed_column", "diameter"),
        ("packed_column", "specific_area"),
        ("hollow_fibre", "fibre_diameter"),
        ("pipe", "roughness"),
        ("stirred_cell", "gas_volume"),
        ("pipe_pulse", "pulse_duration"),
        ("film_coefficient", "kL"),
        ("wetted_wall", "kg_gas"),
    ],
)
def test_a_header_line_without_its_unit_is_refused(kind, symbol):
    with pytest.raises(InputError, match=f"'# {symbol}: 50' needs a unit"):
        required(runs({symbol.lower(): "50"}, kind), [symbol])


@pytest.mark.parametrize(("diameter", "is_doubted"), [(0.025, False), (25, True)])
def test_a_wetted_wall_is_in_metres_by_default(diameter, is_doubted):
    header = {"diameter": str(diameter), "length": "1.5", "shell_diameter": str(2 * diameter)}
    wall = replace(table(RUN, header, diameter=None, length=None), kind="wetted_wall")
    conditions = read_runs(WETTED_WALL, wall, COMPONENTS).conditions
    assert [conditions.given[name].item() for name in ("diameter", "length", "shell")] == [diameter, 1.5, 2 * diameter]
    assert any(applies.any() for applies, _ in WETTED_WALL.doubtful_runs({}, conditions, {})) == is_doubted


@pytest.mark.parametrize(
    ("kind", "column"),
    [
        *((kind, LOADING) for kind in ROWS),
        *((kind, label) for kind in ROWS if kind != "film_coefficient" for label in GAS),
        *(("packed_column", symbol) for symbol in ("beds", "intercoolers", "P_drop")),
        ("wetted_wall", "shell_diameter"),
    ],
)
def test_a_row_with_an_empty_cell_is_left_out(kind, column):
    dataset = replace(table(ROWS[kind], **{column: [ROWS[kind][column], np.nan]}), kind=kind)
    (request,) = catalogue.kinds()[kind].plan(dataset, COMPONENTS, None)
    assert request.rows.tolist() == [True, False]


def test_a_row_with_an_empty_cell_is_not_examined_alone():
    dataset = table(**{LOADING: np.nan})
    with pytest.raises(InputError, match=r"own, row 1: a cell .* is empty"):
        SingleRun(model()._inner, [dataset], 1, {})


def test_a_table_without_loadings_has_fresh_solvent_and_the_solute_may_be_the_rest_of_its_gas():
    usual = read_runs(PACKED, table(), COMPONENTS).conditions.given
    found = read_runs(PACKED, table(**{LOADING: None, Y: None, "y[nitrogen]": 0.82}), COMPONENTS)
    assert found.usable.all()
    assert not found.conditions.given["loading"].any()
    assert found.conditions.given["p"][0] == pytest.approx(usual["p"][0])


def test_the_results_of_a_run_are_not_taken_for_columns_of_its_sensors():
    results = {"capture": 0.9, "rich_flow": 1.9, "y_out[carbon dioxide]": 0.01, "T_gas_out": 320}
    column = replace(table(**results), text={"case": ["a"]})
    values = {"position": [0.5], "T": [330.0]}
    sensors = Dataset("sensors", "packed_profile", COMPONENTS, values, text={"case": ["a"]})
    problem = FitProblem(model()._inner, [DataQuery([column, sensors], catalogue.kinds())], [])
    assert {text.partition(":")[0] for _, text in about_columns(problem)} == {"own"}


@pytest.mark.parametrize(("stated", "entering"), [(0.0, 0.0), (0.02, 0.02), (np.nan, 0.888 * 0.0738)])
def test_a_gas_is_saturated_only_where_its_water_is_not_stated(stated, entering):
    inner = model()._inner
    conditions = read_runs(HOLLOW_FIBRE, table(RUN | FIBRES, **{"y[water]": stated}), COMPONENTS).conditions
    streams = Streams.of(inner, Roles.of(inner), conditions)
    found = evaporation_properties(inner, Roles.of(inner), streams, conditions.given)
    assert found["y_water"] == pytest.approx([entering], rel=0.01)


@pytest.mark.parametrize(("gas_film", "is_doubted"), [("smooth", True), ("stated", False)])
def test_a_stated_gas_film_that_is_not_used_is_warned_of(gas_film, is_doubted):
    conditions = read_runs(WETTED_WALL, table(RUN, kg_gas=1e-5), COMPONENTS).conditions
    findings = WETTED_WALL.doubtful_runs({"gas_film": gas_film}, conditions, {})
    assert any(applies.any() and "kg_gas" in text for applies, text in findings) == is_doubted


def test_a_second_acid_gas_is_said_to_be_inert():
    sour = regress.model(
        file="models/co2-mdea.toml", components=["CO2", "H2S", "water", "MDEA"], contactor="wetted-wall"
    )
    assert any("hydrogen sulfide is taken as inert" in text for text in constants_of_other_liquids(sour._inner))


def test_a_changed_packing_replaces_that_of_the_row():
    run = replace(table(length=1.0, capture=0.5), text={"packing": np.array(["Mellapak 250Y"])})
    changed = _with_changes("packed", run, {"packing": "Pall ring 50 mm"})
    assert read_runs(PACKED, changed, COMPONENTS).conditions.given["specific_area"] == [112.6]


@pytest.mark.parametrize(
    ("columns", "header"),
    [
        ({"P": None, "P_bottom": 1.15e5, "P_top": 1.1e5}, {}),
        ({"P": 1.15e5, "P_top": 1.1e5}, {}),
        ({"P": None}, {"p_bottom": "1.15 bar", "p_top": "1.1 bar"}),
    ],
)
def test_a_changed_pressure_keeps_the_fall_along_the_packing(columns, header):
    changed = _with_changes("packed", table(header={"packing": "Mellapak 250Y"} | header, **columns), {"P": "2 bar"})
    given = read_runs(PACKED, changed, COMPONENTS).conditions.given
    assert [given["P"].item(), given["P_drop"].item()] == pytest.approx([2e5, 5e3])


def test_the_gas_of_a_pulse_may_be_given_by_mass():
    pipe = {"T": 300, "P": 1e6, "diameter": 0.1, "length": 100, "roughness": 1e-5, "pulse_duration": 5}
    row = pipe | {"gas_mass_flow": 0.28013, "y[nitrogen]": 1, "elapsed_time": 10, "tracer": 0.5}
    dataset = replace(table(row), kind="pipe_pulse", components=("nitrogen",))
    (request,) = catalogue.kinds()["pipe_pulse"].plan(dataset, ("nitrogen",), None)
    assert request.conditions.given["gas_flow"] == pytest.approx([10], rel=1e-4)
