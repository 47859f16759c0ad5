"""Warns of flows whose viscosities or tensions are doubtful."""

from collections.abc import Iterator

import numpy as np

from regress.equilibrium.properties import DENSITY, FLASH
from regress.equilibrium.solution import NOTHING_FITTED, Conditions, Status
from regress.equilibrium.solvers import create_solver
from regress.models.model import ParameterisedModel
from regress.models.viscosity.correlation import correlation_of
from regress.subjects.wells import rock
from regress.subjects.wells.interfacial_tension import tension_cautions


def fluid_cautions(model: ParameterisedModel, conditions: Conditions) -> Iterator[tuple[np.ndarray, str]]:
    """Yield any doubt about the viscosity of the densest phase of each feed z at T and P, and about the tension."""
    T, P, z = (conditions.given[key] for key in ("T", "P", "z"))
    x = z.copy()
    rho = create_solver(model, DENSITY, Conditions({"T": T, "P": P, "x": z})).solve(NOTHING_FITTED)["rho"]
    if (np.count_nonzero(z, axis=0) > 1).any():
        flash = create_solver(model, FLASH, Conditions({"T": T, "P": P, "z": z})).solve(NOTHING_FITTED)
        is_split = flash.status == Status.SOLVED
        x = np.where(is_split, flash.values[flash.rows_of("x", model.components)], z)
        rho = np.where(is_split, flash["rho_liquid"], rho)
    yield from correlation_of(model).cautions(model, T, x, 1 / rho)
    if rock.is_on(model.options, rock.CAPILLARY_NUMBER):
        yield from tension_cautions(model, conditions)
