"""The outcome of one test."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    test: str
    status: str  # passed, failed or not applicable
    detail: str
    value: float | None = None
    limit: float | None = None


def judged(test: str, value: float, limit: float, detail: str) -> Finding:
    return Finding(test, "passed" if value <= limit else "failed", detail, float(value), limit)


def not_applicable(test: str, why: str) -> Finding:
    return Finding(test, "not applicable", why)
