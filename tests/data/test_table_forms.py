"""One table, written in random combinations of the forms that people use, always gives the same rows."""

import csv
import io
import random
import re
from decimal import Decimal
from itertools import chain, zip_longest

import numpy as np
import openpyxl
import pandas as pd
import pytest

from regress.data.readers import read
from regress.data.readers.options import Options
from regress.data.report import ImportReport
from regress.errors import InputError

# A heading, its unit, and the factor and offset that take SI to what is written.
T_FORMS = [("T", "K", 1, 0), ("t", "°C", 1, "-273.15"), ("Temperature", "deg F", "1.8", "-459.67")]
P_FORMS = [
    ("P", "Pa", 1, 0), ("p", "bar", "1e-5", 0), ("Pressure", "MPa", "1e-6", 0), ("P", "barg", "1e-5", "-1.01325"),
    ("P", "mmHg", 1 / Decimal("133.322387415"), 0), ("P", "psia", 1 / Decimal("6894.757293168"), 0),
]  # fmt: skip
FRACTION_FORMS = [
    ("{}1", "", 1, 0), ("{}_CO2", "", 1, 0), ("{}[carbon dioxide]", "", 1, 0), ("{}(CO2)", "mol%", 100, 0),
    ("10^3 {}1", "", 1000, 0), ("{}1", "mol/mol", 1, 0),
]  # fmt: skip
UNIT_STYLES = ["{} [{}]", "{} ({})", "{}/{}", "{} / {}", "{}, {}", "units row"]


LAYOUTS = ["plain", "plain", "sub-headings", "comments", "side by side", "column per isotherm", "transposed", "systems"]
SUB_HEADINGS = [
    "{name} = {value} {unit}",
    "{name}/{unit} = {value}",
    "{value} {unit}",
    "Series A, {name}: {value}{unit}",
]
FOOTNOTES = [
    "* u(T) = 0.05 K",
    "a Expanded uncertainty U(T) = 0.1 K (k = 2)",
    "The uncertainty in temperature is ±0.05 °C.",
]
COLUMNS = ("T", "P", "x[carbon dioxide]", "y[carbon dioxide]")


def make_table(chance):
    temperatures = chance.sample(range(24000, 30000), chance.randint(1, 3))
    return [
        [
            Decimal(T) / 100,
            Decimal(chance.randrange(10**6, 5 * 10**6, 100)),
            Decimal(chance.randrange(1, 10**4)) / 10**4,
            None if row and chance.random() < 0.2 else Decimal("0.8125"),
        ]
        for T in temperatures
        for row in range(chance.randint(2, 4))
    ]


def write_cells(chance, table):
    """Returns the rows of cells, the decimal mark, and the uncertainty of P as written, in Pa."""
    forms = [
        chance.choice(T_FORMS),
        chance.choice(P_FORMS),
        chance.choice(FRACTION_FORMS),
        chance.choice(FRACTION_FORMS),
    ]
    style, case = chance.choice(UNIT_STYLES), chance.choice([str, str, str.upper, str.lower])
    mark, minus, missing = chance.choice(".,"), chance.choice("-−"), chance.choice(["", "-", "–", "n/a"])
    error_form, in_blocks = chance.choice([None, None, "{} ± 0.0000002", "{}(2)"]), chance.random() < 0.3
    names = [form[0].format(symbol) for form, symbol in zip(forms, "TPxy", strict=True)]
    units = [form[1] for form in forms]
    if style == "units row":
        rows = [names, [chance.choice(["{}", "({})"]).format(unit or "-") for unit in units]]
    else:
        rows = [[style.format(name, unit) if unit else name for name, unit in zip(names, units, strict=True)]]
    rows = [list(map(case, row)) for row in rows]
    for index, values in enumerate(table):
        row = [
            missing if value is None else f"{value * Decimal(factor) + Decimal(offset):.7f}".replace("-", minus)
            for value, (_, _, factor, offset) in zip(values, forms, strict=True)
        ]
        row[1] = (error_form or "{}").format(row[1])
        if in_blocks and index and values[0] == table[index - 1][0]:
            row[0] = ""
        rows.append([cell.replace(".", mark) for cell in row])
    order = chance.sample(range(4), 4)
    return [[row[at] for at in order] for row in rows], error_form and 2e-7 / float(forms[1][2])


def grouped(cell):
    """Groups the decimals of a number in threes, as journals do."""
    return re.sub(r"([.,]\d{3})(\d{3})(\d)$", r"\1 \2 \3", cell)


def rearrange(chance, table, layout):
    """Returns the rows of cells of a table in one of the layouts that set its isotherms apart."""
    T_name, T_unit, T_factor, T_offset = chance.choice(T_FORMS)
    forms = [chance.choice(P_FORMS), chance.choice(FRACTION_FORMS), chance.choice(FRACTION_FORMS)]
    style, mark, sub_heading = chance.choice(UNIT_STYLES[:4]), chance.choice(".,"), chance.choice(SUB_HEADINGS)
    group = chance.choice([str, grouped])
    headings = [
        style.format(name.format(symbol), unit) if unit else name.format(symbol)
        for (name, unit, _, _), symbol in zip(forms, "Pxy", strict=True)
    ]
    blocks = {}
    for T, *values in table:
        written = f"{T * Decimal(T_factor) + Decimal(T_offset):.4f}".replace(".", mark)
        cells = [
            "-" if value is None else group(f"{value * Decimal(factor) + Decimal(offset):.7f}".replace(".", mark))
            for value, (_, _, factor, offset) in zip(values, forms, strict=True)
        ]
        blocks.setdefault(written, []).append(cells)
    labels = {T: sub_heading.format(name=T_name, value=T, unit=T_unit) for T in blocks}

    if layout == "transposed":
        rows = [[f"{T_name} ({T_unit})", *headings]] + [[T, *row] for T, block in blocks.items() for row in block]
        return [list(row) for row in zip(*rows, strict=True)]
    if layout == "side by side":
        label_row = [cell for label in labels.values() for cell in (label, "", "")]
        top = [label_row, headings * len(blocks)]
        chance.shuffle(top)
        return top + [list(chain(*row)) for row in zip_longest(*blocks.values(), fillvalue=[""] * 3)]
    if layout == "column per isotherm":
        rows = [[headings[0], *(f"{name} at {T} {T_unit}" for T in blocks for name in headings[1:])]]
        for number, block in enumerate(blocks.values()):
            rows += [[P, *["-"] * 2 * number, x, y, *["-"] * 2 * (len(blocks) - number - 1)] for P, x, y in block]
        return rows
    rows = [headings]
    for number, (T, block) in enumerate(blocks.items()):
        if layout == "systems":
            rows.append([f"CO2 (1) + {['ethane', 'propane', 'butane'][number]} (2)"])
        rows += [[f"# {labels[T]}" if layout == "comments" else labels[T]], *block]
    return rows


def decorate(chance, rows, footnote):
    if chance.random() < 0.3:
        at = chance.randrange(5)
        rows = [[*row[:at], "", *row[at:]] if len(row) > 1 else row for row in rows]
    if chance.random() < 0.3:
        rows.insert(chance.randrange(1, len(rows)), [])
    titles = chance.choice([[], [["Table 2. Synthetic tie lines"], []], [[], ["Run 7 of 2019"], ["made up"]]])
    return (
        titles + rows + ([[], [footnote]] if footnote else chance.choice([[], [["a Standard uncertainties, k = 1"]]]))
    )


def save(chance, rows, folder, footnote, containers):
    container = chance.choice(containers)
    if container == "frame":
        return pd.DataFrame(rows[1:], columns=rows[0])
    path, rows = folder / "table", decorate(chance, rows, footnote)
    if container == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([float(cell) if cell.replace(".", "").isdigit() else cell for cell in row])
        book.save(path)
        return path
    end = chance.choice(["\n", "\r\n", "\r"])
    if container == "aligned":
        pad = chance.choice([str.ljust, str.rjust])
        text = end.join("  ".join(pad(cell, 52) for cell in row) for row in rows)
    else:
        stream = io.StringIO()
        csv.writer(stream, delimiter=container, lineterminator=end).writerows(rows)
        text = stream.getvalue()
    encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
    path.write_bytes((text.replace("−", "-") if encoding == "cp1252" else text).encode(encoding))
    return path


@pytest.mark.parametrize("seed", range(8))
def test_every_form_gives_the_same_rows(seed, tmp_path):
    for case in range(50 * seed, 50 * seed + 50):
        chance = random.Random(case)
        table = make_table(chance)
        layout, footnote = chance.choice(LAYOUTS), chance.choice([None, None, *FOOTNOTES])
        containers = [",", ";", "\t", "aligned", "aligned", "xlsx"]
        rows, error = write_cells(chance, table) if layout == "plain" else (rearrange(chance, table, layout), None)
        if layout == "plain" and not footnote:
            containers.append("frame")
        options = Options(name="table", components="CO2; ethane")
        found = read(save(chance, rows, tmp_path, footnote, containers), options, (), ImportReport())

        assert len(found) == (len({row[0] for row in table}) if layout == "systems" else 1), case
        values = np.vstack([np.column_stack([dataset.values[name] for name in COLUMNS]) for dataset, _ in found])
        np.testing.assert_allclose(values, np.array(table, dtype=float), rtol=1e-7, err_msg=f"case {case}")
        expected = {name: value for name, value in {"P": error, "T": footnote and 0.05}.items() if value}
        for dataset, _ in found:
            assert dataset.uncertainties.keys() == expected.keys(), case
            for name, value in expected.items():
                np.testing.assert_allclose(dataset.uncertainties[name], value, err_msg=f"case {case}")


@pytest.mark.parametrize(
    ("footnote", "column", "expected"),
    [("100 U_r(P) = 2", "P", 2e4), ("10^3 U(x1) = 4", "x[methane]", 0.002), ("100 u_r(P) = 2", "P", 4e4)],
)
def test_scaled_expanded_uncertainty_is_divided_by_its_coverage_factor(db, load, footnote, column, expected):
    load(f"T/K,P/bar,x1\n250,20,0.1\n250,30,0.2\n{footnote} (k = 2)\n", kind="vle")
    assert db.dataset("table").datasets[0].uncertainties[column][0] == pytest.approx(expected)


def test_set_overrides_an_uncertainty_in_the_header(db, load):
    report = load("# u_T: 0.1 K\nT/K,P/bar,x1\n250,20,0.1\n", kind="vle", set={"u_T": "0.5 K"})
    assert db.dataset("table").datasets[0].uncertainties["T"][0] == 0.5
    assert "table.csv: --set u_T overrides the 0.1 K in the file" in " ".join(report.warnings)


def test_options_that_no_file_takes_are_warned_of(db, load, tmp_path, request):
    def unused(report):
        return [line.split()[0] for line in report.warnings if "does not apply" in line]

    thermoml = request.path.parent / "fixtures" / "synthetic-thermoml.xml"
    assert unused(load("T/K,P/bar,x1\n250,20,0.1\n", kind="vle", sheet="Run2")) == ["--sheet"]
    assert unused(db.import_file(thermoml, kind="vle", set={"T": "300 K"})) == ["--kind", "--set"]
    assert unused(db.import_file([thermoml, tmp_path / "table.csv"], kind="vle", components="methane; ethane")) == []


def test_a_power_of_ten_that_may_be_of_a_value_and_its_uncertainty_is_refused(load):
    with pytest.raises(InputError, match="may have its power of ten for both"):
        load("T/K,P/kPa,x1\n250,2.05 ± 0.02 × 10³,0.1")
    [dataset] = load("T/K,P/kPa,x1\n250,2050.5 ± 2×10⁻¹,0.1").datasets
    assert dataset.uncertainties["P"].tolist() == [200]


def test_the_mass_fractions_of_a_solvent_give_its_gas_no_mole_fraction_of_zero(load):
    text = "T/K,P/bar,w[NaCl],w[water],m[CO2] [mol/kg]\n320,50,0.1,0.9,0.5"
    [dataset] = load(text, kind="solubility", components="CO2; NaCl; water").datasets
    assert not any(name.startswith("x[") for name in dataset.values)


def test_the_kelvin_of_its_90_is_shown_as_k(load, db, tmp_path):
    load("T [K90],P/bar,x1\n250,20,0.1")
    db.export("table", tmp_path / "out.csv")
    assert "T [K]," in (tmp_path / "out.csv").read_text()
