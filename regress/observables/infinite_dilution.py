"""Measured activity coefficients at infinite dilution, γ∞, with the pure liquid solute as their reference."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.mixture_properties import GAMMA_INFINITY
from regress.equilibrium.solution import Conditions, indexed
from regress.errors import InputError
from regress.observables.composition import Composition
from regress.observables.request import Request, percent
from regress.observables.rows import Rows

# Our own choice, for rows that state none. Laboratories differ by about this much.
DEFAULT_UNCERTAINTY = percent(5)
MOST_SOLUTE = 1e-3  # the mole fraction above which a row is not taken to be infinitely dilute; our own choice


def plan_infinite_dilution(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan residuals in γ∞ of each solute that has a column. The arguments are those of `Kind.plan`.

    In a binary, the solvent is the other component. A mixed solvent needs its composition in the table.
    """
    rows = Rows(dataset, components, ambient=True)
    requests = []
    for solute, label in enumerate(indexed("gamma_inf", components)):
        if label not in dataset.values:
            continue
        response = rows.response(label, DEFAULT_UNCERTAINTY)
        is_measured = np.isfinite(response.measured)
        solvent = _solvent(rows, solute, is_measured)
        usable = is_measured & rows.having("TP") & np.isfinite(solvent).all(axis=0)
        conditions = Conditions({"T": rows.values["T"], "P": rows.values["P"], "x": solvent})
        requests.append(Request(rows.named("gamma-infinity"), GAMMA_INFINITY, usable, conditions, [response]))
    return requests


def _solvent(rows: Rows, solute: int, is_measured: np.ndarray) -> np.ndarray:
    """Return the mole fractions of the solvent in each row, with none of the solute, or NaN where they are unknown."""
    dataset = rows.dataset
    name = rows.components[solute]
    if len(rows.components) == 1:
        raise InputError(f"{dataset.name} names no solvent for {name}; list both under components")
    too_much = is_measured & (rows.phases["x"].fractions[solute] > MOST_SOLUTE)
    if too_much.any() and (len(rows.components) == 2 or f"x[{name}]" in dataset.values):
        row = dataset.rows[too_much.argmax()]
        raise InputError(
            f"{dataset.name}, row {row}: gamma_inf[{name}] is at infinite dilution, but x[{name}] is not 0"
        )
    if len(rows.components) == 2:
        solvent = np.ones((2, len(dataset)))
        solvent[solute] = 0
        return solvent
    of_solvent = {label: values for label, values in dataset.values.items() if label != f"x[{name}]"}
    symbols = {label.partition("[")[0] for label in of_solvent}
    basis = next((symbol for symbol in ("x", "m", "w") if symbol in symbols), "x")
    without_solute = replace(
        dataset, values=of_solvent | {f"{basis}[{name}]": np.zeros(len(dataset))}, uncertainties={}
    )
    return Composition(without_solute, rows.components, "x").normalised
