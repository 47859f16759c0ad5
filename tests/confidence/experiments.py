"""Synthetic experiments of known truth, for counting how often intervals cover it. A case is one entry of CASES."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from support import binary, solved

import regress
from regress.confidence.catalogue import METHODS
from regress.confidence.sources import disagreement
from regress.data.dataset import Dataset
from regress.equilibrium.solution import by_label
from regress.fitting.assessment import assess
from regress.fitting.optimise import optimise
from regress.fitting.problem import FitProblem
from regress.fitting.runner import Runner
from regress.fitting.spec import ConfidenceSection
from regress.fitting.variables import Setting, variables_of
from regress.observables.query import DataQuery
from regress.runs import catalogue

LABORATORIES = 8
BY_SOURCE = "bootstrap by source"


@dataclass(frozen=True)
class Method:
    """A confidence method to try, as keys of `[confidence]` and of `[[data]]`."""

    confidence: dict
    query: dict = field(default_factory=dict)


EVERY_METHOD = {name: Method({"method": name}) for name in METHODS}
EVERY_METHOD[BY_SOURCE] = Method({"method": "bootstrap", "resample": "sources"})


@dataclass(frozen=True)
class Case:
    """A kind of synthetic experiment, and the methods to try on it.

    `truth` has the parameters that make the data and are fitted. `noise` is the relative standard deviation of each
    response, and `blur` the absolute one of a condition. Both are stated with the data. `offsets` is the relative
    standard deviation of each laboratory's scale error, which is not stated.
    """

    title: str
    model: dict
    truth: dict
    kind: str
    property: str
    given: dict
    noise: dict
    methods: dict
    blur: dict = field(default_factory=dict)
    offsets: float = 0.0
    samples: int = 1000

    @cached_property
    def true_model(self):
        return regress.model(**self.model, parameters=self.truth)

    @cached_property
    def exact(self):
        """The conditions and responses without any error, by label."""
        states = solved(self.true_model, self.property, **self.given)
        assert not states["status"].any()
        given = by_label(self.given, self.true_model.components)
        return {key: own for key, own in given.items() if own.any()} | {key: states[key] for key in self.noise}

    def datasets(self, random):
        """Make one experiment's noisy rows, and deal them out to the laboratories at random."""
        size = len(self.exact["T"])
        laboratory = random.permutation(size) % LABORATORIES
        stated = {key: share * self.exact[key] for key, share in self.noise.items()}
        stated |= {key: np.full(size, amount) for key, amount in self.blur.items()}
        values = {key: exact + stated.get(key, 0) * random.standard_normal(size) for key, exact in self.exact.items()}
        if "x" in self.given:
            del values[f"x[{self.true_model.components[-1]}]"]
        for key in self.noise:
            values[key] += self.offsets * random.standard_normal(LABORATORIES)[laboratory] * self.exact[key]
        components = tuple(self.true_model.components)
        whole = (Dataset(f"synthetic {i}", self.kind, components, values, stated) for i in range(LABORATORIES))
        return [dataset.take(laboratory == i) for i, dataset in enumerate(whole)]

    def run(self, number):
        """Make and fit the experiment with this number, and return its outcome and whether the fit warns of offsets.

        The outcome has a list for each method: whether it covers each parameter, and then its share of failed refits
        or unconverged chains. Fits start from the truth, so this judges the intervals and not the search.
        """
        datasets = self.datasets(np.random.default_rng([7, number]))
        model = self.true_model._inner
        variables = variables_of(model, dict.fromkeys(self.truth, Setting()))
        truth = list(self.truth.values())
        fits = {}
        outcome = {}
        for name, method in self.methods.items():
            key = repr(method.query)
            if key not in fits:
                problem = FitProblem(model, [DataQuery(datasets, catalogue.kinds(), **method.query)], variables)
                fits[key] = assess(problem, optimise(problem).values, len(truth))
            settings = ConfidenceSection(samples=self.samples, seed=number, scale="always", **method.confidence)
            found = METHODS[settings.method](fits[key], settings, Runner())
            attempts = 2 * len(truth) if found.samples is None else self.samples
            failed = 1.0 if found.details.get("converged") is False else found.failed / attempts
            covered = (found.interval[:, 0] <= truth) & (truth <= found.interval[:, 1])
            outcome[name] = [*covered, failed]
        return outcome, disagreement(next(iter(fits.values()))).significant


def _grid(first, second):
    """Return every combination of two axes, as two flat arrays."""
    return [axis.ravel() for axis in np.meshgrid(first, second)]


_T, _x = _grid(np.linspace(230, 270, 8), np.linspace(0.03, 0.17, 8))
_KIJ = {
    "model": {"type": "peng-robinson", "components": ["methane", "carbon dioxide"]},
    "truth": {"kij[methane,carbon dioxide]": 0.1},
    "kind": "vle",
    "property": "bubble-pressure",
    "given": {"T": _T, "x": binary(_x)},
    "noise": {"P": 0.01},
}
_HOT, _P = _grid(np.linspace(310, 450, 8), np.geomspace(2e6, 6e7, 5))

CASES = {
    "kij": Case("k_ij, 64 bubble pressures with 1 % noise", **_KIJ, methods=EVERY_METHOD),
    "offsets": Case(
        "k_ij, with a 2 % scale error in each of eight laboratories",
        **_KIJ,
        offsets=0.02,
        methods={name: EVERY_METHOD[name] for name in ("covariance", "bootstrap", BY_SOURCE)}
        | {'systematic = "2%"': Method({}, {"systematic": "2%"})},
    ),
    "inputs": Case(
        "k_ij, with errors of 0.2 K in T and 0.003 in x too",
        **_KIJ,
        blur={"T": 0.2, "x[methane]": 0.003},
        methods={name: EVERY_METHOD[name] for name in ("covariance", "monte-carlo")}
        | {"orthogonal": Method({}, {"residual": "orthogonal"})},
    ),
    "huron-vidal": Case(
        "Huron-Vidal, five parameters, 40 tie lines of carbon dioxide + water with 1 % noise in x and 2 % in y",
        model={"type": "scrk", "components": ["carbon dioxide", "water"], "mixing": "huron-vidal"},
        truth={
            "A[carbon dioxide,water]": 4280.0,
            "A[water,carbon dioxide]": -2137.0,
            "B[carbon dioxide,water]": -4.61,
            "B[water,carbon dioxide]": 3.14,
            "alpha[carbon dioxide,water]": 0.0646,
        },
        kind="solubility",
        property="tie-line",
        given={"T": _HOT, "P": _P},
        noise={"x[carbon dioxide]": 0.01, "y[water]": 0.02},
        methods=EVERY_METHOD,
        samples=400,
    ),
    "ionic": Case(
        "e-ScRK, the two W of NaCl, 32 osmotic coefficients with 0.5 % noise",
        model={"type": "e-scrk", "components": ["water", "NaCl"]},
        truth={"W[Na+,water]": 2.6e-4, "W[Na+,Cl-]": -1.9e-4},
        kind="osmotic",
        property="activity",
        given={"T": np.full(32, 298.15), "m": np.array([np.zeros(32), np.linspace(0.2, 6, 32)])},
        noise={"phi": 0.005},
        methods=EVERY_METHOD,
        samples=400,
    ),
}


def coverage(outcomes):
    """Return for each method the share of experiments that cover each parameter, then the mean share of failures."""
    return {name: np.mean([outcome[name] for outcome, _ in outcomes], axis=0) for name in outcomes[0][0]}
