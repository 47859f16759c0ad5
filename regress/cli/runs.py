"""`regress runs`: list, show, compare, repeat and bundle stored fits, and write out their samples."""

import argparse
from pathlib import Path
from typing import Any

from regress.cli.output import add_command, add_force, add_trust, print_json, print_result, print_table, print_written


def register(commands: Any) -> None:
    summary = "list, show, compare, repeat and bundle stored fits"
    actions = commands.add_parser("runs", help=summary, description=summary).add_subparsers(
        metavar="ACTION", required=True
    )
    add_command(actions, "list", _list, "list the stored fits, oldest first").set_defaults(needs_database=True)
    parser = add_command(actions, "show", _show, "show a stored fit; the JSON adds its spec, rows, versions and seed")
    parser.add_argument("id", metavar="ID", help="a run's id, its first characters, or 'last'")
    parser = add_command(actions, "compare", _compare, "rank fits to the same rows by AIC and BIC")
    parser.add_argument("ids", metavar="ID", nargs="+")
    parser = add_command(actions, "samples", _samples, "write the samples or chains of a stored fit")
    parser.add_argument("id", metavar="ID")
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, required=True, help=".csv, or .nc for ArviZ")
    add_force(parser)
    parser = add_command(actions, "rerun", _rerun, "repeat a fit on its stored rows, and say whether it still agrees")
    parser.add_argument("id", metavar="ID", help="a run's id, 'last', or the file of a bundle")
    parser.add_argument("--workers", metavar="N", type=int, default=1, help="use this many local processes")
    add_trust(parser)
    parser = add_command(actions, "bundle", _bundle, "write a fit and its rows as one file that reruns anywhere")
    parser.add_argument("id", metavar="ID")
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, help="default: run-ID.zip")
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def _list(arguments: argparse.Namespace) -> None:
    from regress.data.runs import list_runs
    from regress.data.store import Store

    runs: list[dict[str, Any]] = [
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
    samples, chains = run.arrays.get("samples"), run.arrays.get("chains")
    names = list(run.result["parameters"])
    write_samples(arguments.output, names, run.result["confidence"], samples, chains, force=arguments.force)
    _wrote(run.id, arguments.output, arguments.json)


def _rerun(arguments: argparse.Namespace) -> int:
    from regress.api.rerun import rerun
    from regress.data.store import Store
    from regress.report.export_text import rerun_text

    document = rerun(Store(arguments.db), arguments.id, arguments.trust, {"workers": arguments.workers})
    print_result(document, rerun_text, arguments.json)
    return int(not document["agrees"])


def _bundle(arguments: argparse.Namespace) -> None:
    from regress.api.bundle import write_bundle
    from regress.data.runs import load_run
    from regress.data.store import Store

    run = load_run(Store(arguments.db), arguments.id)
    write_bundle(run, path := arguments.output or Path(f"run-{run.id}.zip"), arguments.force)
    _wrote(run.id, path, arguments.json)


def _wrote(run: str, path: Path, as_json: bool) -> None:
    if as_json:
        print_json({"run": run, "file": str(path)})
    else:
        print_written(f"Wrote {path}", path)
