"""`regress fit` and `regress evaluate`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from regress.cli.output import add_command, print_result

if TYPE_CHECKING:
    from regress.api.result import Result


def register(commands: Any) -> None:
    parser = add_command(commands, "fit", _fit, "fit the parameters of a spec, and store the run")
    parser.add_argument("spec", metavar="SPEC", type=Path, help="a TOML file")
    parser.add_argument("--confidence", metavar="METHOD", help="covariance or monte-carlo (default: as in the spec)")
    parser.add_argument("--samples", metavar="N", type=int, help="the number of Monte Carlo refits")
    parser.add_argument("--seed", metavar="S", type=int, help="of their random numbers")
    figure = parser.add_mutually_exclusive_group()
    figure.add_argument("--plot", metavar="FILE", type=Path, help="default: figures/SPEC-RUN.png, but none with --json")
    figure.add_argument("--no-plot", action="store_true", help="draw no figure")

    parser = add_command(commands, "evaluate", _evaluate, "show the deviations of a spec's model without fitting")
    parser.add_argument("spec", metavar="SPEC", type=Path, help="a TOML file")
    parser.add_argument("--run", metavar="ID", help="take the fitted values of this run, or of 'last'")
    parser.add_argument("--plot", metavar="FILE", type=Path, help="write a figure")


def _fit(arguments: argparse.Namespace) -> int:
    from regress.api.problem import load

    problem = load(arguments.spec, arguments.db)
    result = problem.fit(confidence=arguments.confidence, samples=arguments.samples, seed=arguments.seed)
    if not (arguments.plot or arguments.no_plot or arguments.json):
        arguments.plot = Path("figures", f"{arguments.spec.stem}-{result.run}.png")
    _show(result, arguments)
    return 0 if result.converged else 1


def _evaluate(arguments: argparse.Namespace) -> None:
    from regress.api.problem import load

    _show(load(arguments.spec, arguments.db).evaluate(arguments.run), arguments)


def _show(result: "Result", arguments: argparse.Namespace) -> None:
    from regress.report.text import result_text

    print_result(result.to_dict(), result_text, arguments.json)
    if arguments.plot:
        from regress.report.figures import save

        save(result.plot(), arguments.plot)
        if not arguments.json:
            print(f"\nFigure: {arguments.plot}")
