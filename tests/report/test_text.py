"""The printed text of a fit."""

import numpy as np

import regress
from regress.report.model_document import describe_model
from regress.report.text import _correlation_table, model_text


def test_of_many_parameters_the_strongest_correlations_are_listed():
    names = [f"beta0[salt {number}]" for number in range(84)]
    matrix = np.full((84, 84), 0.1)
    matrix[3, 70] = matrix[70, 3] = -0.99
    matrix[5, 6] = matrix[6, 5] = 0.8
    lines = _correlation_table({"parameters": dict.fromkeys(names), "correlation": matrix.tolist()}).splitlines()
    assert lines[2].split() == ["beta0[salt", "3]", "beta0[salt", "70]", "-0.990"]
    assert lines[3].endswith("0.800")
    assert "15 strongest of 3486" in lines[-1]


def test_a_large_model_is_shortened_below_a_result_and_names_only_its_own_reactions(workspace):
    model = regress.model(file="models/e-nrtl-amines.toml", components=["CO2", "MEA", "PZ", "water"])
    whole = repr(model)
    brief = model_text(describe_model(model._inner), is_brief=True)
    assert len(brief.splitlines()) < len(whole.splitlines()) / 3
    assert "print(model) lists them" in brief and "print(model)" not in whole
    assert "reactions.carbamate" in whole and "reactions.PZ-carbamate" in whole and "ions.H+PZCOO-" in whole
    assert "reactions.MDEA" not in whole and " = ;" not in whole


def test_the_origin_of_a_member_of_a_group_is_that_group():
    groups = {"heavy": "kij[methane,heptane..decane]"}
    model = regress.model("peng-robinson", ["methane", "heptane", "decane"], {"heavy": 0.04}, groups=groups)
    assert "group heavy" in repr(model) and "correlation" not in repr(model)
