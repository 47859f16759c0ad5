"""Gathers the equations of a model and typesets them for the HTML report.

The equations themselves stand beside each model's code: see `regress.models.printed_equations`.
"""

import inspect
import re

from markupsafe import Markup, escape

from regress.models.model import ParameterisedModel
from regress.models.printed_equations import PrintedEquations

# After its mark comes either a group in braces or one word.
SUBSCRIPT = re.compile(r"_(?:\{([^{}]*)\}|(\w+))")
SUPERSCRIPT = re.compile(r"\^(?:\{([^{}]*)\}|(\w+))")


def equations(model: ParameterisedModel) -> list[PrintedEquations]:
    """Return the equations of a model and of its attachments.

    The list is empty for a model that does not state its equations, such as a user's own. Its code is shown instead.
    """
    parts = list(model.definition.printed_equations(model))
    if not parts:
        return []
    for attachment in model.attachments:
        parts += attachment.printed_equations(model)
    return parts


def typeset(line: str) -> Markup:
    """Turn one line of `PrintedEquations` into HTML, with its subscripts and superscripts."""
    text = str(escape(line))
    text = SUBSCRIPT.sub(r"<sub>\1\2</sub>", text)
    text = SUPERSCRIPT.sub(r"<sup>\1\2</sup>", text)
    return Markup(text.replace("_ ", "_"))


def source_code(model: ParameterisedModel) -> str:
    """Return the code of a user's own model, which is a function or a class. It is empty if Python cannot find it."""
    definition = model.definition
    try:
        return inspect.getsource(getattr(definition, "function", type(definition)))
    except (OSError, TypeError):
        return ""
