"""The headings that PVT reports give to the volumes of an expansion, such as `Liquid volume (% of Vsat)`."""

import re

from regress.errors import InputError

_SATURATION_VOLUME = re.compile(r"\bv ?_?(?:sat|s|dew|dp|d|bub|bp|b)\b|\bsat|_sat\b|\bdew|\bbubble", re.IGNORECASE)
_TOTAL_VOLUME = re.compile(r"\bv ?_?(?:total|tot|t)\b|\btotal|_tot\b|\bcell", re.IGNORECASE)
_DROPOUT = re.compile(r"drop[- ]?out|retrograde|liquid deposit|\bv ?_?(?:liquid|liq|l|ro|o) ?/ ?v", re.IGNORECASE)
_LIQUID_VOLUME = re.compile(
    r"\b(?:liquid|liq\.?|oil) vol|\bvol(?:ume|\.)? ?(?:% )?(?:of )?liquid|% ?liquid|\bliquid ?\(?%", re.IGNORECASE
)
_RELATIVE_VOLUME = re.compile(
    r"\brel(?:ative|\.)? ?vol|\bv ?_?(?:tot|t)? ?/ ?v ?_?(?:sat|s|dew|dp|d|bub|bp|b)\b", re.IGNORECASE
)
_PER_CENT = re.compile(r"%|per ?cent", re.IGNORECASE)
_FRACTION = re.compile(r"fraction|relative", re.IGNORECASE)


def volume_in(text: str) -> tuple[str, str | None] | None:
    """Recognise the heading of a liquid dropout or of a relative volume.

    Parameters
    ----------
    text : str
        The heading, with its unit.

    Returns
    -------
    (str, str or None) or None
        The symbol, which is "dropout_sat", "dropout_tot" or "V_rel", and the unit, which is "%" or None. None if the
        heading is of something else.

    Raises
    ------
    InputError
        If a dropout does not say which volume it is a share of. Both conventions are in use.
    """
    is_per_cent = _PER_CENT.search(text) is not None
    unit = "%" if is_per_cent else None
    is_share = is_per_cent or _FRACTION.search(text)
    is_dropout = _DROPOUT.search(text) or (_LIQUID_VOLUME.search(text) and is_share)
    if not is_dropout:
        return ("V_rel", unit) if _RELATIVE_VOLUME.search(text) else None
    is_of_saturation_volume = _SATURATION_VOLUME.search(text) is not None
    is_of_total_volume = _TOTAL_VOLUME.search(text) is not None
    if is_of_saturation_volume == is_of_total_volume:
        raise InputError(
            f"'{text}' may be a share of the total volume or of the volume at saturation; say which in the heading, as"
            " in 'Liquid dropout (% of Vsat)' or '(% of total)', or --map it to dropout_sat or dropout_tot"
        )
    symbol = "dropout_sat" if is_of_saturation_volume else "dropout_tot"
    return symbol, unit
