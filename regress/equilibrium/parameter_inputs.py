"""How the values of a model's parameters reach compiled code."""

from collections.abc import Hashable, Sequence

import numpy as np

from regress.engine.graph import Node
from regress.models.model import ParameterisedModel
from regress.models.parameters import ParameterValues


class ParameterInputs:
    """The parameters of a model, sorted by how compiled equations get their values.

    A fitted parameter is an input of each point. A correlated one is calculated from the others inside the code. A
    fixed one is an input that all points share, so that a new value needs no compilation. If it is zero, though, it is
    a constant, and its terms drop out of the code.

    Attributes
    ----------
    fixed_values
        The values of the fixed parameters that are not zero. The engine calls these inputs *uniforms*.
    structure
        All that decides the compiled code. Models with the same structure can share that code.
    """

    def __init__(self, model: ParameterisedModel, fitted: Sequence[str]) -> None:
        self._model = model
        self._fitted = tuple(fitted)
        self._correlated = tuple(name for name in model.correlated if name not in fitted)
        varying = {*fitted, *self._correlated}
        self._fixed = tuple(
            name for name, parameter in model.parameters.items() if name not in varying and parameter.value != 0
        )
        self.fixed_values = np.array([model.parameters[name].value for name in self._fixed], float)
        definition = model.definition
        self.structure: Hashable = (
            type(definition),
            definition.components,
            *definition.options.items(),
            self._fitted,
            self._fixed,
            self._correlated,
        )

    def traced(self, theta: np.ndarray, uniforms: np.ndarray, zero: Node) -> ParameterValues:
        """Make the `p` that a definition receives, from the symbols of the fitted and of the fixed parameters."""
        values = dict(zip([*self._fitted, *self._fixed], [*theta, *uniforms], strict=True))
        if self._correlated:
            correlations = self._model.correlations(values, zero)
            values |= {name: correlations[name] for name in self._correlated}
        return self._model.arrays(values, zero)
