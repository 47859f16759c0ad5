"""Makes the tables of `equilibrium_series.py` from a thermodynamic model, by interpolation at Chebyshev nodes.

Every number comes with its derivatives by the fitted thermodynamic parameters. So the arrays here have an axis called
"orders", with the value at position `VALUE` and the derivatives after it. The run is always the last axis.

The rich end of a series moves with the parameters, and its nodes move with it. The derivatives follow that too, so they
are those of the series as it is used, however well or badly it meets the model.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from regress.models.model import ParameterisedModel
from regress.subjects.contactors import equilibrium_series as series
from regress.subjects.contactors.equilibrium_series import GAS_TERMS, MOST_WARMING, TableLayout
from regress.subjects.contactors.phases import DERIVATIVES, LN_F, VALUE, LiquidFunction, phases_for
from regress.subjects.contactors.streams import Roles, Streams

# Weights on the liquid's quantities, which are ln f, ln(solubility) and, with an amine, ln(bound) and ln(free amine).
PHYSICAL_LN_F = np.array([1, 0])
REACTIVE_LN_F = np.array([1, 0, 0, 0])
LN_BOUND_OVER_AMINE = np.array([0, 0, 1, -1])

# All of these are chosen by trial.
HEADROOM = 0.2  # in ln f; how far the series reach beyond the richer of the two streams
HIGH_FUGACITY = 3e6  # Pa; a warm liquid's series reach this far, or as far as the cold one's if that is further
USUAL_SOLUBILITY = 1e-8  # mol/(kg Pa); a first guess
TOLERANCE = 1e-9
MOST_STEPS = 60
LONGEST_FALL = 3.0  # this and the next three are steps in ln(amount of solute)
LONGEST_PHYSICAL_RISE = 2.0
LONGEST_REACTIVE_RISE = 0.5
DIFFERENCE_STEP = 1e-5


class Tabulator:
    """Tabulates the equilibrium of a model for the runs of a contactor.

    Parameters
    ----------
    model
        The model.
    roles
        The part that each of its components plays.
    layout
        The layout of the tables.
    fitted
        The names of the fitted parameters of the thermodynamic model.
    """

    def __init__(self, model: ParameterisedModel, roles: Roles, layout: TableLayout, fitted: Sequence[str]) -> None:
        self._roles = roles
        self._layout = layout
        self._phases = phases_for(model, roles, fitted, with_bases=layout.bases > 0)

    def tabulate(self, streams: Streams, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Make one table for each distinct combination of inlet compositions and parameter values.

        Returns
        -------
        tables : ndarray, shape (rows, orders, distinct runs)
            NaN where the model fails.
        table_of_run : ndarray of int, shape (runs,)
        """
        keys = np.vstack([*vars(streams).values(), theta])
        _, distinct, table_of_run = np.unique(keys, axis=1, return_index=True, return_inverse=True)
        with np.errstate(all="ignore"):
            return self._tables(streams.select(distinct), theta[:, distinct]), table_of_run.ravel()

    def _tables(self, streams: Streams, theta: np.ndarray) -> np.ndarray:
        """Return the tables of these runs, with shape (rows, orders, runs)."""
        leading = self._leading_rows(streams, theta)
        _, orders, runs = leading.shape
        ln_highest_f = leading[series.LN_HIGHEST_FUGACITY]

        # The series are found for every run at every temperature level, all at once.
        warming = np.linspace(0, 1, self._layout.temperature_levels)
        T = (streams.T / (1 - warming[:, None] * MOST_WARMING / (streams.T + MOST_WARMING))).ravel()
        run = np.tile(np.arange(runs), len(warming))
        repeated = streams.select(run)
        gas = self._gas_series(repeated, theta[:, run], T, leading[series.HIGHEST_Y, VALUE, run])
        if self._layout.reacts:
            rich_ends = self._reactive_rich_ends(streams, theta, ln_highest_f, warming).reshape(orders, -1)
        else:
            rich_ends = ln_highest_f[:, run]
        liquid = self._liquid_series(repeated, theta[:, run], T, rich_ends)

        by_level = np.concatenate([gas, liquid]).reshape(-1, orders, len(warming), runs)
        to_powers = np.linalg.inv(np.vander(warming, increasing=True))
        by_power = np.einsum("pl,kolr->kpor", to_powers, by_level).reshape(-1, orders, runs)
        return np.concatenate([leading, by_power])

    def _leading_rows(self, streams: Streams, theta: np.ndarray) -> np.ndarray:
        """Return the ends of the series' ranges, and the density of the entering gas."""
        gas = self._phases.gas(streams, theta, streams.T, streams.y)
        ln_highest_f = gas.ln_phi.copy()
        ln_highest_f[VALUE] += np.log(streams.y * streams.P)
        loaded = np.flatnonzero(streams.dissolved)
        if len(loaded):
            liquid = self._phases.liquid(streams.select(loaded), theta[:, loaded], streams.T[loaded])
            ln_highest_f[:, loaded] = _larger(ln_highest_f[:, loaded], liquid(streams.dissolved[loaded])[LN_F])
        ln_highest_f[VALUE] += HEADROOM
        y_at_highest_f = np.exp(ln_highest_f[VALUE] - gas.ln_phi[VALUE]) / streams.P

        rows = np.zeros((series.LEADING_ROWS, *gas.ln_density.shape))
        rows[series.LN_HIGHEST_FUGACITY] = ln_highest_f
        # The gas's series is as good as exact, so it does not matter where it ends.
        rows[series.HIGHEST_Y, VALUE] = np.minimum(np.maximum(streams.y, y_at_highest_f), 1)
        rows[series.LN_GAS_DENSITY] = gas.ln_density
        return rows

    def _gas_series(self, streams: Streams, theta: np.ndarray, T: np.ndarray, highest_y: np.ndarray) -> np.ndarray:
        """Return the coefficients of ln φ, with shape (terms, orders, runs)."""
        nodes, run, to_series = _chebyshev_nodes(GAS_TERMS, len(T))
        y = highest_y[run] * (nodes + 1) / 2
        ln_phi = self._phases.gas(streams.select(run), theta[:, run], T[run], y).ln_phi
        return np.einsum("kn,onr->kor", to_series, ln_phi.reshape(-1, GAS_TERMS, len(T)))

    def _reactive_rich_ends(
        self, streams: Streams, theta: np.ndarray, ln_highest_f: np.ndarray, warming: np.ndarray
    ) -> np.ndarray:
        """Return ln(bound solute / free amine) at the rich end of the curve, with shape (orders, levels, runs).

        It is the same at every temperature, unless it must fall to keep the fugacity of a warm liquid in bounds.
        """
        half_loaded = np.log(streams.amine(self._roles) / 2)

        def rich_end(T: np.ndarray, ln_f: np.ndarray) -> np.ndarray:
            liquid = self._phases.liquid(streams, theta, T)
            found = self._liquid_where(liquid, REACTIVE_LN_F, ln_f, half_loaded)
            return _weighted(LN_BOUND_OVER_AMINE, found)

        cold = rich_end(streams.T, ln_highest_f)
        if len(warming) == 1:
            return cold[:, None]
        high = np.zeros(ln_highest_f.shape)
        high[VALUE] = np.log(HIGH_FUGACITY)
        warm = rich_end(streams.T + MOST_WARMING, _larger(ln_highest_f, high))
        fall = np.where(warm[VALUE] >= cold[VALUE], 0, warm - cold)
        return cold[:, None] + warming[:, None] * fall[:, None]

    def _liquid_series(self, streams: Streams, theta: np.ndarray, T: np.ndarray, rich_ends: np.ndarray) -> np.ndarray:
        """Return the coefficients of the liquid's quantities, with shape (quantities × terms, orders, runs)."""
        span = self._layout.span
        terms = self._layout.liquid_terms
        nodes, run, to_series = _chebyshev_nodes(terms, len(T))
        wanted = rich_ends[:, run]
        wanted[VALUE] += (nodes - 1) * span / 2
        if self._layout.reacts:
            weights = LN_BOUND_OVER_AMINE
            # A mole of solute binds about a mole of amine. The 1.1 keeps the guess short of using it all.
            ln_guess = np.log(streams.amine(self._roles)[run] / (1.1 + np.exp(-wanted[VALUE])))
        else:
            weights = PHYSICAL_LN_F
            ln_guess = wanted[VALUE] + np.log(USUAL_SOLUBILITY)
        liquid = self._phases.liquid(streams.select(run), theta[:, run], T[run])
        found = self._liquid_where(liquid, weights, wanted, ln_guess)
        found = found.reshape(len(found), -1, terms, len(T))
        return np.einsum("kn,qonr->qkor", to_series, found).reshape(-1, found.shape[1], len(T))

    def _liquid_where(
        self, liquid: LiquidFunction, weights: np.ndarray, wanted: np.ndarray, ln_amount: np.ndarray
    ) -> np.ndarray:
        """Return the liquid's quantities at the amount of solute where their weighted sum has the wanted value.

        This is the secant method from the guess `ln_amount`, with bisection where it would leave its bracket. The
        result is NaN where that fails. `wanted` has the axis of orders, and the result's derivatives keep to it.
        """
        longest_rise = LONGEST_REACTIVE_RISE if self._layout.reacts else LONGEST_PHYSICAL_RISE
        low = np.full(len(ln_amount), -np.inf)
        high = np.full(len(ln_amount), np.inf)
        slope = np.ones(len(ln_amount))
        step = np.zeros(len(ln_amount))
        last_misfit = np.zeros(len(ln_amount))
        for _ in range(MOST_STEPS):
            found = liquid(np.exp(ln_amount))
            misfit = weights @ found[: len(weights), VALUE] - wanted[VALUE]
            settled = abs(misfit) < TOLERANCE
            if settled.all():
                break
            low = np.where(misfit < 0, ln_amount, low)
            high = np.where(misfit < 0, high, ln_amount)
            secant = (misfit - last_misfit) / step
            slope = np.where(np.isfinite(secant) & (secant > 0), secant, slope)
            # Where the model fails, there is too much solute.
            secant_step = np.nan_to_num(-misfit / slope, nan=-1)
            aim = ln_amount + np.clip(secant_step, -LONGEST_FALL, longest_rise)
            aim = np.where((low < aim) & (aim < high), aim, (low + high) / 2)
            step = np.where(settled, 0, aim - ln_amount)
            last_misfit = misfit
            ln_amount = ln_amount + step

        if len(wanted) > 1:
            # The liquid's derivatives are at a constant amount of solute, but that amount changes too.
            by_amount = found[:, VALUE] - liquid(np.exp(ln_amount - DIFFERENCE_STEP))[:, VALUE]
            amount_by_theta = (wanted - _weighted(weights, found))[DERIVATIVES] / _weighted(weights, by_amount)
            found[:, DERIVATIVES] += by_amount[:, None] * amount_by_theta
        return np.where(settled, found, np.nan)


def _weighted(weights: np.ndarray, quantities: np.ndarray) -> np.ndarray:
    """Return the weighted sum of the first of the liquid's quantities."""
    return np.tensordot(weights, quantities[: len(weights)], 1)


def _larger(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the larger of two quantities with its derivatives, or NaN if either has no value."""
    return np.where((first[VALUE] >= second[VALUE]) | np.isnan(first[VALUE]), first, second)


class _Nodes(NamedTuple):
    """Every Chebyshev node for every run, the run of each, and the matrix that makes a series of values at nodes."""

    nodes: np.ndarray
    run: np.ndarray
    to_series: np.ndarray


def _chebyshev_nodes(terms: int, runs: int) -> _Nodes:
    """Return the nodes for series with this many terms. The run changes fastest."""
    nodes = chebyshev.chebpts1(terms)
    to_series = np.linalg.inv(chebyshev.chebvander(nodes, terms - 1))
    return _Nodes(nodes.repeat(runs), np.tile(np.arange(runs), terms), to_series)
