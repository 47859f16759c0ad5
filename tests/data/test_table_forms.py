"""One table, written in random combinations of the forms that people use, always gives the same rows."""

import csv
import io
import random
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pytest

from regress.data.readers import read
from regress.data.readers.options import Options
from regress.data.report import ImportReport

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


def decorate(chance, rows):
    if chance.random() < 0.3:
        at = chance.randrange(5)
        rows = [[*row[:at], "", *row[at:]] for row in rows]
    if chance.random() < 0.3:
        rows.insert(chance.randrange(1, len(rows)), [])
    titles = chance.choice([[], [["Table 2. Synthetic tie lines"], []], [[], ["Run 7 of 2019"], ["made up"]]])
    return titles + rows + chance.choice([[], [[], ["* u(T) = 0.05 K"]], [["a Standard uncertainties, k = 1"]]])


def save(chance, rows, folder):
    container = chance.choice([",", ";", "\t", "aligned", "aligned", "xlsx", "frame"])
    if container == "frame":
        return pd.DataFrame(rows[1:], columns=rows[0])
    path, rows = folder / "table", decorate(chance, rows)
    if container == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([float(cell) if cell.replace(".", "").isdigit() else cell for cell in row])
        book.save(path)
        return path
    end = chance.choice(["\n", "\r\n", "\r"])
    if container == "aligned":
        pad = chance.choice([str.ljust, str.rjust])
        text = end.join("  ".join(pad(cell, 28) for cell in row) for row in rows)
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
        rows, error = write_cells(chance, table)
        options = Options(name="table", components="CO2; ethane")
        [(dataset, _)] = read(save(chance, rows, tmp_path), options, (), ImportReport())
        found = np.column_stack([dataset.values[name] for name in ("T", "P", "x[carbon dioxide]", "y[carbon dioxide]")])
        np.testing.assert_allclose(found, np.array(table, dtype=float), rtol=1e-7, err_msg=f"case {case}")
        assert list(dataset.uncertainties) == (["P"] if error else []), case
        if error:
            np.testing.assert_allclose(dataset.uncertainties["P"], error, err_msg=f"case {case}")
