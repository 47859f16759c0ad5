"""Columns of one quantity for two phases, such as `x1'` and `x1''`, or `x1` under the name of each phase."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from regress.data.readers.grid import as_text
from regress.data.readers.heading import Heading
from regress.data.readers.written_table import Table

_IN_SECOND_PHASE = {"x": "y", "w": "wy", "rho": "rho_vapor"}
_NAME_OF_A_PHASE = re.compile(r"phase|rich|layer|liquid|vapou?r|gas\b|organic|aqueous|extract|raffinate", re.IGNORECASE)
_NAME_OF_A_VAPOR = re.compile(r"vapou?r|gas\b", re.IGNORECASE)


def of_two_phases(table: Table, meanings: Sequence[Heading | None]) -> dict[int, Heading]:
    """Tell two phases apart by the marks in their headings, or by the words that span them.

    Parameters
    ----------
    table : Table
        The columns, with the titles above them.
    meanings : sequence of Heading or None
        What each column's own heading says.

    Returns
    -------
    dict of int to Heading
        The meanings that change, by position. The second phase's x becomes y, and its w becomes wy. The densities of a
        liquid and a vapour become the saturated ones. `phase` stays set only where both phases may be liquids.
    """
    phased = {position: each for position, each in enumerate(meanings) if each and each.symbol in _IN_SECOND_PHASE}
    phases = {position: heading.phase for position, heading in phased.items() if heading.phase}
    if not phases and len(set(phased.values())) < len(phased):
        phases = _spanning_phases(table, phased)
    order = list(dict.fromkeys(phases.values()))
    if len(order) != 2:
        return {position: replace(heading, phase=None) for position, heading in phased.items()}
    if order[0] == "2" or _NAME_OF_A_VAPOR.search(order[0]):
        order.reverse()
    has_vapor = _NAME_OF_A_VAPOR.search(order[1]) is not None
    changed = {}
    for position, phase in phases.items():
        heading = phased[position]
        if heading.symbol == "rho":
            if has_vapor or (order == ["1", "2"] and all(each.symbol == "rho" for each in phased.values())):
                changed[position] = replace(
                    heading, symbol="rho_vapor" if phase == order[1] else "rho_liquid", phase=None
                )
        else:
            symbol = _IN_SECOND_PHASE[heading.symbol] if phase == order[1] else heading.symbol
            changed[position] = replace(heading, symbol=symbol, phase=None if has_vapor else phase)
    return changed


def _spanning_phases(table: Table, phased: Mapping[int, Heading]) -> dict[int, str]:
    """Give these columns, by position, the phases that the row above names, or that a simulator's X1 and X2 do."""
    positions = list(phased)
    names = {position: table.columns[position].heading for position in positions if table.columns[position].unit}
    if set(names.values()) == {"X1", "X2"}:
        return {position: name[1] for position, name in names.items()}
    above = table.remarks.get((table.heading_line or 0) - 1, ())
    phases = {position: text for position, text in enumerate(map(as_text, above)) if _NAME_OF_A_PHASE.search(text)}
    if len(phases) != 2:
        return {}
    first, second = phases.values()
    half = len(positions) // 2
    symbols = [phased[position].symbol for position in positions]
    if sorted(symbols[:half]) == sorted(symbols[half:]):  # the names may be centred over their halves
        return {position: first if order < half else second for order, position in enumerate(positions)}
    return {position: first if position < max(phases) else second for position in positions}
