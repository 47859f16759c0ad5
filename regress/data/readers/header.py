"""The description of a whole table: its `# key: value` lines, overridden by the user's options."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from regress.data import components, units
from regress.data.bases import X_BASIS, stated_x_basis
from regress.data.components import Component
from regress.data.readers.grid import as_text
from regress.data.readers.options import Options
from regress.data.report import ImportReport
from regress.errors import InputError

_GEOMETRY = ("diameter", "length")
SET_IN_HEADER = (*_GEOMETRY, X_BASIS)  # these describe the whole table, so --set gives them no column
_DOI_PREFIX = re.compile(r"^(https?://(dx\.)?doi\.org/|doi: ?)", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """What is said about a table as a whole.

    Attributes
    ----------
    kind : str or None
        The kind of measurement as it is written, if it is stated.
    components : tuple of str
        The canonical names of the components, component 1 first. It is empty if they are not stated.
    declared : tuple of str
        Names to accept although no table of substances knows them.
    source : str
        The citation, or "".
    doi : str or None
        The DOI of the publication, without any address before it.
    notes : tuple of str
        The `note` lines.
    attributes : dict of str to str
        All the other lines, by key.
    """

    kind: str | None
    components: tuple[str, ...]
    declared: tuple[str, ...]
    source: str
    doi: str | None
    notes: tuple[str, ...]
    attributes: dict[str, str]


def read_header(
    lines: Sequence[tuple[str, str]], options: Options, known: Sequence[str], report: ImportReport
) -> Header:
    """Combine the header lines of a table with the user's options.

    Parameters
    ----------
    lines : sequence of (str, str)
        The key and the value of each header line.
    options : Options
        What the user says. It overrides the lines, except for the order of the components.
    known : sequence of str
        The components that the database has already.
    report : ImportReport
        Gains the components that are declared as new, and any warning.

    Returns
    -------
    Header
        The description of the table.

    Raises
    ------
    InputError
        If the lines contradict each other, a component is unknown or listed twice, or a length or the basis of x
        cannot be read.
    """
    stated, notes = _collect_lines(lines)
    for key, value in options.set.items():
        if key in SET_IN_HEADER:
            stated[key] = str(value)
        elif key.startswith("u_") and key in stated:
            report.warnings.append(f"--set {key} overrides the {stated.pop(key)} in the file")
    for key in _GEOMETRY:
        if key in stated:
            units.to_si(stated[key], key)  # only to refuse what is not a length
    stated_x_basis(stated)  # likewise, to refuse an unknown basis

    kind = stated.pop("kind", "")
    listed = stated.pop("components", "")
    source = stated.pop("source", "")
    doi = stated.pop("doi", "")
    new_names = _split_names(stated.pop("new_components", "")) + _split_names(options.new_components or "")
    new_names = [name for name in new_names if not components.find_common(name)]
    report.components += map(Component, new_names)
    declared = (*known, *new_names)
    return Header(
        kind=options.kind or kind or None,
        components=_component_names(listed, options.components, declared, report.warnings),
        declared=declared,
        source=as_text(options.source or source),
        doi=_DOI_PREFIX.sub("", as_text(options.doi or doi)) or None,
        notes=tuple(notes),
        attributes=stated,
    )


def _collect_lines(lines: Sequence[tuple[str, str]]) -> tuple[dict[str, str], list[str]]:
    """Give the value of each key, and the notes apart. Different values of one key are joined by semicolons."""
    stated: dict[str, str] = {}
    notes = []
    for written_key, value in lines:
        key = written_key.lower()
        if key.startswith("u_"):  # the case of a quantity matters
            key = "u_" + written_key[len("u_") :]
        if key == "note":
            notes.append(value)
        elif key not in stated:
            stated[key] = value
        elif stated[key] != value:
            if key in ("kind", "components"):
                raise InputError(f"the header gives '{key}' twice")
            stated[key] += f"; {value}"
    return stated, notes


def _component_names(
    in_header: str, in_options: str | Sequence[str] | None, declared: Sequence[str], warnings: list[str]
) -> tuple[str, ...]:
    """Identify the components. If the header has the same ones in another order, only it can say which is the first."""
    try:
        names = [components.canonical_name(name, declared) for name in _split_names(in_options or in_header)]
    except InputError as error:
        raise InputError(f"{error} (--new-components accepts a substance of your own)") from None
    written = [name for name in _split_names(in_options or in_header) if name not in declared]
    warnings += [doubt for name in written if (doubt := components.doubt(name))]
    if in_options and in_header:
        header_names = []
        for name in _split_names(in_header):
            known = None if name in names else components.find(name)
            header_names.append(known.name if known else name)
        if header_names != names and sorted(header_names) == sorted(names):
            names = header_names
            warnings.append(f"the header lists the components in another order, which stands: {'; '.join(names)}")
    if len(set(names)) < len(names):
        raise InputError(f"a component is listed twice in: {'; '.join(names)}")
    return tuple(names)


def _split_names(listed: str | Sequence[str]) -> list[str]:
    """Split a list at semicolons, or failing that at ", " or " + ". A remark such as "one salt per row" is dropped."""
    if not isinstance(listed, str):
        parts = list(listed)
    elif ";" in listed:
        parts = listed.split(";")
    else:
        parts = re.split(r", | \+ ", listed)
    names = [as_text(part) for part in parts]
    return [name for name in names if name and "per row" not in name]
