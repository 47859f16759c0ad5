"""Damaged files give an InputError or a dataset, never another exception. REGRESS_FUZZ sets the number of cases."""

import contextlib
import io
import os
import random
import zipfile
from pathlib import Path

import pytest

from regress.data.csv_export import write_csv
from regress.data.readers import workbooks
from regress.errors import InputError

FIXTURES = Path(__file__).with_name("fixtures")
HEADER = b"# components: methane; ethane\n"
SAMPLES = [
    HEADER
    + b"# kind: vle\n# u_T: 0.1 K\nT [K],P [MPa],x[methane],y1,u_P [%],flag\n250,2,0.1,0.4,1,\n250,3,0.2,,1,odd\n",
    HEADER + "Title\nt;p;10^3 x1;y1\n°C;barg;-;wt%\n-23,15;19 ± 0,1;100(2);40\n;29;200;–\n* note\n".encode(),
    HEADER + b"P / bar   x_CH4   y(1)\nT = 250 K\n20.0      0.1     0.4\n30.0              0.5\n",
    b"# components: water\nsalt\tT/K\tm (mol/kg)\tphi\tcalc_dev [%]\nNaCl\t298\t0.1\t0.93\t1\nKCl\t298\t1\t0.9\t2\n",
    b"fluid[0],fluid[1],T / K,x[0],rho [mol/L],excluded\nC1,C2,200,0.1,17,\nCO2,C2,200,0.2,18,why\n",
    *((FIXTURES / name).read_bytes() for name in ("synthetic-thermoml.xml", "synthetic.ods", "synthetic.xls")),
    *(b"# components: CO2; propane\n" + path.read_bytes() for path in sorted(FIXTURES.glob("tables/*.[tc][xs][tv]"))),
    HEADER + b"x1\nP/bar,250 K,260 K\n20,0.1,0.2\n30,0.2,0.3\na u(T) = 0.1 K, U(x) = 0.01 (k = 2), ur(p) = 1 %\n",
    HEADER + "250 ± 1 K,,260 K,\nP/bar,x1,P/bar,x1\n20,0.1,20,0.2\n30 wt% ethane,,,\n30,0.2,30,0.3\n".encode(),
]
PIECES = [
    *(bytes([byte]) for byte in b"\n\r\t,;\"'()[]/#%=:-.0 \0\xff"),
    *(word.encode() for word in ["1e999", "nan", "10^99 ", "±", "²", "٣", "u_", "x", "T", "P", "salt", "<a>", "C7"]),
    *(word.encode() for word in ["\n\n", "T = ", " K", " (1) + ", "STD-DEV", "u(x)", "''", "#REF!", "Gas", "Crystal"]),
]


def damage(content, chance):
    if content.startswith(b"PK") and chance.random() < 0.8:
        stream = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(stream, "w") as target:
            for name in source.namelist():
                target.writestr(name, damage(source.read(name), chance) if name == "content.xml" else source.read(name))
        return stream.getvalue()
    for _ in range(chance.choice([1, 1, 2, 3, 6])):
        at, other = chance.randrange(len(content) + 1), chance.randrange(len(content) + 1)
        piece = chance.choice([b"", chance.choice(PIECES), chance.choice(PIECES), content[other : other + 12]])
        content = content[:at] + piece + content[at + chance.choice([0, 1, len(piece), 8]) :]
    return content


@pytest.mark.filterwarnings("error")
def test_damaged_files(db, tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "SECONDS_ALLOWED", 2)
    imported = 0
    cases = int(os.environ.get("REGRESS_FUZZ", 300))
    for case in range(cases):
        chance = random.Random(case)
        (tmp_path / "case").write_bytes(damage(chance.choice(SAMPLES), chance))
        datasets = []
        with contextlib.suppress(InputError):
            datasets = db.import_file(tmp_path / "case", dry_run=True).datasets
        for dataset in datasets:  # whatever was accepted must survive an export
            write_csv(dataset, tmp_path / "again")
            [again] = db.import_file(tmp_path / "again", dry_run=True).datasets
            assert (again.fingerprint(), again.exclusions) == (dataset.fingerprint(), dataset.exclusions), case
        imported += bool(datasets)
    assert cases / 10 < imported < cases
