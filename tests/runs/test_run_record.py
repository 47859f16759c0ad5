"""The typed record of a run reads and writes the stored JSON without loss."""

import json
import zipfile

import pytest
from support import DEMO, KIJ, ROOT

import regress
from regress.data import runs
from regress.data.store import Store
from regress.fitting.run_record import RunRecord


@pytest.fixture
def released():
    """The result of a fit as release 0.1.0 stored it."""
    with zipfile.ZipFile(ROOT / "tests/release/format-1/run.zip") as bundle:
        return json.loads(bundle.read("run.json"))["result"]


def test_a_released_result_is_written_again_letter_for_letter(released):
    record = RunRecord.from_json(released)
    assert json.dumps(record.to_json()) == json.dumps(released)
    assert record.covariance[0, 0] == pytest.approx(released["parameters"]["kij[methane,CO2]"]["stderr"] ** 2)


def test_a_new_result_has_the_released_fields_in_their_order(workspace, released):
    document = regress.load(DEMO).fit(confidence="bootstrap", samples=20).to_dict()
    optional = ("validation", "predictions", "suggestions")
    assert [key for key in document if key in released] == [key for key in released if key not in optional]
    parts = [(document[name], released[name]) for name in ("confidence", "statistics", "fit")]
    for new, old in [*parts, (document["datasets"][0], released["datasets"][0])]:
        assert [key for key in new if key in old] == list(old)


def test_unknown_fields_survive_loading_and_storing_again(command):
    regress.load(DEMO).fit(confidence="covariance")
    stored = runs.load_run(Store(), "last")
    result = stored.result
    for part in (result, result["statistics"], result["parameters"][KIJ], result["model"], result["datasets"][0]):
        part["_later"] = {"a": [1, None]}
    runs.update_run(Store(), stored.id, spec=stored.spec, result=result, seed=stored.seed, arrays=stored.arrays)

    regress.load_run().profile()
    after = command("runs", "show", "last", "--json").json
    assert after["confidence"]["method"] == "profile"
    for part in (after, after["statistics"], after["parameters"][KIJ], after["model"], after["datasets"][0]):
        assert part["_later"] == {"a": [1, None]}


def test_damage_is_bad_input_and_is_located(released):
    released["statistics"]["chi2"] = "large"
    with pytest.raises(regress.InputError, match=r"damaged at statistics\.chi2"):
        RunRecord.from_json(released)


def test_changing_a_document_does_not_change_its_result(workspace):
    result = regress.load(DEMO).fit(confidence="profile")
    before = json.dumps(result.to_dict())
    document = result.to_dict()
    document["confidence"]["profiles"][KIJ].clear()
    document["datasets"][0]["aad"].clear()
    document["ranges"]["T"].clear()
    assert json.dumps(result.to_dict()) == before
