"""Of the two branches of a eutectic, only that of the model's solid is compared with it."""

from pathlib import Path

import pytest

import regress

pytestmark = pytest.mark.usefixtures("workspace")


def import_branch(solid, T, x):
    header = "# kind: freezing_point\n# components: benzene; naphthalene\n# source: synthetic, made by a test\n"
    Path(f"{solid}.csv").write_text(f"{header}# note: the solid is {solid}\nT [K],x[benzene]\n{T},{x}\n")
    regress.Database().import_file(f"{solid}.csv")


def test_the_branch_of_another_solid_is_left_out_with_a_warning():
    import_branch("benzene", 275.0, 0.95)
    import_branch("naphthalene", 330.0, 0.4)
    model = regress.model("peng-robinson", ["benzene", "naphthalene"], solid="naphthalene")
    database = regress.Database()

    result = regress.evaluate(model, database.select(kind="freezing_point", components=model.components))
    assert result.points["dataset"].tolist() == ["naphthalene"]
    assert "benzene is left out, because its solid is benzene, and the model's is naphthalene" in result.warnings
    with pytest.raises(regress.InputError, match="no dataset suits this model"):
        regress.evaluate(model, database.select(dataset="benzene"))
