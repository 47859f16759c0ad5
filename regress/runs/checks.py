"""The checks that are made of every fit and evaluation. To add one, add a line with its severity."""

from collections.abc import Sequence

from regress.confidence.dominant_rows import about_dominant_rows, about_pure_rows
from regress.confidence.outliers import Suspect
from regress.data.later_tables import about_passed_over
from regress.fitting import diagnostics, pure_fluids, weighting
from regress.fitting.assessment import Assessment
from regress.fitting.azeotropes import about_azeotropes
from regress.fitting.balance import unbalanced_series
from regress.fitting.concerns import Concern, Severity, rated
from regress.fitting.critical_region import overshot_critical_points
from regress.fitting.solve import Fit
from regress.fitting.spec import FitSection
from regress.fitting.stated_inputs import (
    about_large_uncertainties,
    about_queries_without_rows,
    about_salt_bases,
    about_split_offsets,
)
from regress.fitting.swapped_components import about_swapped_components
from regress.fitting.unused_columns import about_columns
from regress.fitting.unusual_kij import about_unusual_kij
from regress.models.unit_checks import unit_warnings
from regress.runs.coverage import about_unfitted_pairs


def check_comparison(assessment: Assessment) -> list[Concern]:
    """Return the concerns about a model beside its rows, whether or not it was fitted to them."""
    return [
        *rated(Severity.VALUES, about_swapped_components(assessment)),
        *rated(Severity.INPUT, unit_warnings(assessment.problem.model, assessment.problem.fitted)),
        *rated(Severity.MODEL, about_azeotropes(assessment)),
        *rated(Severity.MODEL, overshot_critical_points(assessment)),
        *diagnostics.about_rows(assessment),
        *about_columns(assessment.problem),
        *about_salt_bases(assessment.problem),
        *about_queries_without_rows(assessment.problem),
        *about_large_uncertainties(assessment.problem),
        *about_split_offsets(assessment),
        *rated(Severity.REMARK, about_passed_over(query.passed_over for query in assessment.problem.queries)),
        *pure_fluids.about_sources(assessment.problem),
    ]


def check_fit(assessment: Assessment, fit: Fit, settings: FitSection, suspects: Sequence[Suspect]) -> list[Concern]:
    """Return the further concerns about a fit that was made with these settings, and has these outliers."""
    too_short = unbalanced_series(assessment.problem) if settings.balance else []
    # A vapour density or a few rows that take over the fit have advice of their own, in place of the general one.
    dominance = list(pure_fluids.about_vapor_density(assessment))
    if not dominance:
        dominance = rated(Severity.INPUT, about_dominant_rows(assessment, suspects))
    if not dominance:
        dominance = rated(Severity.WEIGHTS, weighting.dominant_data(assessment))
    return [
        *about_unfitted_pairs(assessment.problem),
        *rated(Severity.INPUT, about_unusual_kij(assessment) if fit.optimum.converged else ()),
        *pure_fluids.about_moved_fluids(assessment),
        *diagnostics.about_optimum(assessment, fit.optimum, settings.method),
        *diagnostics.about_search(fit.search),
        *rated(Severity.WEIGHTS, weighting.biased_low(assessment)),
        *about_pure_rows(assessment),
        *dominance,
        *rated(Severity.REMARK, [f"{name} has too few values to balance, and keeps its weight" for name in too_short]),
    ]
