"""A fluid analysis, the `composition` kind of file, as components, their molar masses and densities, and a feed."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from regress.data.components import is_cut, resolve
from regress.data.dataset import Dataset
from regress.errors import InputError, located
from regress.workspace import find

KEY, KIND = "analysis", "composition"


@dataclass(frozen=True)
class Analysis:
    origin: str
    fractions: dict[str, float]  # by moles, summing to one
    values: dict[str, float]  # M and rho of the cuts


def read_analysis(name: str, folder: Path) -> Analysis:
    from regress.data.readers import read
    from regress.data.readers.options import Options
    from regress.data.report import ImportReport

    path = folder / name if (folder / name).exists() else find(Path(name))
    (dataset, _), *others = read(path if path.exists() else folder / name, Options(), (), ImportReport())
    with located(path):
        if others:
            raise InputError("an analysis must be one table")
        return analysis_of(dataset)


def analysis_of(dataset: Dataset) -> Analysis:
    if dataset.kind != KIND or len(dataset) != 1:
        raise InputError(f"an analysis is one row of kind {KIND}; {dataset.name} has {len(dataset)} of {dataset.kind}")

    def across(symbol: str) -> np.ndarray:
        return np.array([dataset.values.get(f"{symbol}[{name}]", [np.nan])[0] for name in names])

    names = dataset.components
    x, w, M = np.fmax(across("z"), across("x")), across("w"), across("M")
    M = np.array(
        [mass if is_cut(name) else resolve(name).molar_mass for name, mass in zip(names, M, strict=True)], float
    )
    with np.errstate(all="ignore"):
        if np.isnan(x).all():
            x = w / M / np.sum(w / M)
        # Where both fractions are given, they tell the molar mass of a cut that has none listed.
        known = np.isfinite(M * x * w)
        M = np.where(np.isnan(M), w / x * (M * x)[known].sum() / w[known].sum(), M)
    if np.isnan(x).any() or abs(x.sum() - 1) > 0.01:
        raise InputError(f"{dataset.name} needs a fraction of every component, summing to 1; by mass, each cut's M too")
    values = {
        f"{symbol}[{name}]": float(value)
        for symbol, column in (("M", M), ("rho", across("rho")))
        for name, value in zip(names, column, strict=True)
        if is_cut(name) and np.isfinite(value)
    }
    origin = f"{dataset.name}: {dataset.source}" if dataset.source else dataset.name
    return Analysis(origin, dict(zip(names, (x / x.sum()).tolist(), strict=True)), values)
