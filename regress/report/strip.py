"""The parts of a fit's figure: what is to be plotted, and the rows of panels, called strips, that show it.

A kind of measurement turns `Plotted` into strips. `regress.report.fit_figure` then gives each panel its axes.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from regress.fitting.assessment import Comparison
from regress.models.model import ParameterisedModel
from regress.observables.plan import Group
from regress.report.axis_units import AxisUnits
from regress.report.model_curves import DrawnFit

MOST_NAMED_COMPONENTS = 6

Panel = Callable[[Axes], None]
"""Draws one panel. It gives a label to all that needs explaining, and the strip's legend is made from those."""


@dataclass(frozen=True)
class Plotted:
    """The datasets of one mixture and one kind of measurement, with the fits to draw through them.

    Attributes
    ----------
    fits
        First the fit that these datasets belong to, and then any others whose curves are overlaid.
    groups
        The datasets, by their number in the first fit's problem. All have the same components.
    units
        The units of the axes.
    """

    fits: Sequence[DrawnFit]
    groups: Mapping[int, Group]
    units: AxisUnits

    @property
    def first(self) -> Group:
        """The first of the datasets, which has the components and the kind of them all."""
        return next(iter(self.groups.values()))

    @property
    def components(self) -> tuple[str, ...]:
        """The components of the datasets, in the order of the model."""
        return self.first.components

    @property
    def comparison(self) -> Comparison:
        """The measured and calculated values of these datasets."""
        whole = self.fits[0].assessment.comparison
        return whole[np.isin(whole.group, list(self.groups))]

    @property
    def model(self) -> ParameterisedModel:
        """The model of these components, at the fitted values."""
        return self.fits[0].model.restricted(self.components)

    @property
    def mixture(self) -> str:
        """The name of the mixture: its components, or the first few and the last if there are many."""
        names = self.components
        if len(names) > MOST_NAMED_COMPONENTS:
            names = (*names[:3], "…", names[-1])
        return " + ".join(names)


@dataclass(frozen=True)
class Strip:
    """One row of panels, which share a title and a legend.

    Attributes
    ----------
    title
        What it shows, usually the name of the mixture.
    values
        The panels of measured and calculated values, which stand side by side.
    deviations
        The panels of deviations, which are stacked on their right. A report leaves them out, as it has its own.
    name
        What its file is called among the figures of a report.
    caption
        Its caption in a report, after the title. By default it says that points are measured and lines calculated.
    """

    title: str
    values: Sequence[Panel]
    deviations: Sequence[Panel] = ()
    name: str = "curves"
    caption: str = ""
