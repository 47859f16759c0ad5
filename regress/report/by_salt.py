"""Divides the rows of a table with a column ``salt`` among its salts, so that each is reported by itself."""

from collections.abc import Mapping

import numpy as np

from regress.fitting.assessment import Comparison
from regress.models.constants import WATER
from regress.observables.aqueous import Aqueous
from regress.observables.plan import Group


def by_salt(entries: Comparison, groups: Mapping[int, Group]) -> dict[str, tuple[Comparison, np.ndarray]]:
    """Divide measured and calculated values by the salt, or mixture of salts, that their rows contain.

    Parameters
    ----------
    entries
        The values to divide.
    groups
        The datasets that they come from, by their number in the problem.

    Returns
    -------
    dict
        By a name such as ``NaCl`` or ``NaCl + KCl``, the entries and their total molalities in mol/kg. Both are in
        the order of rising molality.
    """
    names = np.empty(len(entries), object)
    total_molality = np.zeros(len(entries))
    for number, group in groups.items():
        in_group = entries.group == number
        components = np.array(group.components)
        is_solute = components != WATER
        solutes = components[is_solute]
        molalities = Aqueous(group.dataset, group.components).molalities[is_solute][:, entries.row[in_group]]
        names[in_group] = [" + ".join(solutes[row > 0]) or WATER for row in molalities.T]
        total_molality[in_group] = molalities.sum(axis=0)

    order = np.argsort(total_molality)
    divided = {}
    for name in dict.fromkeys(names):
        indices = order[names[order] == name]
        divided[name] = entries[indices], total_molality[indices]
    return divided
