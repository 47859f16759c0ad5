"""``regress data reference``: stores values that a fluid's reference equations give."""

import argparse

from regress.cli.output import Commands, add_command, print_json, warn


def register(actions: Commands) -> None:
    """Add ``regress data reference``."""
    summary = "store saturation, critical and tension values from a fluid's reference equations (needs CoolProp)"
    parser = add_command(actions, "reference", _reference, summary)
    parser.add_argument("fluid", metavar="FLUID", help="the name of a pure fluid")
    parser.add_argument(
        "--T",
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="the range of temperature (default: from the triple point or 0.42 Tc, to 0.99 Tc)",
    )
    parser.add_argument(
        "--points", type=int, default=30, metavar="N", help="the number of temperatures (default: %(default)s)"
    )
    parser.add_argument(
        "--caloric",
        action="store_true",
        help="also store the enthalpy of vaporisation, and the liquid's heat capacity and speed of sound",
    )


def _reference(arguments: argparse.Namespace) -> None:
    """Calculate and store the datasets, and list them."""
    from regress.api.commands.data import add_reference

    report = add_reference(arguments.db, arguments.fluid, arguments.T, arguments.points, arguments.caloric)
    warn(report.warnings)
    if arguments.json:
        print_json({"datasets": [{"name": each.name, "kind": each.kind, "n": len(each)} for each in report.datasets]})
    else:
        print("\n".join(report.summary()))
