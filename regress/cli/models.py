"""``regress models``: lists the types of model, or describes one."""

import argparse
import math
from typing import Any

from regress.cli.output import Commands, add_command, print_json, print_table


def register(commands: Commands) -> None:
    """Add ``regress models``."""
    parser = add_command(commands, "models", _models, "list the models, or one's parameters and properties")
    parser.add_argument(
        "type", metavar="TYPE", nargs="?", help="a type of model, such as srk, feos:pc-saft or my_file.py:MyModel"
    )


def _models(arguments: argparse.Namespace) -> None:
    """Print the table of all types, or the description of one."""
    from regress.api.model_types import describe_models

    described = describe_models(arguments.type)
    if arguments.json:
        print_json({"models": described})
    elif arguments.type is None:
        rows = [[entry["type"], entry.get("form", ""), entry.get("error") or _symbols(entry)] for entry in described]
        print_table(["type", "form", "parameters, with the default options"], rows)
        print("\n`regress models TYPE` gives a model's options, parameters and properties.")
    else:
        _print_one(described[0])


def _symbols(entry: dict[str, Any]) -> str:
    """List the parameters that a type of model has with its default options."""
    return ", ".join(each["name"].partition("[")[0] for each in entry["parameters"] if not each["when"])


def _print_one(entry: dict[str, Any]) -> None:
    """Print the properties, options and parameters of one type of model."""
    print(f"{entry['type']} ({entry['form']})\n\nProperties: {', '.join(entry['properties'])}")
    if entry["options"]:
        rows = [[key, ", ".join(each["allowed"]), _when(each)] for key, each in entry["options"].items()]
        print_table(["option", "values, the default first", "only with"], rows, "Options")
    rows = [[key, ", ".join(words)] for key, words in entry["additions"].items()]
    print_table(["key", "values"], rows, "Further keys of [model], which bring parameters of their own")
    rows = [[each["name"], each["unit"], _default(each), _range(each), _when(each)] for each in entry["parameters"]]
    print_table(["parameter", "unit", "default", "range", "only with"], rows, "Parameters")


def _default(parameter: dict[str, Any]) -> str:
    """Say what value a parameter has if none is given."""
    if "allowed" in parameter:
        return str(parameter["allowed"][0])
    return "looked up, or given" if parameter["default"] is None else f"{parameter['default']:g}"


def _range(parameter: dict[str, Any]) -> str:
    """Say which values a parameter may have, unless it may have any."""
    low, high = parameter["bounds"]
    if parameter.get("allowed"):
        return ", ".join(parameter["allowed"])
    if low == -math.inf and high == math.inf:
        return ""
    return f"{low:g} to {high:g}"


def _when(entry: dict[str, Any]) -> str:
    """Name the options with which a parameter or another option exists."""
    return ", ".join(f"{key} = {value}" for key, value in entry["when"].items())
