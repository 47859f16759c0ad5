"""The molar mass and density of a petroleum cut, where a table gives them for each row."""

from collections.abc import Sequence

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.solution import Conditions
from regress.errors import InputError
from regress.models import cuts
from regress.models.model import ParameterisedModel
from regress.models.parameters import Pure, join_name
from regress.observables.request import column


def with_cuts_of_rows(
    conditions: Conditions, dataset: Dataset, components: Sequence[str], model: ParameterisedModel
) -> Conditions:
    """Add each row's ``M`` and ``rho`` of each cut to the conditions of a dataset, with NaN where it has none.

    A row that has only ``M`` gets the estimate of ``rho`` from it, if the model's own ``rho`` is such an estimate.

    Raises
    ------
    InputError
        If a value is outside the bounds of its parameter.
    """
    values = {}
    for cut in cuts.cuts_among(components):
        for declaration in (cuts.MOLAR_MASS, cuts.DENSITY):
            name = join_name(declaration.name, [cut])
            if name in model.parameters:
                values[name] = _checked_column(dataset, name, declaration)
        rho = join_name(cuts.DENSITY.name, [cut])
        if rho in values and cuts.SOREIDE in model.parameters[rho].origin:
            molar_masses = values[join_name(cuts.MOLAR_MASS.name, [cut])]
            estimates = np.array([cuts.estimated_density(mass) for mass in molar_masses])
            values[rho] = np.where(np.isnan(values[rho]), estimates, values[rho])
    return Conditions(conditions.given, {**conditions.near, **values})


def _checked_column(dataset: Dataset, name: str, declaration: Pure) -> np.ndarray:
    """Return the column of a parameter, or raise an InputError that names the first row outside its bounds."""
    values = column(dataset.values, name, len(dataset))
    low, high = declaration.bounds
    wrong = (values < low) | (values > high)
    if wrong.any():
        first = wrong.argmax()
        raise InputError(
            f"{dataset.name}, row {dataset.rows[first]}: {name} is {values[first]:g} {declaration.unit}, but that of "
            f"a petroleum cut lies between {low:g} and {high:g}; check the unit of the column"
        )
    return values
