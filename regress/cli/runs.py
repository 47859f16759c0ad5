"""``regress runs``: list, show, compare, repeat and bundle stored fits, and write out their samples."""

import argparse
from pathlib import Path
from typing import Any

from regress.cli.output import (
    Commands,
    add_command,
    add_force,
    add_group,
    add_trust,
    print_json,
    print_result,
    print_table,
    print_written,
)


def register(commands: Commands) -> None:
    """Add ``regress runs`` with all its actions."""
    actions = add_group(commands, "runs", "list, show, compare, repeat and bundle stored fits")
    add_command(actions, "list", _list, "list the stored fits, oldest first").set_defaults(needs_database=True)
    parser = add_command(actions, "show", _show, "show a stored fit; the JSON adds its spec, rows, versions and seed")
    parser.add_argument("id", metavar="ID", help="a run's id, its first characters, or 'last'")
    parser = add_command(actions, "compare", _compare, "rank fits to the same rows by AIC and BIC")
    parser.add_argument("ids", metavar="ID", nargs="+", help="the ids of two or more runs")
    parser = add_command(actions, "samples", _samples, "write the samples or chains of a stored fit")
    parser.add_argument("id", metavar="ID", help="a run's id, its first characters, or 'last'")
    parser.add_argument(
        "-o", "--output", metavar="FILE", type=Path, required=True, help="the file to write: .csv, or .nc for ArviZ"
    )
    add_force(parser)
    parser = add_command(actions, "rerun", _rerun, "repeat a fit on its stored rows, and say whether it still agrees")
    parser.add_argument("id", metavar="ID", help="a run's id, 'last', or the file of a bundle")
    parser.add_argument("--workers", metavar="N", type=int, help="use this many local processes")
    add_trust(parser)
    parser = add_command(actions, "bundle", _bundle, "write a fit and its rows as one file that reruns anywhere")
    parser.add_argument("id", metavar="ID", help="a run's id, its first characters, or 'last'")
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, help="the file to write (default: run-ID.zip)")
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def _list(arguments: argparse.Namespace) -> None:
    """List the stored fits."""
    from regress.api.commands.stored_runs import summaries

    runs = summaries(arguments.db)
    if arguments.json:
        print_json({"runs": runs})
    else:
        print_table(["run", "created", "title", "rows", "χ²", "parameters"], [_line(run) for run in runs])


def _line(run: dict[str, Any]) -> list[str]:
    """Return the cells of one run in the list."""
    values = [f"{name} = {entry['value']:.6g}" for name, entry in run["parameters"].items()]
    if not run["converged"]:
        values.append("not converged")
    rows = str(run["statistics"]["n"])
    chi2 = f"{run['statistics']['chi2']:.6g}"
    return [run["run"], str(run["created"]), run["title"], rows, chi2, "\n".join(values)]


def _show(arguments: argparse.Namespace) -> None:
    """Print a stored fit as ``regress fit`` did, and when and with what it was made."""
    from regress.api.commands.stored_runs import whole
    from regress.report.text import result_text

    document = whole(arguments.db, arguments.id)
    print_result(document, result_text, arguments.json)
    if not arguments.json:
        versions = ", ".join(f"{name} {version}" for name, version in document["versions"].items())
        print(f"\nStored {document['created']} with {versions}")


def _compare(arguments: argparse.Namespace) -> None:
    """Print the AIC and BIC of stored fits."""
    from regress.api.commands.stored_fits import compare
    from regress.report.confidence_text import comparison_text

    print_result(compare(arguments.db, arguments.ids), comparison_text, arguments.json)


def _samples(arguments: argparse.Namespace) -> None:
    """Write the samples of a stored fit."""
    from regress.api.commands.stored_runs import write_samples

    run_id = write_samples(arguments.db, arguments.id, arguments.output, arguments.force)
    _wrote(run_id, arguments.output, arguments.json)


def _rerun(arguments: argparse.Namespace) -> int:
    """Repeat a fit. The exit code is 1 if it does not agree with the stored one."""
    from regress.api.commands.stored_fits import rerun
    from regress.report.export_text import rerun_text

    document = rerun(arguments.db, arguments.id, arguments.trust, arguments.workers)
    print_result(document, rerun_text, arguments.json)
    return 0 if document["agrees"] else 1


def _bundle(arguments: argparse.Namespace) -> None:
    """Write a stored fit as a bundle."""
    from regress.api.commands.stored_runs import write_bundle

    run_id, path = write_bundle(arguments.db, arguments.id, arguments.output, arguments.force)
    _wrote(run_id, path, arguments.json)


def _wrote(run_id: str, path: Path, as_json: bool) -> None:
    """Say that a file was written from a run."""
    if as_json:
        print_json({"run": run_id, "file": str(path)})
    else:
        print_written(f"Wrote {path}", path)
