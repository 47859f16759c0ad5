"""The coverage factor k of an expanded uncertainty, U = k u, from which the standard uncertainty u follows.

For normal errors, the interval ±U has the level of confidence p if k is the (1 + p)/2 quantile of the standard normal
distribution. At 95 % that is 1.96, which journals and ThermoML round to 2.
"""

import re
from statistics import NormalDist

USUAL_FACTOR = 2.0
_USUAL_LEVEL = 95  # per cent

_FACTOR = re.compile(
    r"(?:\b[Cc]overage factor,? (?:of |is |k ?[=≈] ?)?|\bk ?[=≈] ?)(?P<factor>[1-4](?:[.,]\d+)?)(?![\d.]\d)"
)
_LEVEL = r"(?P<level>0\.\d\d+|\d\d(?:\.\d+)?) ?%?"
_CONFIDENCE = r"(?:level of confidence|confidence(?: level| interval)?)"
_LEVEL_FORMS = (
    re.compile(rf"{_LEVEL} {_CONFIDENCE}", re.IGNORECASE),
    re.compile(rf"{_CONFIDENCE}(?: of| is| ?[=≈:])? ?{_LEVEL}", re.IGNORECASE),
)


def factor_of_level(per_cent: float) -> float | None:
    """Give the coverage factor of a level of confidence.

    Parameters
    ----------
    per_cent : float
        The level of confidence [%]. A number below 1 is taken as a fraction.

    Returns
    -------
    float or None
        The factor, or None if there is no such level.
    """
    if per_cent < 1:
        per_cent = round(100 * per_cent, 6)
    if not 1 <= per_cent < 100:
        return None
    return USUAL_FACTOR if per_cent == _USUAL_LEVEL else NormalDist().inv_cdf((1 + per_cent / 100) / 2)


def factor_in(text: str) -> tuple[float | None, str]:
    """Read the coverage factor, or failing that the level of confidence, in a line of text.

    Parameters
    ----------
    text : str
        The line.

    Returns
    -------
    factor : float or None
        The coverage factor, if the line gives either.
    rest : str
        The line without those words.
    """
    factor = None
    for form in _LEVEL_FORMS:
        if match := form.search(text):
            factor = factor_of_level(float(match["level"]))
            text = form.sub("", text)
    if match := _FACTOR.search(text):
        factor = float(match["factor"].replace(",", "."))
        text = _FACTOR.sub("", text)
    return factor, text
