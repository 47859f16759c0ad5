"""Writes what a fit has found out about its model's own error: which interval to quote, and any trend."""

from regress.report import Document
from regress.report.labels import symbol_of

SMALLEST_P = 1e-6  # The approximation of the test is not meant for smaller chances.
SUGGESTIVE_P = 0.05  # Below this, a trend that does not count as found is still called possible.
FEW_EFFECTIVE_ROWS = 0.5  # of the rows; without a trend, fewer need an explanation
MOST_NAMED_IN_FULL = 3  # of the parameters that were tried; of more, only the symbols are given


def model_error_lines(result: Document) -> list[str]:
    """Return the sentences on the model's error of a fit. The first says which interval to quote."""
    account = result.get("model_error")
    if account is None:
        return [
            "This run was stored without an estimate of the model's error, so its intervals and bands hold only if the "
            f"model is right; `regress runs rerun {result['run']}` makes one."
        ]
    if account.get("trend_p") is None:
        return [account["advice"]]
    chance = f"p < {SMALLEST_P:g}" if account["trend_p"] < SMALLEST_P else f"p = {account['trend_p']:.2g}"
    otherwise = "possible" if account["trend_p"] < SUGGESTIVE_P else "none found"
    lines = [
        account["advice"],
        f"Trend in the residuals: {'yes' if account['trend'] else otherwise} ({chance}). "
        f"Effective number of independent rows: {account['effective_rows']:.3g} of {result['statistics']['n']}.",
    ]
    if account["trend"]:
        lines.append(_further_parameter_line(account))
    elif account["effective_rows"] < FEW_EFFECTIVE_ROWS * result["statistics"]["n"]:
        lines.append(
            "A trend counts as found only below p = 0.01. The effective number also allows for a weaker trend, and for "
            "offsets of the sources, as far as these rows cannot rule them out."
        )
    return lines


def _further_parameter_line(account: Document) -> str:
    """Name the parameter that would best remove a trend, or else say which ones were tried."""
    further = account.get("further_parameter")
    if further:
        # An offset such as psat1 moves only in its later digits.
        digits = 2 if abs(further["value"]) < 1 else 4
        value = f"{further['value']:.{digits}g} {further['unit']}".strip()
        return (
            f"Fitting {further['name']} too should lower χ² by about {100 * further['gain']:.0f} %. "
            f"A linear estimate of its value is {value}."
        )
    tried = account.get("_tried")
    if not tried:
        return "No further parameter was tried as a remedy for the trend."
    if len(tried) > MOST_NAMED_IN_FULL:
        tried = list(dict.fromkeys(map(symbol_of, tried)))
    return (
        f"To first order, none of these would alone remove a fifth of χ²: {', '.join(tried)}. "
        "Others, or several together, were not tried."
    )
