"""The equations of a model, typeset for a report."""

import inspect
import re

from markupsafe import Markup, escape

from regress.models.model import ParameterisedModel
from regress.models.printed_equations import PrintedEquations


def equations(model: ParameterisedModel) -> list[PrintedEquations]:
    """Return the equations of a model and of its attachments.

    The list is empty for a model that does not state its equations, such as a user's own. Its code is shown instead.
    """
    parts = model.definition.printed_equations(model)
    if not parts:
        return []
    for attachment in model.attachments:
        parts = [*parts, *attachment.printed_equations(model)]
    return parts


def typeset(line: str) -> Markup:
    """Turn one line of `PrintedEquations` into HTML, with its subscripts and superscripts."""
    text = str(escape(line))
    for mark, tag in (("_", "sub"), (r"\^", "sup")):
        text = re.sub(mark + r"(?:\{([^{}]*)\}|(\w+))", rf"<{tag}>\1\2</{tag}>", text)
    return Markup(text.replace("_ ", "_"))


def source_code(model: ParameterisedModel) -> str:
    """Of a user's own model, where Python still has it."""
    definition = model.definition
    try:
        return inspect.getsource(getattr(definition, "function", type(definition)))
    except (OSError, TypeError):
        return ""
