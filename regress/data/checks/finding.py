"""The outcome of a consistency test."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """The outcome of one test on one curve or one dataset.

    Attributes
    ----------
    test : str
        The name of the test.
    status : str
        "passed", "failed" or "not applicable".
    detail : str
        What the value is, or why the test does not apply.
    value : float or None
        The measure of inconsistency.
    limit : float or None
        The largest value that passes.
    """

    test: str
    status: str
    detail: str
    value: float | None = None
    limit: float | None = None


def pass_or_fail(test: str, value: float, limit: float, detail: str) -> Finding:
    """Make the finding of a test that applies.

    Parameters
    ----------
    test : str
        The name of the test.
    value : float
        The measure of inconsistency.
    limit : float
        The largest value that passes, in the same unit.
    detail : str
        What the value is.

    Returns
    -------
    Finding
        It has failed if the value is above the limit, or is NaN.
    """
    status = "passed" if value <= limit else "failed"
    return Finding(test, status, detail, float(value), limit)


def not_applicable(test: str, reason: str) -> Finding:
    """Make the finding of a test that does not apply.

    Parameters
    ----------
    test : str
        The name of the test.
    reason : str
        Why it does not.

    Returns
    -------
    Finding
        It has no value and no limit.
    """
    return Finding(test, "not applicable", reason)
