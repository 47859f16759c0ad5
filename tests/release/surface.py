"""Lists the public surface, one name to a line. Running this file writes surface.txt anew."""

import argparse
import contextlib
import dataclasses
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import regress
from regress.adapters.package_types import PACKAGE_TYPES
from regress.api.column import Propagation, WettedWall
from regress.api.draws import Draws, Profiles
from regress.api.exporting import Export
from regress.api.model_types import describe_models
from regress.api.prediction import Prediction, Suggestions
from regress.cli.main import main, make_parser
from regress.data.dataset import Dataset
from regress.data.quantities import CORE_QUANTITIES
from regress.data.report import ImportReport
from regress.documents import FORMAT_KEY, _section_in
from regress.fitting.spec import Spec
from regress.models import analysis, groups
from regress.models.characterisation.attachment import WORDS
from regress.runs import catalogue
from regress.runs.conformance import Check, Conformance
from regress.runs.context import Running
from regress.runs.kinds import built_in_kinds
from regress.subjects.contactors import CONTACTORS
from regress.subjects.contactors import options as contactor_options
from regress.subjects.interface.options import THEORIES

PINNED = Path(__file__).with_name("surface.txt")
CONSTRUCTED = regress.Column, regress.Database, regress.Measurement, regress.Query  # users only receive the others
RETURNED = Check, Conformance, Dataset, Draws, Export, ImportReport, Prediction, Profiles, Propagation, Suggestions
RETURNED += (WettedWall,)
# These serve the code inside too, so only some of their members are promised.
PARTLY_PUBLIC = {
    Dataset: "name kind components source doi version notes rows values uncertainties",
    ImportReport: "datasets outcomes reading warnings unsupported",
    regress.Helmholtz: "parameters helmholtz",
    regress.Adapter: "parameters properties step prepare calculate",
    **dict.fromkeys(
        (regress.Scalar, regress.Pure, regress.Pair, regress.DirectedPair), "name unit default bounds scale"
    ),
}
ADDITIONS = [
    ("solid", "CO2"),
    ("ideal_gas", "polynomial"),
    ("contactor", "wetted-wall"),
    ("interface", "gradient-theory"),
    ("interface", "parachor"),
]
OIL = ["methane", "C7", "C8+"]
SOLVENTS = (["carbon dioxide", "MEA", "water"], ["carbon dioxide", "K2CO3", "water"])
COMMANDS = Path(__file__).with_name("json_commands.txt")
KEYED_BY_NAME = re.compile(
    r"\.(parameters|aad|bias|versions|options|when|file_units|attributes|methods|intervals|predictions|ranges|state"
    r"|mean_abs|rms|max_abs|mean_signed|values|measured|on_bound|profiles)$"
)


def lines():
    """Return the surface as it is today, in the lines of surface.txt."""
    parts = [_python(), _flags("regress", make_parser()), _keys("", Spec), _json_fields()]
    parts += [_vocabulary(), _columns_and_outputs(), _additions(), _attachments()]
    return sorted({line for part in parts for line in part})


def public_objects():
    """Return the names of `import regress`, and the classes that its functions return."""
    named = {f"regress.{name}": getattr(regress, name) for name in regress.__all__}
    return named | {kind.__name__: kind for kind in RETURNED}


def pinned_members():
    """Return the members in surface.txt, as {"regress.Model": {"calc", ...}, ...}."""
    members = {}
    for line in PINNED.read_text().splitlines():
        match = re.fullmatch(r"python ((?:regress\.)?[A-Z]\w*)\.(\w+)", line)
        if match:
            members.setdefault(match[1], set()).add(match[2])
    return members


def _python():
    """Yield the Python names, with their members and arguments."""
    if regress.__version__:
        yield "python regress.__version__"
    yield from (f"python **running: {key}" for key in Running.__annotations__)
    for name, item in public_objects().items():
        yield f"python {name}"
        if not isinstance(item, type):
            yield from _arguments(name, item) if callable(item) else ()
        elif item in PARTLY_PUBLIC:
            has = {*dir(item), *inspect.get_annotations(item), *getattr(item, "__dataclass_fields__", ())}
            yield from (f"python {name}.{member}" for member in PARTLY_PUBLIC[item].split() if member in has)
        elif not issubclass(item, Exception):
            yield from _arguments(name, item) if item in CONSTRUCTED else ()
            yield from _members(name, item)


def _members(name, kind):
    """Yield the public attributes and methods of a class."""
    assigned = re.findall(r"\bself\.([a-z]\w*)", inspect.getsource(kind))
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for member in {*dir(kind), *assigned, *fields}:
        if not member.startswith("_"):
            yield f"python {name}.{member}"
            if inspect.isfunction(method := getattr(kind, member, None)):
                yield from _arguments(f"{name}.{member}", method)


def _arguments(name, function):
    """Yield the arguments of a function, one to a line, so that adding an argument removes no line."""
    arguments = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for place, each in enumerate(arguments, start=1):
        position = f"{place}: " if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD) else ""
        yield f"python {name}({position}{each.replace(annotation=each.empty)})"


def _flags(command, parser):
    """Yield the subcommands, positional arguments and flags of a parser."""
    yield f"command {command}"
    positional = 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, below in action.choices.items():
                yield from _flags(f"{command} {name}", below)
        elif not action.option_strings:
            positional += 1
            yield f"command {command} {positional}: {action.dest}"
        elif action.dest != "help":
            yield from (f"command {command} {flag}" for flag in action.option_strings)


def _keys(table, section):
    """Yield the keys of a table of a spec, and of the tables inside it."""
    for key, field in section.model_fields.items():
        yield f"spec {table}{key}"
        if inner := _section_in(field.annotation):
            yield from _keys(f"{table}{key}.", inner)


def _vocabulary():
    """Yield the names of targets, properties, columns, kinds, models, options and parameters."""
    yield from (f"target {name}" for name in catalogue.export_targets())
    yield from (f"property {name}" for name, prop in catalogue.properties().items() if prop.at_state)
    yield from (f"column {symbol} [{quantity.unit}]" for symbol, quantity in CORE_QUANTITIES.items())
    yield from (f"kind {name}" for name in built_in_kinds())
    yield from (f"kind {name}: residual {each}" for name, kind in built_in_kinds().items() for each in kind.residuals)
    yield from (f"model {name}" for name in PACKAGE_TYPES)
    for name in catalogue.model_library().types.keys() - PACKAGE_TYPES.keys():
        [entry] = describe_models(name)
        for key, option in entry["options"].items():
            yield from (f"model {name}: {key} = {value}" for value in option["allowed"])
        yield from (f"model {name}: {each['name']} [{each['unit']}]" for each in entry["parameters"])


def _columns_and_outputs():
    """Yield the columns that kinds add to the core's, and what each property takes and gives."""
    for name, kind in built_in_kinds().items():
        yield from (f"kind {name}: column {symbol} [{column.unit}]" for symbol, column in kind.columns.items())
    for name, prop in catalogue.properties().items():
        if prop.at_state:
            yield from (f"property {name}: input {symbol}" for symbol in (*prop.inputs, *prop.optional_inputs))
            yield from (f"property {name}: output {output.symbol} [{output.unit}]" for output in prop.outputs)


def _additions():
    """Yield the options that any model takes, with the parameters that each brings."""
    yield from (f"spec {key}" for key in (FORMAT_KEY, f"model.{analysis.KEY}", f"model.{groups.KEY}"))
    components = ["CO2", "nitrogen", "water"]
    plain = set(regress.model("srk", components).parameters.index)
    for key, value in ADDITIONS:
        model = regress.model("srk", components, **{key: value})._inner
        yield from (f"model option {each}" for each in model.options if "[" not in each)
        for name in model.parameters.keys() - plain:
            yield f"model option {key} = {value}: {name.partition('[')[0]} [{model.parameters[name].unit}]"


def _attachments():
    """Yield a line for each word of each option of an attachment, and for each parameter that it can bring."""
    attachments = catalogue.model_library().attachments
    for key, components, given in _ways_to_attach(attachments):
        own, _ = attachments[key].read_options(given, Path())
        options = given | own
        title = f"attachment {key} = {own[key]}"
        for option, word in own.items():
            yield title if option == key else f"{title}: {option} = {word}"
        for parameter in attachments[key].parameters(attachments[key].components(components, options), options):
            yield f"{title}: parameter {parameter.name} [{parameter.unit}]"


def _ways_to_attach(attachments):
    """Yield the key of an attachment, components and options, so that every word of every option comes up."""
    for key, words in WORDS.items():
        for word in words:
            yield "characterisation", OIL, {"characterisation": "twu", "viscosity_model": "lbc", key: word}
    for word in attachments["viscosity_model"].by_word:
        yield "viscosity_model", OIL, {"viscosity_model": word}
    for word in THEORIES:
        yield "interface", OIL, {"interface": word}
    yield "rock", OIL, {"rock": "corey", "capillary_number": "true", "treated": "true"}
    yield "well", OIL, {"well": "radial", "treated": "true"}
    for name in CONTACTORS:
        for transfer in contactor_options.contactor_named(name).flux_models:
            given = {"contactor": name, "transfer": transfer}
            for key, words in contactor_options._correlation_choices(given).items():
                for word in words:
                    for solvent in SOLVENTS:
                        yield "contactor", solvent, given | {key: word}


def _json_fields():
    """Run each command of json_commands.txt, and yield the fields of its JSON."""
    first_run = ""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for line in COMMANDS.read_text().splitlines():
            label, _, arguments = line.replace("FIRST", first_run).partition(" | ")
            with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(io.StringIO()) as err:
                code = main([*label.split(), *arguments.split(), "--json", "--db", "regress.db"])
            assert code == 0, f"{line}: {err.getvalue()}"
            document = json.loads(printed.getvalue())
            first_run = first_run or document.get("run", "")
            yield from (f"json {label}: {field[1:]}" for field in _fields(document))


def _fields(value, path=""):
    """Yield the path of each field. `*` stands for a name that the user chose: of a parameter, quantity or package."""
    if isinstance(value, list):
        for item in value:
            yield from _fields(item, f"{path}[]")
    elif isinstance(value, dict):
        chosen = KEYED_BY_NAME.search(path) or (path == ".rows[]" and "T" in value)
        for key, item in value.items():
            if key.startswith("_"):
                continue
            field = f"{path}.{'*' if chosen or '[' in key else key}"
            yield field
            yield from _fields(item, field) if key != "spec" else ()  # its keys are listed apart


if __name__ == "__main__":
    PINNED.write_text("\n".join(lines()) + "\n")
