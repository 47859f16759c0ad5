"""What a gas becomes in a solvent, from no loading to saturation."""

import numpy as np
from matplotlib.axes import Axes

from regress.equilibrium.aqueous_amounts import ACID_GASES, WATER_PER_KG, absorbents, require_absorbent
from regress.equilibrium.solution import NOTHING_FITTED, Conditions
from regress.equilibrium.solvers import create_solver
from regress.errors import InputError
from regress.models.constants import ATMOSPHERE
from regress.models.model import ParameterisedModel
from regress.subjects.electrolytes.properties import SPECIATION

LOADINGS = np.concatenate([np.geomspace(1e-4, 0.02, 20), np.linspace(0.025, 1.2, 120)])
DECADES = 5  # shown below the absorbent's molality


def acid_gas(model: ParameterisedModel) -> str | None:
    return next((name for name in model.components if name in ACID_GASES), None)


def draw_speciation(axes: Axes, model: ParameterisedModel, T: float, solvent: np.ndarray, gas: str | None) -> None:
    """`solvent` has the molality of each component."""
    require_absorbent(model.components)
    absorbent = solvent[absorbents(model.components)].sum()
    if not absorbent > 0:
        raise InputError("a speciation plot needs w or m of the amine or carbonate, as in MDEA=0.3")
    if gas not in model.components:
        raise InputError(f"a speciation plot needs an acid gas among the components, {', '.join(model.components)}")
    m = np.repeat(solvent[:, None], len(LOADINGS), axis=1)
    m[model.components.index(gas)] = LOADINGS * absorbent
    given = {"T": np.full(len(LOADINGS), T), "P": np.full(len(LOADINGS), ATMOSPHERE), "m": m}
    solver = create_solver(model, SPECIATION, Conditions(given))
    found = dict(zip(solver.labels, solver.solve(NOTHING_FITTED).values, strict=True))
    floor = absorbent * 10.0**-DECADES
    for label, x in found.items():
        molality = x / found["species[water]"] * WATER_PER_KG
        if label.startswith("species[") and label != "species[water]" and (molality > floor).any():
            name = label.removeprefix("species[").removesuffix("]")
            # The protonated amine often lies just on an anion.
            axes.plot(
                LOADINGS, molality, "--" if name.endswith("+") else "-", label=name, zorder=2 + name.endswith("+")
            )
    axes.set(xlabel=f"loading[{gas}]", ylabel="molality / mol/kg", yscale="log", ylim=(floor, 3 * absorbent))
    axes.set_title(f"{T:.0f} K, {absorbent:.2g} mol/kg", fontsize="small", loc="left")
    axes.legend(fontsize="x-small", edgecolor="none")
