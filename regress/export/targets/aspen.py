"""Exports to Aspen Plus: paragraphs of its input language, and a table in the order of its form for binary parameters.

Aspen Plus has not been run. What is written rests on the following, and whatever these do not settle is refused.

- NRTL has τ_ij = a + b/T + e ln T + f T and α = c + d (T − 273.15 K), so **its a and b are our B and A**. A line
  ``BPVAL i j`` holds a, b, c, d, e, f and the two limits of T for one direction of a pair.
- UNIQUAC has exp(a + b/T + …) for our exp(−τ). A line holds a, b, c, d, the limits and e. Only the meaning of a and b
  is confirmed: with it, the values of Aspen's databank reproduce measured equilibria of ethanol + water.
- The first element of ``PRKBV`` and ``RKSKBV`` is a constant k_ij.
- ``PLXANT`` is ln P = C1 + C2/(T + C3) + C4 T + C5 ln T + C6 T^C7, followed by the two limits.

`regress.models.foreign.aspen` reads NRTL back.

References
----------
Aspen Physical Property System, Physical Property Models, for the names of the parameters and the order of UNIQ.
The input files of Aspen Plus users, for the syntax and the order of NRTL. Clapeyron.jl's ``aspenNRTL``, for its terms.
"""

import itertools
import math
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from regress.errors import InputError, suggestion
from regress.export import forms
from regress.export.contents import Contents
from regress.export.data_sheet import in_ascii
from regress.export.target import Comments, Files, Program, csv_text
from regress.models.model import ParameterisedModel
from regress.models.own_substances import substance
from regress.models.parameters import ParameterValues

PARAGRAPHS_FILE = "aspen.inp"
FORM_FILE = "aspen_form.tsv"
TEXT_WIDTH = 76  # With the mark that continues it, a line has fewer than 80 characters.
ID_LENGTH = 8
VALID_ID = re.compile(rf"[A-Z0-9][A-Z0-9_+.-]{{0,{ID_LENGTH - 1}}}")
DEFAULT_LIMITS = (0.0, 1000.0)  # K; Aspen's own, for a parameter that states none

LOWER = "TLOWER"
UPPER = "TUPPER"

Sentence = Sequence[str | float]
"""The words and numbers of one sentence of the input language."""


class _Method(NamedTuple):
    """How Aspen holds one type of model.

    Attributes
    ----------
    name
        The property method to choose.
    binary
        The name of its binary parameter.
    elements
        The elements of that parameter in their order, by the heading on the form, each with our symbol. None is an
        element that is zero, or a limit of temperature.
    sign
        The factor from our values to Aspen's.
    symmetric
        The elements that are the same in both directions, and so have one column on the form.
    pure
        The name of each pure constant, by our symbol.
    """

    name: str
    binary: str
    elements: Mapping[str, str | None]
    sign: float
    symmetric: Sequence[str]
    pure: Mapping[str, str]


METHODS = {
    "nrtl": _Method(
        name="NRTL",
        binary="NRTL",
        elements={"A": "B", "B": "A", "C": "alpha", "D": None, "E": "B_lnT", "F": "B_T", LOWER: None, UPPER: None},
        sign=1,
        symmetric=("C", "D"),
        pure={},
    ),
    "uniquac": _Method(
        name="UNIQUAC",
        binary="UNIQ",
        elements={"A": "B", "B": "A", "C": None, "D": None, LOWER: None, UPPER: None, "E": None},
        sign=-1,
        symmetric=(),
        pure={"r": "GMUQR", "q": "GMUQQ"},
    ),
    "peng-robinson": _Method(
        name="PENG-ROB",
        binary="PRKBV",
        elements={"KA": "kij"},
        sign=1,
        symmetric=("KA",),
        pure={"Tc": "TCPR", "Pc": "PCPR", "omega": "OMGPR"},
    ),
    "srk": _Method(
        name="RK-SOAVE",
        binary="RKSKBV",
        elements={"KA": "kij"},
        sign=1,
        symmetric=("KA",),
        pure={"Tc": "TCRKS", "Pc": "PCRKS", "omega": "OMGRKS"},
    ),
}


class Aspen(Program):
    """The target ``aspen``."""

    types = tuple(METHODS)
    comments = Comments(PARAGRAPHS_FILE, ";")
    not_run = "Aspen Plus"

    def __init__(self) -> None:
        self._chosen_ids: dict[str, str] = {}

    def adapted(self, model: ParameterisedModel, T: float | None) -> ParameterisedModel:
        """Adapt the model as for any program, and leave out the terms whose form in Aspen is not confirmed."""
        if model.type == "wilson":
            raise InputError("the form of its Wilson parameters could not be confirmed; fit nrtl or uniquac instead")
        model = forms.with_alpha_of_1976(super().adapted(model, T))
        return forms.without_terms(model, forms.FURTHER_TERMS, T) if model.type == "uniquac" else model

    def use_component_ids(self, model: ParameterisedModel, ids: Mapping[str, str]) -> None:
        """Take the user's ids, after checking that each is for a component of the model, and valid in Aspen."""
        for text, chosen in ids.items():
            name = _component_named(str(text), model.components)
            upper_case = str(chosen).upper()
            if name in self._chosen_ids:
                raise InputError(f"{name} is given two ids")
            if not VALID_ID.fullmatch(upper_case):
                raise InputError(
                    f"'{chosen}' cannot be the id of {name}; an id has up to {ID_LENGTH} letters, digits and hyphens"
                )
            if upper_case in self._chosen_ids.values():
                raise InputError(f"two components cannot both have the id {upper_case}")
            self._chosen_ids[name] = upper_case

    def write(self, contents: Contents) -> Files:
        """Return the paragraphs, and for a mixture the table for the form."""
        model = contents.model
        method = METHODS[model.type]
        ids = _component_ids(model.components, self._chosen_ids)
        paragraphs = [_heading(model, ids), *_pure_paragraphs(model, ids)]
        if len(ids) == 1:
            return {PARAGRAPHS_FILE: "\n".join(paragraphs)}

        elements = _binary_elements(contents)
        lines: list[Sentence] = [["BPVAL", ids[i], ids[j], *values.values()] for (i, j), values in elements.items()]
        paragraphs.append(_paragraph(method.binary, lines))
        return {PARAGRAPHS_FILE: "\n".join(paragraphs), FORM_FILE: _form(method, ids, elements)}

    def warnings(self, model: ParameterisedModel) -> list[str]:
        """Say which property method the values are for, and that the form holds only a part of them."""
        method = METHODS[model.type]
        if "kij" in model.declared:
            condition = "with the standard alpha function, and not that of Boston and Mathias"
        else:
            condition = "with an ideal vapour, and with the vapour pressures of PLXANT"
        warnings = [f"these values are for the property method {method.name} {condition}"]
        if len(model.components) > 1:
            warnings.append(
                f"their pure constants are in {PARAGRAPHS_FILE} only; enter these too if you paste {FORM_FILE}"
            )
        return warnings


def _component_named(text: str, components: Sequence[str]) -> str:
    """Return the one of these components that a user means by any of its names."""
    for name in components:
        if name.lower() in (text.strip().lower(), substance(text).name.lower()):
            return name
    raise InputError(f"an id is given for '{text}', which is not among the components{suggestion(text, components)}")


def _component_ids(components: Sequence[str], chosen: Mapping[str, str]) -> list[str]:
    """Return the id of each component: the user's, or else the start of its name. One that would repeat is numbered."""
    ids: list[str] = []
    for name in components:
        if name in chosen:
            ids.append(chosen[name])
            continue
        # The first letters would not tell carbon dioxide from carbon monoxide.
        text = (substance(name).formula or name) if " " in name else name
        stem = re.sub(r"[^A-Z0-9+-]", "", in_ascii(text).upper()).lstrip("+-") or "COMP"
        candidate = stem[:ID_LENGTH].rstrip("-")
        numbers = itertools.count(2)
        while candidate in ids or candidate in chosen.values():
            ending = f"-{next(numbers)}"
            candidate = stem[: ID_LENGTH - len(ending)] + ending
        ids.append(candidate)
    return ids


def _heading(model: ParameterisedModel, ids: Sequence[str]) -> str:
    """Write the comment that says what each id stands for. `regress.models.foreign.aspen` reads these lines."""
    lines = [
        f"; Parameters for the property method {METHODS[model.type].name}.",
        "; The ids must be those of your COMPONENTS paragraph:",
    ]
    lines += [
        f";   {component_id} is {in_ascii(name)}" for component_id, name in zip(ids, model.components, strict=True)
    ]
    return "\n".join(lines) + "\n"


def _pure_paragraphs(model: ParameterisedModel, ids: Sequence[str]) -> list[str]:
    """Write the pure constants, any vapour pressures, and the molar masses of components that no databank has."""
    p = model.numbers()
    paragraphs = []
    for symbol, name in METHODS[model.type].pure.items():
        paragraphs.append(_paragraph(name, [["PVAL", *pair] for pair in zip(ids, getattr(p, symbol), strict=True)]))
    if hasattr(p, "psat1"):
        lines: list[Sentence] = [["PVAL", component_id, *_extended_antoine(p, i)] for i, component_id in enumerate(ids)]
        paragraphs.append(_paragraph("PLXANT", lines))

    masses: list[Sentence] = []
    for component_id, name in zip(ids, model.components, strict=True):
        mass = model.molar_mass_parameter(name)
        if mass is not None and mass.value:
            masses.append(["PVAL", component_id, forms.molar_mass(model, name)])
    if masses:
        paragraphs.append(_paragraph("MW", masses))
    return paragraphs


def _extended_antoine(p: ParameterValues, i: int) -> list[float]:
    """Return the nine elements of PLXANT for component i, for pressures in Pa."""
    return [p.psat1[i], p.psat2[i], p.psat3[i], 0.0, p.psat4[i], p.psat5[i], p.psat6[i], *DEFAULT_LIMITS]


def _binary_elements(contents: Contents) -> dict[tuple[int, int], dict[str, float]]:
    """Return the elements of the binary parameter for each ordered pair.

    Pairs without values are written too, as Aspen would otherwise take values from its databanks.
    """
    model = contents.model
    method = METHODS[model.type]
    p = model.numbers()
    elements = {}
    for first, second in itertools.combinations(range(len(model.components)), 2):
        low, high = _temperature_limits(contents, {model.components[first], model.components[second]})
        limits = {LOWER: low, UPPER: high}
        for pair in ((first, second), (second, first)):
            values = {}
            for heading, symbol in method.elements.items():
                values[heading] = method.sign * getattr(p, symbol)[pair] if symbol else limits.get(heading, 0.0)
            elements[pair] = values
    return elements


def _temperature_limits(contents: Contents, pair: set[str]) -> tuple[float, float]:
    """Return the range of T, in whole kelvins, of the fits that set a pair's values, or else Aspen's default limits."""
    ends = []
    for run in contents.fits:
        if any(set(run.model.members(name)) == pair for name in run.parameters):
            ends += run.record.ranges.get("T", [])
    if not ends:
        return DEFAULT_LIMITS
    if contents.T is not None:
        ends.append(contents.T)
    return math.floor(min(ends)), math.ceil(max(ends))


def _paragraph(parameter: str, sentences: Iterable[Sentence]) -> str:
    """Write the paragraph PROP-DATA of one parameter, in SI units. An ampersand continues a long sentence."""
    lines = [f"PROP-DATA {parameter}-1", "    IN-UNITS SI", f"    PROP-LIST {parameter}"]
    for words in sentences:
        text = " ".join(word if isinstance(word, str) else _number(word) for word in words)
        parts = textwrap.wrap(
            text, TEXT_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8, break_on_hyphens=False
        )
        lines.append(" &\n".join(parts))
    return "\n".join(lines) + "\n"


def _form(method: _Method, ids: Sequence[str], elements: Mapping[tuple[int, int], Mapping[str, float]]) -> str:
    """Write the table for the form: a row for each pair, in which the two directions of an element stand together."""
    columns = {}  # by heading: the element, and whether it is that of the reverse direction
    for element in method.elements:
        if element in (LOWER, UPPER):
            columns[element] = (element, False)
            continue
        columns[f"{element}IJ"] = (element, False)
        if element not in method.symmetric:
            columns[f"{element}JI"] = (element, True)

    rows = [["Component i", "Component j", "Source", "Temp. Units", *columns]]
    for i, j in itertools.combinations(range(len(ids)), 2):
        values = [elements[(j, i) if reverse else (i, j)][element] for element, reverse in columns.values()]
        rows.append([ids[i], ids[j], "USER", "K", *map(_number, values)])
    return csv_text(rows, delimiter="\t")


def _number(value: float) -> str:
    """Write a number with twelve digits, and zero without a sign."""
    return f"{value:.12G}" if value else "0"
