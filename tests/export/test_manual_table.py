"""The manual's table of which model goes where is what the code does, and no target drops a parameter silently."""

import functools
from pathlib import Path

import numpy as np
import pytest

import regress
from regress.export.contents import Contents
from regress.export.target import Program
from regress.runs import catalogue

MANUAL = Path(__file__).parents[2] / "docs" / "reference" / "exports.md"
PROGRAMS = {name: target for name, target in catalogue.export_targets().items() if issubclass(target, Program)}

GAS = ["methane", "ethane"]
LIQUID = ["ethanol", "water"]
WET = ["methane", "methanol", "water"]
BRINE = ["water", "NaCl"]
SIMPLIFIED = {"radial_distribution": "simplified"}
HURON_VIDAL = {"mixing": "huron-vidal"}
OWN = {"Tc[oil]": 600.0, "Pc[oil]": 2e6, "omega[oil]": 0.4, "molar_mass[oil]": 0.15}

# For each row of the table: the type, components, values and options of the models that it stands for.
ROWS = {
    "`peng-robinson`": [("peng-robinson", GAS, {}, {})],
    "`srk`": [("srk", GAS, {}, {})],
    "`rk`": [("rk", GAS, {}, {})],
    "`scrk`": [("scrk", GAS, {}, {})],
    "`prsv`": [("prsv", GAS, {}, {})],
    "– with `kij_T`": [("peng-robinson", GAS, {"kij_T[methane,ethane]": 1e-4}, {})],
    "– with `kij_T2` or PPR78": [
        ("peng-robinson", GAS, {"kij_T2[methane,ethane]": 1e-6}, {}),
        ("peng-robinson", GAS, {}, {"mixing": "ppr78"}),
    ],
    "– with Huron-Vidal": [("peng-robinson", GAS, {"A[methane,ethane]": 50.0}, HURON_VIDAL)],
    "– with Wong-Sandler": [("peng-robinson", GAS, {}, {"mixing": "wong-sandler"})],
    "– with a volume shift": [("peng-robinson", GAS, {"c[methane]": 1e-6}, {})],
    "– with the alpha of 1978, ω > 0.491": [("peng-robinson", ["methane", "eicosane"], {}, {"alpha": "1978"})],
    "– with cuts or your own substances": [
        ("peng-robinson", ["methane", "C7"], {"M[C7]": 0.096, "rho[C7]": 738.0}, {}),
        ("peng-robinson", ["methane", "oil"], OWN, {}),
    ],
    "`cpa` on SRK": [("cpa", ["methane", "water"], {}, {}), ("cpa", ["methane", "water"], {}, SIMPLIFIED)],
    "– with two associating components": [
        ("cpa", WET, {"beta_ab[methanol]": 0.02}, SIMPLIFIED),
        ("cpa", WET, {"beta_cross[methanol,water]": 0.02}, SIMPLIFIED),
    ],
    "– with solvation or Huron-Vidal": [
        ("cpa", ["benzene", "water"], {"sites[benzene]": "1e0H", "beta_cross[benzene,water]": 0.08}, {}),
        ("cpa", ["methane", "water"], {"A[methane,water]": 50.0}, HURON_VIDAL),
    ],
    "– with the scheme 3B or a volume shift": [
        ("cpa", ["methane", "water"], {"sites[water]": "3B"}, {}),
        ("cpa", ["methane", "water"], {"c[water]": 1e-6}, {}),
    ],
    "`pc-saft`": [("pc-saft", GAS, {}, {})],
    "– with association": [("pc-saft", WET, {}, {})],
    "– with `lij` or binary association": [
        ("pc-saft", GAS, {"lij[methane,ethane]": 0.01}, {}),
        ("pc-saft", WET, {"kappa_cross[methanol,water]": 0.02}, {}),
    ],
    "`pcp-saft`": [("pcp-saft", GAS, {}, {})],
    "`nrtl` with `A` alone": [("nrtl", LIQUID, {"A[ethanol,water]": 50.0}, {})],
    "`uniquac` with `A` alone": [("uniquac", LIQUID, {"A[ethanol,water]": 50.0}, {})],
    "`nrtl` with `B`": [("nrtl", LIQUID, {"B[ethanol,water]": 0.1}, {})],
    "`uniquac` with `B`": [("uniquac", LIQUID, {"B[ethanol,water]": 0.1}, {})],
    "`nrtl` with `B_T`": [("nrtl", LIQUID, {"B_T[ethanol,water]": 1e-3}, {})],
    "`uniquac` with `B_T`": [("uniquac", LIQUID, {"B_T[ethanol,water]": 1e-3}, {})],
    "`nrtl` with `B_lnT`": [("nrtl", LIQUID, {"B_lnT[ethanol,water]": 0.1}, {})],
    "`uniquac` with `B_lnT`": [("uniquac", LIQUID, {"B_lnT[ethanol,water]": 0.1}, {})],
    "`wilson`": [("wilson", LIQUID, {"B_lnT[ethanol,water]": 0.1}, {})],
    "– any of these with a virial vapour": [
        (type, LIQUID, {}, {"vapor": "virial"}) for type in ("nrtl", "uniquac", "wilson")
    ],
    "`e-scrk`": [("e-scrk", BRINE, {}, {})],
    "– with a volume shift, as in `co2-mea.toml`": [("e-scrk", BRINE, {"c[Na+]": 1e-6}, {})],
    "`pitzer`": [("pitzer", BRINE, {}, {})],
    "`saft`, `pc-saft-rg`, `e-cpa`, `e-uniquac`, `e-nrtl`": [
        ("saft", GAS, {}, {}),
        ("pc-saft-rg", ["methane"], {}, {}),
        *((type, BRINE, {}, {}) for type in ("e-cpa", "e-uniquac", "e-nrtl")),
    ],
}


@functools.cache
def models(row):
    return [regress.model(type, names, values, **options)._inner for type, names, values, options in ROWS[row]]


def written(target, model, T=None):
    """The files, or None if the target refuses the model."""
    try:
        return target().write(Contents(target().adapted(model, T), [], T))
    except regress.InputError:
        return None


def cell(target, model):
    if written(target, model):
        return "yes"
    return "at T" if written(target, model, 300.0) else ""


def test_the_table_is_what_the_code_does():
    section = MANUAL.read_text(encoding="utf-8").partition("## Which model goes where")[2].partition("\n## ")[0]
    lines = [line for line in section.splitlines() if line.startswith("|")]
    (_, *columns), _, *rows = ([text.strip() for text in line.strip("|").split("|")] for line in lines)
    names = [column.strip("`") for column in columns]
    assert {*names, "eclipse-field"} == set(PROGRAMS)
    assert [row[0] for row in rows] == list(ROWS)
    native_types = {type for type in catalogue.model_library().types if ":" not in type}
    assert {model.type for row in ROWS for model in models(row)} == native_types
    for row, *cells in rows:
        for model in models(row):
            assert {name: cell(PROGRAMS[name], model) for name in names} == dict(zip(names, cells, strict=True)), row


@pytest.mark.parametrize("row", [row for row in ROWS if BRINE not in [names for _, names, _, _ in ROWS[row]]])
def test_every_parameter_is_written_or_refused(row):
    """A change of any one symbol's values must change the files, unless it leaves the equations as they are."""
    for model in models(row):
        accepting = {name: files for name, target in PROGRAMS.items() if (files := written(target, model))}
        for symbol in {parameter.declaration.name for parameter in model.parameters.values()}:
            names = [name for name in model.parameters if name.startswith(f"{symbol}[")]
            values = {name: 1.01 * model.values[name] + 1e-7 for name in names}
            changed = model.with_estimates(values, "changed")
            for name, files in accepting.items():
                warnings = str(PROGRAMS[name]().warnings(model))
                is_reported = symbol.startswith("psat") and "takes vapour pressures from its" in warnings
                if written(PROGRAMS[name], changed) == files and not is_reported:
                    assert helmholtz(changed) == helmholtz(model), f"{name} drops {symbol}"


def helmholtz(model):
    densities = 1e11 if not model.definition.has_density else 2000.0
    return model.definition.helmholtz(300.0, densities * np.linspace(0.3, 0.6, len(model.components)), model.numbers())
