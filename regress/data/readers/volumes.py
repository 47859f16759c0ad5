"""The headings that PVT reports give to the volumes of an expansion, such as `Liquid volume (% of Vsat)`."""

import re

from regress.errors import InputError

_SATURATED = r"\bv ?_?(?:sat|s|dew|dp|d|bub|bp|b)\b|\bsat|_sat\b|\bdew|\bbubble"
_TOTAL = r"\bv ?_?(?:total|tot|t)\b|\btotal|_tot\b|\bcell"
_DROPOUT = r"drop[- ]?out|retrograde|liquid deposit|\bv ?_?(?:liquid|liq|l|ro|o) ?/ ?v"
_LIQUID = r"\b(?:liquid|liq\.?|oil) vol|\bvol(?:ume|\.)? ?(?:% )?(?:of )?liquid|% ?liquid|\bliquid ?\(?%"
_RELATIVE = r"\brel(?:ative|\.)? ?vol|\bv ?_?(?:tot|t)? ?/ ?v ?_?(?:sat|s|dew|dp|d|bub|bp|b)\b"
_PER_CENT = r"%|per ?cent"


def volume_in(text: str) -> tuple[str, str | None] | None:
    """The quantity and its unit. Liquid dropout has two conventions, so its heading must say which."""

    def has(pattern: str) -> bool:
        return re.search(pattern, text, re.IGNORECASE) is not None

    unit = "%" if has(_PER_CENT) else None
    if not (has(_DROPOUT) or (has(_LIQUID) and (unit or has("fraction|relative")))):
        return ("V_rel", unit) if has(_RELATIVE) else None
    if has(_SATURATED) == has(_TOTAL):
        raise InputError(
            f"'{text}' may be a share of the total volume or of the volume at saturation; say which in the heading, as"
            " in 'Liquid dropout (% of Vsat)' or '(% of total)', or --map it to dropout_sat or dropout_tot"
        )
    return "dropout_sat" if has(_SATURATED) else "dropout_tot", unit
