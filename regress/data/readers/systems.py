"""Tables whose rows name their own components or salt."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from regress.data import components
from regress.data.readers import cells
from regress.data.readers.grid import as_text
from regress.data.readers.header import Header
from regress.data.readers.headings import Heading
from regress.data.readers.layout import Table
from regress.data.readers.meaning import renamed
from regress.errors import InputError


def split_systems(
    table: Table, found: Sequence[Heading | None], header: Header, mapping: Mapping[str, str], warnings: list[str]
) -> list[tuple[tuple[str, ...], Table]]:
    """The components of each system, with its rows."""
    fluids = sorted((str(each.component), at) for at, each in enumerate(found) if each and each.symbol == "fluid")
    groups: dict[tuple, list[int]] = {}
    for index, written in enumerate(zip(*(table.columns[at].cells for _, at in fluids), strict=True)):
        groups.setdefault(written, []).append(index)
    systems: dict[tuple[str, ...], list[int]] = {}
    for written, indices in groups.items():
        if not any(cells.is_number(cell) for index in indices for cell in table.row(index)):
            continue
        try:
            texts = [renamed(text, mapping) for text in map(as_text, written) if text and not cells.is_missing(text)]
            names = _as_told([components.canonical_name(text, header.declared) for text in texts], header, warnings)
        except InputError as error:
            raise InputError(f"{table.place(indices[0])}: {error}") from None
        systems.setdefault(names, []).extend(indices)
    return [(names, table.take(sorted(rows))) for names, rows in systems.items()] or [(header.components, table)]


def _as_told(names: list[str], header: Header, warnings: list[str]) -> tuple[str, ...]:
    """The row's names, with a cut such as C12 replaced by the one listed component that the row does not name."""
    if not names or len(set(names)) < len(names):
        raise InputError("the row must name each of its components once")
    for cut in filter(components.is_cut, list(names)):
        spare = [name for name in header.components if name not in names]
        if len(spare) == 1 and cut not in header.components:
            names[names.index(cut)] = spare[0]
        elif cut not in header.components:
            raise InputError(
                f'{cut} may be a petroleum cut or an alkane; say which with --components, or --map "{cut}=n{cut}"'
            )
    if header.components and not set(names) <= set(header.components):
        warnings.append(f"the rows name {' + '.join(names)}, which overrides the list of components")
    return tuple(names)


def salts_of(written: np.ndarray, declared: Sequence[str], place: Callable[[int], str]) -> np.ndarray:
    names = {}
    for index, text in enumerate(written):
        if text not in names:
            try:
                names[text] = components.canonical_name(text, declared)
            except InputError as error:
                raise InputError(f"{place(index)}, column 'salt': {error}") from None
    return np.array([names[text] for text in written], dtype=object)
