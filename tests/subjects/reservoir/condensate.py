"""The four-component gas condensate of Ayyalasomayajula (2003), and synthetic experiments on it."""

import numpy as np
from peers import kij_matrix, pure_values
from support import ROOT, select_table, solved

import regress

NAMES, FEED = ["methane", "butane", "heptane", "decane"], np.array([0.8, 0.15, 0.038, 0.012])
PSI = 6894.757293168
T = 335.93  # K, or 145 °F

# The synthetic experiments: Peng-Robinson with these values, and normal errors of these sizes.
GROUPS = {"kij_heavy": "kij[methane,heptane..decane]"}
TRUTH = {"kij_heavy": 0.045, "kij[methane,butane]": 0.02}
TEMPERATURES, PRESSURES = (T, 366.48), np.arange(600, 2801, 200) * PSI
DROPOUT_ERROR, DEW_POINT_ERROR = 0.002, 10 * PSI


def thesis_model():
    return regress.model(file=ROOT / "models" / "saft-ayyalasomayajula2003.toml", components=NAMES)


def cubic(values=TRUTH):
    return regress.model("peng-robinson", NAMES, values, groups=GROUPS)


def feeds(size, feed=FEED):
    return np.tile(np.asarray(feed)[:, None], size)


def experiment(seed):
    """The columns of two expansions and of their dew points. Only rows well inside the envelope have a dropout."""
    rng, T, P = np.random.default_rng(seed), *(a.ravel() for a in np.meshgrid(TEMPERATURES, PRESSURES, indexing="ij"))
    dropout = solved(cubic(), "expansion", T=T, P=P, z=feeds(len(T)))["dropout_sat"]
    dew = solved(cubic(), "saturation-pressure", T=TEMPERATURES, z=feeds(2))["P"]
    wet = dropout > 5 * DROPOUT_ERROR
    tables = {
        "expansion": {"T [K]": T[wet], "P [Pa]": P[wet], "dropout_sat": rng.normal(dropout[wet], DROPOUT_ERROR)},
        "saturation_pressure": {"T [K]": np.array(TEMPERATURES), "P [Pa]": rng.normal(dew, DEW_POINT_ERROR)},
    }
    for columns, name, error in zip(
        tables.values(), ("u_dropout_sat", "u_P [Pa]"), (DROPOUT_ERROR, DEW_POINT_ERROR), strict=True
    ):
        ones = np.ones(len(columns["T [K]"]))
        columns |= {name: error * ones} | {f"z[{each}]": z * ones for each, z in zip(NAMES, FEED, strict=True)}
    return tables


def thermo_flasher(model, liquids=1):
    import thermo

    pure = {f"{symbol}s": pure_values(model, symbol) for symbol in ("Tc", "Pc", "omega")}
    constants = thermo.ChemicalConstantsPackage(MWs=[1.0] * len(model.components), CASs=list(model.components), **pure)
    correlations = thermo.PropertyCorrelationsPackage(constants, skip_missing=True)
    equation, keywords = (
        {"peng-robinson": thermo.PRMIX, "srk": thermo.SRKMIX}[model.type],
        pure | {"kijs": kij_matrix(model)},
    )
    gas, liquid = thermo.CEOSGas(equation, keywords), thermo.CEOSLiquid(equation, keywords)
    flasher = thermo.FlashVLN(constants, correlations, liquids=[liquid] * liquids, gas=gas)
    flasher.PT_SS_TOL = flasher.SS_NP_TOL = 1e-20
    return flasher


def covered(seed, method, **options):
    """One experiment, fitted from zero: whether each 95 % interval holds the truth, and its miss in standard errors."""
    tables = experiment(seed)
    data = [select_table(f"{kind}-{seed}", kind, NAMES, columns) for kind, columns in tables.items()]
    found = regress.fit(cubic({}), data, list(TRUTH), confidence=method, **options).parameters
    truth = np.array(list(TRUTH.values()))
    return ((found["low"] < truth) & (truth < found["high"])).to_numpy(), (
        (found["value"] - truth) / found["stderr"]
    ).to_numpy()
