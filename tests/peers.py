"""The same models in teqp and FeOs, as independent checks."""

import feos
import numpy as np
import si_units as si
import teqp


def pure_values(model, symbol):
    return [model[f"{symbol}[{name}]"] for name in model.components]


def kij_matrix(model):
    names = model.components
    return [[0.0 if a == b else model[f"kij[{a};{b}]"] for b in names] for a in names]


def teqp_cubic(model, kij=None):
    constants = {"Tcrit / K": "Tc", "pcrit / Pa": "Pc", "acentric": "omega"}
    matrix = kij_matrix(model) if kij is None else [[0, kij], [kij, 0]]
    content = {key: pure_values(model, symbol) for key, symbol in constants.items()} | {"kmat": matrix}
    return teqp.make_model({"kind": {"peng-robinson": "PR", "srk": "SRK"}[model.type], "model": content}, False)


def teqp_pc_saft(model, kij):
    records = zip(model.components, *(pure_values(model, s) for s in ("m", "sigma", "epsilon_k")), strict=True)
    keys = ("name", "m", "sigma_Angstrom", "epsilon_over_k")
    coeffs = [dict(zip(keys, record, strict=True), BibTeXKey="") for record in records]
    return teqp.make_model({"kind": "PCSAFT", "model": {"coeffs": coeffs, "kmat": [[0, kij], [kij, 0]]}}, False)


def teqp_pressure(eos, T, densities):
    return densities.sum() * eos.get_R(densities / densities.sum()) * T + eos.get_pr(T, densities)


def teqp_bubble(eos, T, x, liquid, vapor):
    """The pressure and the two vectors of densities, from starting values for those."""
    _, liquid, vapor = eos.mix_VLE_Tx(T, liquid, vapor, x, 1e-12, 1e-12, 1e-12, 1e-12, 50)
    return teqp_pressure(eos, T, vapor), liquid, vapor


def teqp_isotherm(eos, T):
    """x1, y1, P and the densities along a binary's isotherm, traced from its second component with no help from us."""
    second = np.array([0.0, 1.0])
    rho_liquid, rho_vapor = eos.superanc_rhoLV(T, 1)
    options = teqp.TVLEOptions()
    options.polish, options.max_steps = True, 2000
    trace = eos.trace_VLE_isotherm_binary(T, rho_liquid * second, rho_vapor * second, options)
    keys = ("xL_0 / mole frac.", "xV_0 / mole frac.", "pV / Pa", "rhoL / mol/m^3", "rhoV / mol/m^3")
    return [np.array([point[key] for point in trace]) for key in keys]


def feos_parameters(model, symbols=("m", "sigma", "epsilon_k"), kij=None):
    names = model.components
    pure = [
        feos.PureRecord(feos.Identifier(name=name), 1.0, **{s: model[f"{s}[{name}]"] for s in symbols})
        for name in names
    ]
    matrix = kij_matrix(model) if kij is None else [[0, kij], [kij, 0]]
    binary = [
        feos.BinaryRecord(feos.Identifier(name=a), feos.Identifier(name=b), k_ij=matrix[i][j])
        for i, a in enumerate(names)
        for j, b in enumerate(names[:i])
    ]
    return feos.Parameters.from_records(pure, binary)


def feos_bubble(eos, T, x, P=None, y=None, tolerance=1e-11):
    start = {} if P is None else {"tp_init": P * si.PASCAL, "vapor_molefracs": np.array(y)}
    vapor = feos.PhaseEquilibrium.bubble_point(eos, T * si.KELVIN, np.array(x), tol_outer=tolerance, **start).vapor
    return vapor.pressure() / si.PASCAL, vapor.molefracs
