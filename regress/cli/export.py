"""`regress export`."""

import argparse
from pathlib import Path
from typing import Any

from regress.cli.output import add_command, add_trust, print_result

TARGETS = "feos, teqp, clapeyron, neqsim, thermo, coolprop, eclipse, eclipse-field, toml, json, csv, xlsx, latex"


def register(commands: Any) -> None:
    parser = add_command(commands, "export", _export, "write fitted parameters as files that another tool loads")
    parser.add_argument("ids", metavar="ID", nargs="+", help="a run's id, or 'last'; several are merged into one set")
    parser.add_argument("--to", metavar="TARGET", required=True, help=f"{TARGETS}, or FILE.py:function")
    parser.add_argument("-o", "--output", metavar="DIR", type=Path, required=True, help="the folder to write in")
    parser.add_argument("--T", help="evaluate here what the target cannot let vary with temperature: 250, or '25 degC'")
    parser.add_argument("--prefer", metavar="WHICH", help="where merged runs conflict, take the first or the last")
    parser.add_argument("--verify", action="store_true", help="load the files in the target, and recompute the fit")
    parser.add_argument("--force", action="store_true", help="replace files that exist")
    add_trust(parser)


def _export(arguments: argparse.Namespace) -> int:
    from regress.api.exporting import exported, stored_fit
    from regress.data.store import Store
    from regress.report.export_text import export_text

    store = Store(arguments.db)
    runs = [stored_fit(store, id, arguments.trust) for id in arguments.ids]
    options = {key: getattr(arguments, key) for key in ("T", "prefer", "verify", "force")}
    document = exported(runs, arguments.to, arguments.output, **options)
    print_result(document, export_text, arguments.json)
    return int((document["verification"] or {}).get("agrees") is False)
