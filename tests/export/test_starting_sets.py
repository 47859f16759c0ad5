"""The files of FeOs, Clapeyron and Aspen as model files."""

import json
import re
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


def test_an_old_feos_file_may_have_kij_as_a_bare_number(workspace):
    names = [{"name": "methane"}, {"name": "ethane"}]
    pure = [{"identifier": name, "model_record": {"tc": 200, "pc": 4e6, "acentric_factor": 0.1}} for name in names]
    Path("pure.json").write_text(json.dumps(pure))
    Path("binary.json").write_text(json.dumps([{"id1": names[0], "id2": names[1], "model_record": 0.03}]))
    assert regress.model(file="pure.json")["kij[methane,ethane]"] == 0.03


def clapeyron_tables(model, **tables):
    """Write Clapeyron's tables of these kinds, and return the name of the last."""
    for kind, rows in tables.items():
        Path(f"{model}_{kind}.csv").write_text(f"Clapeyron Database File\n{model} {kind} Parameters\n{rows}")
    return f"{model}_{kind}.csv"


def test_clapeyrons_non_randomness_may_stand_in_one_order_only(workspace):
    rows = "species1,species2,a,b,c\nwater,ethanol,3.4,-586,0.25\nethanol,water,-0.8,246,\n"
    assert regress.model(file=clapeyron_tables("NRTL", unlike=rows))["alpha[water,ethanol]"] == 0.25
    with pytest.raises(regress.InputError, match="a c that differs between the two orders"):
        regress.model(file=clapeyron_tables("NRTL", unlike=rows.replace("246,", "246,0.4")))


def test_clapeyrons_sites_are_read_or_refused(workspace):
    like = "species,segment,sigma,epsilon,n_H,n_e\nwater,1.1,3.0,300,2.00,2.00\n"
    assoc = "species1,site1,species2,site2,epsilon_assoc,bondvol\nwater,H,water,e,2000,0.03\n"
    assert regress.model(file=clapeyron_tables("PCSAFT", like=like, assoc=assoc))["sites[water]"] == "4C"
    with pytest.raises(regress.InputError, match="water has a bond between the sites e and e"):
        regress.model(file=clapeyron_tables("PCSAFT", assoc=assoc.replace(",H,", ",e,")))
    with pytest.raises(regress.InputError, match=r"water has 1\.5 and 1\.5 association sites"):
        regress.model(file=clapeyron_tables("PCSAFT", like=like.replace("2.00", "1.5"), assoc=assoc))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.json", "{"),
        ("a.json", '[{"identifier": {"name": "methane"}, "m": 1, "sigma": 3.7, "epsilon_k": 153, "lr": 13, "la": 6}]'),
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


# Aspen's databank values for ethanol + water.
DECK = """TITLE 'a column'
IN-UNITS ENG
COMPONENTS
    ALC ETHANOL /
    WATER H2O

PROP-DATA NRTL-1
    IN-UNITS MET PRESSURE=bar TEMPERATURE=C DELTA-T=C PDROP=bar  &
        INVERSE-PRES='1/bar'
    PROP-LIST NRTL
    BPVAL ALC WATER -.8009 246.18 .3 0.0 0.0 0.0  &  ; the limits follow
        24.99 100.0
    bpval water alc 3.4578 -5.860809D2

STREAM FEED
    IN-UNITS ENG
    SUBSTREAM MIXED TEMP=80
"""
TABLE = "Component i\tComponent j\tAIJ\tAJI\tBIJ\tBJI\tCIJ\nETHANOL\tWATER\t-0.8009\t3.4578\t246.18\t-586.0809\t0.3\n"
SIDEWAYS = "\n".join(map("\t".join, zip(*(line.split("\t") for line in TABLE.splitlines()), strict=True)))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.inp", DECK),
        ("a.tsv", TABLE),
        ("a.txt", SIDEWAYS),
        ("a.csv", "my values\n\n" + TABLE.replace("\t", ";").replace(".", ",")),
        ("a.tsv", "; A1 is ethanol\n" + TABLE.replace("ETHANOL", "a1")),
    ],
    ids=["deck", "table", "sideways", "decimal commas", "ids"],
)
def test_nrtl_in_aspens_order(workspace, name, content):
    """The coefficients at infinite dilution are those in the tests of the package PolyKin, for the same values."""
    Path(name).write_text(content)
    model = regress.model(components=["water", "ethanol"], file=name)
    assert model.calc("activity-coefficients", T=298.15, x=[0, 1])["gamma"][0] == pytest.approx(2.660317, rel=1e-6)
    assert model.calc("activity-coefficients", T=298.15, x=[1, 0])["gamma"][1] == pytest.approx(4.557085, rel=1e-6)


def test_aspens_limits_are_the_valid_range(workspace):
    Path("a.inp").write_text(DECK)
    model = regress.model(file="a.inp")
    assert not model.calc("bubble-pressure", T=350, x=[0.5, 0.5])["warnings"]
    assert "373.15" in model.calc("bubble-pressure", T=400, x=[0.5, 0.5])["warnings"][0]


def test_an_export_to_aspen_reads_back(liquid, export_liquid):
    model = liquid("nrtl", ("A", "B", "B_lnT", "B_T"))
    paragraphs, _ = export_liquid(model, "aspen", component_id={"water": "ETHANOL", "ethanol": "X"}).files
    assert dict(regress.model(file=paragraphs).parameters["value"]) == pytest.approx(dict(model.parameters["value"]))
    _, form = export_liquid(model, "aspen").files
    binary = {name: value for name, value in model.parameters["value"].items() if "," in name}
    assert dict(regress.model(file=form).parameters["value"][list(binary)]) == pytest.approx(binary)


@pytest.mark.parametrize(
    ("content", "old", "new", "reason"),
    [
        (DECK, "TEMPERATURE=C", "TEMPERATURE=F", "line 11: the unit of temperature is 'F'"),
        (DECK, "    IN-UNITS MET", "    DESCRIPTION", "the unit of temperature is 'F'"),
        (DECK, "IN-UNITS", "DESCRIPTION", "no IN-UNITS"),
        (DECK, "ALC ETHANOL", "ALC C2H6O-2", "; ALC is ethanol"),
        (DECK, "bpval water alc", ";", "each direction needs its own line"),
        (DECK, "bpval water alc", "BPVAL ALC WATER", "two different sets"),
        (DECK, "D2", "D2 246.18", "the order is a, b, c"),
        (DECK, ".3 0.0", ".3 0.001", "depends on temperature"),
        (DECK, "246.18", "246,18", "'246,18' is not a number"),
        (DECK, "100.0", "100.0 7", "up to 8 values"),
        (DECK, "LIST NRTL", "LIST NRTL 2", "list one alone"),
        (DECK, "LIST NRTL", "LIST UNIQ", "no NRTL values"),
        (TABLE, "CIJ", "CIJ\tCJI", "another model than NRTL"),
        (TABLE, "BJI", "BJ", "lacks the heading BJI"),
        (TABLE, "\t0.3", "", "pair 1: it has 6 cells"),
        (TABLE, "246.18", "nan", "pair 1: BIJ: 'nan' is not a number"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_files_of_aspen_are_refused(workspace, content, old, new, reason):
    Path("a.inp").write_text(content.replace(old, new))
    with pytest.raises(regress.InputError, match="a.inp: .*" + re.escape(reason)):
        regress.model(file="a.inp")


def test_several_records_of_feos_for_one_substance_give_a_warning(workspace):
    def record(name, cas, tc):
        return {"identifier": {"name": name, "cas": cas}, "tc": tc, "pc": 4e6, "acentric_factor": 0.1}

    pure = [record("methane_a", "74-82-8", 190), record("methane_b", "74-82-8", 195)]
    pure += [record("ethane", "74-84-0", 305), record("ethane again", "74-84-0", 305)]
    pairs = [{"id1": each["identifier"], "id2": pure[2]["identifier"], "k_ij": each["tc"] / 1e4} for each in pure[:2]]
    Path("pure.json").write_text(json.dumps(pure))
    Path("binary.json").write_text(json.dumps(pairs))
    model = regress.model(file="pure.json")
    assert (model["Tc[methane]"], model["kij[methane,ethane]"]) == (190, 0.0195)
    of_pure, of_pair = model.calc("bubble-pressure", T=180, x=[0.5, 0.5])["warnings"]
    assert "several records for methane, the first of methane_a, methane_b" in of_pure
    assert "several records for ethane + methane, the last" in of_pair
    assert regress.model(components=["ethane"], file="pure.json").calc("saturation", T=250)["warnings"] == []
