"""A model hands a report the equations of the terms that it uses, and no others."""

import pytest

import regress

PAIR = ["carbon dioxide", "water"]
PC_SAFT = "PC-SAFT (Gross and Sadowski 2001)"


def printed(kind, components=PAIR, values=None, **options):
    """Return the lines of a model's equations, by their title."""
    model = regress.model(kind, components, values, **options)._inner
    return {part.title: part.lines for part in model.definition.printed_equations(model)}


@pytest.mark.parametrize(
    ("kind", "components", "values", "options", "titles"),
    [
        ("rk", PAIR, {}, {}, ["Redlich-Kwong", "Classical mixing"]),
        ("srk", PAIR, {"c[water]": 1e-6}, {}, ["Soave-Redlich-Kwong", "Classical mixing", "Volume shift"]),
        ("cpa", PAIR, {}, {"mixing": "huron-vidal"}, ["Cubic plus association", "Huron-Vidal mixing"]),
        ("peng-robinson", PAIR, {}, {"mixing": "wong-sandler"}, ["Peng-Robinson", "Wong-Sandler mixing", "NRTL"]),
        ("nrtl", PAIR, {}, {}, ["NRTL", "Ideal vapour"]),
        ("pcp-saft", ["methane"], {}, {}, [PC_SAFT]),
        ("pcp-saft", PAIR, {}, {}, [PC_SAFT, "Association", "Polar terms (Gross and Vrabec)"]),
    ],
)
def test_the_terms_in_use_are_printed(kind, components, values, options, titles):
    assert list(printed(kind, components, values, **options)) == titles


def test_each_family_is_printed_with_its_published_constants():
    assert "0.42748… α (R T_c)²/P_c,  b_i = 0.08664…" in printed("srk")["Soave-Redlich-Kwong"][1]
    assert "0.45724… α (R T_c)²/P_c,  b_i = 0.07780…" in printed("peng-robinson")["Peng-Robinson"][1]


def test_the_slope_for_heavy_components_is_printed_only_with_the_alpha_of_1978():
    original = printed("peng-robinson")["Peng-Robinson"]
    *common, added = printed("peng-robinson", alpha="1978")["Peng-Robinson"]
    assert tuple(common) == original
    assert added.startswith("for ω > 0.491")
