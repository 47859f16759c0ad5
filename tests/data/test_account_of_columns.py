"""An import says what became of every column, and asks only for what it needs. The numbers are synthetic."""

import pytest

import regress
from regress.errors import InputError

EXPANSION = "T [K],P [bar],Relative Volume\n300,200,0.98\n300,50,1.6\n"


def test_every_column_of_text_is_accounted_for(load):
    table = (
        "T [K],P [bar],x1,source,reference,note,flag,cell,run\n200,20,0.3,A,B,slow,,left,7\n200,25,0.4,C,D,,leak,up,8\n"
    )
    reading = "\n".join(load(table, map={"run": "ignore"}).reading)
    for said in (
        "'source': the source of each row",
        "'reference': kept as text only",
        "'note': a note",
        "'flag': a flag; fits leave out",
        "'cell' is not recognised and is kept as text",
        "'run': left out",
    ):
        assert said in reading


@pytest.mark.parametrize("components", ["methane; ethane", None])
def test_a_table_of_unknown_kind_is_refused_with_the_candidates(load, components):
    with pytest.raises(InputError, match=r"--kind.* saturation_pressure"):
        load("T [degC],P [psia],note\n99,612,bubble point\n", components=components)


def test_a_table_of_a_feed_needs_no_components(db, load, tmp_path):
    assert not load(EXPANSION, components=None).warnings
    load("T [K],P [bar]\n300,90\n", "bubble.csv", components=None, kind="saturation_pressure")
    assert [each.components for each in db.select(dataset=["table", "bubble"]).datasets] == [(), ()]
    assert "table" not in [each.name for each in db.select(components=["methane", "ethane"]).datasets]
    assert db.check("table").status.ne("failed").all()
    with pytest.raises(InputError, match="table lists no components; name its fluid analysis"):
        regress.evaluate(regress.model("peng-robinson", ["methane", "decane"]), db.select(dataset="table"))
    with pytest.raises(InputError, match="does not list its components"):
        load("T [K],P [bar],rho [kg/m3]\n300,200,500\n", components=None)
