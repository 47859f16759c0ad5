"""The four-component gas condensate of Ayyalasomayajula (2003), and synthetic experiments on it."""

import numpy as np
from peers import kij_matrix, pure_values
from support import ROOT, select_table, solved

import regress

NAMES = ["methane", "butane", "heptane", "decane"]
FEED = np.array([0.8, 0.15, 0.038, 0.012])
PSI = 6894.757293168  # Pa
T = 335.93  # K, or 145 °F

# The synthetic experiments: Peng-Robinson with these values, and normal errors of these sizes.
GROUPS = {"kij_heavy": "kij[methane,heptane..decane]"}
TRUTH = {"kij_heavy": 0.045, "kij[methane,butane]": 0.02}
TEMPERATURES = (T, 366.48)
PRESSURES = np.arange(600, 2801, 200) * PSI
DROPOUT_ERROR = 0.002
DEW_POINT_ERROR = 10 * PSI


def thesis_model():
    """Load the SAFT model of the thesis."""
    return regress.model(file=ROOT / "models" / "saft-ayyalasomayajula2003.toml", components=NAMES)


def cubic(values=TRUTH):
    """Make the Peng-Robinson model of the synthetic experiments."""
    return regress.model("peng-robinson", NAMES, values, groups=GROUPS)


def feeds(size, feed=FEED):
    """Repeat a feed for `size` points."""
    return np.tile(np.asarray(feed)[:, None], size)


def experiment(seed):
    """Make the columns of two expansions and their dew points. Only rows well inside the envelope have a dropout."""
    rng = np.random.default_rng(seed)
    T, P = (grid.ravel() for grid in np.meshgrid(TEMPERATURES, PRESSURES, indexing="ij"))
    dropout = solved(cubic(), "expansion", T=T, P=P, z=feeds(len(T)))["dropout_sat"]
    dew = solved(cubic(), "saturation-pressure", T=TEMPERATURES, z=feeds(2))["P"]
    wet = dropout > 5 * DROPOUT_ERROR
    tables = {
        "expansion": {"T [K]": T[wet], "P [Pa]": P[wet], "dropout_sat": rng.normal(dropout[wet], DROPOUT_ERROR)},
        "saturation_pressure": {"T [K]": np.array(TEMPERATURES), "P [Pa]": rng.normal(dew, DEW_POINT_ERROR)},
    }
    tables["expansion"]["u_dropout_sat"] = np.full(wet.sum(), DROPOUT_ERROR)
    tables["saturation_pressure"]["u_P [Pa]"] = np.full(len(dew), DEW_POINT_ERROR)
    for columns in tables.values():
        for name, z in zip(NAMES, FEED, strict=True):
            columns[f"z[{name}]"] = np.full(len(columns["T [K]"]), z)
    return tables


def thermo_flasher(model, liquids=1):
    """Make thermo's flash for a cubic model with the same parameters, converged tightly."""
    import thermo

    pure = {f"{symbol}s": pure_values(model, symbol) for symbol in ("Tc", "Pc", "omega")}
    constants = thermo.ChemicalConstantsPackage(MWs=[1.0] * len(model.components), CASs=list(model.components), **pure)
    correlations = thermo.PropertyCorrelationsPackage(constants, skip_missing=True)
    equation = {"peng-robinson": thermo.PRMIX, "srk": thermo.SRKMIX}[model.type]
    keywords = pure | {"kijs": kij_matrix(model)}
    gas = thermo.CEOSGas(equation, keywords)
    liquid = thermo.CEOSLiquid(equation, keywords)
    flasher = thermo.FlashVLN(constants, correlations, liquids=[liquid] * liquids, gas=gas)
    flasher.PT_SS_TOL = flasher.SS_NP_TOL = 1e-20
    return flasher


def covered(seed, method, **options):
    """Fit one experiment from zero. Return whether each 95 % interval holds the truth, and the miss in errors."""
    tables = experiment(seed)
    data = [select_table(f"{kind}-{seed}", kind, NAMES, columns) for kind, columns in tables.items()]
    found = regress.fit(cubic({}), data, list(TRUTH), confidence=method, **options).parameters
    truth = np.array(list(TRUTH.values()))
    holds_truth = (found["low"] < truth) & (truth < found["high"])
    miss = (found["value"] - truth) / found["stderr"]
    return holds_truth.to_numpy(), miss.to_numpy()
