"""Makes the series of `equilibrium.py` from a model. A quantity has its value in row 0, and then its slopes."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import chebyshev

from regress.models.model import ParameterisedModel
from regress.subjects.contactors.equilibrium import GAS_TERMS, WARMEST, Layout
from regress.subjects.contactors.phases import BlackBox, Liquids, Native
from regress.subjects.contactors.streams import Roles, Streams

HEADROOM = 0.2  # in ln f, above the richer of the two streams
HIGH_FUGACITY = 3e6  # Pa
BY_AMINE = np.array([0, 0, 1, -1])  # makes ln(bound solute / free amine) of the liquid's quantities
USUAL_SOLUBILITY = 1e-8  # mol/(kg Pa); a first guess
TOLERANCE, MOST_STEPS = 1e-9, 60


class Tabulator:
    """`fitted` are parameters of the thermodynamic model."""

    def __init__(self, model: ParameterisedModel, roles: Roles, layout: Layout, fitted: Sequence[str]) -> None:
        self._roles, self._layout = roles, layout
        self._phases = (Native if model.definition.is_compiled else BlackBox)(model, roles, fitted)

    def __call__(self, streams: Streams, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Tables by number, row and distinct run, with NaN where the model fails; and the table of each point."""
        keys = np.vstack([*vars(streams).values(), theta])
        _, first, owner = np.unique(keys, axis=1, return_index=True, return_inverse=True)
        with np.errstate(all="ignore"):
            return self._tables(streams.select(first), theta[:, first]), owner.ravel()

    def _tables(self, streams: Streams, theta: np.ndarray) -> np.ndarray:
        layout, count = self._layout, len(streams.T)
        ln_density, ln_phi = self._phases.gas(streams, theta, streams.T, streams.y)
        f_liquid = np.zeros(count)
        if len(loaded := np.flatnonzero(streams.dissolved)):
            liquids = self._phases.liquid(streams.select(loaded), theta[:, loaded], streams.T[loaded])
            f_liquid[loaded] = np.exp(liquids(streams.dissolved[loaded])[0, 0])
        ln_top = np.log(np.maximum(streams.y * streams.P * np.exp(ln_phi[0]), f_liquid)) + HEADROOM
        y_top = np.minimum(np.maximum(streams.y, np.exp(ln_top - ln_phi[0]) / streams.P), 1)
        head = np.zeros((3, *ln_density.shape))
        head[0, 0], head[1, 0], head[2] = ln_top, y_top, ln_density

        warming = np.linspace(0, 1, layout.temperatures)
        temperatures = streams.T / (1 - warming[:, None] * WARMEST / (streams.T + WARMEST))
        level, run = (index.ravel() for index in np.indices(temperatures.shape))
        state = streams.select(run), theta[:, run], temperatures[level, run]
        gas = self._gas_series(*state, y_top[run])
        tops = self._amine_tops(streams, theta, ln_top, warming).ravel() if layout.reacts else ln_top[run]
        liquid = self._liquid_series(*state, tops)
        series = np.concatenate([gas, liquid]).reshape(-1, len(ln_density), *temperatures.shape)
        powers = np.linalg.inv(np.vander(warming, increasing=True))
        return np.concatenate([head, np.einsum("lt,kstr->klsr", powers, series).reshape(-1, *ln_density.shape)])

    def _gas_series(self, streams: Streams, theta: np.ndarray, T: np.ndarray, y_top: np.ndarray) -> np.ndarray:
        nodes, run, to_series = _nodes(GAS_TERMS, len(T))
        ln_phi = self._phases.gas(streams.select(run), theta[:, run], T[run], y_top[run] * (nodes + 1) / 2)[1]
        return np.einsum("ki,sir->ksr", to_series, ln_phi.reshape(-1, GAS_TERMS, len(T)))

    def _amine_tops(self, streams: Streams, theta: np.ndarray, ln_top: np.ndarray, warming: np.ndarray) -> np.ndarray:
        """ln(bound solute / free amine) at depth 0, by temperature. It falls only to keep a warm f in bounds."""
        start = np.log(streams.solvent[list(self._roles.amines)].sum(0) / 2)

        def top(T: np.ndarray, ln_f: np.ndarray) -> np.ndarray:
            return BY_AMINE @ self._where(self._phases.liquid(streams, theta, T), np.eye(4)[0], ln_f, start)[:, 0]

        cold = top(streams.T, ln_top)
        if len(warming) == 1:
            return cold
        warm = top(streams.T + WARMEST, np.maximum(ln_top, np.log(HIGH_FUGACITY)))
        return cold + warming[:, None] * np.minimum(warm - cold, 0)

    def _liquid_series(self, streams: Streams, theta: np.ndarray, T: np.ndarray, tops: np.ndarray) -> np.ndarray:
        layout, terms = self._layout, self._layout.liquid_shape[1]
        nodes, run, to_series = _nodes(terms, len(T))
        wanted, liquids = (
            tops[run] + (nodes - 1) * layout.span / 2,
            self._phases.liquid(streams.select(run), theta[:, run], T[run]),
        )
        if layout.reacts:
            amine, argument = streams.solvent[list(self._roles.amines)].sum(0), BY_AMINE
            found = self._where(liquids, argument, wanted, np.log(amine[run] / (1.1 + np.exp(-wanted))))
        else:
            argument = np.array([1, 0])
            found = self._where(liquids, argument, wanted, wanted + np.log(USUAL_SOLUBILITY))
        found = found.reshape(len(found), -1, terms, len(T))
        # The slopes by parameter were taken at constant amounts, but the series are at constant depth.
        by_depth = chebyshev.chebvander(nodes[:: len(T)], terms - 2) @ chebyshev.chebder(to_series) * (2 / layout.span)
        along = np.einsum("ij,qjr->qir", by_depth, found[:, 0])
        found[:, 1:] -= along[:, None] * np.tensordot(argument, found[:, 1:], 1)
        return np.einsum("ki,qsir->qksr", to_series, found).reshape(-1, found.shape[1], len(T))

    def _where(self, liquids: Liquids, weights: np.ndarray, wanted: np.ndarray, ln_amount: np.ndarray) -> np.ndarray:
        """Where a weighted sum of the quantities has the wanted value: by secants, which fall back on bisection."""
        low, high, slope = (np.full(len(wanted), start) for start in (-np.inf, np.inf, 1.0))
        step = before = np.zeros(len(wanted))
        for _ in range(MOST_STEPS):
            found = liquids(np.exp(ln_amount))
            miss = weights @ found[:, 0] - wanted
            if (settled := abs(miss) < TOLERANCE).all():
                break
            low, high = np.where(miss < 0, ln_amount, low), np.where(miss < 0, high, ln_amount)
            secant = (miss - before) / step
            slope = np.where(np.isfinite(secant) & (secant > 0), secant, slope)
            aim = ln_amount + np.clip(np.nan_to_num(-miss / slope, nan=-1), -3, 0.5 if self._layout.reacts else 2)
            aim = np.where((low < aim) & (aim < high), aim, (low + high) / 2)
            step, before = np.where(settled, 0, aim - ln_amount), miss
            ln_amount = ln_amount + step
        return np.where(settled, found, np.nan)


def _nodes(terms: int, runs: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Every Chebyshev node for every run, the run of each, and the matrix that makes a series of values there."""
    nodes = chebyshev.chebpts1(terms)
    return nodes.repeat(runs), np.tile(np.arange(runs), terms), np.linalg.inv(chebyshev.chebvander(nodes, terms - 1))
