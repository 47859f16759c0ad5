"""Results as lmfit's Parameters, and back."""

import lmfit
import pytest

import regress
from regress.api.lmfit_parameters import from_lmfit


def test_lmfit_finds_the_same_optimum_and_errors(workspace):
    problem = regress.load("fits/nacl-osmotic-w.toml")
    ours = problem.fit().to_lmfit()
    assert list(ours) == ["W_Nap_water", "W_Nap_Clm"]
    theirs = lmfit.minimize(lambda p: problem.residuals(list(p.valuesdict().values())), ours).params
    for name, own in ours.items():
        assert (own.value, own.stderr) == pytest.approx((theirs[name].value, theirs[name].stderr), rel=1e-3)
        assert own.correl == pytest.approx(theirs[name].correl, abs=1e-4)
    assert list(from_lmfit(ours, problem.model._inner)) == problem.names


def test_parameters_become_settings(workspace):
    model, data = regress.model("srk", ["methane", "CO2"]), regress.Database().select(dataset="methane-co2_souza2020")
    parameters = lmfit.create_params(kij_CO2_CH4={"value": 0.0, "max": 0.05}, Tc_methane={"value": 191, "vary": False})
    result = regress.fit(model, data, parameters)
    assert result.parameters["value"].tolist() == pytest.approx([0.05]) and result.model["Tc[methane]"] == 191
    for faulty, reason in (({"kij_CO2_methan": 0.0}, "did you mean"), ({"Tc_CH4": {"expr": "190"}}, "expr")):
        with pytest.raises(regress.InputError, match=reason):
            regress.fit(model, data, lmfit.create_params(**faulty))
