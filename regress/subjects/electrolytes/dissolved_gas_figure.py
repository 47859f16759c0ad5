"""The figure of gases in brines and amine solutions.

It has a panel of isotherms for each range of the solvent's strength, a panel of deviations and, for an absorbent, a
panel of its species.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import SubFigure

from regress.equilibrium.aqueous_amounts import ACID_GASES, absorbents, is_gas
from regress.models.constants import WATER
from regress.observables.aqueous import Aqueous
from regress.observables.plan import Group
from regress.report.default_strip import draw_default
from regress.report.figures import plain
from regress.report.grouping import SAME_ISOTHERM, clusters
from regress.report.property_panel import MARKERS
from regress.report.strip import Strip
from regress.subjects.electrolytes.speciation_figure import acid_gas, draw_speciation

MOST_PANELS = 3
SAME_STRENGTH = 0.2  # the relative difference in molality within which solvents count as one
PURE_WATER = 1e-3  # mol/kg; added to a strength so that it has a logarithm
COLOUR_MARGIN = 5  # K beyond the coldest and the warmest row
PER_MEGAPASCAL = 1e-6
PRESSURES = ("P", "p")
AMOUNTS = ("m", "loading", "x")


class _States(NamedTuple):
    """The measured states of some rows or entries.

    `strength` is the molality of salts and amines, `amount` the gas's loading or else its molality, and `pressure` the
    sum of the partial pressures or else the total, in Pa.
    """

    T: np.ndarray
    strength: np.ndarray
    amount: np.ndarray
    pressure: np.ndarray


class _Coordinates(NamedTuple):
    """How the entries are placed in the panels of isotherms.

    Only pressures or amounts are `drawn` there, times `y_factor`; the gas's composition is among the deviations alone.
    `solvent` numbers the entries' groups of like strength.
    """

    x: np.ndarray
    x_label: str
    drawn: np.ndarray
    y_factor: float
    y_label: str
    y_scale: str
    solvent: np.ndarray

    @property
    def panel(self) -> np.ndarray:
        """The panel of each entry. Neighbouring solvents share one, if there are too many."""
        solvents = self.solvent.max() + 1
        return self.solvent * min(MOST_PANELS, solvents) // solvents


def draw_solubility(figure: SubFigure, strip: Strip) -> None:
    """Draw solubilities in a brine as dissolved gas, and those in a solvent without salt in the usual way."""
    if strip.first.tasks[0].property.aqueous:
        draw_dissolved_gas(figure, strip)
    else:
        draw_default(figure, strip)


def draw_dissolved_gas(figure: SubFigure, strip: Strip) -> None:
    """Draw the whole figure, with a colour for each temperature and a marker for each dataset."""
    components = strip.first.components
    states = _states_of_entries(strip)
    coordinates = _coordinates(strip, states)
    gas = acid_gas(strip.model)
    with_species = absorbents(components).any() and gas is not None and strip.first.role == "fit"

    panel_count = coordinates.panel.max() + 1
    axes = figure.subplots(1, panel_count + (2 if with_species else 1))
    panels = list(axes[:panel_count])
    deviations = axes[panel_count]
    for panel in panels[1:]:
        panel.sharey(panels[0])  # before anything is drawn, so that the limits hold every panel's rows
    temperatures = Normalize(states.T.min() - COLOUR_MARGIN, states.T.max() + COLOUR_MARGIN)
    colours = ScalarMappable(temperatures, colormaps["turbo"])
    _draw_isotherms(panels, deviations, strip, states.T, coordinates, colours)
    _label_panels(panels, states.strength, coordinates)

    unsolved = coordinates.x[~strip.comparison.solved]
    if len(unsolved):
        deviations.plot(unsolved, np.zeros(len(unsolved)), "x", c="red", label="unsolved")
    deviations.axhline(0, c="0.3", lw=0.6)
    deviations.set(xlabel=coordinates.x_label, ylabel="deviation / %")
    figure.colorbar(colours, ax=deviations, label="T / K", aspect=40)
    figure.legend(loc="outside lower center", frameon=False, fontsize="small", ncols=4)
    figure.suptitle(f"{' + '.join(components)}; lines and dashes are the model", fontsize="medium")
    if with_species:
        draw_speciation(axes[-1], strip.model, states.T.min(), _median_solvent(strip, states.strength), gas)


def _states_of_rows(group: Group) -> _States:
    """Return the state of each row of a dataset."""
    liquid = Aqueous(group.dataset, group.components)
    m = liquid.molalities
    gases = np.array([is_gas(name) for name in group.components])
    is_acid = np.isin(group.components, ACID_GASES)
    is_absorbent = absorbents(group.components)
    amount = m[is_acid if is_acid.any() else gases].sum(0)
    if is_absorbent.any():
        amount = amount / m[is_absorbent].sum(0)
    strength = m[~gases & (np.array(group.components) != WATER)].sum(0)
    partial = np.nansum(liquid.measured("p"), axis=0)
    pressure = np.where(partial > 0, partial, group.dataset.values.get("P", np.nan))
    return _States(group.dataset.values["T"], strength, amount, pressure)


def _states_of_entries(strip: Strip) -> _States:
    """Return the state of each entry of a strip."""
    of_rows = {number: np.array(_states_of_rows(group)) for number, group in strip.groups.items()}
    places = zip(strip.comparison.group, strip.comparison.row, strict=True)
    return _States(*np.transpose([of_rows[number][:, row] for number, row in places]))


def _coordinates(strip: Strip, states: _States) -> _Coordinates:
    """Choose the axes: pressures against amounts if pressures are compared, and otherwise the other way round."""
    labels = strip.comparison.label
    symbols = np.array([label.partition("[")[0] for label in labels])
    has_absorbent = absorbents(strip.first.components).any()
    solvent = clusters(np.log(states.strength + PURE_WATER), SAME_STRENGTH)
    if np.isin(symbols, PRESSURES).any():
        chosen = _Coordinates(
            x=states.amount,
            x_label="loading" if has_absorbent else "gas / mol/kg",
            drawn=np.isin(symbols, PRESSURES),
            y_factor=PER_MEGAPASCAL,
            y_label="total or partial pressure / MPa",
            y_scale="log" if has_absorbent else "linear",
            solvent=solvent,
        )
    else:
        drawn = np.isin(symbols, AMOUNTS)
        quantities = ", ".join(dict.fromkeys(labels[drawn]))
        chosen = _Coordinates(
            x=states.pressure * PER_MEGAPASCAL,
            x_label="pressure / MPa",
            drawn=drawn,
            y_factor=1.0,
            y_label=f"{quantities} / mol/kg" if "m" in symbols else quantities,
            y_scale="linear",
            solvent=solvent,
        )
    if np.ptp(chosen.x) == 0:
        # Only the solvent varies, as in a table of salting out at one pressure.
        return chosen._replace(x=states.strength, x_label="solute / mol/kg", solvent=np.zeros_like(solvent))
    return chosen


def _draw_isotherms(
    panels: Sequence[Axes],
    deviations: Axes,
    strip: Strip,
    T: np.ndarray,
    coordinates: _Coordinates,
    colours: ScalarMappable,
) -> None:
    """Draw each isotherm of each solvent and dataset, in its panel and among the deviations."""
    comparison = strip.comparison
    x = coordinates.x
    isotherms = clusters(T, SAME_ISOTHERM)
    for i, (number, group) in enumerate(strip.groups.items()):
        in_group = comparison.group == number
        marker = MARKERS[i % len(MARKERS)]
        is_fitted = group.role == "fit"
        for isotherm, solvent in sorted(set(zip(isotherms[in_group], coordinates.solvent[in_group], strict=True))):
            entries = np.flatnonzero(in_group & (isotherms == isotherm) & (coordinates.solvent == solvent))
            entries = entries[np.argsort(x[entries])]
            colour = colours.to_rgba(T[entries].mean())
            face = colour if is_fitted else "none"
            solved = entries[comparison.solved[entries]]
            drawn = entries[coordinates.drawn[entries]]
            panel = panels[coordinates.panel[entries[0]]]
            measured = comparison.measured[drawn] * coordinates.y_factor
            deviations.plot(x[solved], comparison.deviation[solved], marker=marker, ls="", ms=3.5, c=colour, mfc=face)
            panel.plot(x[drawn], measured, marker=marker, ls="", ms=3.5, c=colour, mfc=face)
            _draw_model(panel, strip, coordinates, solved[coordinates.drawn[solved]], colour)
        name = plain(group.dataset.name)
        label = name if is_fitted else f"{name} (predicted)"
        deviations.plot([], [], marker, c="0.3", mfc="0.3" if is_fitted else "none", ms=4, label=label)


def _draw_model(panel: Axes, strip: Strip, coordinates: _Coordinates, entries: np.ndarray, colour: object) -> None:
    """Draw the calculated values of one isotherm, with a line for each quantity."""
    comparison = strip.comparison
    # Rows with a second gas differ in more than the abscissa, so no line joins them.
    has_one_gas = sum(map(is_gas, strip.first.components)) == 1
    for label in dict.fromkeys(comparison.label[entries]):
        line = entries[comparison.label[entries] == label]
        style = "-" if has_one_gas and len(line) > 1 else "_"
        panel.plot(coordinates.x[line], comparison.calculated[line] * coordinates.y_factor, style, c=colour, lw=0.9)


def _label_panels(panels: Sequence[Axes], strength: np.ndarray, coordinates: _Coordinates) -> None:
    """Label the axes of the panels of isotherms, and title each with its range of strength."""
    for number, panel in enumerate(panels):
        own = strength[coordinates.panel == number]
        low = f"{own.min():.2g}"
        high = f"{own.max():.2g}"
        panel.set_title(f"{low} mol/kg" if low == high else f"{low} to {high} mol/kg", fontsize="small", loc="left")
        panel.set(xlabel=coordinates.x_label, yscale=coordinates.y_scale)
    panels[0].set_ylabel(coordinates.y_label)
    for panel in panels[1:]:
        panel.tick_params(labelleft=False)


def _median_solvent(strip: Strip, strength: np.ndarray) -> np.ndarray:
    """Return the molality of each component in the gas-free solvent of the entry of median strength."""
    components = strip.first.components
    entry = np.argsort(strength)[len(strength) // 2]
    dataset = strip.groups[strip.comparison.group[entry]].dataset
    solvent = Aqueous(dataset, components).molalities[:, strip.comparison.row[entry]]
    solvent[[is_gas(name) for name in components]] = 0
    return solvent
