"""The design of a packed column through `calc` and `predict`, and the bundled chain of fits that leads to it."""

import numpy as np
import pytest
from subjects.contactors import mea_reference
from subjects.contactors.mea_columns import bundled, model

import regress
from regress.confidence.prediction import predict
from regress.equilibrium.single_state import conditions_of
from regress.subjects.contactors.design import HeightSolver, stepped_stages
from regress.subjects.contactors.design_properties import PACKED_HEIGHT
from regress.subjects.contactors.rows import plan_absorption

pytestmark = pytest.mark.usefixtures("workspace")
STREAMS = {"T": 313.15, "P": 1.1e5, "w": {"MEA": 0.3}, "loading": {"CO2": 0.22}, "y": "CO2=0.11,N2=0.82,O2=0.07"}
COLUMN = {"liquid_flow": "100 L/min", "gas_flow": 21, "diameter": 0.64}


def designed(name, values=None, streams=STREAMS, **further):
    return model(values, packing="Mellapak 250Y").calc(name, **streams, set=COLUMN | further)


def test_the_height_gives_back_its_capture_and_goes_inversely_as_the_area():
    cooled = {"beds": 2, "intercoolers": 1}
    height = designed("packed-height", capture="97%", **cooled)["length"]
    assert designed("capture", length=height, **cooled)["capture"] == pytest.approx(0.97, abs=1e-6)
    halved = designed("packed-height", {"area_factor": 0.5}, capture=0.97, **cooled)
    assert halved["length"] == pytest.approx(2 * height, rel=1e-5)
    profile = designed("packed-profile", length=height, **cooled)["profile"]
    assert profile["loading"][-1] == pytest.approx(halved["rich_loading"], abs=1e-3)
    assert (profile["depth"][0], profile["depth"][-1]) == (0, height)


def test_the_rich_loading_closes_the_balance_of_a_short_column():
    found = model(packing="Mellapak 250Y").calc(
        "capture",
        **STREAMS,
        set={"liquid_flow": "1.8 kg/s", "gas_flow": 21, "diameter": 0.64, "length": 2, "humidity": 0},
    )
    amine = 0.3 / 0.0610831  # mol in a kg of solvent
    amine_flow = 1.8 * amine / (1 + 0.22 * amine * 0.0440095)
    assert found["rich_loading"] - 0.22 == pytest.approx(found["capture"] * 21 * 0.11 / amine_flow, rel=1e-5)


def test_flows_may_be_given_by_mass_or_by_actual_volume():
    dry = {"length": 6, "humidity": 0}
    molar_mass = 0.11 * 0.04401 + 0.82 * 0.028013 + 0.07 * 0.031999
    liquid = mea_reference.solvent(0.3)
    mass_flow = 6 * liquid.density(313.15) * (1 + 0.22 * liquid.amine * 0.04401)
    by_mass = designed("capture", liquid_flow=f"{mass_flow} kg/h", gas_flow=f"{21 * molar_mass} kg/s", **dry)
    by_volume = designed("capture", gas_flow=f"{21 * regress.R * 313.15 / 1.1e5} m3/s", **dry)
    assert [by_mass["capture"], by_volume["capture"]] == pytest.approx(
        [designed("capture", **dry)["capture"]] * 2, 1e-4
    )
    assert by_mass["liquid_mass_flow"] == pytest.approx(mass_flow / 3600)


def test_the_diameter_that_a_warning_advises_gives_the_usual_share_of_flooding():
    (warning,) = [text for text in designed("capture", length=3, gas_flow=70)["warnings"] if "floods" in text]
    wider = designed("capture", length=3, gas_flow=70, diameter=float(warning.split()[-2]))
    assert wider["flooding"] == pytest.approx(0.8, abs=0.01)


def test_a_column_is_called_pinched_where_more_packing_hardly_helps():
    for length, is_pinched in ((2, False), (25, True)):
        found, taller = (designed("capture", length=each, liquid_flow="50 L/min") for each in (length, 1.2 * length))
        assert any("is pinched" in text for text in found["warnings"]) == is_pinched
        assert (taller["capture"] - found["capture"] < 0.005) == is_pinched


def test_a_design_is_judged_by_its_flows_per_cross_section_and_its_height_is_indirect():
    runs = regress.Database().select(dataset="co2-mea_tobiesen2007")
    fitted = regress.fit(model(packing="Mellapak 250Y"), runs, ["area_factor"], starts=1)
    plant = {"liquid_flow": "400 t/h", "gas_flow": "100 t/h", "diameter": 4.5, "capture": 0.8}
    for liquid_flow, is_outside in (("400 t/h", False), ("900 t/h", True)):
        column = plant | {"liquid_flow": liquid_flow}
        prediction = fitted.predict("packed-height", **STREAMS, set=column)
        for warnings in (prediction.warnings, fitted.model.calc("packed-height", **STREAMS, set=column)["warnings"]):
            ranges = " ".join(text for text in warnings if "outside the fitted range" in text)
            assert ("liquid_load from" in ranges) == is_outside
            assert "diameter" not in ranges and "_flow" not in ranges
    assert "Indirect: length." in repr(prediction) and "Not fitted: T_liquid_out" in repr(prediction)


def test_a_capture_beyond_the_pinch_is_refused_with_the_most_that_packing_can_do():
    tallest = designed("capture", length=40, liquid_flow="50 L/min")
    with pytest.raises(regress.SolveError, match="beyond the pinch") as refusal:
        designed("packed-height", capture=0.9, liquid_flow="50 L/min")
    stated = float(str(refusal.value).split("than ")[1].split(" %")[0])
    assert stated == pytest.approx(100 * tallest["capture"], abs=0.2)
    assert designed("packed-height", capture=tallest["capture"] - 0.002, liquid_flow="50 L/min")["length"] < 40
    with pytest.raises(regress.SolveError, match="too rich"):
        designed("packed-height", streams=STREAMS | {"loading": {"CO2": 0.58}}, capture=0.5)


def test_steps_between_straight_lines_are_kremsers():
    for stages in (1, 3, 6):
        absorption_factor = 1.4
        escaping = (absorption_factor - 1) / (absorption_factor ** (stages + 1) - 1)
        f_gas = np.linspace(escaping, 1, 50)
        assert stepped_stages(f_gas, (f_gas - escaping) / absorption_factor) == pytest.approx(stages, abs=1e-9)
    assert np.isnan(stepped_stages(np.array([1.0, 2, 3]), np.array([0.0, 2, 2.5])))


def test_the_gradients_of_a_height_agree_with_new_designs():
    of_model = model(packing="Mellapak 250Y")
    names = ["area_factor", "dlnK[carbamate]", "k_amine[MEA]"]
    conditions = conditions_of(of_model._inner, PACKED_HEIGHT, STREAMS | COLUMN | {"capture": 0.85})
    found = HeightSolver(of_model._inner, conditions, names).solve(np.array([[of_model[name]] for name in names]))
    for name, gradient in zip(names, found.gradient("length")[:, 0], strict=True):
        step = 1e-3 * of_model[name]
        moved = designed("packed-height", {name: of_model[name] + step}, capture=0.85)["length"]
        assert gradient == pytest.approx((moved - found["length"].item()) / step, rel=0.01)


@pytest.mark.parametrize(
    ("streams", "further", "message"),
    [
        ({}, {"capture": 90}, "capture must lie between 0 and 1"),
        ({}, {"diameter": -1}, "diameter must be positive"),
        ({}, {"gas_flow": 0}, "gas_flow must be positive"),
        ({"P": 1.05}, {"gas_flow": "2200 kg/h"}, "P, which is in Pa"),
        ({}, {"packing": "Mellapak 250Y"}, "an option of the model"),
        ({}, {"intercoolers": 1}, "more beds than intercoolers"),
        ({}, {"liquid_mass_flow": 2}, "the same flow"),
        ({}, {"gas_flow": "900 Sm3/h"}, "not a unit of gas flow"),
        ({}, {"length": 5}, "takes no length"),
        ({"y": "N2=1"}, {}, "nothing to capture"),
        ({"y": "CO2=0.1,MEA=0.9"}, {}, "cannot hold MEA"),
    ],
)
def test_an_impossible_design_is_refused(streams, further, message):
    with pytest.raises(regress.InputError, match=message):
        designed("packed-height", streams=STREAMS | streams, **{"capture": 0.9} | further)


def test_a_design_needs_a_packed_column_and_its_packing():
    for of_model, message in ((model(), "give .model. a packing"), (model(contactor=None, rate_law=None), "packed")):
        with pytest.raises(regress.InputError, match=message):
            of_model.calc("capture", **STREAMS, set=COLUMN | {"length": 6})


@pytest.mark.slow
def test_the_chain_fits_one_plant_predicts_the_other_and_designs_with_every_link(command):
    problem = regress.load("fits/packed-mea.toml")
    result = problem.fit()
    points = result.points
    rates, captures = (points[points["quantity"] == name] for name in ("rate", "capture"))
    assert result.statistics["n"] == len(rates) == 18
    assert 100 * abs(rates["calculated"] / rates["measured"] - 1).mean() == pytest.approx(5.3, abs=0.1)
    assert len(captures) == captures["calculated"].count() == 29
    assert 100 * abs(captures["calculated"] - captures["measured"]).mean() == pytest.approx(4.3, abs=0.1)

    fitted = problem.model.with_runs(result.run)
    carried = result.to_dict()["confidence"]["chain"]["parameters"]
    for name, versteeg in (("k2[MEA]", 4.4e8 * np.exp(-5400 / 333.15)), ("Ea[MEA]", 5400 * regress.R)):
        assert abs(carried[name]["value"] - versteeg) < carried[name]["stderr"]

    nccc = bundled("co2-mea_morgan2020")
    predictor = fitted._stored.predictor()
    (request,) = plan_absorption("packed", nccc, predictor.model.components)
    bands = predict(predictor, request.property, request.conditions, ["capture"])["points"]
    low, high = np.transpose([point["intervals"]["capture"] for point in bands])
    assert ((low < nccc.values["capture"]) & (nccc.values["capture"] < high)).sum() == 15

    # The same flows per cross-section need the same height, and are just as far from the fitted runs.
    scaled_up = {"liquid_flow": "10000 L/min", "gas_flow": 2100, "diameter": 6.4}
    pilot, plant = (
        fitted.predict("packed-height", **STREAMS, set=column | {"capture": 0.85})._document["points"][0]
        for column in (COLUMN, scaled_up)
    )
    assert plant["intervals"]["length"] == pytest.approx(pilot["intervals"]["length"])

    flags = ["--T=313.15", "--P=1.1e5", "--w=MEA=0.3", "--loading=CO2=0.22", "--y=CO2=0.11,N2=0.89", "--run=last"]
    flags += [f"--set={key}={value}" for key, value in COLUMN.items()]
    found = command(
        "predict", "fits/packed-mea.toml", "ideal-stages", *flags, "--set=capture=0.85;0.999", "--json"
    ).json
    reached, beyond = found["points"]
    calculated = command("calc", "fits/packed-mea.toml", "packed-height", *flags, "--set=capture=0.85", "--json").json
    assert calculated["intervals"]["length"] == pytest.approx(reached["intervals"]["length"], rel=1e-3)
    assert beyond["status"] == "no-solution"
    assert any("beyond the pinch" in warning for warning in found["warnings"])
    assert 0 < reached["intervals"]["length"][0] < reached["values"]["length"]
    equilibrium, kinetics, area = (link["shares"] for link in reached["links"])
    assert equilibrium["length"] + kinetics["length"] + area["length"] == pytest.approx(1)
    # The height goes inversely as the area, whose own error leaves the stages as they are.
    assert area["ideal_stages"] == pytest.approx(0, abs=1e-3)
    own_error = np.sqrt(result.to_dict()["confidence"]["chain"]["own_covariance"][0][0]) / fitted["area_factor"]
    plain = fitted.predict("packed-height", **STREAMS, set=COLUMN | {"capture": 0.85}, model_error=False)
    (point,) = plain._document["points"]
    half_width = np.log(point["intervals"]["length"][1] / point["values"]["length"])
    shares = plain.shares.query("quantity == 'length'")
    assert shares.run.iloc[2] == result.run and shares.share.sum() == pytest.approx(1)
    assert shares.share.iloc[2] == pytest.approx((2.11 * own_error / half_width) ** 2, rel=0.1)


def test_a_column_that_is_pinched_at_its_rich_end_captures_what_the_liquid_can_hold():
    found = designed("capture", liquid_flow="0.9 kg/s", length=18)
    p = 0.11 * (1.1e5 - 7385)  # IAPWS's vapour pressure of water at 40 °C is 7385 Pa.
    solvent = {"T": found["T_liquid_out"], "w": {"MEA": 0.3}}
    rich = regress.model(file=mea_reference.MODEL_FILE).calc("gas-solubility", **solvent, p={"CO2": p})
    amine = 0.3 / 0.0610831  # mol in a kg of solvent
    amine_flow = 0.9 * amine / (1 + 0.22 * amine * 0.0440095)
    assert found["capture"] == pytest.approx((rich["loading[CO2]"] - 0.22) * amine_flow / (21 * p / 1.1e5), abs=0.003)


def test_a_result_shows_the_gas_with_the_water_that_it_enters_with():
    water = 7385 / 1.1e5  # from IAPWS's vapour pressure at 40 °C, which our correlation exceeds by 0.4 %
    dry = np.array([0.11, 0.82, 0.07, 0, 0])
    assert designed("capture", length=2)["y"] == pytest.approx((1 - water) * dry + [0, 0, 0, water, 0], rel=5e-3)
    assert designed("capture", length=2, humidity=0)["y"] == pytest.approx(dry)
    with pytest.warns(UserWarning):
        many = designed("capture", length=2, humidity=[0, 0.5])
    assert many["y[water]"].tolist() == pytest.approx([0, water / 2], rel=5e-3)
