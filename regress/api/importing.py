"""The warnings of an import that need to know which components are salts, as the database does not."""

from regress.data.report import ImportReport


def with_basis_warnings(report: ImportReport) -> ImportReport:
    """Add a warning for each imported table that does not say how its mole fractions count a salt."""
    for dataset in report.datasets:
        symbols = {label.partition("[")[0] for label in dataset.values}
        if "x" in symbols and not symbols.isdisjoint(("m", "w")):
            from regress.observables.salt_basis import unstated_basis_warnings  # slow to import, and seldom needed

            report.warnings += unstated_basis_warnings(dataset)
    return report
