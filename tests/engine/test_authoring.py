"""A model of the user's own, and the messages that its mistakes get."""

import numpy as np
import pytest
from support import ROOT

import regress

TEMPLATE = """import math
import numpy as np
import regress

class Mine(regress.Helmholtz):
    parameters = (regress.Pure("b", default=3e-5), regress.Pair("k", default=0.1))

    def helmholtz(self, T, rho, p):
        {}
"""


def test_the_example_model_equals_van_der_waals_in_teqp():
    teqp = pytest.importorskip("teqp")  # the emulated machines have no peers
    from peers import pure_values, teqp_bubble

    model = regress.model(f"{ROOT}/models/van_der_waals.py:VanDerWaals", ["methane", "ethane"])
    ours = model.calc("bubble-pressure", T=230, x=[0.2, 0.8])
    x = np.array(ours["x"])
    y = np.array(ours["y"])
    eos = teqp.vdWEOS(pure_values(model, "Tc"), pure_values(model, "Pc"))
    P, *_ = teqp_bubble(eos, 230.0, x, 1.02 * ours["rho_liquid"] * x, 0.95 * ours["rho_vapor"] * y)
    assert ours["P"] == pytest.approx(P, rel=1e-8)


@pytest.mark.parametrize(
    ("body", "lesson"),
    [
        ("return rho @ rho if T > 300 else 0", "line 9: .*regress.if_less"),
        ("return np.maximum(rho, 1.0) @ rho", "line 9: .*regress.maximum"),
        ("return math.exp(rho @ p.b)", "line 9: .*np.exp"),
        ("a = np.zeros(2); a[0] = T; return a @ rho", "line 9: .*np.zeros_like"),
        ("return np.linalg.solve(p.k, rho) @ rho", "line 9: .*regress.solve"),
        ("return np.sin(T) * rho @ rho", "line 9: .*keep to .*exp, log"),
        ("return np.exp(np.array([0.0, T])) @ rho", r"line 9: .*0 \* T"),
        ("return p.c * rho @ rho", "line 9: .*one attribute for each"),
        ("return rho * p.b", "sum over the components"),
        ("pass", "returns None"),
        ("return -np.log(1 - rho @ p.b)", r"times rho.sum\(\)"),
        ("return np.log(-rho @ p.b)", "gives nan"),
        ("return (", "SyntaxError.*line 9"),
    ],
)
def test_a_mistake_gets_a_message_that_teaches(tmp_path, body, lesson):
    (tmp_path / "mine.py").write_text(TEMPLATE.format(body))
    with pytest.raises(regress.InputError, match=lesson) as caught:
        regress.model(f"{tmp_path}/mine.py:Mine", ["methane", "ethane"])
    assert "mine.py" in str(caught.value)


def test_a_matrix_with_a_zero_diagonal_goes_through_exp(tmp_path):
    (tmp_path / "mine.py").write_text(TEMPLATE.format("return 1e-5 * rho @ np.exp(-p.k / T) @ rho"))
    assert regress.model(f"{tmp_path}/mine.py:Mine", ["methane", "ethane"])["k[ethane,methane]"] == 0.1


@pytest.mark.parametrize(
    "one",
    [
        "np.tanh(2 * T)",
        "1 + np.cbrt(T - T)",
        "1 + np.cbrt(regress.maximum(0, T - 5000))",
        "1 + np.sqrt(rho.sum() * regress.maximum(T - 5000, 0))",
        "1 + regress.maximum(0, T / 5000 - 1) ** p.k[0, 1]",
    ],
)
def test_a_function_at_an_extreme_argument_does_not_spoil_a_model(tmp_path, one):
    def bubble_pressure(name, factor):
        energy = "-rho.sum() * np.log(1 - rho @ p.b) - (rho @ np.array([5.0, 6.0])) ** 2 / (1000 * T)"
        (tmp_path / name).write_text(TEMPLATE.format(f"return ({factor}) * ({energy})"))
        model = regress.model(f"{tmp_path / name}:Mine", ["methane", "ethane"])
        return model.calc("bubble-pressure", T=230, x=[0.2, 0.8])["P"]

    assert bubble_pressure("extreme.py", one) == pytest.approx(bubble_pressure("plain.py", "1"), rel=1e-10)
