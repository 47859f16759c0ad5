"""`regress data reference`."""

import argparse
from typing import Any

from regress.cli.data_curate import open_store
from regress.cli.output import add_command, print_json, warn


def register(actions: Any) -> None:
    summary = "store saturation, critical and tension values from a fluid's reference equations (needs CoolProp)"
    parser = add_command(actions, "reference", _reference, summary)
    parser.add_argument("fluid", metavar="FLUID")
    parser.add_argument(
        "--T", nargs=2, metavar=("LOW", "HIGH"), help="default: the triple point or 0.42 Tc, to 0.99 Tc"
    )
    parser.add_argument("--points", type=int, default=30, metavar="N")


def _reference(arguments: argparse.Namespace) -> None:
    from regress.data.reference import reference_datasets
    from regress.data.units import si_ranges

    span = si_ranges({"T": arguments.T})["T"] if arguments.T else None
    datasets = reference_datasets(arguments.fluid, span, arguments.points)
    report = open_store(arguments).add(datasets, "calculated from the reference equation")
    warn(report.warnings)
    if arguments.json:
        print_json({"datasets": [{"name": d.name, "kind": d.kind, "n": len(d)} for d in report.datasets]})
    else:
        print("\n".join(report.summary()))
