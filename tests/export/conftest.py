import itertools

import pytest

import regress

FOUR = ["carbon dioxide", "methane", "butane", "ethane"]


@pytest.fixture
def export(workspace):
    """Exports any model with methane and ethane, as an evaluation against their rows. Returns the folder."""
    numbers = itertools.count()

    def write(model, target, **options):
        folder = workspace / f"{target}-{next(numbers)}"
        data = regress.Database().select(dataset="methane-ethane_may2015")
        regress.evaluate(model, data).export(target, folder, **options)
        return folder

    return write


@pytest.fixture
def four():
    """Makes a model of four components, with six different k_ij and constants that no package has built in."""

    def make(type, values=None, **options):
        pairs = itertools.combinations(FOUR, 2)
        kij = {f"kij[{a},{b}]": k for (a, b), k in zip(pairs, [0.1, 0.135, 0.12, 0.03, -0.02, 0.055], strict=True)}
        model = regress.model(type, FOUR, kij | (values or {}), **options)
        symbol = "epsilon_k" if "saft" in type else "Tc"
        return model.with_values({f"{symbol}[{name}]": 1.01 * model[f"{symbol}[{name}]"] for name in FOUR})

    return make
