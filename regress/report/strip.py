"""One row of panels in the figure of a fit: the datasets of one mixture and one kind of measurement."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import SubFigure

from regress.confidence.estimate import Estimate
from regress.fitting.assessment import Assessment, Comparison
from regress.models.model import ParameterisedModel
from regress.observables.plan import Group


@dataclass(frozen=True)
class Strip:
    """What one row of panels shows, and the function that draws it.

    Attributes
    ----------
    assessment
        The comparison of the whole fit with its data.
    estimate
        The uncertainty of the parameters, for the bands. None if nothing was fitted.
    groups
        The datasets to show, by their number in the problem. All have the same components.
    draw
        Draws this strip into a part of the figure.
    """

    assessment: Assessment
    estimate: Estimate | None
    groups: Mapping[int, Group]
    draw: Callable[[SubFigure, "Strip"], None]

    @property
    def first(self) -> Group:
        """The first of the datasets, which has the components and the kind of them all."""
        return next(iter(self.groups.values()))

    @property
    def comparison(self) -> Comparison:
        """The measured and calculated values of these datasets."""
        whole = self.assessment.comparison
        return whole[np.isin(whole.group, list(self.groups))]

    @property
    def model(self) -> ParameterisedModel:
        """The model of these components, at the fitted values."""
        return self.assessment.problem.model_at(self.assessment.values, "").restricted(self.first.components)
