"""A dataset as curves: one quantity against another with the rest held, as plots and checks need it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from regress.data import columns, components
from regress.data.dataset import Dataset
from regress.data.vapor_pressure import critical_point

_AMINES = ("MDEA", "MEA", "DEA", "DIPA", "AMP", "piperazine")
_GAS_BELOW = 400  # K; a substance with a lower Tc is a dissolved gas when it is in water
_SAME_T = 0.6  # K
_SAME = {"P": 0.01}  # relative
_SAME_COMPOSITION = 0.04


@dataclass(frozen=True, eq=False)
class Curve:
    dataset: Dataset  # the rows on this curve
    abscissa: str
    ordinate: str
    held: dict[str, float]

    @property
    def x(self) -> np.ndarray:
        return column(self.dataset, self.abscissa)

    @property
    def y(self) -> np.ndarray:
        return column(self.dataset, self.ordinate)

    @property
    def label(self) -> str:
        return ", ".join(_state(name, value) for name, value in self.held.items())


def curves(dataset: Dataset) -> list[Curve]:
    found = []
    for abscissa, ordinate, held in _views(dataset):
        placed = ~np.isnan(column(dataset, abscissa))
        if abscissa.startswith("x["):  # a dew point has only y
            placed |= ~np.isnan(column(dataset, "y" + abscissa[1:]))
        rows = dataset.take(placed & ~np.isnan(column(dataset, ordinate)))
        groups = [rows] if len(rows) else []
        held = [name for name in held if not np.isnan(column(rows, name)).all()]
        for name in held:
            groups = [group.take(index) for group in groups for index in _clusters(name, column(group, name))]
        for group in groups:
            state = {name: float(np.median(column(group, name))) for name in held}
            found.append(Curve(group, abscissa, ordinate, {k: v for k, v in state.items() if not np.isnan(v)}))
    return found


def column(dataset: Dataset, name: str) -> np.ndarray:
    """A column, derived from others where it can be. NaN where it cannot."""
    symbol, component = columns.split(name)
    missing = np.full(len(dataset), np.nan)
    amine = next((each for each in dataset.components if each in _AMINES), None)
    if symbol in ("x", "y") and component in dataset.components:
        return dataset.fraction(symbol, component)
    if name not in dataset.values and amine:
        molality = dataset.values.get(f"m[{amine}]", missing)
        if symbol == "loading":
            return dataset.values.get(f"m[{component}]", missing) / np.where(molality > 0, molality, np.nan)
        if name == f"w[{amine}]":
            mass = molality * (components.resolve(amine).molar_mass or np.nan)
            return mass / (1 + mass)
    return dataset.values.get(name, missing)


def same(name: str, a: float | np.ndarray, b: float | np.ndarray) -> np.ndarray:
    """Whether two values of a held quantity belong to one curve."""
    tolerance = _SAME_T if name == "T" else _SAME.get(name, _SAME_COMPOSITION) * np.abs(a)
    return np.asarray(np.abs(a - b) <= tolerance)


def lightest(dataset: Dataset) -> str:
    """The same component for every dataset of a system, in whatever order they list it."""
    return min(dataset.components, key=lambda name: (critical_point(name).get("Tc", np.inf), name))


def _views(dataset: Dataset) -> Iterator[tuple[str, str, list[str]]]:
    """Abscissa, ordinate and what is held."""
    kind, names = dataset.kind, [name for name in dataset.values if not name.startswith(columns.CALCULATED)]
    mixture = [name for name in names if columns.split(name)[0] in ("x", "w", "m", "z", "loading")]
    if kind in ("osmotic", "mean_activity"):
        yield from ((salt, coefficient, ["T"]) for salt in mixture for coefficient in ("phi", "gamma"))
    elif kind == "loading":
        gases = [name for name in dataset.components if name in ("carbon dioxide", "hydrogen sulfide")]
        strength = [f"w[{name}]" for name in dataset.components if name in _AMINES]
        for gas in gases:
            others = [f"loading[{other}]" for other in gases if other != gas]
            for pressure in (f"p[{gas}]", "P"):
                yield f"loading[{gas}]", pressure, ["T", *strength, *others]
    elif kind in ("vle", "solubility"):
        yield from _equilibrium_views(dataset, mixture)
    elif kind in ("lle", "solid_solubility", "freezing_point"):
        listed = [name for name in names if columns.split(name)[0] in ("x", "y")] or mixture
        yield from (("T", name, []) for name in listed)
    elif kind == "wetted_wall":
        flow = "liquid_flow" if "liquid_flow" in names else "T"
        yield (
            flow,
            "rate" if "rate" in names else "flux",
            [n for n in names if n != flow and columns.split(n)[0] in ("T", "P", "w", "loading")],
        )
    elif kind == "expansion":
        yield from (("P", name, ["T"]) for name in ("dropout_tot", "dropout_sat", "V_rel"))
    elif kind == "saturation_pressure":
        yield "T", "P", []
    elif kind == "critical":
        for name in ("Tc", "Pc", "rhoc"):
            yield mixture[0] if mixture else "Tc", name, []
    else:
        states = [f"x[{lightest(dataset)}]" if name.startswith("x[") else name for name in mixture]
        states = list(dict.fromkeys([*states, "T", *(["P"] if kind != "vapor_pressure" else [])]))
        abscissa = max(states, key=lambda name: _levels(dataset, name))
        for name in names:
            if name not in (*mixture, *states) and columns.split(name)[0] != "y" and kind != "composition":
                yield abscissa, name, [state for state in states if state != abscissa]


def _equilibrium_views(dataset: Dataset, mixture: list[str]) -> Iterator[tuple[str, str, list[str]]]:
    light = lightest(dataset)
    pressure = "P" if "P" in dataset.values else f"p[{light}]"
    n_T, n_P = _levels(dataset, "T"), _levels(dataset, pressure)
    in_water = "water" in dataset.components and critical_point(light).get("Tc", np.inf) < _GAS_BELOW
    if not {"T", pressure} & dataset.values.keys():
        yield f"x[{light}]", f"y[{light}]", []
    elif dataset.kind == "solubility" or in_water:
        dissolved = f"m[{light}]" if f"m[{light}]" in mixture else f"x[{light}]"
        solvent = [name for name in mixture if name[0] in "mw" and columns.split(name)[1] != light]
        abscissa, held = ("T", pressure) if n_P == 1 and n_T > 1 else (pressure, "T")
        for ordinate in (dissolved, "y[water]"):
            yield abscissa, ordinate, [held, *solvent]
    elif 0 < n_P < n_T or not n_P:
        yield f"x[{light}]", "T", [pressure]
    else:
        yield f"x[{light}]", pressure, ["T"]


def _levels(dataset: Dataset, name: str) -> int:
    values = column(dataset, name)
    return 0 if np.isnan(values).all() else len(_clusters(name, values))


def _clusters(name: str, values: np.ndarray) -> list[np.ndarray]:
    """Positions of values that are the same but for scatter. Those not measured form a last group of their own."""
    order = np.argsort(values, kind="stable")
    measured = int(np.sum(~np.isnan(values)))
    breaks = np.flatnonzero(~same(name, values[order[:-1]], values[order[1:]])) + 1
    return np.split(order, breaks[breaks <= measured])


def _state(name: str, value: float) -> str:
    if name == "T":
        return f"{value:.5g} K"
    if columns.si_unit(name) == "Pa":
        return f"{value / 1e6:.4g} MPa" if value >= 1e6 else f"{value / 1e3:.4g} kPa"
    return f"{name} = {value:.3g}"
