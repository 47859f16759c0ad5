"""The record in which a model hands its equations to a report.

Each model, term and mixing rule keeps its own printed lines beside the code that evaluates them.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class PrintedEquations:
    """A group of equations under one title.

    Attributes
    ----------
    title
        What the equations describe, with their source.
    lines
        The equations, as plain text. ``_x`` or ``_{xy}`` is a subscript, and ``^`` marks a superscript in the same way.
        An underscore followed by a space is printed as an underscore.
    """

    title: str
    lines: tuple[str, ...]
