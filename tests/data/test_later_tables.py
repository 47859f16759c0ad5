"""A newly bundled table joins no selection that worked without it."""

from support import ROOT

import regress

SPEC = '[model]\ntype = "nrtl"\ncomponents = ["ethanol", "water"]\n[[data]]\n'


def names(selection):
    return sorted(dataset.name for dataset in selection)


def test_every_table_that_the_first_release_lacked_is_selected_by_name():
    released = (ROOT / "tests/release/bf299a2/datasets.txt").read_text().split()
    for file in (ROOT / "datasets").glob("*/*.csv"):
        is_later = f"{file.parent.name}/{file.name}" not in released
        assert ("# selected: by name\n" in file.read_text(encoding="utf-8")) == is_later, file.name


def test_a_spec_that_names_no_dataset_keeps_its_rows_and_is_told_of_the_others(command, workspace):
    for query in ("", 'kind = "vle"', "T = [300, 400]"):
        (workspace / "spec.toml").write_text(SPEC + query)
        outcome = command("evaluate", "spec.toml", "--json")
        assert [dataset["name"] for dataset in outcome.json["datasets"]] == ["ethanol-water_kamihama2012"]
        assert "ethanol-water_voutsas2011" in " ".join(outcome.json["remarks"])


def test_a_later_table_is_taken_by_name_or_where_nothing_else_matches(workspace):
    database = regress.Database()
    both = ["ethanol-water_kamihama2012", "ethanol-water_lai2014"]
    assert names(database.select(dataset=both)) == both
    assert names(database.select("vle", ["ethanol", "water"])) == both[:1]
    assert names(database.select("vle", source="Lai, Lin")) == both[1:]
    assert names(database.select("gamma_infinity", ["ethanol", "water"])) == ["ethanol-water_brouwer2021"]


def test_a_users_own_copy_of_a_later_table_is_taken_as_any_other(workspace):
    database = regress.Database()
    database.import_file(ROOT / "datasets/vle/ethanol-water_lai2014.csv", name="mine")
    assert names(database.select("vle", ["ethanol", "water"])) == ["ethanol-water_kamihama2012", "mine"]


def test_a_users_table_takes_the_name_of_a_later_table(workspace):
    name = "ethanol-water_voutsas2011"
    (workspace / f"{name}.csv").write_text("# components: ethanol; water\nT [K],P [kPa],x[ethanol]\n330,30,0.5\n")
    database = regress.Database()
    for outcome in ("new", "unchanged"):
        assert database.import_file(workspace / f"{name}.csv").outcomes == [outcome]
        assert len(database.select(dataset=name)) == 1
        assert len(database.select(dataset=f"{name}.bundled")) == 14
    assert names(database.select("vle", ["ethanol", "water"])) == ["ethanol-water_kamihama2012", name]
