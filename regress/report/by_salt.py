"""A table of several salts, taken apart."""

from collections.abc import Mapping

import numpy as np

from regress.fitting.assessment import Comparison
from regress.observables.aqueous import Aqueous
from regress.observables.plan import Group


def by_salt(entries: Comparison, groups: Mapping[int, Group]) -> dict[str, tuple[Comparison, np.ndarray]]:
    """The entries of each salt, or mixture of salts, with their total molality and in its order."""
    names, molality = np.empty(len(entries), object), np.zeros(len(entries))
    for number, group in groups.items():
        solutes, own = np.array(group.components) != "water", entries.group == number
        m = Aqueous(group.dataset, group.components).molalities[solutes][:, entries.row[own]]
        names[own] = [" + ".join(np.array(group.components)[solutes][row > 0]) or "water" for row in m.T]
        molality[own] = m.sum(0)
    order = np.argsort(molality)
    places = {name: order[names[order] == name] for name in dict.fromkeys(names)}
    return {name: (entries[place], molality[place]) for name, place in places.items()}
