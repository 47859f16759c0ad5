"""The checks that are made of every fit and evaluation. To add one, add a line with its severity."""

from regress.data.later_tables import about_passed_over
from regress.fitting import diagnostics
from regress.fitting.assessment import Assessment
from regress.fitting.azeotropes import about_azeotropes
from regress.fitting.concerns import Concern, Severity, rated
from regress.fitting.solve import Fit
from regress.models.unit_checks import unit_warnings


def check_comparison(assessment: Assessment) -> list[Concern]:
    """Return the concerns about a model beside its rows, whether or not it was fitted to them."""
    return [
        *rated(Severity.INPUT, unit_warnings(assessment.problem.model)),
        *diagnostics.about_rows(assessment),
        *rated(Severity.MODEL, about_azeotropes(assessment)),
        *rated(Severity.REMARK, about_passed_over(query.passed_over for query in assessment.problem.queries)),
    ]


def check_fit(assessment: Assessment, fit: Fit, method: str) -> list[Concern]:
    """Return the further concerns about a fit that was made by the optimiser `method`."""
    return [
        *diagnostics.about_optimum(assessment, fit.optimum, method),
        *diagnostics.about_search(fit.search),
    ]
