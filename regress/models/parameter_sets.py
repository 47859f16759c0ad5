"""Model files, which hold a type, components and parameter values with their citation.

Ours are TOML, with the tables ``[model]``, ``[parameters]``, ``[origins]`` and ``[[ranges]]``. The files of FeOs,
Clapeyron.jl, Aspen, Eclipse 300 and PHREEQC are read into the same record, by `regress.models.foreign`.
"""

import contextlib
import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import pydantic

from regress.data import units
from regress.documents import Section, read_document, read_toml
from regress.errors import InputError, located, suggestion
from regress.models import foreign
from regress.models.foreign.imported_parameters import ImportedParameters
from regress.models.model import DEFAULT, ParameterisedModel
from regress.models.own_substances import described_in, tidy_name
from regress.models.parameters import join_name, split_components, split_name
from regress.models.ranges import ANY_SALT, FittedRange
from regress.workspace import bundled, find

LIMITED = ("T", "P", "m", "x")  # the conditions that [[ranges]] can limit

TWO_ENDS = pydantic.Field(min_length=2, max_length=2)


class _Header(Section, extra="allow"):
    """The table ``[model]`` of a model file. Its further keys are the model's options."""

    type: str
    components: list[str]
    source: str = ""
    file: str | None = None


class _Range(Section):
    """One ``[[ranges]]``: the `limits` of the data to which these `parameters` were fitted, for these `components`."""

    limits: dict[str, Annotated[list[float | str], TWO_ENDS]]
    components: list[str] = []  # noqa: RUF012 (pydantic copies defaults)
    parameters: list[str] = []  # noqa: RUF012


class _Fit(Section, extra="allow"):
    """What an export records of one of its runs. Only what is named here is read again."""

    run: str = ""
    parameters: list[str] = []  # noqa: RUF012
    ranges: dict[str, Annotated[list[float], TWO_ENDS]] = {}  # noqa: RUF012


@dataclass(frozen=True)
class StatedRange:
    """A `regress.models.ranges.FittedRange` in a file's own spelling. No `parameters` means all of the file's."""

    source: str
    limits: Mapping[str, tuple[float, float]]
    parameters: Sequence[str]
    components: Sequence[str] = ()
    of_run: bool = False


class _File(Section):
    """The layout of a model file."""

    model: _Header
    parameters: dict[str, float | str] = {}  # noqa: RUF012 (pydantic copies defaults)
    origins: dict[str, str] = {}  # noqa: RUF012
    ranges: list[_Range] = []  # noqa: RUF012
    fits: list[_Fit] = []  # noqa: RUF012


@dataclass(frozen=True)
class ParameterSet:
    """The content of a model file.

    Attributes
    ----------
    path
        The file.
    type, components, options
        The model that the values are for.
    origin
        The name of the file, with its source.
    values
        Numbers and words, by the names that the file has for them.
    origins
        The origins of those values that are not from the file's source.
    base
        The file that this one is built on, whose values hold where this one is silent.
    faults
        For a file of another program: the components or pairs that our model cannot describe, each with the reason.
    ranges
        The ranges of the data that the values were fitted to.
    by_species
        For a file of another program: whether it lists no components, and holds values for any species that it names.
    """

    path: Path
    type: str
    components: list[str]
    options: Mapping[str, Any]
    origin: str
    values: Mapping[str, float | str]
    origins: Mapping[str, str] = field(default_factory=dict)
    base: "ParameterSet | None" = None
    faults: Mapping[frozenset[str], str] = field(default_factory=dict)
    ranges: Sequence[StatedRange] = ()
    by_species: bool = False

    @property
    def parameter_names(self) -> list[str]:
        """The names of its values, and of those in the files that it is built on."""
        return [name for file in self.with_its_bases() for name in file.values]

    def with_its_bases(self) -> Iterator["ParameterSet"]:
        """Yield this file, and then each file that it is built on."""
        yield self
        if self.base:
            yield from self.base.with_its_bases()

    def origin_of(self, name: str) -> str:
        """Return the origin of one value."""
        return self.origins.get(name, self.origin)

    def applied_to(self, model: ParameterisedModel) -> ParameterisedModel:
        """Return the model with those of the file's values that concern its components.

        Raises
        ------
        InputError
            If a name or value in the file is wrong, or the model has components that are among the `faults`.
        """
        if self.base:
            model = self.base.applied_to(model)
        with located(self.path):
            present = set(model.components)
            if self.by_species:
                present.update(*(each.axis(model.components) for each in model.declarations if each.rank > 1))
            for components, fault in self.faults.items():
                if components <= present:
                    raise InputError(f"{fault}, which {self.type} cannot hold")
            values = self._values_among(present) if self.by_species else self._values_for(model)
            model = model.with_values(values, self.origin)
            for name in values.keys() & self.origins:
                # An export lists the defaults too. Those still count as values that nobody gave.
                origin = self.origins[name]
                is_default = origin.endswith(f": {DEFAULT}") and values[name] == model.declaration(name).default
                model = model.with_values({name: values[name]}, DEFAULT if is_default else origin)
        return model

    def ranges_in(self, model: ParameterisedModel) -> list[FittedRange]:
        """Return the ranges of those values that a model has from this file, after those of the file's base."""
        found = self.base.ranges_in(model) if self.base else []
        if not self.ranges:
            return found

        def spelt(text: str) -> str:
            is_spelt = text == ANY_SALT or text in model.components
            return text if is_spelt else model.definition.component_name(text, model.options)

        own = {name: each.value for name, each in model.parameters.items() if file_of(each.origin) == self.path.name}
        for stated in self.ranges:
            names = names_in(model, stated.parameters) if stated.parameters else own
            values = {name: own[name] for name in names if name in own}
            if not values:
                continue
            if stated.of_run:  # An export writes our own spellings.
                found.append(FittedRange(stated.source, stated.limits, values, frozenset(stated.components), True))
                continue
            limits = {}
            with located(f"{self.path}: ranges"):
                mixture = frozenset(map(spelt, stated.components))
                for label, ends in stated.limits.items():
                    symbol, inside = split_name(label)
                    limits[join_name(symbol, [spelt(inside)]) if inside else label] = ends
            found.append(FittedRange(stated.source, limits, values, mixture))
        return found

    def _values_among(self, species: set[str]) -> dict[str, float | str]:
        """Return the values that name none but these species."""
        values = {}
        for name, value in self.values.items():
            _, inside = split_name(name)
            if species.issuperset(split_components(inside, 2)):
                values[name] = value
        return values

    def _values_for(self, model: ParameterisedModel) -> dict[str, float | str]:
        """Return the values that concern the model's components, after checking that all concern the file's own."""
        described = described_in(self.parameter_names)
        own = {}  # the file's substances of one's own, by their names in lower case
        listed = []
        for text in self.components:
            try:
                listed.append(model.definition.component_name(text, model.options))
            except InputError:
                key = tidy_name(text).lower()
                if key not in described:
                    raise
                own[key] = next((name for name in model.components if name.lower() == key), tidy_name(text))
                listed.append(own[key])
        values = {}
        for name, value in self.values.items():
            _, inside = split_name(name)
            if (substance := own.get(inside.lower())) and substance not in model.components:
                continue  # The model may not even declare this parameter, as with the molar mass.
            declaration = model.declaration(name)
            written = split_components(inside, declaration.rank)
            named = {own.get(text.lower()) or declaration.canonical(text) for text in written}
            known = [*declaration.axis(listed), *(declaration.over.always_known if declaration.over else ())]
            if stray := min(named.difference(known), default=None):
                raise InputError(f"'{name}': {stray} is not among the components{suggestion(stray, known)}")
            if named.issubset(declaration.axis(model.components)):
                values[name] = value
        return values


def file_of(origin: str) -> str:
    """Return the start of an origin, which for a value from a model file is the name of that file."""
    return origin.partition(": ")[0]


def names_in(model: ParameterisedModel, texts: Sequence[str]) -> list[str]:
    """Return a model's own names for those of some parameters that it has."""
    names = []
    for text in texts:
        with contextlib.suppress(InputError):  # It belongs to a component that the model does not have.
            names.append(model.parameter(text).name)
    return names


@functools.cache
def bundled_set(name: str) -> ParameterSet:
    """Read one of the model files that come with regress, by the name of the file."""
    return read_parameter_set(bundled("models") / name)


def is_parameter_set(path: Path) -> bool:
    """Say whether a file is a model file rather than a spec. A file that could be either means the same as both."""
    if path.suffix.lower() in foreign.READERS:
        return True
    content = read_toml(path)
    header = content.get("model")
    has_citation = "origins" in content or "fits" in content or (isinstance(header, dict) and "source" in header)
    return has_citation and "data" not in content


def read_parameter_set(path: Path, built_on_it: tuple[Path, ...] = ()) -> ParameterSet:
    """Read a model file, and any file that it is built on.

    Parameters
    ----------
    path
        A TOML file of ours, a JSON file of FeOs, a CSV file of Clapeyron.jl, or one of Aspen, Eclipse 300 or PHREEQC.
    built_on_it
        The files that led to this one, so that a circle of them is noticed.

    Raises
    ------
    InputError
        If the file cannot be read or has a mistake.
    """
    if read_foreign := foreign.READERS.get(path.suffix.lower()):
        imported: ImportedParameters = read_foreign(path)
        return ParameterSet(
            path,
            imported.type,
            imported.components,
            imported.options,
            path.name,
            imported.values,
            origins={name: f"{path.name}: {remark}" for name, remark in imported.remarks.items()},
            faults=imported.faults,
            ranges=_imported_ranges(imported, path.name),
            by_species=imported.by_species,
        )
    file = read_document(path, _File)
    header = file.model
    origin = f"{path.name}: {header.source}" if header.source else path.name
    origins = {}
    for name, text in file.origins.items():
        if name not in file.parameters:
            raise InputError(f"{path}: origins: '{name}' has no value here{suggestion(name, file.parameters)}")
        origins[name] = f"{path.name}: {text}"
    options = header.model_extra or {}
    base = None
    if header.file:
        base = _read_base(path, header.file, header.type, built_on_it)
        options = merged(base.options, options)
    with located(f"{path}: ranges"):
        ranges = _stated_ranges(file, path.name)
    return ParameterSet(
        path, header.type, header.components, options, origin, file.parameters, origins, base, ranges=ranges
    )


def _imported_ranges(imported: ImportedParameters, file_name: str) -> list[StatedRange]:
    """Return the ranges of temperature that another program's file states for the values of its pairs."""
    ranges = []
    for pair, limits in imported.temperature_ranges.items():
        names = [name for name in imported.values if set(split_components(split_name(name)[1], 2)) == pair]
        ranges.append(StatedRange(file_name, {"T": limits}, names))
    return ranges


def _stated_ranges(file: _File, file_name: str) -> list[StatedRange]:
    """Check a file's ``[[ranges]]`` and convert them to SI, and add those of the runs that it was exported from."""
    ranges = []
    for section in file.ranges:
        for name in section.parameters:
            if name not in file.parameters:
                raise InputError(f"'{name}' has no value here{suggestion(name, file.parameters)}")
        limits = {}
        for label, ends in section.limits.items():
            symbol, inside = split_name(label)
            if symbol not in LIMITED or (symbol != "m" and bool(inside) != (symbol == "x")):
                raise InputError(f"'{label}' cannot be limited; choose from T, P, x[NAME], m[NAME] and m")
            low, high = (units.to_si(end, symbol if symbol in ("T", "P") else f"{symbol}[water]") for end in ends)
            if low > high:
                raise InputError(f"the limits of {label} must have the lower one first")
            limits[label] = (low, high)
        ranges.append(StatedRange(file_name, limits, section.parameters, section.components))
    for fit in file.fits:
        if fit.parameters:
            limits = {label: (low, high) for label, (low, high) in fit.ranges.items()}
            source = f"run {fit.run} in {file_name}"
            ranges.append(StatedRange(source, limits, fit.parameters, file.model.components, of_run=True))
    return ranges


def _read_base(path: Path, base_name: str, model_type: str, built_on_it: tuple[Path, ...]) -> ParameterSet:
    """Read the file that the one at `path` is built on. It lies beside that one, or is bundled."""
    if path.resolve() in built_on_it:
        raise InputError(f"{path}: this file is built on itself")
    base_path = path.parent / base_name
    if not base_path.exists():
        base_path = find(Path(base_name))
    base = read_parameter_set(base_path, (*built_on_it, path.resolve()))
    # A type with ions, such as e-cpa, may be built on the type of its molecules.
    if base.type.lower() not in (model_type.lower(), model_type.lower().removeprefix("e-")):
        raise InputError(f"{path}: {base.path.name} holds parameters for {base.type}, not for {model_type}")
    return base


def merged(base: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """Join two sets of options, of which `own` takes precedence. Tables that both have are joined entry by entry."""
    options = {**base, **own}
    for key, value in own.items():
        if isinstance(value, Mapping) and isinstance(base.get(key), Mapping):
            options[key] = {**base[key], **value}
    return options
