"""The figures of docs/methods/amines.md: how well the bundled amine models describe measurements, fitted or not.

    python benchmarks/amines.py [FOLDER]

FOLDER holds tables of carbon dioxide in MEA from other laboratories, named ``co2-mea_*.csv``. They are not bundled, and
no model was fitted to them. Without it, only the bundled tables are compared. It takes about two processor-minutes.
"""

import logging
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import regress

MEA = ["CO2", "MEA", "water"]
MDEA = ["CO2", "MDEA", "water"]
MEA_FILES = ("co2-mea", "e-nrtl-amines", "co2-mea-wagner2013")
LEAN_BELOW = 0.25  # in loading
MDEA_PRESSURES = ["co2-mdea_ermatchkov2006", "co2-mdea_kuranov1996", "co2-mdea_kamps2001"]
MDEA_OTHERS = ["co2-mdea_carson2000", "co2-mdea_zheng2020.heat_of_absorption", "co2-mdea_jakobsen2005"]
# The parameters of fits/co2-mdea-w.toml but D1[MDEA], and the two that best take its place.
WITHOUT_PERMITTIVITY = [
    *(f"W[MDEAH+,{other}]" for other in ("water", "CO2", "MDEA", "HCO3-")),
    *("W_T[MDEAH+,water]", "dlnK[MDEA]", "dH[MDEA]", "dCp[MDEA]", "dlnK[carbonate]"),
]
ANIONS_WITH_MDEA = ["W[HCO3-,MDEA]", "W[CO3--,MDEA]"]
REAL_PERMITTIVITY = {"D0[MDEA]": -8.16, "D1[MDEA]": 8900.0}  # 21.7 at 25 °C


def load(name: str, components: list[str], parameters: dict[str, float] | None = None) -> Any:
    """Return the model of a bundled file."""
    return regress.model(file=f"models/{name}.toml", components=components, parameters=parameters)


def show(title: str, points: pd.DataFrame) -> None:
    """Print the mean |ln(calculated/measured)|, its bias and the AAD of some rows."""
    ratio = points.calculated / points.measured
    unsolved = (points.status != "solved").sum()
    print(
        f"  {title:68}{len(points):4} rows   |ln| {abs(np.log(ratio)).mean():.3f}   bias {np.log(ratio).mean():+.3f}"
        f"   AAD {100 * abs(ratio - 1).mean():5.1f} %" + (f"   {unsolved} unsolved" if unsolved else "")
    )


def compare(model: Any, rows: Any, **settings: Any) -> pd.DataFrame:
    """Print the deviations of each dataset and quantity, and return the rows."""
    points = regress.evaluate(model, rows, **settings).points
    for (dataset, quantity), part in points.groupby(["dataset", "quantity"], sort=False):
        show(f"{dataset}: {quantity}", part)
    return points


def mea(database: regress.Database, blind: list[str]) -> None:
    """Compare the three models of MEA with the bundled tables, and with those of other laboratories."""
    for name in MEA_FILES:
        print(f"MEA, {name}.toml")
        model = load(name, MEA)
        show("Wagner", regress.evaluate(model, database.select(dataset="co2-mea_wagner2013")).points)
        compare(model, database.select(dataset=["co2-mea_dugas2011", "co2-mea_correlation-idaes"]))
        compare(model, database.select(dataset="co2-mea_kim2007", T=[313, 354]))
        show("Kim at 393 K", regress.evaluate(model, database.select(dataset="co2-mea_kim2007", T=[390, 400])).points)
        compare(model, database.select(dataset="co2-mea_bottinger2008"))
        if model.type == "e-scrk":
            compare(model, database.select(dataset="co2-mea-water_amundsen2009", ranges={"w[MEA]": [0, 0.4]}))
        if not blind:
            continue
        rows = database.select(dataset=blind, include_flagged=True)
        points = compare(model, rows, quantities=["p[CO2]", "p[MEA]", "p[water]"])
        of_gas = points[points.quantity == "p[carbon dioxide]"]
        show("all blind pressures", of_gas)
        show("at 30 % and 313 to 393 K", of_gas[(of_gas["w[MEA]"] == 0.3) & of_gas["T"].between(313, 394)])
        show(f"below a loading of {LEAN_BELOW}", of_gas[of_gas["loading[carbon dioxide]"] < LEAN_BELOW])
        show("all blind loadings", compare(model, rows, residual="loading", quantities=["loading"]))


def mdea(database: regress.Database) -> None:
    """Compare the models of MDEA with pressures, heats and species, and refit e-ScRK with a real permittivity."""
    pressures = database.select(dataset=MDEA_PRESSURES)
    models = {f"{name}.toml": load(name, MDEA) for name in ("co2-mdea", "e-nrtl-amines")}
    for names in (WITHOUT_PERMITTIVITY, WITHOUT_PERMITTIVITY + ANIONS_WITH_MDEA):
        start = load("co2-mdea", MDEA, REAL_PERMITTIVITY)
        result = regress.fit(start, pressures, names, uncertainty={"P": "5%", "p": "5%"})
        models[f"e-ScRK with a real permittivity and {len(names)} parameters"] = result.model
    for title, model in models.items():
        print(f"MDEA, {title}")
        show("all pressures", regress.evaluate(model, pressures).points)
        compare(model, database.select(dataset=MDEA_OTHERS))


def piperazine(database: regress.Database) -> None:
    """Compare the model of piperazine with its own tables, and with those of its two blends."""
    print("Piperazine and blends, e-nrtl-amines.toml")
    model = load("e-nrtl-amines", ["CO2", "MEA", "MDEA", "PZ", "water"])
    compare(model, database.select(dataset="co2-pz_hilliard2008", T=[313, 354]))
    hot = database.select(dataset="co2-pz_hilliard2008", T=[390, 400])
    show("Hilliard at 393 K", regress.evaluate(model, hot).points)
    rows = database.select(
        dataset=["co2-pz_ermatchkov2006", "co2-pz_dugas2009", "co2-mea-pz_dugas2009", "co2-mdea-pz_xu2011"]
    )
    compare(model, rows)
    compare(model, rows, residual="loading")


def main(folder: Path | None) -> None:
    """Print all the comparisons."""
    logging.disable(logging.WARNING)  # Many rows lie outside the fitted ranges, on purpose.
    with tempfile.TemporaryDirectory() as scratch:
        database = regress.Database(Path(scratch) / "amines.db")
        files = sorted(folder.glob("co2-mea_*.csv")) if folder else []
        for file in files:
            database.import_file(file)
        mea(database, [file.stem for file in files])
        mdea(database)
        piperazine(database)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else None)
