"""``regress export``: writes stored fits as another program's files."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from regress.cli.output import Commands, add_command, add_model_error, add_trust, print_result
from regress.errors import InputError

TARGETS = (
    "aspen, chemsep, dwsim, thermopack, feos, teqp, clapeyron, neqsim, thermo, coolprop, phreeqc, eclipse, "
    "eclipse-field, toml, json, csv, xlsx, latex"
)


def register(commands: Commands) -> None:
    """Add ``regress export``."""
    parser = add_command(commands, "export", _export, "write fitted parameters as files that another tool loads")
    parser.add_argument("ids", metavar="ID", nargs="+", help="a run's id, or 'last'; several are merged into one set")
    parser.add_argument("--to", metavar="TARGET", required=True, help=f"{TARGETS}, or FILE.py:function")
    parser.add_argument("-o", "--output", metavar="DIR", type=Path, required=True, help="the folder to write in")
    parser.add_argument(
        "--T", help="the temperature at which to evaluate what the target holds constant: 250, or '25 degC'"
    )
    parser.add_argument(
        "--component-id",
        metavar="COMPONENT=ID",
        action="append",
        default=[],
        help="for aspen: the id that a component has in your simulation, as in ethanol=ETOH",
    )
    parser.add_argument("--prefer", metavar="WHICH", help="where merged runs conflict, take the first or the last")
    parser.add_argument("--verify", action="store_true", help="load the files in the target, and recompute the fit")
    parser.add_argument("--force", action="store_true", help="replace files that exist")
    add_model_error(parser)
    add_trust(parser)


def _export(arguments: argparse.Namespace) -> int:
    """Export the runs. The exit code is 1 if a verification was made and disagrees."""
    from regress.api.commands.stored_fits import export
    from regress.report.export_text import export_text

    options = {key: getattr(arguments, key) for key in ("T", "prefer", "verify", "force", "model_error")}
    options["component_id"] = _component_ids(arguments.component_id)
    document = export(arguments.db, arguments.ids, arguments.to, arguments.output, arguments.trust, **options)
    print_result(document, export_text, arguments.json)
    verification = document["verification"] or {}
    return 1 if verification.get("agrees") is False else 0


def _component_ids(texts: Sequence[str]) -> dict[str, str]:
    """Read the values of --component-id."""
    ids: dict[str, str] = {}
    for text in texts:
        component, sign, chosen = (part.strip() for part in text.rpartition("="))
        if not sign:
            raise InputError(f"--component-id '{text}' needs the form COMPONENT=ID, as in ethanol=ETOH")
        if component in ids:
            raise InputError(f"--component-id names {component} twice")
        ids[component] = chosen
    return ids
