"""Finding a type, filling in its values, and the errors on the way."""

import subprocess
import sys
import tomllib

import pytest
from support import ROOT, TYPES

import regress
from regress.api.model_types import describe_models
from regress.data.components import resolve
from regress.data.runs import load_run
from regress.data.store import Store
from regress.models.unit_checks import unit_warnings

PAIR = ["CO2", "water"]
SETS = sorted((ROOT / "models").glob("*.toml"))
HEADER = '[model]\ntype = "srk"\ncomponents = ["methane", "ethane"]\n'


@pytest.mark.parametrize(
    ("kind", "components", "values", "options", "message"),
    [
        ("peng-robinsen", PAIR, {}, {}, "did you mean 'peng-robinson'"),
        (None, PAIR, {}, {}, "needs a type"),
        ("srk", "water", {}, {}, "list of components"),
        ("srk", ["water", "H2O"], {}, {}, "water twice"),
        (dict, PAIR, {}, {}, "subclass of regress.Helmholtz"),
        ("missing.py:Mine", PAIR, {}, {}, "no such model file"),
        (f"{ROOT}/models/van_der_waals.py:VanDerWals", PAIR, {}, {}, "did you mean 'VanDerWaals'"),
        ("srk", PAIR, {}, {"mixng": "classical"}, "did you mean 'mixing'"),
        ("srk", PAIR, {}, {"mixing": "huron"}, "choose from classical, huron-vidal"),
        ("srk", PAIR, {}, {"activity": "nrtl"}, "unknown key 'activity'"),
        ("cpa", PAIR, {}, {"mixing": "wong-sandler"}, "choose from classical, huron-vidal$"),
        ("peng-robinson", PAIR, {}, {"mixing": "ppr78", "alpha": "1976"}, "with mixing = ppr78; choose from 1978"),
        ("peng-robinson", ["ethanol", "water"], {}, {"mixing": "ppr78"}, "no groups for ethanol"),
        ("peng-robinson", ["benzene", "water"], {}, {"mixing": "ppr78"}, r"no value for A\[CHaro,H2O\]"),
        ("peng-robinson", PAIR, {"A[CH3,CO2]": 1}, {"mixing": "ppr78"}, "'CH3' is not in the model"),
        ("srk", PAIR, {"A[CO2,water]": 1}, {}, "with mixing = classical has no parameter 'A'"),
        ("srk", PAIR, {"kij[CO2,methane]": 0.1}, {}, "'methane' is not in the model"),
        ("srk", PAIR, {"kij[CO2,CO2]": 0.1}, {}, "two different components"),
        ("srk", PAIR, {"Tc": 300}, {}, "takes one component"),
        ("srk", PAIR, {"kij[CO2,water]": 0.1, "kij[H2O,CO2]": 0.1}, {}, "a second time"),
        ("srk", PAIR, {"kij[CO2,water]": "0.1"}, {}, "finite number"),
        ("srk", PAIR, {"kij[CO2,water]": None}, {}, "finite number"),
        ("srk", PAIR, {"kij[CO2,water]": float("nan")}, {}, "finite number"),
        ("srk", PAIR, {"kij[CO2,water]": 3}, {}, "outside the range"),
        ("pc-saft", PAIR, {"sites[water]": "4B"}, {}, "choose from 2B, 3B, 4C"),
        ("pc-saft", PAIR, {"sites[water]": 4}, {}, "choose from 2B, 3B, 4C"),
        ("pc-saft", PAIR, {"sites": "2B"}, {}, "takes one component"),
        ("pc-saft", ["MDEA"], {}, {}, r"no value for m\[MDEA\]"),
        ("cpa", ["ethanol"], {}, {}, r"no value for a0\[ethanol\]"),
        ("cpa", ["MDEA"], {}, {"radial_distribution": "simplified"}, r"no value for a0\[MDEA\]"),
        ("nrtl", ["C7+"], {}, {}, r"no value for psat1\[C7\+\]"),
    ],
)
def test_bad_input_gets_one_line(kind, components, values, options, message):
    with pytest.raises(regress.InputError, match=message) as caught:
        regress.model(kind, components, values, **options)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "given", "message"),
    [
        ('[parameters]\n"kij[methane,propane]" = 0.1', {}, "propane is not among the components"),
        ('[parameters]\n"kji[methane,ethane]" = 0.1', {}, "no parameter 'kji'"),
        ('[parameters]\n"kij[methane,ethane]" = "big"', {}, "finite number"),
        ('[parameters]\n"kij[methane,ethane]" = [1]', {}, "valid number"),
        ('[origins]\n"Tc[methane]" = "mine"', {}, "has no value here"),
        ("[parameter]", {}, "did you mean 'parameters'"),
        ("", {"type": "scrk"}, "parameters for srk, which mean something else in scrk"),
        ('mixing = "huron-vidal"', {"mixing": "wong-sandler"}, "something else in wong-sandler"),
    ],
)
def test_a_bad_model_file_is_named(tmp_path, text, given, message):
    (tmp_path / "mine.toml").write_text(HEADER + text)
    with pytest.raises(regress.InputError, match=f"mine.toml.*{message}"):
        regress.model(file=tmp_path / "mine.toml", **given)


@pytest.mark.parametrize("path", SETS, ids=lambda path: path.name)
def test_each_bundled_set_loads_and_cites_a_source(path):
    content = tomllib.loads(path.read_text(encoding="utf-8"))
    model = regress.model(file=path)
    assert content["model"]["source"]
    assert unit_warnings(model._inner) == []
    values = content["parameters"]
    if content["model"].get("mixing") == "ppr78":  # Some pairs are unpublished, so no mixture has every group.
        values = {name: values[name] for name in model.parameters.index if name in values}
        assert len(values) > 20
    assert {name: model[name] for name in values} == values
    if any(
        path.name in names
        for names in ((*definition.default_sets, *definition.reserve_sets) for definition in TYPES.values())
    ):
        assert [resolve(name).name for name in content["model"]["components"]] == content["model"]["components"]


def test_a_default_set_lends_pure_values_and_no_binary_ones():
    table = regress.model("scrk", PAIR, mixing="huron-vidal").parameters
    assert "Solbraa" in table.origin["p1[water]"]
    assert tuple(table.loc["A[carbon dioxide,water]", ["value", "origin"]]) == (0, "default")
    assert regress.model("pcp-saft", ["H2S", "CO2"])["kij[H2S,CO2]"] == 0


def test_a_component_takes_its_values_from_one_set():
    assert regress.model("pcp-saft", ["CO2"])["m[CO2]"] != regress.model("pc-saft", ["CO2"])["m[CO2]"]
    own = {"m[H2S]": 1.7, "sigma[H2S]": 3.0, "epsilon_k[H2S]": 227.0}
    assert regress.model("pc-saft", ["H2S"], own)["kappa_ab[H2S]"] == 0
    assert regress.model("pc-saft", ["H2S"], {"m[H2S]": 1.7})["kappa_ab[H2S]"] == 0.001


def test_a_refitted_value_says_so():
    origin = regress.model(file="models/scrk-solbraa2002.toml").parameters.origin
    assert "refit" in origin["A[nitrogen,water]"]
    assert "refit" not in origin["A[methane,water]"]


@pytest.mark.slow
def test_default_sets_are_read_without_chemicals():
    script = "import regress, sys; regress.model('pcp-saft', ['H2S', 'water']); sys.exit('chemicals' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_letter_case_decides_only_where_it_must():
    model = regress.model("cpa", PAIR, {"B[CO2,water]": 2.0, "TC[water]": 647.0}, mixing="huron-vidal")
    assert model["b[water]"] == 1.44e-5
    assert model["B[CO2,water]"] == 2.0
    assert model["B[water,CO2]"] == 0
    assert model["Tc[water]"] == 647.0


@pytest.mark.slow
def test_a_scheme_is_stored_with_its_run_and_cannot_be_fitted(command, workspace):
    spec = """[model]
type = "pc-saft"
components = ["methanol", "water"]
[[data]]
dataset = "methanol-water_kurihara1995"
[parameters]
"kij[methanol,water]" = { value = 0.0 }
"sites[H2O]" = """
    (workspace / "fit.toml").write_text(spec + '"3b"')
    first = command("fit", "fit.toml", "--json").json
    assert first["model"]["options"] == {"sites[methanol]": "2B", "sites[water]": "3B"}
    stored = load_run(Store(workspace / "regress.db"), "last").spec["model"]
    assert regress.model(**stored)["sites[water]"] == "3B"
    (workspace / "fit.toml").write_text(spec + '{ value = "4C" }')
    assert "cannot be fitted" in command("fit", "fit.toml").err


def test_types_are_listed_with_what_each_option_brings():
    types = {entry["type"]: entry for entry in describe_models()}
    assert list(types)[: len(TYPES)] == list(TYPES)
    assert types["srk"]["options"]["activity"] == {
        "allowed": ["nrtl", "uniquac", "wilson"],
        "when": {"mixing": "wong-sandler"},
    }
    entries = [(entry["name"], entry["unit"], entry["when"]) for entry in types["srk"]["parameters"]]
    assert len(entries) == len({repr(entry) for entry in entries})
    assert ("Tc[a]", "K", {}) in entries
    assert ("A[a,b]", "MPa", {"mixing": "ppr78"}) in entries
    assert ("r[a]", "", {"mixing": "wong-sandler", "activity": "uniquac"}) in entries
    assert (
        "lbc" in types["srk"]["additions"]["viscosity_model"] and "twu" in types["srk"]["additions"]["characterisation"]
    )
    assert types["nrtl"]["additions"]["viscosity_model"] == ["weiland"] and "rock" not in types["nrtl"]["additions"]
    assert "dft" in types["pc-saft"]["additions"]["interface"] and "dft" not in types["srk"]["additions"]["interface"]
    assert types["pc-saft"]["parameters"][-1]["allowed"] == ("2B", "3B", "4C")


def test_a_package_adds_a_type_by_entry_point(tmp_path, monkeypatch):
    (info := tmp_path / "mine-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[regress.models]\nvdw = van_der_waals:VanDerWaals\nlost = nowhere:Lost\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "models")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    assert regress.model("vdw", ["methane"]).calc("saturation", T=150)["P"] > 0
    with pytest.raises(regress.InputError, match=r"installed model 'lost'.*No module named 'nowhere'"):
        regress.model("lost", ["methane"])
    types = {entry["type"]: entry for entry in describe_models()}
    assert [entry["name"] for entry in types["vdw"]["parameters"]] == ["Tc[a]", "Pc[a]", "kij[a,b]"]
    assert "nowhere" in types["lost"]["error"]
