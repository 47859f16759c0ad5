"""The names of parameters whose components have commas in their own names."""

import pytest

import regress
from regress.models.parameters import split_components


@pytest.mark.parametrize(
    "names",
    [
        ["2-propanol", "2,2,4-trimethylpentane"],
        ["CO2", "1,3-butadiene"],
        ["2-methyl-1,3-butadiene", "N2"],
        ["H2O", "N,N-dimethylformamide"],
        ["R-32", "1,1-difluoroethane"],
        ["2,2'-oxydiethanol", "(2R,3S)-butanediol"],
        ["64-17-5", "1,4-dioxane"],
        ["oil-1", "oil-2"],
    ],
    ids=";".join,
)
def test_commas_part_names_but_not_locants(names):
    assert split_components(",".join(names), 2) == names
    assert split_components(", ".join(names[::-1]), 2) == names[::-1]
    assert split_components(";".join(names), 2) == names


def test_a_value_is_given_under_such_a_name():
    model = regress.model("srk", ["propane", "1,3-butadiene"], {"kij[1,3-butadiene,propane]": 0.02})
    assert model["kij[propane;1,3-butadiene]"] == 0.02
