"""What describes a whole table: its `# key: value` lines, overridden by the user's options."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from regress.data import components, units
from regress.data.components import Component
from regress.data.readers.grid import as_text
from regress.data.readers.options import Options
from regress.data.report import ImportReport
from regress.errors import InputError

_GEOMETRY = ("diameter", "length")


@dataclass(frozen=True)
class Header:
    kind: str | None
    components: tuple[str, ...]
    declared: tuple[str, ...]  # names to accept although no table of ours knows them
    source: str
    doi: str | None
    notes: tuple[str, ...]
    attributes: dict[str, str]


def read_header(
    lines: Sequence[tuple[str, str]], options: Options, known: Sequence[str], report: ImportReport
) -> Header:
    notes = []
    stated: dict[str, str] = {}
    for written, value in lines:
        key = "u_" + written[2:] if written.lower().startswith("u_") else written.lower()
        if key == "note":
            notes.append(value)
        elif key in stated and key in ("kind", "components") and stated[key] != value:
            raise InputError(f"the header gives '{key}' twice")
        else:
            stated[key] = f"{stated[key]}; {value}" if stated.get(key, value) != value else value
    stated |= {key: str(value) for key, value in options.set.items() if key in _GEOMETRY}
    for key in set(_GEOMETRY) & set(stated):
        units.to_si(stated[key], key)
    kind, listed, new, source, doi = (
        stated.pop(key, "") for key in ("kind", "components", "new_components", "source", "doi")
    )
    new_names = [*_names(new), *_names(options.new_components or "")]
    report.components += [Component(name) for name in new_names if not components.find_common(name)]
    declared = (*known, *new_names)
    try:
        names = [components.canonical_name(name, declared) for name in _names(options.components or listed)]
    except InputError as error:
        raise InputError(f"{error} (--new-components accepts a substance of your own)") from None
    if options.components and listed:
        own = [found.name if (found := components.find_common(name)) else name for name in _names(listed)]
        if own != names and sorted(own) == sorted(names):  # only the file can say which of its columns is 1
            report.warnings.append(f"the header lists the components in another order, which stands: {'; '.join(own)}")
            names = own
    if len(set(names)) < len(names):
        raise InputError(f"a component is listed twice in: {'; '.join(names)}")
    doi = re.sub(r"(?i)^(https?://(dx\.)?doi\.org/|doi: ?)", "", as_text(options.doi or doi))
    source = as_text(options.source or source)
    return Header(options.kind or kind or None, tuple(names), declared, source, doi or None, tuple(notes), stated)


def _names(listed: str | Sequence[str]) -> list[str]:
    """Separated by semicolons, or failing that by a comma and a space or " + ". Remarks about a salt column go."""
    parts = re.split(";" if ";" in listed else r", | \+ ", listed) if isinstance(listed, str) else listed
    return [name for part in parts if (name := as_text(part)) and "per row" not in name]
