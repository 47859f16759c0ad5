"""Files in, datasets out."""

import csv
from pathlib import Path
from typing import Any

import numpy as np

from regress.data import columns, components, units
from regress.data.dataset import Dataset


def read(path: Any, options: Any, known: Any, report: Any) -> list[tuple[Dataset, str]]:
    lines = Path(path).read_text(encoding="utf-8").splitlines()
    pairs = [[part.strip() for part in line[1:].split(":", 1)] for line in lines if line.startswith("#")]
    header = dict(pairs)
    values, errors, written, text = {}, {}, {}, {}
    for heading, *cells in zip(*csv.reader(line for line in lines if not line.startswith("#")), strict=True):
        name, _, unit = heading.partition(" [")
        if name in ("flag", "note", "source"):
            text[name] = np.array(cells, dtype=object)
            continue
        column, u = columns.canonical(name.removeprefix("u_")), name.startswith("u_")
        numbers = units.array_to_si([float(cell or "nan") for cell in cells], column, unit[:-1], difference=u)
        (errors if u else values)[column] = numbers
        written.setdefault(column, unit[:-1])
    names = tuple(components.resolve(name).name for name in header["components"].split(";"))
    name = options.name or Path(path).stem
    dataset = Dataset(name, header["kind"], names, values, errors, written, header.get("source", ""), text=text)
    return [(dataset, str(path))]
