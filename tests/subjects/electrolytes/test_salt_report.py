def test_a_table_of_several_salts_is_reported_salt_by_salt(command):
    spec = "fits/halides-osmotic.toml"
    for dataset in command("evaluate", spec, "--json").json["datasets"]:
        salts, ((quantity, aad),) = dataset["salts"].values(), dataset["aad"].items()
        assert len(salts) in (12, 16)
        assert abs(sum(salt["n"] * salt["aad"][quantity] for salt in salts) / dataset["n"] - aad) < 1e-9
    assert "\n  BaCl2 " in command("evaluate", spec).out
