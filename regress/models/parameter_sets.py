"""Model files: a type, components and parameter values, with their citation."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from regress.data.components import resolve
from regress.documents import Section, read_document
from regress.errors import InputError, suggestion
from regress.models.model import Model
from regress.models.parameters import split_components, split_name


class _Header(Section, extra="allow"):
    type: str
    components: list[str]
    source: str = ""


class _File(Section):
    model: _Header
    parameters: dict[str, float] = {}  # noqa: RUF012 (pydantic copies defaults)


@dataclass(frozen=True)
class ParameterSet:
    path: Path
    type: str
    components: list[str]
    options: Mapping[str, str]
    origin: str
    values: Mapping[str, float]

    def values_for(self, model: Model) -> dict[str, float]:
        """The values that concern the model's components. A name that concerns none of the file's is a mistake."""
        ranks = {d.name.lower(): d.rank for d in model.definition.parameters}
        listed = {resolve(text).name for text in self.components}
        values = {}
        for name, value in self.values.items():
            symbol, inside = split_name(name)
            named = {resolve(text).name for text in split_components(inside, ranks.get(symbol.lower(), 0))}
            if stray := min(named - listed, default=None):
                raise InputError(f"'{name}': {stray} is not among the components{suggestion(stray, listed)}")
            if named <= set(model.components):
                values[name] = value
        return values


def read_parameter_set(path: Path) -> ParameterSet:
    file = read_document(path, _File)
    header = file.model
    origin = f"{path.name}: {header.source}" if header.source else path.name
    return ParameterSet(path, header.type, header.components, header.model_extra or {}, origin, file.parameters)
