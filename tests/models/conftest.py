from types import SimpleNamespace

import numpy as np
import pytest

from regress.engine.newton import Equations
from regress.equilibrium.fluid import Fluid


def _state(phase, symbols):
    """Write equations that have nothing to solve, and only put out a phase's pressure, potentials and Hessian."""
    T, *rho = symbols.inputs
    state = phase(T, np.array(rho))
    return Equations(symbols.unknowns, [state.pressure, *state.mu], [1.0], indicators=list(state.hessian.flat))


@pytest.fixture
def phase():
    """The compiled phase function, for densities with a row for each component and a column for each point."""

    def evaluate(model, T, rho, fitted=()):
        count, size = rho.shape
        batch = Fluid(model._inner, fitted).batch(_state, size=size, unknowns=1, inputs=1 + count)
        batch.inputs[0] = T
        batch.inputs[1:] = rho
        batch.variables[:] = np.reshape([model[name] for name in fitted], (-1, 1))
        batch.solve(2)
        return SimpleNamespace(
            pressure=batch.outputs[0],
            mu=batch.outputs[1:],
            hessian=batch.indicators.reshape(count, count, size),
            outputs=batch.outputs,
            gradients=batch.gradients,
        )

    return evaluate
