"""The record of what a column holds, as its heading or the user says."""

from dataclasses import dataclass

PER_CENT_OF_VALUE = "% of the value"  # the unit of a relative uncertainty

# The columns that hold words, with their headings.
TEXT_COLUMNS = {
    "flag": "flags?",
    "note": "notes?|comments?|remarks?",
    "source": "source|references?|ref",
    "salt": "salt",
    "excluded": "excluded",
    "ignore": "ignore",
}


@dataclass(frozen=True)
class Heading:
    """What a column holds.

    Attributes
    ----------
    symbol : str
        The symbol of a quantity. For a column of words it is "flag", "note", "source", "salt", "excluded", "ignore",
        or "fluid" for one that names a component of each row.
    component : str or int or None
        The component, by its canonical name or by its number as written.
    unit : str or None
        The unit as written, if there is one.
    power : int
        The cells hold the quantity times 10 to this power.
    is_uncertainty : bool
        Whether the cells hold the uncertainty of the quantity, and not its value.
    phase : str or None
        The mark of the phase, in a table that tells two apart: "1" or "2" where it gives their order, or else a word.
    """

    symbol: str
    component: str | int | None = None
    unit: str | None = None
    power: int = 0
    is_uncertainty: bool = False
    phase: str | None = None

    @property
    def is_text(self) -> bool:
        """Whether the column holds words, and not numbers."""
        return self.symbol in TEXT_COLUMNS or self.symbol == "fluid"
