"""`regress predict` and `regress suggest`."""

import argparse
from pathlib import Path
from typing import Any

from regress.cli.data_curate import assignments
from regress.cli.output import add_command, add_force, print_result

AMOUNTS = ("m", "w", "loading")
CONDITIONS = (*"TPxyz", *AMOUNTS)
VALUES = 'one value, several as "a; b", or a range as first:last:count'


def register(commands: Any) -> None:
    parser = add_command(commands, "predict", _predict, "give confidence and prediction bands from a stored fit")
    _add_states(parser)
    parser.add_argument("--plot", metavar="FILE", type=Path, help="draw the bands")
    add_force(parser)

    parser = add_command(commands, "suggest", _suggest, "rank candidate measurements by how much each would teach")
    _add_states(parser)
    parser.add_argument(
        "--count", metavar="N", type=int, default=5, help="the length of the series to plan (default: 5)"
    )
    target = parser.add_argument_group("a prediction to improve, in place of the parameters")
    target.add_argument("--target", metavar="PROPERTY")
    target.add_argument("--target-quantities", metavar="NAMES", type=_names, help="default: the property's first")
    for key in CONDITIONS:
        target.add_argument(f"--target-{key}", metavar="VALUES")


def _add_states(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC", help="a spec, of which only [model] is needed, or a model file")
    parser.add_argument("property", metavar="PROPERTY", help="such as bubble-pressure, tie-line or density")
    parser.add_argument("--run", metavar="ID", default="last", help="the fit to start from (default: last)")
    for key, example in (("T", "220:300:9"), ("P", '"1 bar:50 bar:8"'), *((key, "0,1:0.4,0.6:21") for key in "xyz")):
        parser.add_argument(f"--{key}", metavar="VALUES", help=f"{VALUES}: {example}" if key in "TPx" else "as --x")
    for key in AMOUNTS:
        parser.add_argument(f"--{key}", metavar="VALUES", help="as for calc, and likewise: NaCl=0.1:NaCl=6:20")
    parser.add_argument("--quantities", metavar="NAMES", type=_names, help='only these results, as in "P; y"')
    parser.add_argument(
        "--uncertainty",
        metavar="NAME=SIZE",
        action="append",
        default=[],
        help="of a new measurement: P=0.5%% (default: the scatter of the fit)",
    )


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(";")]


def _states(arguments: argparse.Namespace) -> dict[str, Any]:
    asked = {key: getattr(arguments, key) for key in ("property", "quantities", *CONDITIONS)}
    return asked | {"uncertainty": assignments("--uncertainty", arguments.uncertainty)}


def _predict(arguments: argparse.Namespace) -> None:
    from regress.api.prediction import Prediction, predicted
    from regress.api.stored import load_predictor
    from regress.documents import validate
    from regress.fitting.spec import PredictSection
    from regress.report.prediction_text import prediction_text

    predictor, warnings = load_predictor(arguments.spec, arguments.db, arguments.run)
    found = predicted(predictor, validate(_states(arguments), PredictSection))
    print_result(found | {"warnings": warnings + found["warnings"]}, prediction_text, arguments.json)
    if arguments.plot:
        from regress.report.figure_files import save

        save(Prediction(found).plot(), arguments.plot, force=arguments.force)


def _suggest(arguments: argparse.Namespace) -> None:
    from regress.api.prediction import suggested
    from regress.api.stored import load_predictor
    from regress.documents import validate
    from regress.fitting.spec import SuggestSection
    from regress.report.prediction_text import suggestions_text

    target = {key: getattr(arguments, f"target_{key}") for key in ("quantities", *CONDITIONS)}
    target["property"] = arguments.target
    target = {key: value for key, value in target.items() if value is not None}
    section = validate(_states(arguments) | {"count": arguments.count, "target": target or None}, SuggestSection)
    predictor, warnings = load_predictor(arguments.spec, arguments.db, arguments.run)
    found = suggested(predictor, section)
    print_result(found | {"warnings": warnings + found["warnings"]}, suggestions_text, arguments.json)
