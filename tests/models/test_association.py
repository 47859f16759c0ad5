"""Any numbers of association sites, and binary parameters for cross association."""

import numpy as np
import pytest
from support import binary, solver_for

import regress
from regress.models.association import association
from regress.models.association_schemes import Sites
from regress.models.unit_checks import unit_warnings
from regress.runs import catalogue

SOLVATED = {"sites[CO2]": "1e0H", "beta_cross[CO2,water]": 0.18, "epsilon_cross[CO2,water]": 9000.0}


def helmholtz(model, T, rho):
    """Return A_res / (V R T) in mol/m³."""
    return model._inner.definition.helmholtz(T, np.array(rho), model._inner.numbers())


@pytest.mark.parametrize(
    ("written", "word"),
    [("4e2H", "4e2H"), ("2h 4E", "4e2H"), ("1e", "1e0H"), ("2 acceptors, 1 donor", "3B"), ("2 donors", "0e2H")],
)
def test_schemes_are_read(written, word):
    assert regress.model("pc-saft", ["water"], {"sites[water]": written})["sites[water]"] == word


@pytest.mark.parametrize("written", ["0e0H", "1e1e", "1A", "2e1H x", "", "1.5e1H", "100e1H"])
def test_other_words_are_refused(written):
    with pytest.raises(regress.InputError, match="count the lone pairs and hydrogens"):
        regress.model("pc-saft", ["water"], {"sites[water]": written})


@pytest.mark.parametrize("sites", [Sites(4, 2), Sites(1, 3), Sites(8, 1), Sites(30, 2), Sites(3, 3)])
@pytest.mark.parametrize("strength", [1e-3, 1.0, 1e2, 1e4, 1e6])
def test_a_pure_fluid_has_the_closed_form(sites, strength):
    """The mass-action equations of one component reduce to a quadratic in the X of the scarcer site."""
    scarce, plentiful = sorted(sites)
    linear = 1 + (plentiful - scarce) * strength
    X_scarce = 2 / (linear + np.sqrt(linear**2 + 4 * scarce * strength))
    X_plentiful = 1 / (1 + scarce * strength * X_scarce)
    expected = sum(n * (np.log(X) - X / 2 + 0.5) for n, X in ((scarce, X_scarce), (plentiful, X_plentiful)))
    assert association(np.ones(1), [sites], np.array([[strength]])) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("share", [1e-6, 0.1, 0.5, 0.9, 1 - 1e-6])
@pytest.mark.parametrize("strength", [1.0, 1e2, 1e4])
def test_mixtures_of_unlike_schemes_are_solved(share, strength):
    delta = strength * np.array([[1.0, 3.0], [3.0, 0.1]])
    for pair in ([Sites(2, 2), Sites(1, 0)], [Sites(0, 1), Sites(1, 0)], [Sites(6, 2), Sites(1, 3)]):
        assert association(np.array([share, 1 - share]), pair, delta) < 0


@pytest.mark.parametrize("cross", [{}, {"kappa_ab": 0.02, "epsilon_k_ab": 1900.0}])
def test_pc_saft_equals_feos(cross):
    feos = pytest.importorskip("feos")
    import si_units as si

    names = ["methanol", "water"]
    values = {"sites[methanol]": "4e1H", "sites[water]": "1e3H"}
    values |= {f"{key.removesuffix('_ab')}_cross[methanol,water]": value for key, value in cross.items()}
    model = regress.model("pc-saft", names, values)
    records = []
    for name, (na, nb) in zip(names, [(4, 1), (1, 3)], strict=True):
        site = {key: model[f"{key}[{name}]"] for key in ("kappa_ab", "epsilon_k_ab")} | {"na": na, "nb": nb}
        pure = {key: model[f"{key}[{name}]"] for key in ("m", "sigma", "epsilon_k")}
        records.append(feos.PureRecord(feos.Identifier(name=name), 20.0, association_sites=[site], **pure))
    parameters = feos.Parameters.new_binary(records, **({"association_sites": [cross]} if cross else {}))
    state = feos.State(
        feos.EquationOfState.pcsaft(parameters),
        temperature=350 * si.KELVIN,
        density=3e4 * si.MOL / si.METER**3,
        composition=np.array([0.4, 0.6]),
    )
    expected = state.molar_helmholtz_energy(feos.Contributions.Residual) / (si.RGAS * 350 * si.KELVIN)
    assert helmholtz(model, 350.0, [1.2e4, 1.8e4]) / 3e4 == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("kind", "volume", "energy"),
    [("cpa", "beta", "epsilon"), ("pc-saft", "kappa", "epsilon_k"), ("saft", "kappa", "epsilon_k")],
)
def test_binary_values_equal_to_the_combining_rules_change_nothing(kind, volume, energy):
    names = ["MEG" if kind == "cpa" else "methanol", "water"]
    plain = regress.model(kind, names)
    volumes, energies = ([plain[f"{symbol}_ab[{name}]"] for name in names] for symbol in (volume, energy))
    mean_energy = np.sqrt(np.prod(energies)) if kind == "saft" else np.mean(energies)
    pair = f"_cross[{','.join(names)}]"
    state = (350.0, [5e3, 2e4])
    same = plain.with_values({volume + pair: np.sqrt(np.prod(volumes)), energy + pair: mean_energy})
    assert helmholtz(same, *state) == pytest.approx(helmholtz(plain, *state), rel=1e-12)
    assert helmholtz(plain.with_values({energy + pair: 1.1 * mean_energy}), *state) < helmholtz(plain, *state)


def test_solvation_dissolves_more_gas_and_leaves_the_pure_fluids_alone():
    plain = regress.model("cpa", ["CO2", "water"], radial_distribution="simplified")
    solvated = regress.model("cpa", ["CO2", "water"], SOLVATED, radial_distribution="simplified")
    for rho in ([2e4, 0.0], [0.0, 5e4]):
        assert helmholtz(solvated, 300.0, rho) == pytest.approx(helmholtz(plain, 300.0, rho), rel=1e-12)
    assert helmholtz(solvated, 300.0, [1e3, 5e4]) < helmholtz(plain, 300.0, [1e3, 5e4])

    fitted = list(SOLVATED)[1:]
    solver = solver_for(solvated, "density", fitted, T=[300], P=[2e7], x=binary([0.02]))
    theta = np.array([SOLVATED[name] for name in fitted])
    gradients = solver.solve(theta[:, None]).gradient("rho")[:, 0].copy()
    for i, step in enumerate(np.diag(1e-4 * theta)):
        above, below = (solver.solve((theta + sign * step)[:, None])["rho"][0] for sign in (1, -1))
        assert gradients[i] == pytest.approx((above - below) / (2 * step[i]), rel=1e-5)


@pytest.mark.parametrize(
    ("names", "values", "warning"),
    [
        (["methane", "water"], {"epsilon_k_cross[methane,water]": 900}, "no effect while kappa_cross"),
        (["methane", "CO2"], {"kappa_cross[methane,CO2]": 0.01}, "no effect while epsilon_k_cross"),
        (["CO2", "water"], {"kappa_cross[CO2,water]": 0.01, "sites[CO2]": "1e", "sites[water]": "2e"}, "neither"),
        (["methanol", "water"], {"kappa_cross[methanol,water]": 0}, "stands for the combining rule"),
    ],
)
def test_a_binary_value_without_effect_is_warned_of(names, values, warning):
    (found,) = unit_warnings(regress.model("pc-saft", names, values)._inner)
    assert warning in found


@pytest.mark.parametrize("target", ["feos", "clapeyron", "teqp"])
def test_exports_refuse_binary_association(target):
    model = regress.model("pc-saft", ["CO2", "methane"], {"kappa_cross[CO2,methane]": 0.01})
    with pytest.raises(regress.InputError, match="no place for kappa_cross"):
        catalogue.export_targets()[target]().adapted(model._inner, None)
