"""`regress runs`: list, show and compare stored fits, and write out their samples."""

import argparse
from pathlib import Path
from typing import Any

from regress.cli.output import add_command, print_json, print_result, print_table


def register(commands: Any) -> None:
    summary = "list, show and compare stored fits"
    actions = commands.add_parser("runs", help=summary, description=summary).add_subparsers(
        metavar="ACTION", required=True
    )
    add_command(actions, "list", _list, "list the stored fits, oldest first")
    parser = add_command(actions, "show", _show, "show a stored fit; the JSON adds its spec, rows, versions and seed")
    parser.add_argument("id", metavar="ID", help="a run's id, its first characters, or 'last'")
    parser = add_command(actions, "compare", _compare, "rank fits to the same rows by AIC and BIC")
    parser.add_argument("ids", metavar="ID", nargs="+")
    parser = add_command(actions, "samples", _samples, "write the samples or chains of a stored fit")
    parser.add_argument("id", metavar="ID")
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, required=True, help=".csv, or .nc for ArviZ")


def _list(arguments: argparse.Namespace) -> None:
    from regress.data.runs import list_runs
    from regress.data.store import Store

    runs = [
        {"run": run.id, "created": run.created, "title": run.title}
        | {key: run.result[key] for key in ("converged", "parameters", "statistics")}
        for run in list_runs(Store(arguments.db))
    ]
    if arguments.json:
        print_json({"runs": runs})
        return
    rows = [
        [
            run["run"],
            str(run["created"]),
            run["title"],
            str(run["statistics"]["n"]),
            f"{run['statistics']['chi2']:.6g}",
            _values(run),
        ]
        for run in runs
    ]
    print_table(["run", "created", "title", "rows", "χ²", "parameters"], rows)


def _values(run: dict[str, Any]) -> str:
    lines = [f"{name} = {entry['value']:.6g}" for name, entry in run["parameters"].items()]
    return "\n".join(lines if run["converged"] else [*lines, "not converged"])


def _show(arguments: argparse.Namespace) -> None:
    from regress.data.runs import load_run
    from regress.data.store import Store
    from regress.report.text import result_text

    run = load_run(Store(arguments.db), arguments.id)
    rows = [
        {"name": dataset.name, "version": dataset.version, "rows": dataset.rows.tolist()} for dataset in run.datasets
    ]
    record = {
        "run": run.id,
        "created": run.created,
        "spec": run.spec,
        "rows": rows,
        "versions": run.versions,
        "seed": run.seed,
    }
    print_result(run.result | record, result_text, arguments.json)
    if not arguments.json:
        print(f"\nStored {run.created} with {', '.join(f'{name} {version}' for name, version in run.versions.items())}")


def _compare(arguments: argparse.Namespace) -> None:
    from regress.api.stored import stored_result
    from regress.confidence.criteria import compare
    from regress.report.confidence_text import comparison_text

    print_result(compare([stored_result(arguments.db, run) for run in arguments.ids]), comparison_text, arguments.json)


def _samples(arguments: argparse.Namespace) -> None:
    from regress.data.runs import load_run
    from regress.data.store import Store
    from regress.report.sample_files import write_samples

    run = load_run(Store(arguments.db), arguments.id)
    arrays = (run.arrays.get(key) for key in ("samples", "chains"))
    write_samples(arguments.output, list(run.result["parameters"]), run.result["confidence"], *arrays)
    if arguments.json:
        print_json({"run": run.id, "file": str(arguments.output)})
    else:
        print(f"Wrote {arguments.output}")
