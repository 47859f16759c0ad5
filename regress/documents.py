"""Reads TOML files against a schema, reporting the first fault in one line."""

import codecs
import logging
import re
import tomllib
import typing
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import pydantic

from regress.errors import InputError, located, suggestion


class Section(pydantic.BaseModel, extra="forbid", strict=True, defer_build=True):
    """A table of a TOML file whose keys are known. Subclasses declare them, and any other key is an error."""


SectionT = TypeVar("SectionT", bound=Section)

FORMAT_KEY = "format"
FORMAT = 1  # of specs and model files; one without the key is of format 1
TABLES = (".csv", ".tsv", ".xls", ".xlsx", ".ods", ".xml")

PATH_KEYS = ("file", "type", "analysis", "feed", "spec")  # the keys whose values may name files
BACKSLASH_ADVICE = "between double quotes a backslash starts an escape, so write a path with / or in single quotes"


def read_document(path: Path, schema: type[SectionT]) -> SectionT:
    """Read a TOML file and check it against a schema. A fault raises an InputError that names the file and key."""
    content = read_toml(path)
    with located(path):
        return validate(content, schema)


def read_toml(path: Path) -> dict[str, Any]:
    """Read a TOML file, check that this release knows its format, and return its content without the format key."""
    if path.suffix.lower() in TABLES:
        raise InputError(f"{path}: this is a table, not a spec; import it with `regress data import`")
    try:
        written = path.read_bytes()
        content = tomllib.loads(decode(written))
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: its encoding is unknown; save it as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}{_syntax_hint(str(error))}") from None
    _warn_if_not_utf8(path, written)
    with located(path):
        _refuse_escapes_in_paths(content)
    version = content.pop(FORMAT_KEY, 1)
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: format must be a whole number, such as {FORMAT}, not {version!r:.60}")
    if version > FORMAT:
        raise InputError(f"{path} is from a newer release (format {version}); upgrade regress to read it")
    return content


@cache  # a spec is read more than once, and one warning is enough
def _warn_if_not_utf8(path: Path, content: bytes) -> None:
    """Warn of a file that is read as Windows-1252, since one in another code page is then garbled."""
    text = decode(content)
    is_unicode = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or "\ufffd" not in content.decode(
        errors="replace"
    )
    if not is_unicode and (word := re.search(r"\w{0,9}[^\0-\x7f]\w{0,20}", text)):
        logging.getLogger("regress").warning(
            "warning: %s is read as Windows-1252, which gives '%s'; if that is wrong, save it as UTF-8", path, word[0]
        )


def _syntax_hint(message: str) -> str:
    """Return advice to add to a message of tomllib's, or nothing if its likely cause is not known."""
    if "Expected '='" in message:
        return '; a name with brackets needs quotes, as in "kij[a,b]" = 0.1'
    if any(symptom in message for symptom in ("Invalid hex value", "Unescaped '\\'", "Escaped character")):
        return f"; {BACKSLASH_ADVICE}"
    return ""


def _refuse_escapes_in_paths(value: object, key: str = "") -> None:
    r"""Refuse a Windows path that is valid TOML by accident, as "data\new.csv" is, where \n means a new line."""
    if isinstance(value, dict):
        for inner_key, inner in value.items():
            _refuse_escapes_in_paths(inner, inner_key)
    elif isinstance(value, list):
        for inner in value:
            _refuse_escapes_in_paths(inner, key)
    elif key in PATH_KEYS and isinstance(value, str) and re.search(r"[\x00-\x1f]", value):
        raise InputError(f"{key} = {value!r:.60} holds a control character; {BACKSLASH_ADVICE}")


def decode(content: bytes) -> str:
    """Decode text as editors save it: UTF-8, UTF-16 with a byte-order mark, or Windows-1252, with any line ends."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252")
    return re.sub("\r\n?", "\n", text)


def validate(content: dict[str, Any], schema: type[SectionT]) -> SectionT:
    """Check nested dictionaries against a schema, and raise an InputError for the first fault."""
    try:
        return schema.model_validate(content)
    except pydantic.ValidationError as error:
        # A misspelt key also leaves the right one missing; the misspelling is the cause.
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise InputError(_describe(fault, content, schema)) from None


def _describe(fault: Any, content: Any, schema: Any) -> str:
    """Word one of pydantic's errors in the terms of a TOML file: the place, and then what is wrong there."""
    steps: list[str] = []
    for step in fault["loc"]:
        if isinstance(content, list) and isinstance(step, int):
            steps[-1] += f" {step + 1}"
        elif isinstance(content, dict) and step in content:
            steps.append(step)
        else:
            break  # the rest names a missing key, or the member of a union that was tried
        content = content[step]
    if fault["type"] == "extra_forbidden":
        for step in fault["loc"][:-1]:
            if step in schema.model_fields:
                schema = _section_in(schema.model_fields[step].annotation) or schema
        key = steps.pop()
        problem = f"unknown key '{key}'{suggestion(key, schema.model_fields)}"
    elif fault["type"] == "missing":
        problem = f"the key '{fault['loc'][-1]}' is missing"
    elif fault["type"] == "list_type" and len(steps) == 1 and isinstance(fault["input"], dict):
        problem = f"write [[{steps[0]}]], with double brackets, as there may be several"
    elif fault["type"] == "value_error":
        problem = str(fault["ctx"]["error"])
    else:
        wanted = re.sub(r"dictionary( or instance of \w+)?", "table", fault["msg"].replace("Input should", "should"))
        problem = f"{wanted[0].lower()}{wanted[1:]}, but is {fault['input']!r:.60}"
    return f"{', '.join(steps)}: {problem}" if steps else problem


def _section_in(annotation: Any) -> type[Section] | None:
    """Return the Section that a type such as `list[DataSection] | None` contains, if there is one."""
    if isinstance(annotation, type) and not typing.get_args(annotation) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(_section_in, typing.get_args(annotation))), None)
