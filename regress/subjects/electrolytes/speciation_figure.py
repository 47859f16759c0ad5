"""The speciation diagram: the molality of each species in a solvent against its loading with an acid gas."""

import numpy as np
from matplotlib.axes import Axes

from regress.data.components import ACID_GASES
from regress.equilibrium.aqueous_amounts import WATER_PER_KG, absorbents, require_absorbent
from regress.equilibrium.solution import NOTHING_FITTED, Conditions
from regress.equilibrium.solvers import create_solver
from regress.errors import InputError
from regress.models.constants import ATMOSPHERE, WATER
from regress.models.model import ParameterisedModel
from regress.subjects.electrolytes.properties import SPECIATION

# The species change fastest in a lean solvent, so the points lie closer there.
HIGHEST_LOADING = 1.2
LOADINGS = np.concatenate([np.geomspace(1e-4, 0.02, 20), np.linspace(0.025, HIGHEST_LOADING, 120)])
DECADES = 5  # shown below the absorbent's molality


def acid_gas(model: ParameterisedModel) -> str | None:
    """Return the first of a model's components that is an acid gas, or None."""
    return next((name for name in model.components if name in ACID_GASES), None)


def draw_speciation(
    axes: Axes,
    model: ParameterisedModel,
    T: float,
    solvent: np.ndarray,
    gas: str | None,
    up_to: float = HIGHEST_LOADING,
) -> None:
    """Draw the species of a liquid at 1 atm against its loading.

    Parameters
    ----------
    axes
        Where to draw.
    model
        A model with reactions.
    T
        The temperature in K.
    solvent
        The molality of each component before any gas is added.
    gas
        The component that is added.
    up_to
        The highest loading.

    Raises
    ------
    InputError
        If the solvent has no absorbent, or the gas is no component.
    """
    require_absorbent(model.components)
    absorbent = solvent[absorbents(model.components)].sum()
    if not absorbent > 0:
        raise InputError("a speciation plot needs w or m of the amine or carbonate, as in MDEA=0.3")
    if gas not in model.components:
        raise InputError(f"a speciation plot needs an acid gas among the components, {', '.join(model.components)}")

    loadings = LOADINGS * (up_to / HIGHEST_LOADING)
    m = np.repeat(solvent[:, None], len(LOADINGS), axis=1)
    m[model.components.index(gas)] = loadings * absorbent
    lowest_shown = absorbent * 10.0**-DECADES
    for name, molality in _molalities_of_solutes(model, T, m).items():
        if not (molality > lowest_shown).any():
            continue
        if name.endswith("+"):
            # The protonated amine often lies just on an anion, so it is dashed and on top.
            axes.plot(loadings, molality, "--", label=name, zorder=3)
        else:
            axes.plot(loadings, molality, "-", label=name, zorder=2)
    axes.set(xlabel=f"loading({gas})", ylabel="molality / (mol/kg)", yscale="log", ylim=(lowest_shown, 3 * absorbent))
    axes.set_title(f"{T:.5g} K, {absorbent:.2g} mol/kg of absorbent", fontsize="small", loc="right")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small", frameon=False)


def _molalities_of_solutes(model: ParameterisedModel, T: float, m: np.ndarray) -> dict[str, np.ndarray]:
    """Return the molality of each species but water, by its name, at these overall molalities of the components."""
    points = m.shape[1]
    conditions = Conditions({"T": np.full(points, T), "P": np.full(points, ATMOSPHERE), "m": m})
    solution = create_solver(model, SPECIATION, conditions).solve(NOTHING_FITTED)
    found = {}
    for label in solution.labels:
        symbol, _, name = label.removesuffix("]").partition("[")
        if symbol == "species" and name != WATER:
            found[name] = solution[label] / solution[f"species[{WATER}]"] * WATER_PER_KG
    return found
