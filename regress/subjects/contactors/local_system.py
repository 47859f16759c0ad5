"""Compiles the equations of one place in a contactor: its correlations, its flux model and the equilibrium series."""

import functools
from dataclasses import dataclass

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

SYSTEMS_KEPT = 32


@dataclass(frozen=True)
class LocalSystem:
    """All that decides the compiled equations of one place. Solvers with equal records share their code.

    The system's inputs are the inlet's values and then the run's table, row by row. Its variables are the flux model's
    sums and then the fitted parameters. Its outputs are the fluxes, and its indicators are the profile.

    Attributes
    ----------
    contactor, flux_model, correlations
        What the model's options choose. Each correlation comes with its key.
    layout
        The layout of the equilibrium tables.
    inlet_names
        The names in `LocalState` of the inlet's values.
    fitted, fixed
        The names of all fitted parameters, and of the contactor's parameters that are not fitted.
    thermodynamic
        The positions in `fitted` of the thermodynamic model's parameters, which act only through the tables.
    """

    contactor: Contactor
    flux_model: FluxModel
    correlations: tuple[tuple[str, Correlation], ...]
    layout: TableLayout
    inlet_names: tuple[str, ...]
    fitted: tuple[str, ...]
    fixed: tuple[str, ...]
    thermodynamic: tuple[int, ...]

    def equations(self, symbols: Symbols) -> Equations:
        """Trace the equations."""
        sums, theta = np.split(symbols.variables, [len(self.flux_model.sums)])
        inlet_values, table_values = np.split(symbols.inputs, [len(self.inlet_names)])
        inlet: dict[str, Traced] = dict(zip(self.inlet_names, inlet_values, strict=True))

        thermodynamic_theta = list(theta[list(self.thermodynamic)])
        rows = table_values.reshape(len(self.layout), -1)
        table = np.array([with_slopes(value, thermodynamic_theta, derivatives) for value, *derivatives in rows])
        equilibrium = EquilibriumSeries(self.layout, table, inlet["T"], inlet["P"])
        inlet["reacts"] = self.layout.reacts
        inlet["c_gas"] = np.exp(equilibrium.ln_gas_density)

        values = dict(zip([*self.fitted, *self.fixed], [*theta, *symbols.uniforms], strict=True))
        local = LocalModel(self.contactor, dict(self.correlations), ParameterValues(**values), inlet)
        found = self.flux_model.equations(local, equilibrium, sums, symbols.unknowns)
        return Equations(
            found.residuals,
            found.fluxes,
            [unknown.longest_step for unknown in self.flux_model.unknowns],
            indicators=[found.profile[name] for name in self.flux_model.profile_names(self.contactor)],
        )


@functools.lru_cache(maxsize=SYSTEMS_KEPT)
def compiled(local: LocalSystem) -> System:
    """Return the compiled Newton iteration for one place."""
    return System(
        local.equations,
        unknowns=len(local.flux_model.unknowns),
        inputs=len(local.inlet_names) + len(local.layout) * (1 + len(local.thermodynamic)),
        variables=len(local.flux_model.sums) + len(local.fitted),
        uniforms=len(local.fixed),
    )
