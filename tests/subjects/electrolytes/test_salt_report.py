"""The deviations of a table of several salts are reported salt by salt."""

import pytest

SPEC = "fits/halides-osmotic.toml"


def test_the_deviations_of_the_salts_average_to_that_of_their_table(command):
    for dataset in command("evaluate", SPEC, "--json").json["datasets"]:
        salts = dataset["salts"].values()
        ((quantity, aad),) = dataset["aad"].items()
        assert len(salts) in (12, 16)
        assert sum(salt["n"] * salt["aad"][quantity] for salt in salts) / dataset["n"] == pytest.approx(aad, abs=1e-9)
    assert "\n  BaCl2 " in command("evaluate", SPEC).out
