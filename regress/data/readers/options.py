"""What the user says about a file, where the file itself does not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Options:
    """The options of an import, which are the flags of `regress data import`. None leaves the matter to the file.

    Attributes
    ----------
    name : str, optional
        The name of the dataset. The default is that of the file.
    kind : str, optional
        The kind of measurement, such as "vle".
    components : str or sequence of str, optional
        The components in the file's order, so that the first is component 1. One string separates them by semicolons.
    new_components : str or sequence of str, optional
        Names to accept although no table of substances knows them.
    source : str, optional
        The citation.
    doi : str, optional
        The DOI of the publication.
    map : mapping of str to str
        For a column, given by its heading, number or letter: what it holds, such as "P [bar]", or "ignore".
    unit : mapping of str to str
        For a column: its unit.
    set : mapping of str to str or float
        For a quantity: its value in every row, as text with a unit or as a number in SI.
    sheet : str or int, optional
        The sheet of a workbook, by its name or its number from 1.
    range : str, optional
        The cells to read, headings included, such as "B3:F20".
    delimiter : str, optional
        What separates the columns of a text file: one character, or a name such as "tab".
    decimal : str, optional
        The decimal mark, "." or ",".
    encoding : str, optional
        The encoding of a text file, such as "cp1251".
    """

    name: str | None = None
    kind: str | None = None
    components: str | Sequence[str] | None = None
    new_components: str | Sequence[str] | None = None
    source: str | None = None
    doi: str | None = None
    map: Mapping[str, str] = field(default_factory=dict)
    unit: Mapping[str, str] = field(default_factory=dict)
    set: Mapping[str, str | float] = field(default_factory=dict)
    sheet: str | int | None = None
    range: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
