"""``regress fit`` and ``regress evaluate``: a spec's model against its data, with and without fitting."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from regress.cli.output import (
    Commands,
    add_command,
    add_force,
    add_model_error,
    add_runs,
    print_json,
    print_result,
    warn,
)
from regress.cli.streams import print_error
from regress.cli.wildcards import expanded
from regress.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from regress.api.commands.fits import Fits
    from regress.api.result import Result

CONFIDENCE_FLAGS = ("samples", "scale", "resample", "contours", "noise", "steps", "model_error")  # keys of [confidence]
POINTS_HELP = "list the measured and the calculated values of every row"

MANY_PANELS = 12  # beyond which one dataset is hard to find in a figure


def register(commands: Commands) -> None:
    """Add ``regress fit`` and ``regress evaluate``."""
    parser = add_command(commands, "fit", _fit, "fit the parameters of a spec, and store the run")
    parser.set_defaults(needs_optimiser=True)
    parser.add_argument(
        "specs", metavar="SPEC", type=Path, nargs="+", help="the TOML file that describes the fit; several make a batch"
    )
    spec = parser.add_argument_group("overriding the spec")
    spec.add_argument("--starts", metavar="N", type=int, help="fit from this many starting values")
    spec.add_argument("--loss", metavar="NAME", help="minimise squares, or a robust loss: huber, soft-l1 or cauchy")
    spec.add_argument("--balance", action="store_true", default=None, help="weigh each dataset by its own scatter")
    spec.add_argument(
        "--confidence",
        metavar="METHOD",
        help="find the intervals by covariance, profile, monte-carlo, bootstrap, mcmc or all",
    )
    spec.add_argument("--samples", metavar="N", type=int, help="the number of refits, or of MCMC draws")
    spec.add_argument("--seed", metavar="S", type=int, help="the random seed of the starts, the samples and the folds")
    spec.add_argument("--scale", metavar="WHEN", help="when to multiply errors by sqrt(chi2/dof): auto, none or always")
    spec.add_argument("--resample", metavar="WHAT", help="what the bootstrap draws: points or sources")
    spec.add_argument(
        "--contours", action="store_true", default=None, help="with a profile, also find the joint region of each pair"
    )
    spec.add_argument(
        "--noise",
        metavar="WHICH",
        help="let MCMC sample factors on the uncertainties: none, common (one for all) or sources (one for each)",
    )
    spec.add_argument("--steps", metavar="N", type=int, help="the length of MCMC's chains (default: until converged)")
    add_model_error(spec, default=None)
    spec.add_argument("--validate", metavar="FOLDS", help="cross-validate by 'sources', or in this many folds")
    running = parser.add_argument_group("long runs")
    running.add_argument("--workers", metavar="N", type=int, help="use this many local processes")
    running.add_argument("--scheduler", metavar="ADDRESS", help="use the workers of this Dask scheduler")
    running.add_argument("--resume", action="store_true", help="carry on from the checkpoint of the same command")
    figure = parser.add_mutually_exclusive_group()
    figure.add_argument(
        "--plot",
        metavar="FILE",
        type=Path,
        help="the file of the figure (default: figures/SPEC.png, but none with --json)",
    )
    figure.add_argument("--no-plot", action="store_true", help="draw no figure")
    parser.add_argument("--points", action="store_true", help=POINTS_HELP)
    parser.add_argument("--plot-confidence", metavar="FILE", type=Path, help="draw the samples, profiles and contours")
    parser.add_argument(
        "--plot-model-error", metavar="FILE", type=Path, help="draw the parameters by isotherm and by source"
    )
    add_force(parser)

    parser = add_command(commands, "evaluate", _evaluate, "show the deviations of a spec's model without fitting")
    parser.add_argument("spec", metavar="SPEC", type=Path, help="the TOML file that describes the model and the data")
    add_runs(parser, "the values of the spec")
    parser.add_argument("--plot", metavar="FILE", type=Path, help="write a figure")
    parser.add_argument("--points", action="store_true", help=POINTS_HELP)
    add_force(parser)


def _fit(arguments: argparse.Namespace) -> int:
    """Fit the specs, and show the results. The exit code is 1 unless all converged and met no error."""
    from regress.report.progress import running_clock

    specs = [Path(name) for name in expanded(arguments.specs)]
    if len(specs) > 1 and (arguments.plot or arguments.plot_confidence or arguments.plot_model_error):
        raise InputError("a figure's file is for one spec; a batch draws into figures/")
    fits = _load(specs, arguments)
    try:
        with running_clock("fitting"):
            fits.run({"workers": arguments.workers, "scheduler": arguments.scheduler, "resume": arguments.resume})
    except (Exception, KeyboardInterrupt) as error:
        _show_finished(specs, fits, error, arguments)
        if isinstance(error, KeyboardInterrupt):
            print_error("the same command with --resume carries on from here")
        raise

    documents = []
    for spec, (result, failure) in zip(specs, fits.outcomes(), strict=True):
        documents.append(_batch_entry(spec, result, failure, arguments))
        if result is not None:
            _show_fit(spec, result, arguments, batch=len(specs) > 1)
        if failure is not None:
            print_error(f"error: {failure}")
    if len(specs) > 1 and arguments.json:
        print_json({"fits": documents})
    succeeded = all(document["converged"] and "error" not in document for document in documents)
    return 0 if succeeded else 1


def _load(specs: list[Path], arguments: argparse.Namespace) -> "Fits":
    """Read the specs, and put the flags in place of their keys."""
    from regress.api.commands.fits import Fits

    search = {"starts": arguments.starts, "loss": arguments.loss, "balance": arguments.balance}
    confidence = {key: getattr(arguments, key) for key in CONFIDENCE_FLAGS}
    confidence["method"] = arguments.confidence
    folds = arguments.validate
    if folds and folds.isdecimal():
        folds = int(folds)
    return Fits(specs, arguments.db, arguments.seed, search, confidence, folds)


def _batch_entry(spec: Path, result: "Result | None", error: object, arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the JSON of one spec of a batch. It has an ``error`` if one came before or after the minimisation."""
    entry = {"spec": str(spec), **(_document(result, arguments) if result else {"converged": False})}
    if error is not None:
        entry["error"] = str(error)
    return entry


def _show_fit(spec: Path, result: "Result", arguments: argparse.Namespace, *, batch: bool) -> None:
    """Print one fit, and draw its figures. The JSON of a batch is printed by the caller, as one document."""
    if batch and arguments.json:
        warn(f"{spec}: {warning}" for warning in result.warnings)
        return
    _show(result, arguments)
    if not (arguments.plot or arguments.no_plot or arguments.json):
        _draw_unasked(result, spec)
    if arguments.plot_confidence:
        _draw(result.plot_confidence(), arguments.plot_confidence, arguments)
    if arguments.plot_model_error:
        _draw(result.plot_model_error(), arguments.plot_model_error, arguments)
    if batch:
        print()


def _show_finished(specs: list[Path], fits: "Fits", error: BaseException, arguments: argparse.Namespace) -> None:
    """Print the fits whose minimisation had ended when an error stopped the command. Nothing is drawn."""
    if all(result is None for result, _ in fits.outcomes()):
        return
    cause = "interrupted" if isinstance(error, KeyboardInterrupt) else str(error) or type(error).__name__
    one_document = len(specs) > 1 and arguments.json
    entries = []
    for spec, (result, failure), complete in zip(specs, fits.outcomes(), fits.completed(), strict=True):
        entries.append(_batch_entry(spec, result, None if complete else failure or cause, arguments))
        if result is not None and not one_document:
            print_result(_document(result, arguments) | {"error": cause}, _as_text, arguments.json)
    if one_document:
        print_json({"fits": entries})
    warn(["not all that was asked for was done; the result names the method that its intervals come from"])


def _evaluate(arguments: argparse.Namespace) -> None:
    """Show the deviations of a spec's model from its data."""
    from regress.api.problem import load

    _show(load(arguments.spec, arguments.db).evaluate(arguments.run, prefer=arguments.prefer), arguments)


def _document(result: "Result", arguments: argparse.Namespace) -> dict[str, Any]:
    """Return a result as plain data, with its points if `--points` asks for them."""
    if arguments.points:
        return result.to_dict() | {"points": result.points.to_dict("records")}
    return result.to_dict()


def _as_text(document: dict[str, Any]) -> str:
    """Lay out a result as tables. Their code is imported only here, since JSON has no need of it."""
    from regress.report.text import result_text

    return result_text(document)


def _show(result: "Result", arguments: argparse.Namespace) -> None:
    """Print a result, and then draw it if `--plot` asks for that."""
    from regress.report.progress import running_clock

    print_result(_document(result, arguments), _as_text, arguments.json)
    if arguments.plot:
        with running_clock("drawing"):
            figure = result.plot()
        _draw(figure, arguments.plot, arguments)


def _draw(figure: "Figure", path: Path, arguments: argparse.Namespace) -> None:
    """Write a figure that the user asked for."""
    from regress.report.figure_files import save

    written = save(figure, path, force=arguments.force)
    if not arguments.json:
        print(f"\nFigure: {written}")


def _draw_unasked(result: "Result", spec: Path) -> None:
    """Write the spec's figure into figures/. Nobody asked for it, so a failure is only a warning."""
    from regress.report.progress import running_clock

    try:
        from regress.report.figure_files import save_for_spec  # Matplotlib needs a writable folder even to start

        with running_clock("drawing"):
            figure = result.plot()
            written = save_for_spec(figure, spec)
    except (InputError, OSError) as error:
        warn([f"the figure was not written: {error}"])
    else:
        print(f"\nFigure: {written}")
        if len(figure.axes) > MANY_PANELS and len(result.datasets) > 1:
            print(
                "To draw one dataset, keep only it in a copy of the spec: regress evaluate COPY --run last --plot FILE"
            )
