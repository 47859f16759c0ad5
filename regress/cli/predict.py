"""``regress predict`` and ``regress suggest``: bands from a stored fit, and what to measure next.

The bands carry the fit's covariance or samples through the model; see `regress.confidence.prediction`. Candidates are
ranked by D-optimal or I-optimal design; see `regress.confidence.design`.
"""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

from regress.cli.calc import add_further_conditions, add_units, check_units
from regress.cli.output import Commands, add_command, add_force, add_model_error, add_runs, assignments, print_result

AMOUNTS = ("m", "w", "loading", "p")
CONDITIONS = ("T", "P", "x", "y", "z", *AMOUNTS)
VALUES = 'one value, several as "a; b", or a range as first:last:count'


def register(commands: Commands) -> None:
    """Add ``regress predict`` and ``regress suggest``."""
    parser = add_command(commands, "predict", _predict, "give confidence and prediction bands from a stored fit")
    _add_states(parser)
    add_units(parser)
    add_model_error(parser)
    parser.add_argument("--plot", metavar="FILE", type=Path, help="draw the bands")
    add_force(parser)

    parser = add_command(commands, "suggest", _suggest, "rank candidate measurements by how much each would teach")
    _add_states(parser)
    parser.add_argument(
        "--count", metavar="N", type=int, default=5, help="how many measurements to suggest (default: 5)"
    )
    target = parser.add_argument_group("a prediction to improve, in place of the parameters")
    target.add_argument("--target", metavar="PROPERTY", help="the property to be predicted")
    target.add_argument(
        "--target-quantities", metavar="NAMES", type=_names, help="which of its results to improve (default: the first)"
    )
    for key in CONDITIONS:
        target.add_argument(f"--target-{key}", metavar="VALUES", help=f"where it is predicted, written as for --{key}")


def _add_states(parser: argparse.ArgumentParser) -> None:
    """Add the arguments that both commands share: the model, the run, the property and its conditions."""
    parser.add_argument("spec", metavar="SPEC", help="a spec, of which only [model] is needed, or a model file")
    parser.add_argument("property", metavar="PROPERTY", help="such as bubble-pressure, tie-line or density")
    add_runs(parser, "last")
    for key, example in (
        ("T", "220:300:9"),
        ("P", '"1 bar:50 bar:8"'),
        ("x", "0,1:0.4,0.6:21 is 21 compositions from (0, 1) to (0.4, 0.6)"),
    ):
        parser.add_argument(f"--{key}", metavar="VALUES", help=f"{VALUES}: {example}")
    for key in ("y", "z"):
        parser.add_argument(
            f"--{key}", metavar="VALUES", help="mole fractions of the vapour (y) or the feed (z), written as for --x"
        )
    for key in AMOUNTS:
        parser.add_argument(
            f"--{key}", metavar="VALUES", help="amounts by name, as for calc, or a range of them: NaCl=0.1:NaCl=6:20"
        )
    add_further_conditions(parser)
    parser.add_argument("--quantities", metavar="NAMES", type=_names, help='only these results, as in "P; y"')
    parser.add_argument(
        "--uncertainty",
        metavar="NAME=SIZE",
        action="append",
        default=[],
        help="the uncertainty of a new measurement: P=0.5%% (default: the scatter of the fit)",
    )


def _names(text: str) -> list[str]:
    """Split a list of names at its semicolons."""
    return [name.strip() for name in text.split(";")]


def _states(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the shared arguments as the keys of a spec's ``[[predict]]``."""
    asked = {key: getattr(arguments, key) for key in ("property", "quantities", *CONDITIONS)}
    asked["set"] = assignments("--set", arguments.set)
    return asked | {"uncertainty": assignments("--uncertainty", arguments.uncertainty)}


def _predict(arguments: argparse.Namespace) -> None:
    """Print the bands, and draw them if ``--plot`` asks for that."""
    from regress.api.commands.stored_fits import predict
    from regress.report.calculation_units import prediction_scales
    from regress.report.prediction_text import prediction_text

    check_units(arguments)
    runs = arguments.run or ["last"]
    document = predict(arguments.spec, arguments.db, runs, arguments.prefer, _states(arguments), arguments.model_error)
    scales = prediction_scales(document, arguments.unit)
    print_result(document, partial(prediction_text, scales=scales), arguments.json)
    if arguments.plot:
        from regress.report.figure_files import save
        from regress.report.prediction_figure import prediction_figure

        save(prediction_figure(document, scales), arguments.plot, force=arguments.force)


def _suggest(arguments: argparse.Namespace) -> None:
    """Print the ranking of the candidate measurements."""
    from regress.api.commands.stored_fits import suggest
    from regress.report.prediction_text import suggestions_text

    flags = {key: getattr(arguments, f"target_{key}") for key in ("quantities", *CONDITIONS)}
    flags["property"] = arguments.target
    target = {key: value for key, value in flags.items() if value is not None}
    keys = _states(arguments) | {"count": arguments.count, "target": target or None}
    document = suggest(arguments.spec, arguments.db, arguments.run or ["last"], arguments.prefer, keys)
    print_result(document, suggestions_text, arguments.json)
