"""Tables as journals, simulators and data banks lay them out, in `fixtures/tables`. All their numbers are made up."""

from pathlib import Path

import numpy as np
import pytest

from regress.errors import InputError

TABLES = Path(__file__).with_name("fixtures") / "tables"
CO2 = "x[carbon dioxide]"
TWO_ISOTHERMS = {"T": [273.15] * 2 + [293.15] * 2, "P": [0.81e6, 1.2e6, 1.25e6, 1.8e6]}
SIX_ROWS = {"T": [273.15] * 3 + [293.15] * 3, CO2: [0.052, 0.131, 0.262, 0.051, 0.128, 0.255]}
NINE_ROWS = {
    "T": [298.15] * 3 + [323.15] * 3 + [348.15] * 3,
    "P": [1e6, 2.5e6, 5e6] * 3,
    CO2: [0.0058, 0.0131, 0.0213, 0.0034, 0.0079, 0.0138, 0.0023, 0.0055, 0.0101],
}
X_ETHANOL = np.array([0.019, 0.072, 0.166])


@pytest.mark.parametrize(
    ("file", "components", "options", "expected"),
    [
        ("scaled-uncertainty.txt", "CO2; water", {}, {f"u_{CO2}": [6e-5, 1.1e-4, 2e-4]}),
        ("side-by-side.txt", "CO2; propane", {}, SIX_ROWS),
        ("T-once-per-block.txt", "CO2; propane", {}, SIX_ROWS),
        ("comment-isotherms.csv", "CO2; propane", {}, TWO_ISOTHERMS),
        ("bare-subheading.txt", "CO2; propane", {}, TWO_ISOTHERMS),
        ("amine-strength-in-subheading.txt", "CO2; MDEA; water", {}, {"w[MDEA]": [0.3, 0.3, 0.5, 0.5]}),
        (
            "amine-strength-in-subheading.txt", "CO2; MDEA; water", {"set": {"w[MDEA]": "0.30"}},
            {"w[MDEA]": [0.3, 0.3, 0.5, 0.5]},
        ),
        (
            "std-dev-row.txt", "ethanol; water", {},
            {"T": [368.65, 362.15, 357.25], "u_T": [0.1] * 3, "u_P": [1e3] * 3, "u_y[ethanol]": [0.01] * 3},
        ),
        (
            "simulator-data-set.txt", None, {},
            {"x[ethanol]": X_ETHANOL, "u_x[ethanol]": X_ETHANOL / 1000, "u_P": [101.3] * 3,
             "y[water]": [0.83, 0.611, 0.491]},
        ),
        ("room-temperature-in-title.txt", "CO2; propane", {}, {"T": [273.15] * 2, "P": [0.81e6, 1.2e6]}),
        ("numbered-in-title.txt", "CO2; propane", {}, {"x[propane]": [0.948, 0.869]}),
        ("digit-groups.txt", "CO2; water", {}, {CO2: [0.00305, 0.0059], "P": [510200, 1020400]}),
        ("column-per-temperature.csv", "CO2; water", {"map": {"2": "x1"}}, NINE_ROWS),
        (
            "column-per-temperature.csv", "CO2; water", {"map": {"1": "P [bar]", "2": "x1"}, "set": {"T": "298.15 K"}},
            NINE_ROWS,
        ),
        ("transposed.csv", "CO2; propane", {}, {"P": [0.81e6, 1.2e6, 1.75e6], CO2: [0.052, 0.131, 0.262]}),
        ("flattened-exponent.txt", "CO2; water", {"map": {"103 x1": "10^3 x1"}}, {CO2: [6.5e-4, 9e-4, 7.1e-4]}),
        ("saturation-table.txt", "propane", {}, {"rho_liquid": [558, 533], "rho_vapor": [4.94, 9.42]}),
        (
            "two-liquids-with-primes.txt", "1-butanol; water", {"kind": "lle"},
            {"x[1-butanol]": [0.488, 0.47], "y[1-butanol]": [0.019, 0.018]},
        ),
        (
            "expansion-with-marked-dew-point.txt", "methane; decane", {},
            {"T": [373.15] * 5, "P": np.array([5000, 4200, 3950, 3500, 2000]) * 6894.757293 + 101325},
        ),
        ("data-bank-export.csv", "benzene", {}, {"rho": [889.5, 879, 868.3], "u_T": [0.01, 0.01, 0.02]}),
        ("data-bank-export.csv", "benzene", {"map": {"4": "rho [kg/m3]"}}, {"rho": [889.5, 879, 868.3]}),
        (
            "underscored-headings.csv", "CO2; MEA; water", {},
            {"w[MEA]": [0.3] * 2, "loading[carbon dioxide]": [0.39, 0.43], "p[carbon dioxide]": [35e3, 1e5],
             "P": [126e3, 19e4]},
        ),
        ("chinese-windows.csv", "CO2; propane", {"encoding": "gbk"}, {"T": [273.15] * 2}),
        ("capitals.txt", "NaCl; water", {}, {"m[NaCl]": [0.15, 0.55], "phi": [0.928, 0.922]}),
    ],
)  # fmt: skip
def test_the_rows_are_those_that_a_reader_sees(db, file, components, options, expected):
    [dataset] = db.import_file(TABLES / file, components=components, **options).datasets
    for name, values in expected.items():
        np.testing.assert_allclose(dataset.table()[name], values, err_msg=name)


@pytest.mark.parametrize(
    ("file", "components", "words"),
    [
        ("room-temperature-in-title.txt", "CO2; propane", "taken from the lines that state it: '0 C'"),
        ("numbered-in-title.txt", "CO2; propane", "another order, which stands: propane; carbon dioxide"),
        ("second-liquid-as-w.csv", "water; 1-butanol", "x and w contradict each other"),
        ("two-liquids-with-primes.txt", "1-butanol; water", "the two phases are taken as liquids"),
    ],
)
def test_a_doubt_warns(db, file, components, words):
    assert words in " ".join(db.import_file(TABLES / file, components=components).warnings)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("column-per-temperature.csv", 'one column for each temperature.*--map "2=x1"'),
        ("flattened-exponent.txt", r"not recognised: '103 x1'.*--map \"103 x1=10\^3 x1\""),
        ("chinese-windows.csv", "--encoding"),
    ],
)
def test_a_refusal_gives_the_advice_that_mends_it(db, file, message):
    with pytest.raises(InputError, match=message):
        db.import_file(TABLES / file, components="CO2; water")


def test_a_compressibility_factor_is_no_mole_fraction(db):
    report = db.import_file(TABLES / "compressibility.csv", components="methane; ethane", set={"x1": "0.99"})
    assert list(report.datasets[0].values) == ["T", "P", "rho", "x[methane]"]
    assert "column 'Z' is not recognised and is kept as text" in report.warnings[0]


def test_each_system_of_a_table_is_a_dataset(db):
    propane, butane = db.import_file(TABLES / "two-systems.txt", components="CO2; propane").datasets
    assert (propane.components[1], propane.values[CO2].tolist()) == ("propane", [0.052, 0.131])
    assert (butane.components[1], butane.values[CO2].tolist()) == ("butane", [0.081, 0.2])


def test_each_sheet_of_a_workbook_is_a_dataset(db):
    datasets = db.import_file(TABLES / "sheet-per-isotherm.xlsx", components="CO2; propane").datasets
    assert [set(dataset.values["T"]) for dataset in datasets] == [{273.15}, {293.15}]
    assert len({dataset.name for dataset in datasets}) == 2


@pytest.mark.parametrize(
    ("file", "first", "second"),
    [
        ("sheet-per-isotherm.xlsx", {"sheet": 1}, {"sheet": 2}),
        ("side-by-side.txt", {"range": "A1:D4"}, {"range": "E1:H4"}),
    ],
)
def test_replacing_one_part_of_a_file_by_another_warns_and_a_correction_does_not(db, file, first, second):
    def warnings(**options):
        report = db.import_file(TABLES / file, components="CO2; propane", **options)
        return report.outcomes, [line for line in report.warnings if "leave use" in line and "--name" in line]

    assert warnings(**first) == (["new"], [])
    assert warnings(**first, source="corrected") == (["new version"], [])
    outcomes, [warning] = warnings(**second)
    assert outcomes == ["new version"]
    assert f"{next(iter(first.values()))})" in warning
