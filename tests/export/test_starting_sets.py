"""FeOs and Clapeyron files as model files."""

import json
from pathlib import Path

import pytest

import regress

COMPONENTS = ["water", "methane", "ethane", "methanol"]


@pytest.mark.parametrize(("target", "file"), [("feos", "pure.json"), ("clapeyron", "PCSAFT_unlike.csv")])
def test_what_is_exported_reads_back(export, target, file):
    values = {"sites[water]": "4C", "sites[methanol]": "3B", "m[ethane]": 1.7, "kij[methanol,water]": -0.05}
    model = regress.model("pc-saft", COMPONENTS, values)
    back = regress.model(file=export(model, target) / file)
    assert back.parameters["value"].equals(model.parameters["value"]) and back._inner.options == model._inner.options


def test_a_fit_starts_from_an_old_feos_file(command, spec):
    names = {"methane": {"name": "Methane"}, "ethane": {"cas": "74-84-0"}, "other": {"name": "no such fluid"}}
    pure = [{"identifier": own, "model_record": {"m": 1.1, "sigma": 3.7, "epsilon_k": 150}} for own in names.values()]
    Path("set.json").write_text(json.dumps(pure))
    Path("set_binary.json").write_text(json.dumps([{"id1": names["ethane"], "id2": names["methane"], "k_ij": 0.02}]))
    file = spec("s.toml", ["methane", "ethane"], "", "methane-ethane_may2015", model='file = "set.json"')
    model = command("evaluate", file, "--json").json["model"]
    assert model["type"] == "pc-saft" and model["parameters"]["m[ethane]"]["value"] == 1.1
    assert model["parameters"]["kij[methane,ethane]"]["value"] == 0.02


def test_only_those_who_need_an_unreadable_pair_are_refused(workspace):
    head = "Clapeyron Database File,,,\nPR {} Parameters,,,\n"
    rows = "species,Tc,Pc,acentricfactor\nr-50~|~methane,191,4.6e6,0.01\nethane,305,4.9e6,0.1\npropane,370,4.2e6,0.15\n"
    Path("PR_like.csv").write_text(head.format("Like") + rows)
    Path("PR_unlike.csv").write_text(head.format("Unlike") + "species1,species2,k,l\nmethane,propane,0.02,0.01\n")
    assert regress.model(components=["methane", "ethane"], file="PR_like.csv")["Tc[methane]"] == 191
    with pytest.raises(regress.InputError, match=r"methane \+ propane has a binary l"):
        regress.model(file="PR_like.csv")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.json", "{"),
        ("a.json", "[]"),
        ("a.json", '{"kind": "PR"}'),
        ("a.json", '[{"identifier": {"name": "methane"}, "m": "one"}]'),
        ("a.json", '[{"identifier": {"name": "water"}, "m": 1, "sigma": 3, "epsilon_k": 9, "association_sites": 3}]'),
        ("a.csv", "T,P\n1,2\n"),
        ("a.csv", "Clapeyron Database File\nCPA Like Parameters\nspecies,a\n"),
        ("a.csv", "Clapeyron Database File\nPR Like Parameters\nname,Tc\nmethane,190\n"),
        ("a.csv", "Clapeyron Database File\nPR Like Parameters\nspecies,Tc\nmethane,hot\n"),
    ],
)
def test_bad_files_are_named(workspace, name, content):
    Path(name).write_text(content)
    with pytest.raises(regress.InputError, match=name):
        regress.model(components=["methane"], file=name)
