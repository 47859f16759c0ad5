"""Compiles the equations of one place in a contactor: its correlations, its flux model and the equilibrium series."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from regress.engine.derivatives import with_slopes
from regress.engine.graph import Traced
from regress.engine.newton import Equations, Symbols, System
from regress.models.parameters import ParameterValues
from regress.subjects.contactors.contactor import Contactor
from regress.subjects.contactors.correlation import Correlation
from regress.subjects.contactors.equilibrium_series import EquilibriumSeries, TableLayout
from regress.subjects.contactors.flux import FluxModel
from regress.subjects.contactors.local_model import LocalModel


class Slot(NamedTuple):
    """Where one number stands among the parameter values: its symbol, the shape of their array, and its cells."""

    symbol: str
    shape: tuple[int, ...]
    cells: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class LocalSystem:
    """All that decides the compiled equations of one place. Solvers with equal records share their code.

    The system's inputs are the inlet's values, the run's table and, if it `has_slopes`, the derivatives of that table
    by one thermodynamic parameter. Its variables are the flux model's sums, the fitted parameters, and then that
    thermodynamic one. So one compilation serves any number of those, each in its turn. Its outputs are the fluxes,
    and its indicators are the profile.

    Attributes
    ----------
    contactor, flux_model, correlations
        What the model's options choose. Each correlation comes with its key.
    layout
        The layout of the equilibrium tables.
    inlet_names
        The names in `LocalState` of the inlet's values.
    fitted, fixed
        The contactor's own parameters. A fitted one has several slots if it is a group.
    has_slopes
        Whether any parameter of the thermodynamic model is fitted. Those act only through the tables.
    """

    contactor: Contactor
    flux_model: FluxModel
    correlations: tuple[tuple[str, Correlation], ...]
    layout: TableLayout
    inlet_names: tuple[str, ...]
    fitted: tuple[tuple[Slot, ...], ...]
    fixed: tuple[Slot, ...]
    has_slopes: bool

    def equations(self, symbols: Symbols) -> Equations:
        """Trace the equations."""
        sum_count = len(self.flux_model.sums)
        sums, theta, thermodynamic = np.split(symbols.variables, [sum_count, sum_count + len(self.fitted)])
        inlet_values, table_values = np.split(symbols.inputs, [len(self.inlet_names)])
        inlet: dict[str, Traced] = dict(zip(self.inlet_names, inlet_values, strict=True))

        rows = table_values.reshape(-1, len(self.layout)).T
        table = np.array([with_slopes(value, list(thermodynamic), slopes) for value, *slopes in rows])
        equilibrium = EquilibriumSeries(self.layout, table, inlet["T_coldest"], inlet["P"])
        inlet["reacts"] = self.layout.reacts
        inlet["c_gas"] = np.exp(equilibrium.ln_gas_density)

        values = {slot: value for slots, value in zip(self.fitted, theta, strict=True) for slot in slots}
        p = _arranged(values | dict(zip(self.fixed, symbols.uniforms, strict=True)))
        local = LocalModel(self.contactor, dict(self.correlations), p, inlet)
        found = self.flux_model.equations(local, equilibrium, sums, symbols.unknowns)
        return Equations(
            found.residuals,
            found.fluxes,
            [unknown.longest_step for unknown in self.flux_model.unknowns],
            indicators=[found.profile[name] for name in self.flux_model.profile_names(self.contactor)],
        )


def _arranged(values: Mapping[Slot, Traced]) -> ParameterValues:
    """Put single values into the `p` that correlations receive."""
    arrays = {slot.symbol: np.full(slot.shape, 0.0, dtype=object) for slot in values}
    for slot, value in values.items():
        for cell in slot.cells:
            arrays[slot.symbol][cell] = value
    return ParameterValues(**{symbol: array if array.ndim else array.item() for symbol, array in arrays.items()})


def compiled(local: LocalSystem) -> System:
    """Return the compiled Newton iteration for one place."""
    slopes = 1 if local.has_slopes else 0
    return System(
        local.equations,
        unknowns=len(local.flux_model.unknowns),
        inputs=len(local.inlet_names) + len(local.layout) * (1 + slopes),
        variables=len(local.flux_model.sums) + len(local.fitted) + slopes,
        uniforms=len(local.fixed),
        key=local,
    )
