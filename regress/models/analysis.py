"""A laboratory's analysis of a reservoir fluid, read as the components of a model and the composition of its feed.

The analysis is a dataset of the kind ``composition``. Its one row has mole fractions, mass fractions or both, and may
have the molar mass and the density of each petroleum cut. The ZI of a file of Eclipse 300 serves as well.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from regress.data.components import is_cut, resolve
from regress.data.dataset import Dataset
from regress.errors import InputError, located
from regress.models import cuts
from regress.models.foreign import ECLIPSE_SUFFIXES, read_eclipse_composition
from regress.workspace import find

KEY = "analysis"  # the option of [model] that names the file
KIND = "composition"
SUM_TOLERANCE = 0.01  # Printed fractions are rounded. A sum that is further from one is taken as a mistake.


@dataclass(frozen=True)
class Analysis:
    """What a fluid analysis says.

    Attributes
    ----------
    origin
        The name of the dataset, with its source.
    fractions
        The mole fraction of each component. They sum to one.
    values
        The parameters ``M[cut]`` in kg/mol and ``rho[cut]`` in kg/m³, as far as the analysis gives them.
    """

    origin: str
    fractions: dict[str, float]
    values: dict[str, float]


def read_analysis(name: str, folder: Path) -> Analysis:
    """Read an analysis from the file `name`, which is looked for in `folder` and then among the bundled files."""
    # The readers are slow to import, and most models have no analysis.
    from regress.data.readers import read
    from regress.data.readers.options import Options
    from regress.data.report import ImportReport

    path = folder / name
    if not path.exists() and find(Path(name)).exists():
        path = find(Path(name))
    if path.suffix.lower() in ECLIPSE_SUFFIXES:
        fractions = read_eclipse_composition(path)
        if fractions is None:
            raise InputError(f"{path}: it has no composition, which would be the keyword ZI")
        return Analysis(path.name, _normalised(f"{path}: ZI", fractions), {})
    (dataset, _), *others = read(path, Options(), (), ImportReport())
    with located(path):
        if others:
            raise InputError("an analysis must be one table")
        return analysis_of(dataset)


def analysis_of(dataset: Dataset) -> Analysis:
    """Turn a dataset into an analysis.

    Raises
    ------
    InputError
        If it is not one row of the kind ``composition``, the mole fractions cannot be worked out or do not sum to 1, or
        a plus fraction is no heavier than the cut before it.
    """
    if dataset.kind != KIND or len(dataset) != 1:
        raise InputError(f"an analysis is one row of kind {KIND}; {dataset.name} has {len(dataset)} of {dataset.kind}")
    x, molar_masses = _mole_fractions_and_molar_masses(dataset)
    if np.isnan(x).any():
        raise InputError(f"{dataset.name} needs a fraction of every component, summing to 1; by mass, each cut's M too")
    values = {}
    for symbol, numbers in (("M", molar_masses), ("rho", _by_component(dataset, "rho"))):
        for component, number in zip(dataset.components, numbers, strict=True):
            if is_cut(component) and np.isfinite(number):
                values[f"{symbol}[{component}]"] = float(number)
    masses = {name: values[f"M[{name}]"] for name in dataset.components if f"M[{name}]" in values}
    for name in filter(cuts.plus_fraction_of, masses):
        if fault := cuts.lighter_than_cut_before(name, masses[name], dataset.components, masses):
            raise InputError(f"{dataset.name}: {fault}")
    origin = f"{dataset.name}: {dataset.source}" if dataset.source else dataset.name
    fractions = dict(zip(dataset.components, x.tolist(), strict=True))
    return Analysis(origin, _normalised(dataset.name, fractions), values)


def _normalised(name: str, fractions: dict[str, float]) -> dict[str, float]:
    """Scale the mole fractions of the analysis `name` to a sum of one, or raise an InputError if they are far off."""
    x = np.array(list(fractions.values()))
    if abs(x.sum() - 1) > SUM_TOLERANCE or x.min() < 0:
        found = f"one is {x.min():g}" if x.min() < 0 else f"they sum to {x.sum():.4g}"
        raise InputError(f"{name} needs a fraction of every component, summing to 1, but {found}")
    return dict(zip(fractions, (x / x.sum()).tolist(), strict=True))


def _mole_fractions_and_molar_masses(dataset: Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Return x and M of each component, each completed from the mass fractions w where it can be, and otherwise NaN."""
    x = np.fmax(_by_component(dataset, "z"), _by_component(dataset, "x"))
    w = _by_component(dataset, "w")
    M = _by_component(dataset, "M").astype(float)
    for i, component in enumerate(dataset.components):
        if not is_cut(component):
            M[i] = resolve(component).molar_mass or np.nan
    with np.errstate(all="ignore"):
        if np.isnan(x).all():
            if abs(w.sum() - 1) > SUM_TOLERANCE:
                raise InputError(f"{dataset.name} needs mass fractions summing to 1, but they sum to {w.sum():.4g}")
            x = w / M / np.sum(w / M)
        # Where both fractions are given, M_i = (w_i/x_i) M tells the molar mass of a cut that has none listed.
        known = np.isfinite(M * x * w)
        mean_molar_mass = (M * x)[known].sum() / w[known].sum()
        return x, np.where(np.isnan(M), w / x * mean_molar_mass, M)


def _by_component(dataset: Dataset, symbol: str) -> np.ndarray:
    """Return the row's value of ``symbol[component]`` for each component, with NaN where there is no such column."""
    return np.array([dataset.values.get(f"{symbol}[{name}]", [np.nan])[0] for name in dataset.components])
