"""Turns the tables of a PVT report into residuals: liberation, depletion, separators, swelling and three phases.

A table may state in its header, or in a column, what else its experiment needs, such as ``T_reservoir``. Whatever is
assumed in its place is named in the output. The default uncertainties are our own choices.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from regress.data.dataset import Dataset
from regress.equilibrium.solution import Conditions, indexed
from regress.errors import InputError
from regress.models.model import ParameterisedModel
from regress.models.parameters import split_name
from regress.models.viscosity.correlation import KEY as VISCOSITY_MODEL
from regress.models.viscosity.correlation import correlation_of
from regress.observables.composition import SUM_TOLERANCE
from regress.observables.request import Request, Response, Uncertainty, percent
from regress.observables.rows import Rows
from regress.observables.stated_conditions import column_or_header, feed_of
from regress.subjects.reservoir import liberation, separator
from regress.subjects.reservoir.calculation import STAGES
from regress.subjects.reservoir.compositions import fraction_labels
from regress.subjects.reservoir.depletion import DEPLETION
from regress.subjects.reservoir.phase_volumes import LAYERS, PHASE_VOLUMES
from regress.subjects.reservoir.rows import dropout_response, viscosity_responses
from regress.subjects.reservoir.stage_tables import stages_of
from regress.subjects.reservoir.staged import STANDARD_CONDITIONS
from regress.subjects.reservoir.swelling import SWELLING

OF_GAS = {"Z_gas": percent(2), "gas_gravity": percent(3)}
OF_LIBERATION = {"Rs": percent(2), "Bo": percent(1), "rho_liquid": percent(1), **OF_GAS}
DERIVED = {"Bt": percent(2), "Bg": percent(2)}  # A laboratory works these out from the others, so they are optional.
OF_SEPARATOR = {
    "GOR": percent(2),
    "API": Uncertainty(0.85),  # 0.5 % of the density of an oil of 40 °API
    "Bo": percent(1),
    "gas_gravity": percent(3),
    "rho_liquid": percent(0.5),
}
OF_SWELLING = {"P": percent(1), "swelling": percent(1), "rho": percent(1)}
OF_SHARE = Uncertainty(0.01)  # of the moles that were produced, or of the volume of a cell
OF_FRACTION = percent(5)
VISCOSITIES = ("mu_oil", "mu_gas")

AT_RESERVOIR_TEMPERATURE = ("differential_liberation", "depletion", "expansion", "swelling", "saturation_pressure")
BORROWED = "t_reservoir_from"  # the attribute that names the table which has lent a separator test its T_reservoir


def plan_liberation(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan the residuals of a differential liberation. The last Rs is zero by definition, and gives none."""
    rows = Rows(dataset, components)
    z = feed_of(dataset, components)
    near = {STAGES: stages_of(dataset, z), **_stated(dataset, liberation.OPTIONAL), **_measured(rows, VISCOSITIES)}
    responses = [*map(_without_zeros, _responses(rows, OF_LIBERATION)), *viscosity_responses(rows)]
    responses += [replace(each, optional=True, derived=True) for each in _responses(rows, DERIVED)]
    name = f"differential-liberation, {_standard_conditions(near)}"
    return [Request(name, liberation.LIBERATION, rows.having("TP"), Conditions(_state(rows, z), near), responses)]


def plan_depletion(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan the residuals of a constant-volume depletion."""
    rows = Rows(dataset, components)
    z = feed_of(dataset, components)
    near = {STAGES: stages_of(dataset, z), **_measured(rows, VISCOSITIES)}
    responses = [dropout_response(rows, "dropout_sat"), *viscosity_responses(rows), *_fractions(rows, "y")]
    responses += _responses(rows, {"gas_produced": OF_SHARE, "Z_two_phase": percent(2), **OF_GAS})
    return [Request("depletion", DEPLETION, rows.having("TP"), Conditions(_state(rows, z), near), responses)]


def plan_separator(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan the residuals of separator tests, one to a row. A row without ``T_reservoir`` gives none in Bo."""
    rows = Rows(dataset, components)
    near = _stated(dataset, separator.OPTIONAL) | _measured(rows, ["Bo"])
    P_standard = np.nan_to_num(near["P_standard"], nan=STANDARD_CONDITIONS["P_standard"])
    if fault := separator.first_fault({**near, "P": rows.values["P"], "P_standard": P_standard}):
        raise InputError(f"{dataset.name}, row {dataset.rows[fault[0]]}: {fault[1]}")
    responses = {each.label: each for each in _responses(rows, OF_SEPARATOR)}
    responses["Bo"] = replace(responses["Bo"], measured=np.where(np.isnan(near["T_reservoir"]), np.nan, near["Bo"]))

    name = f"separator, {_standard_conditions(near)}"
    if np.isnan(near["T_tank"]).any():
        name += ", T_tank taken as that of the last separator"
    if BORROWED in dataset.attributes:
        name += f", T_reservoir = {near['T_reservoir'][0]:.2f} K as in {dataset.attributes[BORROWED]}"
    conditions = Conditions(_state(rows, feed_of(dataset, components)), near)
    return [Request(name, separator.SEPARATOR, rows.having("TP"), conditions, list(responses.values()))]


def plan_swelling(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan the residuals of a swelling test. The columns y[…] give the added gas, and need not name what it lacks."""
    rows = Rows(dataset, components)
    added = rows.measured("gas_added")
    z = feed_of(dataset, components)
    y = np.nan_to_num(rows.phases["y"].fractions)
    is_wrong = (abs(y.sum(0) - 1) > SUM_TOLERANCE) & (added > 0)
    if is_wrong.any():
        raise InputError(
            f"{dataset.name}, row {dataset.rows[is_wrong.argmax()]}: the columns y[…] must give the added gas, with "
            f"a sum of 1, but they sum to {y.sum(0)[is_wrong.argmax()]:.4g}"
        )
    # A row without added gas need not say what the gas is, so it has that of the row with the most.
    of_richest_row = y[:, [np.nanargmax(added)]] if (added > 0).any() else z
    gas = np.where(added > 0, y, of_richest_row)
    conditions = Conditions({"T": rows.values["T"], "z": z, "y": gas / gas.sum(0), "gas_added": added})
    return [Request("swelling", SWELLING, rows.having("T") & (added >= 0), conditions, _responses(rows, OF_SWELLING))]


def plan_phase_volumes(dataset: Dataset, components: Sequence[str], residual: str | None) -> list[Request]:
    """Plan the residuals of the volumes and compositions of up to three phases."""
    rows = Rows(dataset, components)
    volumes = np.array([rows.measured(name) for name in LAYERS])
    total = np.nansum(volumes, axis=0)
    is_wrong = (total > 1 + SUM_TOLERANCE) | (volumes.sum(0) < 1 - SUM_TOLERANCE)
    if is_wrong.any():
        row = is_wrong.argmax()
        raise InputError(f"{dataset.name}, row {dataset.rows[row]}: the volumes of the phases sum to {total[row]:.4g}")
    responses = _responses(rows, dict.fromkeys(LAYERS, OF_SHARE))
    labels = list(LAYERS)
    for symbol in LAYERS.values():
        responses += _fractions(rows, symbol)
        labels += fraction_labels(symbol, components)
    conditions = Conditions(_state(rows, feed_of(dataset, components)), _measured(rows, labels))
    return [Request("phase-volumes", PHASE_VOLUMES, rows.having("TP"), conditions, responses)]


def with_reservoir_temperature(dataset: Dataset, others: Sequence[Dataset]) -> Dataset:
    """Give separator tests that do not state ``T_reservoir`` the one temperature of the `others` on the same feed."""
    if "Bo" not in dataset.values or np.isfinite(column_or_header(dataset, "T_reservoir")).any():
        return dataset
    feed = _only_feed(dataset)
    lenders = [each for each in others if each.kind in AT_RESERVOIR_TEMPERATURE and feed and _only_feed(each) == feed]
    temperatures = {round(T, 1) for each in lenders for T in each.values["T"].tolist()}
    if len(temperatures) != 1:
        return dataset
    values = {**dataset.values, "T_reservoir": np.full(len(dataset), lenders[0].values["T"][0])}
    return replace(dataset, values=values, attributes={**dataset.attributes, BORROWED: lenders[0].name})


def cautions(model: ParameterisedModel, conditions: Conditions) -> Iterator[tuple[np.ndarray, str]]:
    """Yield the rows whose Bo cannot be compared, and any doubt about the model's viscosity."""
    near = conditions.near
    if "Bo" in near:
        yield (
            np.isfinite(near["Bo"]) & np.isnan(near["T_reservoir"]),
            "Bo is not compared, because the temperature of the reservoir is unknown; state it in the header of the "
            "table, as in '# T_reservoir: 220 degF'",
        )
    has_viscosity = np.any([np.isfinite(near[name]) for name in VISCOSITIES if name in near], axis=0)
    if not has_viscosity.any() or VISCOSITY_MODEL not in model.options:
        return
    unknown_volumes = np.full(len(conditions), np.nan)
    given = conditions.given
    for applies, cause in correlation_of(model).cautions(model, given["T"], given["z"], unknown_volumes):
        yield applies & has_viscosity, cause


def _state(rows: Rows, z: np.ndarray) -> dict[str, np.ndarray]:
    """Return the temperature, the pressure and the feed of each row."""
    return {"T": rows.values["T"], "P": rows.values["P"], "z": z}


def _measured(rows: Rows, names: Sequence[str]) -> dict[str, np.ndarray]:
    """Return these columns, with NaN for any that the table lacks."""
    return {name: rows.measured(name) for name in names}


def _responses(rows: Rows, defaults: Mapping[str, Uncertainty]) -> list[Response]:
    """Return some columns as responses, given the default uncertainty of each."""
    return [rows.response(name, default) for name, default in defaults.items()]


def _without_zeros(response: Response) -> Response:
    """Leave out the zeros of a response, which have no relative uncertainty."""
    return replace(response, measured=np.where(response.measured == 0, np.nan, response.measured))


def _fractions(rows: Rows, symbol: str) -> list[Response]:
    """Return the measured mole fractions of a phase as responses, or raise an InputError if the model lacks one."""
    dataset = rows.dataset
    offered = fraction_labels(symbol, rows.components)
    labels = [label for label in dataset.values if split_name(label)[0] == symbol]
    for label in labels:
        if label not in offered:
            choices = ", ".join(name for name in offered if name not in indexed(symbol, rows.components))
            advice = f"; of the sums of its cuts it has {choices}" if choices else ""
            raise InputError(f"{dataset.name}: {label} is not the fraction of a component of the model{advice}")
    return [_without_zeros(rows.response(label, OF_FRACTION)) for label in labels]


def _stated(dataset: Dataset, names: Sequence[str]) -> dict[str, np.ndarray]:
    """Return some conditions of each row, from their columns or else the header, with NaN where neither has one."""
    return {name: column_or_header(dataset, name) for name in names}


def _standard_conditions(near: Mapping[str, np.ndarray]) -> str:
    """Say at which standard conditions the volumes are taken to be stated."""
    T, P = (np.nan_to_num(near[name], nan=default) for name, default in STANDARD_CONDITIONS.items())
    if np.ptp(T) or np.ptp(P):
        return "standard conditions as stated"
    return f"standard conditions {T[0]:.2f} K and {P[0] / 1000:.6g} kPa"


def _only_feed(dataset: Dataset) -> dict[str, float]:
    """Return the columns z[…] that are not zero, if all rows have the same. Otherwise the result is empty."""
    columns = {name: values for name, values in dataset.values.items() if name.startswith("z[") and values.any()}
    if any(np.ptp(values) for values in columns.values()):
        return {}
    return {name: round(float(values[0]), 6) for name, values in columns.items()}
