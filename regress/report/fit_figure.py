"""Draws the figure of a fit, which `regress.Result.plot` returns.

It has one row of panels, called a strip, for each mixture and kind of measurement. A kind may bring its own way of
drawing a strip. Otherwise `regress.report.default_strip` draws the values beside their deviations.
"""

from collections.abc import Hashable

from matplotlib.figure import Figure

from regress.confidence.estimate import Estimate
from regress.fitting.assessment import Assessment
from regress.observables.plan import Group
from regress.report.default_strip import draw_default
from regress.report.figures import new_figure, plain
from regress.report.strip import Strip

MOST_STRIPS = 40  # A taller image is refused by the renderer.


def fit_figure(assessment: Assessment, estimate: Estimate | None, title: str) -> Figure:
    """Draw the measured and calculated values of a fit, with their deviations.

    Parameters
    ----------
    assessment
        The comparison of the model with the data.
    estimate
        The uncertainty of the parameters, for the bands. None if nothing was fitted.
    title
        The title of the figure.
    """
    strips = _strips(assessment, estimate)
    shown = strips[:MOST_STRIPS]
    heading = plain(title)
    if len(shown) < len(strips):
        heading += f" (the first {len(shown)} of {len(strips)} systems)"
    figure = new_figure(12, 4.8 * len(shown))
    figure.suptitle(heading)
    for part, strip in zip(figure.subfigures(len(shown), squeeze=False).flat, shown, strict=True):
        strip.draw(part, strip)
    return figure


def _strips(assessment: Assessment, estimate: Estimate | None) -> list[Strip]:
    """Return any strips of the model's own, and then one for each set of datasets that belong together."""
    strips = []
    comparison_figures = type(assessment.problem.model.definition).comparison_figures
    if comparison_figures is not None:
        strips += comparison_figures(assessment, estimate)

    together: dict[Hashable, dict[int, Group]] = {}
    for number, group in enumerate(assessment.problem.groups):
        if group.tasks:
            together.setdefault(_strip_key(group), {})[number] = group
    for groups in together.values():
        kind = next(iter(groups.values())).kind
        strips.append(Strip(assessment, estimate, groups, kind.figure or draw_default))
    return strips


def _strip_key(group: Group) -> Hashable:
    """Return what the datasets of one strip share: the mixture, and a phase diagram or a way of being compared."""
    prop = group.tasks[0].property
    if group.kind.diagram is not None and prop.on_phase_diagram:
        return group.components, group.kind.diagram
    return group.components, group.kind.name, prop.name
