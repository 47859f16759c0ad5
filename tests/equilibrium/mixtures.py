"""Peng-Robinson and NRTL mixtures whose constants do not depend on any table."""

import itertools

import regress

CONSTANTS = {
    "helium": (5.1953, 0.22832e6, -0.3836),
    "hydrogen": (33.145, 1.2964e6, -0.219),
    "nitrogen": (126.192, 3.3958e6, 0.0372),
    "methane": (190.564, 4.599e6, 0.011),
    "CO2": (304.13, 7.3773e6, 0.22394),
    "ethane": (305.32, 4.872e6, 0.099),
    "propane": (369.83, 4.248e6, 0.152),
    "hexane": (507.6, 3.025e6, 0.301),
    "toluene": (591.75, 4.108e6, 0.264),
    "water": (647.096, 22.064e6, 0.3443),
    "hexadecane": (723.0, 1.4e6, 0.718),
}
"""Tc in K, Pc in Pa and the acentric factor."""
WATER_KIJ = 0.48
ANTOINE = {"benzene": (20.7936, -2788.51, -52.36), "water": (23.1964, -3816.44, -46.13)}


def peng_robinson(names, kij=None):
    """Make a model. `kij` is by pairs such as "CO2,water". Others are WATER_KIJ with water, and else zero."""
    values = {}
    for name in names:
        values |= dict(zip((f"Tc[{name}]", f"Pc[{name}]", f"omega[{name}]"), CONSTANTS[name], strict=True))
    given = {frozenset(pair.split(",")): value for pair, value in (kij or {}).items()}
    for pair in itertools.combinations(names, 2):
        values[f"kij[{','.join(pair)}]"] = given.get(frozenset(pair), WATER_KIJ if "water" in pair else 0.0)
    return regress.model("peng-robinson", list(names), values)


def benzene_water(A12=1100.0, A21=1700.0):
    """Make an NRTL model with a heteroazeotrope."""
    values = {"A[benzene,water]": A12, "A[water,benzene]": A21, "alpha[benzene,water]": 0.2}
    for name, coefficients in ANTOINE.items():
        values |= {f"psat{i}[{name}]": value for i, value in enumerate((*coefficients, 0, 0, 0), start=1)}
    return regress.model("nrtl", list(ANTOINE), values)
