"""`regress fit` and `regress evaluate`."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from regress.cli.output import add_command, add_force, print_json, print_result, warn
from regress.cli.wildcards import expanded
from regress.errors import InputError, RegressError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from regress.api.result import Result


def register(commands: Any) -> None:
    parser = add_command(commands, "fit", _fit, "fit the parameters of a spec, and store the run")
    parser.add_argument("specs", metavar="SPEC", type=Path, nargs="+", help="a TOML file; several make a batch")
    spec = parser.add_argument_group("in place of what the spec says")
    spec.add_argument("--starts", metavar="N", type=int, help="fit from this many starting values")
    spec.add_argument("--loss", metavar="NAME", help="squares, huber, soft-l1 or cauchy")
    spec.add_argument("--confidence", metavar="METHOD", help="covariance, profile, monte-carlo, bootstrap, mcmc or all")
    spec.add_argument("--samples", metavar="N", type=int, help="the number of refits, or of MCMC draws")
    spec.add_argument("--seed", metavar="S", type=int, help="of the starts, the samples and the folds")
    spec.add_argument("--scale", metavar="WHEN", help="multiply errors by sqrt(chi2/dof): auto, none or always")
    spec.add_argument("--resample", metavar="WHAT", help="the bootstrap draws points or sources")
    spec.add_argument("--contours", action="store_true", default=None, help="the profile adds each pair's joint region")
    spec.add_argument("--noise", metavar="WHICH", help="MCMC's noise parameters: none, common or sources")
    spec.add_argument("--steps", metavar="N", type=int, help="the length of MCMC's chains (default: until converged)")
    spec.add_argument("--validate", metavar="FOLDS", help="cross-validate by 'sources', or in this many folds")
    running = parser.add_argument_group("long runs")
    running.add_argument("--workers", metavar="N", type=int, default=1, help="use this many local processes")
    running.add_argument("--scheduler", metavar="ADDRESS", help="use the workers of this Dask scheduler")
    running.add_argument("--resume", action="store_true", help="carry on from the checkpoint of the same command")
    figure = parser.add_mutually_exclusive_group()
    figure.add_argument("--plot", metavar="FILE", type=Path, help="default: figures/SPEC.png, but none with --json")
    figure.add_argument("--no-plot", action="store_true", help="draw no figure")
    parser.add_argument("--plot-confidence", metavar="FILE", type=Path, help="draw the samples, profiles and contours")
    add_force(parser)

    parser = add_command(commands, "evaluate", _evaluate, "show the deviations of a spec's model without fitting")
    parser.add_argument("spec", metavar="SPEC", type=Path, help="a TOML file")
    parser.add_argument("--run", metavar="ID", help="take the fitted values of this run, or of 'last'")
    parser.add_argument("--plot", metavar="FILE", type=Path, help="write a figure")
    add_force(parser)


def _fit(arguments: argparse.Namespace) -> int:
    from regress.api.batch import fit_all
    from regress.api.problem import load

    specs = [Path(name) for name in expanded(arguments.specs)]
    batch = len(specs) > 1
    if batch and (arguments.plot or arguments.plot_confidence):
        raise InputError("a figure's file is for one spec; a batch draws into figures/")
    folds = arguments.validate
    changes = {key: getattr(arguments, key) for key in ("samples", "scale", "resample", "contours", "noise", "steps")}
    changes["method"] = arguments.confidence
    problems = [
        load(spec, arguments.db)._with(
            arguments.seed,
            {"starts": arguments.starts, "loss": arguments.loss},
            changes,
            int(folds) if folds and folds.isdecimal() else folds,
        )
        for spec in specs
    ]
    running: Any = {key: getattr(arguments, key) for key in ("workers", "scheduler", "resume")}
    try:
        outcomes = fit_all(problems, **running) if batch else [problems[0].fit(**running)]
    except KeyboardInterrupt:
        print("the same command with --resume carries on from here", file=sys.stderr)
        raise

    documents = []
    for spec, outcome in zip(specs, outcomes, strict=True):
        if isinstance(outcome, RegressError):
            print(f"error: {outcome}", file=sys.stderr)
            documents.append({"spec": str(spec), "converged": False, "error": str(outcome)})
            continue
        documents.append({"spec": str(spec)} | outcome.to_dict())
        if batch and arguments.json:
            warn(f"{spec}: {warning}" for warning in outcome.warnings)
            continue
        _show(outcome, arguments)
        if not (arguments.plot or arguments.no_plot or arguments.json):
            _draw_unasked(outcome, spec)
        if arguments.plot_confidence:
            _draw(outcome.plot_confidence(), arguments.plot_confidence, arguments)
        print("\n" * batch, end="")
    if batch and arguments.json:
        print_json({"fits": documents})
    return 0 if all(document["converged"] for document in documents) else 1


def _evaluate(arguments: argparse.Namespace) -> None:
    from regress.api.problem import load

    _show(load(arguments.spec, arguments.db).evaluate(arguments.run), arguments)


def _show(result: "Result", arguments: argparse.Namespace) -> None:
    """Print a result, and then draw it if `--plot` asks for that."""
    from regress.report.text import result_text

    print_result(result.to_dict(), result_text, arguments.json)
    if arguments.plot:
        _draw(result.plot(), arguments.plot, arguments)


def _draw(figure: "Figure", path: Path, arguments: argparse.Namespace) -> None:
    """Write a figure that the user asked for."""
    from regress.report.figure_files import save

    written = save(figure, path, force=arguments.force)
    if not arguments.json:
        print(f"\nFigure: {written}")


def _draw_unasked(result: "Result", spec: Path) -> None:
    """Write the spec's figure into figures/. Nobody asked for it, so a failure is only a warning."""
    try:
        from regress.report.figure_files import save_for_spec  # Matplotlib needs a writable folder even to start

        written = save_for_spec(result.plot(), spec)
    except (InputError, OSError) as error:
        warn([f"the figure was not written: {error}"])
    else:
        print(f"\nFigure: {written}")
