"""The keys that `contactor` brings into `[model]`, and the parameters that they bring."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from regress import user_code
from regress.data.components import resolve
from regress.errors import InputError, located
from regress.models.attachment import Attachment
from regress.models.authoring import explained
from regress.models.ions import is_amine
from regress.models.model import ParameterisedModel
from regress.models.parameters import POSITIVE, Scalar
from regress.models.printed_equations import PrintedEquations
from regress.subjects.contactors import films, printed
from regress.subjects.contactors import liquid_properties as liquid
from regress.subjects.contactors.correlation import Part

KEY, SOLUTE, TWO_FLUID = "contactor", "solute", "two-fluid"
WORDS = {KEY: ("wetted-wall",), "transfer": ("enhancement", TWO_FLUID)}
PARTS: dict[str, dict[str, Part]] = {
    "liquid_film": {"yih-chen": films.YihChen(), "power-law": films.PowerLaw(), "penetration": films.Penetration()},
    "gas_film": {
        "smooth": films.SmoothPipe(),
        "wavy": films.WavyFilm(),
        "laminar": films.Laminar(),
        "none": films.NoResistance(),
    },
    "density": {"aqueous": liquid.AqueousDensity(), "linear": liquid.LinearDensity()},
    "viscosity": {"glasscock": liquid.Glasscock(), "andrade": liquid.Andrade()},
    "diffusivity": {"n2o-analogy": liquid.NitrousOxideAnalogy(), "stokes-einstein": liquid.StokesEinstein()},
    "amine_diffusivity": {"snijder": liquid.Snijder()},
}
KEYS = (*WORDS, SOLUTE, *PARTS)

# Fuller's, for carbon dioxide in nitrogen at 298.15 K.
_GAS = Scalar("cD_gas", unit="mol/(m s)", default=6.64e-4, bounds=POSITIVE)
# Of carbon dioxide with MDEA: Solbraa, thesis, NTNU (2002), eq. 10.8.
_KINETICS = (
    Scalar("k2", unit="m3/(mol s)", default=6.45e-3, bounds=POSITIVE),
    Scalar("Ea", unit="J/mol", default=50e3, scale=1e4),
    Scalar("k2_T", unit="K", default=313.15, bounds=POSITIVE),
)
# Water's at 25 °C, and a wall that takes up no heat.
_THERMAL = (
    Scalar("cp_liquid", unit="J/(kg K)", default=4181.0, bounds=POSITIVE),
    Scalar("k_liquid", unit="W/(m K)", default=0.607, bounds=POSITIVE),
    Scalar("U_wall", unit="W/(m2 K)", default=0.0, bounds=POSITIVE, scale=200.0),
)


def split_options(given: Mapping[str, Any], folder: Path) -> tuple[dict[str, str], dict[str, Any]]:
    """Those of the contactor, checked and with every default written out; and the others."""
    if KEY not in given:
        return {}, dict(given)
    own = {SOLUTE: resolve(str(given.get(SOLUTE, "carbon dioxide"))).name}
    for key, allowed in {**WORDS, **PARTS}.items():
        own[key] = word = str(given.get(key, next(iter(allowed))))
        if key in PARTS and (reference := user_code.split_reference(word)):
            file, name = reference
            own[key] = f"{(folder / file).resolve()}:{name}"
        elif word not in allowed:
            others = ", or name a class of your own, as in my_file.py:MyClass" * (key in PARTS)
            raise InputError(f"{key} = '{word}' is unknown; choose from {', '.join(allowed)}{others}")
    return own, {key: value for key, value in given.items() if key not in KEYS}


def parts(options: Mapping[str, str]) -> dict[str, Part]:
    return {key: known.get(options[key]) or _own_part(key, options[key]) for key, known in PARTS.items()}


def parameters(options: Mapping[str, str], components: Sequence[str]) -> Sequence[Scalar]:
    if KEY not in options:
        return ()

    reacts, two_fluid = any(map(is_amine, components)), options["transfer"] == TWO_FLUID
    used = [part for key, part in parts(options).items() if key != "amine_diffusivity" or (reacts and two_fluid)]
    of_parts = [each for part in used for each in getattr(part, "parameters", ())]
    return (*of_parts, _GAS, *_KINETICS * reacts, *_THERMAL * two_fluid)


def _own_part(key: str, text: str) -> Part:
    file, _, name = text.rpartition(":")
    with located(key):
        return _loaded(file, name, user_code.read_source(Path(file)))


@functools.cache
def _loaded(file: str, name: str, source: bytes) -> Part:

    with explained(file):
        found: Any = user_code.defined_in(user_code.run_file(Path(file)), name)
        return found() if isinstance(found, type) else found


class ContactorAttachment(Attachment):
    """A contactor, with the correlations and the kinetics that its options choose."""

    key = KEY

    def read_options(self, given: Mapping[str, Any], folder: Path) -> tuple[dict[str, str], dict[str, Any]]:
        return split_options(given, folder)

    def parameters(self, components: Sequence[str], options: Mapping[str, str]) -> Sequence[Scalar]:
        return parameters(options, components)

    def check_model(self, model: ParameterisedModel) -> None:
        if model.definition.is_ionic and not model.definition.has_density:
            raise InputError(
                f"a contactor needs the density of the liquid, which {model.type} lacks; use e-scrk or e-cpa"
            )

    def printed_equations(self, model: ParameterisedModel) -> list[PrintedEquations]:
        parts = [printed.COLUMN]
        if model.uses("kL_K"):
            parts.append(printed.POWER_LAW)
        if model.uses("k2"):
            parts.append(printed.KINETICS)
        return parts


CONTACTOR = ContactorAttachment()
