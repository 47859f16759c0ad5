"""`Model.calc` on arrays and named compositions, how its result shows itself, and selections that slice."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import regress
from regress.equilibrium import state_tables

KIJ = {"kij[N2,CH4]": 0.03, "kij[N2,CO2]": -0.01, "kij[CH4,CO2]": 0.1}


@pytest.fixture(scope="module")
def binary():
    return regress.model("peng-robinson", ["methane", "CO2"], {"kij[CH4,CO2]": 0.1})


def test_an_array_of_states_matches_thermo_and_needs_one_solver(binary, monkeypatch):
    thermo = pytest.importorskip("thermo")
    made = []
    create = state_tables.create_solver
    monkeypatch.setattr(state_tables, "create_solver", lambda *given: made.append(given) or create(*given))
    frame = binary.calc("bubble-pressure", T=np.linspace(230, 270, 50), x={"CH4": np.linspace(0.02, 0.2, 50)})
    assert len(made) == 1 and len(frame) == 50 and set(frame.status) == {"solved"}

    constants = {f"{key}s": [binary[f"{key}[{name}]"] for name in binary.components] for key in ("Tc", "Pc", "omega")}
    for _, row in frame.iloc[::7].iterrows():
        state = {"T": row["T"], "P": row["P"], "kijs": [[0, 0.1], [0.1, 0]], **constants}
        liquid = thermo.PRMIX(zs=[row[f"x[{name}]"] for name in binary.components], **state)
        vapor = thermo.PRMIX(zs=[row[f"y[{name}]"] for name in binary.components], **state)
        assert liquid.fugacities_l == pytest.approx(vapor.fugacities_g, rel=1e-6)


def test_unsolved_states_are_empty_counted_and_shown(binary):
    with pytest.warns(UserWarning, match=r"1 of 3 states have no solution \(1 supercritical\)"):
        frame = binary.calc("bubble-pressure", T=[250, 400, "-23.15 degC"], x=[0.1, 0.9])
    assert frame.status.tolist() == ["solved", "supercritical", "solved"]
    assert np.isnan(frame["P"][1]) and frame["T"][1] == 400
    assert frame["P"][2] == pytest.approx(frame["P"][0])
    assert len(frame.attrs["warnings"]) == 1


def test_a_flash_of_many_states_has_the_phases_of_each_single_one(binary):
    pressures = [5e5, 40e5, 120e5]
    frame = binary.calc("flash", T=250, P=pressures, z={"methane": 0.3})
    assert frame.phases.tolist() == [1, 2, 1]
    for (_, row), P in zip(frame.iterrows(), pressures, strict=True):
        for number, phase in enumerate(binary.calc("flash", T=250, P=P, z=[0.3, 0.7])["phases"], start=1):
            found = [row[f"phase {number} {key}"] for key in ("fraction", "rho", "x[methane]")]
            assert found == pytest.approx([phase["fraction"], phase["rho"], phase["x"][0]], rel=1e-7)


@pytest.mark.parametrize(
    ("name", "column", "key"),
    [("heat-capacity", "cp", "cp"), ("fugacity-coefficients", "phi[methane]", "phi"), ("density", "rho", "rho")],
)
def test_one_phase_at_many_states_is_as_at_each(binary, name, column, key):
    frame = binary.calc(name, T=[300, 350], P="50 bar", x=[0.5, 0.5])
    each = [np.ravel(binary.calc(name, T=T, P="50 bar", x=[0.5, 0.5])[key])[0] for T in (300, 350)]
    assert frame[column].tolist() == pytest.approx(each, rel=1e-9)


def test_a_property_without_a_solver_is_calculated_state_by_state(binary):
    assert binary.calc("stability", T=250, P=[5e5, 40e5], z=[0.3, 0.7]).stable.tolist() == [1, 0]


@pytest.mark.parametrize(
    "x",
    [
        [[0.1, 0.9], [0.2, 0.8]],
        np.array([[0.1, 0.9], [0.2, 0.8]]),
        {"CO2": [0.9, 0.8]},
        [{"CH4": 0.1}, {"CO2": 0.8}],
        pd.DataFrame({"CO2": [0.9, 0.8], "CH4": [0.1, 0.2]}),
    ],
)
def test_each_way_to_give_many_compositions(binary, x):
    assert binary.calc("bubble-pressure", T=250, x=x)["x[methane]"].tolist() == pytest.approx([0.1, 0.2])


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ({"x": {"N2": 0.1}}, "does not say how the rest is shared by methane, carbon dioxide"),
        ({"x": {"N2": 0.7, "CO2": 0.7}}, "sum to 1"),
        ({"x": {"N2": 0.1, "water": 0.9}}, "water is not in the model"),
        ({"x": {"N2": 0.1, "nitrogen": 0.9}}, "names nitrogen twice"),
        ({"x": {"N2": [0.1, -0.1], "CH4": 0.1}}, r"at least 0.*\(at index 1\)"),
        ({"x": {"N2": [0.1, 0.2, 0.3], "CH4": 0.1}, "T": [250, 260]}, "T has 2 and x has 3"),
        ({"x": np.full((3, 4), 1 / 3)}, "a row for each state, with 3 mole fractions"),
        ({"T": [250, np.nan]}, r"not a finite number \(at index 1\)"),
        ({"T": [250, -1]}, r"positive, not -1 \(at index 1\)"),
        ({"T": []}, "a value for each state"),
    ],
)
def test_mistakes_in_arrays_and_names_are_refused(state, message):
    model = regress.model("peng-robinson", ["N2", "CH4", "CO2"], KIJ)
    with pytest.raises(regress.InputError, match=message):
        model.calc("bubble-pressure", **{"T": 250, "x": [0.1, 0.1, 0.8], **state})


def test_one_state_is_a_dictionary_that_shows_its_answer_first(binary):
    found = binary.calc("bubble-pressure", T=250, x={"CH4": 0.1})
    assert isinstance(found, dict) and found == binary.calc("bubble-pressure", T=250, x=[0.1, 0.9])
    assert set(json.loads(json.dumps(found))) == {"T", "P", "x", "y", "rho_liquid", "rho_vapor", "warnings", "model"}
    shown = repr(pickle.loads(pickle.dumps(found)))
    assert [f"{found['P']:.9g}", "Pa"] in [line.split()[1:] for line in shown.splitlines()[:5]]
    assert "omega" not in shown


def test_a_subject_gives_the_units_of_its_own_outputs():
    model = regress.model("peng-robinson", ["methane"], interface="gradient-theory")
    shown = repr(model.calc("density-profile", T=150))
    units = {line.split()[0]: line.split()[-1] for line in shown.splitlines() if line.strip()}
    assert (units["sigma"], units["thickness"]) == ("N/m", "m") and "position, m" in shown


def test_a_selection_is_sliced_across_its_datasets(workspace):
    data = regress.Database().select("vle", ["methane", "CO2"])
    table = data.to_frame()
    rows = table[["dataset", "row"]].to_numpy()
    for which in (slice(None, None, 3), slice(-4, None), [0, len(data) - 1], table["T"] < 250):
        assert data[which].to_frame()[["dataset", "row"]].to_numpy().tolist() == rows[which].tolist()
    assert len(data[5]) == 1
    for wrong in ("T", len(data), [True, False], slice(0, 0)):
        with pytest.raises(regress.InputError, match="pick"):
            data[wrong]

    part = data[:12:2]
    result = regress.fit(regress.model("peng-robinson", ["methane", "CO2"]), part, ["kij[CH4,CO2]"], quantities=["P"])
    assert regress.load_run(result.run).points.row.tolist() == part.to_frame().row.tolist()
