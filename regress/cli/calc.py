"""``regress calc``: one property at one state."""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

from regress.cli.output import Commands, add_command, add_force, add_model_error, add_runs, assignments, print_result
from regress.errors import InputError

NAMED = {
    "m": "in place of x, molalities in water: NaCl=1.0,KCl=0.5",
    "w": "in place of x, mass fractions in the gas-free solvent: MDEA=0.3",
    "loading": "moles of gas per mole of amine or carbonate: CO2=0.5",
    "p": 'partial pressures: "CO2=1 bar"',
}


def register(commands: Commands) -> None:
    """Add ``regress calc``."""
    parser = add_command(commands, "calc", _calc, "calculate one property with a spec's model")
    parser.add_argument("spec", metavar="SPEC", help="a spec, of which only [model] is needed, or a model file")
    parser.add_argument(
        "property",
        metavar="PROPERTY",
        help="such as bubble-pressure, dew-pressure, bubble-temperature, flash or saturation",
    )
    parser.add_argument("--T", help='temperature in K, or with a unit: "25 degC"')
    parser.add_argument("--P", help='pressure in Pa, or with a unit: "20 bar"')
    for key, phase in (("x", "liquid"), ("y", "vapour"), ("z", "feed")):
        parser.add_argument(f"--{key}", help=f"mole fractions of the {phase}, in order or by name: 0.2,0.8 or N2=0.2")
    for key, meaning in NAMED.items():
        parser.add_argument(f"--{key}", help=meaning)
    add_further_conditions(parser)
    add_units(parser)
    add_runs(parser, "the values of the spec, without intervals")
    parser.add_argument(
        "--plot", metavar="FILE", type=Path, help="draw an envelope, the lines of a binary, or a profile"
    )
    add_model_error(parser)
    add_force(parser)


def add_further_conditions(parser: argparse.ArgumentParser) -> None:
    """Add ``--set``, for the conditions that only some properties take."""
    meaning = 'a further condition of the property: gas_added=0.25 or "T_reservoir=220 degF"'
    parser.add_argument("--set", metavar="NAME=VALUE", action="append", default=[], help=meaning)


def add_units(parser: argparse.ArgumentParser) -> None:
    """Add ``--unit``, for results in other units than SI."""
    meaning = "print in another unit than SI, as in P=bar, or in those of the oil field with --unit field"
    parser.add_argument("--unit", metavar="NAME=UNIT", action="append", default=[], help=meaning)


def check_units(arguments: argparse.Namespace) -> None:
    """Raise an InputError if ``--unit`` is given together with ``--json``."""
    if arguments.unit and arguments.json:
        raise InputError("JSON is always in SI units, so give either --unit or --json")


def _calc(arguments: argparse.Namespace) -> None:
    """Calculate the property, print it, and draw it if ``--plot`` asks for that."""
    from regress.api.commands.calculation import calculate

    if arguments.property.endswith(".toml"):
        raise InputError(f"the spec comes first: regress calc {arguments.property} {arguments.spec}")
    check_units(arguments)
    state = {key: getattr(arguments, key) for key in ("T", "P", "x", "y", "z", *NAMED)}
    further = assignments("--set", arguments.set)
    result, units = calculate(
        arguments.spec,
        arguments.db,
        arguments.run,
        arguments.prefer,
        arguments.property,
        state,
        further,
        arguments.model_error,
    )
    if arguments.plot:
        # Matplotlib is slow to import.
        from regress.report.boundary_figure import boundary_figure
        from regress.report.figure_files import save

        save(boundary_figure(result, arguments.property, units, arguments.unit), arguments.plot, force=arguments.force)
    print_result(result, partial(_as_text, si_units=units, wanted_units=arguments.unit), arguments.json)


def _as_text(result: dict[str, Any], si_units: dict[str, str], wanted_units: list[str]) -> str:
    """Lay out a result as tables, in the units that ``--unit`` asks for."""
    from regress.report.calculation_units import in_units
    from regress.report.text import calculation_text

    if not wanted_units:
        return calculation_text(result, si_units)
    return calculation_text(*in_units(result, si_units, wanted_units))
