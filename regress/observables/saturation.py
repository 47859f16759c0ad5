"""Measured vapour pressures, saturated densities and enthalpies of vaporisation, at a given temperature."""

from collections.abc import Sequence

from regress.data.dataset import Dataset
from regress.equilibrium.properties import ENTHALPY_OF_VAPORIZATION, SATURATION
from regress.errors import InputError
from regress.observables.request import Request, percent
from regress.observables.rows import Rows

DEFAULT_UNCERTAINTY = percent(1)  # Our own choice, for rows that state none.


def plan_saturation(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan residuals in the vapour pressure, the saturated mass densities and the enthalpy of vaporisation.

    The arguments are those of `Kind.plan`. A mixture of given x is compared at its bubble point. The vapour there has
    another composition than the measured one, so its density is not compared.
    """
    rows = Rows(dataset, components)
    names = ["P", "rho_liquid", "rho_vapor"] if len(components) == 1 else ["P", "rho_liquid"]
    prop = SATURATION
    if dataset.kind == "enthalpy_of_vaporization":
        if len(components) > 1:
            raise InputError(f"{dataset.name}: the enthalpy of vaporisation can be fitted for a pure fluid only")
        names.append("h_vap")
        prop = ENTHALPY_OF_VAPORIZATION
    responses = [rows.response(name, DEFAULT_UNCERTAINTY) for name in names]
    if "rho_liquid" in dataset.values or "rho_vapor" in dataset.values:
        prop = prop.by_mass()
    return [Request("saturation", prop, rows.having("Tx"), rows.conditions("Tx"), responses)]
