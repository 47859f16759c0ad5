"""What the commands print for users of the oil field's units."""

from pathlib import Path

import pytest

from regress.errors import InputError
from regress.report.axis_units import AxisUnits
from regress.report.calculation_units import in_units
from tests.support import write_table

WELL = {"well_rate": 1.0, "r_bank": 3.048, "intervals": {"well_rate": [1.0, 2.0]}}
UNITS = {"well_rate": "mol/s", "r_bank": "m"}


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ("field", 86.4 * 379.48 / 453.59237),  # A pound-mole is 379.48 scf.
        ("well_rate=MMscf/day", 0.0864 * 379.48 / 453.59237),
        ("well_rate=Sm3/day", 86.4 * 23.645),  # A kilomole is 23.645 Sm³.
        ("well_rate=kmol/h", 3.6),
    ],
)
def test_a_molar_flow_is_printed_in_standard_volumes(asked, expected):
    shown, _ = in_units(WELL, UNITS, [asked])
    assert shown["intervals"]["well_rate"] == pytest.approx([expected, 2 * expected], rel=3e-5)
    assert shown["r_bank"] == pytest.approx(10 if asked == "field" else 3.048)


def test_an_actual_volume_is_no_unit_of_a_molar_flow():
    with pytest.raises(InputError, match="'m3/day' is not a unit of well_rate"):
        in_units(WELL, UNITS, ["well_rate=m3/day"])


def test_deviations_are_printed_in_the_units_of_a_table_in_psi(command):
    write_table("lab.csv", "vapor_pressure", ["propane"], {"T [degF]": [60, 100], "P [psia]": [100, 180]})
    command("data", "import", "lab.csv")
    Path("a.toml").write_text('[model]\ntype = "srk"\ncomponents = ["propane"]\n[[data]]\ndataset = "lab"\n')
    in_si = command("evaluate", "a.toml", "--json").json["statistics"]["mean_abs"]["P"]
    text = command("evaluate", "a.toml", "--points").out
    assert "P [psia]" in text and "T [°F]" in text
    words = next(line.split() for line in text.splitlines() if " psia " in line)
    assert float(words[words.index("psia") + 1]) == pytest.approx(in_si / 6894.757, rel=5e-3)


@pytest.mark.parametrize("unit", ["barg", "bar (gauge)"])
@pytest.mark.parametrize("name", ["P_drop", "p[CO2]", "p_out[CO2]", "p_star", "henry[CO2]", "f[CO2]"])
def test_only_a_total_pressure_is_shown_as_a_gauge_pressure(name, unit):
    symbol = name.partition("[")[0]
    shown, units = in_units({"P": 201325.0, name: 500.0}, {symbol: "Pa"}, [f"P={unit}"])
    assert shown == pytest.approx({"P": 1, name: 0.005})
    assert (units["P"], units[symbol]) == (unit, "bar")
    if symbol != "f":  # As a column, it is a ratio.
        assert AxisUnits({"Pa": unit}).of(name).text(500.0) == "0.005 bar"
