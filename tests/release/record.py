"""Records what a release gives for every bundled fit, so that later versions can be held to it.

Run it in an empty folder, with the release to be recorded on the path:

    python record.py FOLDER

In FOLDER, `fits.json` gets the optimum, the standard errors, the deviations and the row statuses of each fit.
`runs.db.xz` is a database with a stored run of each family of models, and `runs.json` gives their ids. Only public
names are used, so the script works with any release.
"""

import json
import lzma
import sys
import tomllib
from pathlib import Path

import regress

FITS = Path(regress.__file__).parent.parent / "fits"

# One fit for each family of models and each kind of stored result, with the arguments of `Problem.fit`.
STORED_RUNS = {
    "methane-co2-kij": {"confidence": "monte-carlo", "samples": 100},
    "methane-co2-ppr78": {"confidence": "profile"},
    "nitrogen-water-hv": {"confidence": "bootstrap", "samples": 50},
    "ethanol-water-nrtl": {"confidence": "mcmc", "samples": 200},
    "water-cpa": {},
    "methane-h2s-pcp-saft": {"loss": "huber"},
    "methane-co2-rg": {},
    "solid-co2-in-methane": {},
    "nacl-osmotic-w": {},
    "nacl-osmotic-uniquac": {},
    "co2-mea-w": {},
    "wetted-wall-mdea-kinetics": {"confidence": "covariance"},
    "condensate-dropout": {"confidence": "covariance"},
    "saft-influence": {},
}


def bundled_fits():
    """Return the names of the bundled specs that have data to fit."""
    specs = sorted(FITS.glob("*.toml"))
    return [spec.stem for spec in specs if "data" in tomllib.loads(spec.read_text(encoding="utf-8"))]


def summarise(result):
    """Return the figures of a fit that are recorded. Rows that are not listed under `unsolved` are solved."""
    document = result.to_dict()
    points = result.points
    unsolved = points[points["status"] != "solved"]
    return {
        "converged": result.converged,
        "chi2": document["statistics"]["chi2"],
        "parameters": {
            name: {"value": entry["value"], "stderr": entry["stderr"]} for name, entry in document["parameters"].items()
        },
        "aad": document["statistics"]["aad"],
        "residuals": {name: int(count) for name, count in points["dataset"].value_counts(sort=False).items()},
        "unsolved": [f"{row.dataset} row {row.row} {row.quantity}: {row.status}" for row in unsolved.itertuples()],
    }


def main(folder):
    record = {}
    for name in bundled_fits():
        print(name, flush=True)
        record[name] = summarise(regress.load(FITS / f"{name}.toml", "fits.db").fit(confidence="covariance"))
    (folder / "fits.json").write_text(json.dumps(record, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")

    runs = {}
    for name, arguments in STORED_RUNS.items():
        print(name, flush=True)
        result = regress.load(FITS / f"{name}.toml", "runs.db").fit(**arguments)
        runs[name] = result.run
    (folder / "runs.json").write_text(json.dumps(runs, indent=1) + "\n", encoding="utf-8")
    (folder / "runs.db.xz").write_bytes(lzma.compress(Path("runs.db").read_bytes()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
