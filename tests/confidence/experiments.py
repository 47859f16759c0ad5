"""Synthetic experiments of known truth, for counting how often intervals cover it. A case is one entry of CASES."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from confidence.line import Banana
from support import binary, solved

import regress
from regress.confidence.catalogue import METHODS
from regress.confidence.fallback import with_sound_intervals
from regress.confidence.prediction import predict
from regress.confidence.predictor import Predictor
from regress.confidence.sources import disagreement
from regress.data.dataset import Dataset
from regress.equilibrium.solution import Conditions, by_label
from regress.fitting.assessment import assess
from regress.fitting.optimise import optimise
from regress.fitting.problem import FitProblem
from regress.fitting.refit import Refits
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


class Outcome(NamedTuple):
    """What one method gave in one experiment.

    `covered` says for each parameter whether the reported interval holds the truth, and `bands_covered` the same for
    each band. Those that end in `alone` are without the help of the profile. `failed` is the share of the refits.
    `offsets_found` says whether the test of the sources finds them offset from each other.
    """

    covered: np.ndarray
    covered_alone: np.ndarray
    bands_covered: np.ndarray
    bands_covered_alone: np.ndarray
    gave_way: bool
    disclaimed: bool
    failed: float
    interval: np.ndarray
    offsets_found: bool


@dataclass(frozen=True)
class Case:
    """A kind of synthetic experiment, and the methods to try on it.

    `truth` has the parameters that make the data and are fitted. `noise` is the relative standard deviation of each
    response, and `blur` the absolute one of a condition. Both are stated with the data. `offsets` is the relative
    standard deviation of each laboratory's scale error, which is not stated. `bands` has the conditions at which the
    confidence bands of the responses are tested. `confidence` has any settings that are not the default ones.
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
    confidence: dict = field(default_factory=dict)
    bands: dict = field(default_factory=dict)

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

    @cached_property
    def true_band_values(self):
        """The true value of each quantity whose band is tested, at each of its states."""
        if not self.bands:
            return np.zeros(0)
        states = solved(self.true_model, self.property, **self.bands)
        assert not states["status"].any()
        return np.concatenate([states[key] for key in self.noise])

    def run(self, number):
        """Make and fit the experiment with this number, and return the `Outcome` of each method.

        Fits start from the truth, so this judges the intervals and not the search.
        """
        datasets = self.datasets(np.random.default_rng([7, number]))
        model = self.true_model._inner
        variables = variables_of(model, dict.fromkeys(self.truth, Setting()))
        truth = np.array(list(self.truth.values()))
        fits = {}
        offsets_found = {}
        outcomes = {}
        for name, method in self.methods.items():
            key = repr(method.query)
            if key not in fits:
                problem = FitProblem(model, [DataQuery(datasets, catalogue.kinds(), **method.query)], variables)
                fits[key] = assess(problem, _optimum(problem), len(truth))
                offsets_found[key] = bool(disagreement(fits[key]).offsets)
            settings = ConfidenceSection(seed=number, **self.confidence, **method.confidence)
            found = METHODS[settings.method](fits[key], settings, _LargeBatches())
            sound = with_sound_intervals(fits[key], found, settings, Runner())
            attempts = 2 * len(truth) if found.samples is None else settings.samples
            unconverged = found.details.get("converged") is False
            gave_way = "gave_way_to" in sound.details
            bands = self._bands_hold(fits[key], sound)
            alone = bands if sound.region is None else self._bands_hold(fits[key], replace(sound, region=None))
            outcomes[name] = Outcome(
                covered=_holds(sound.interval, truth),
                covered_alone=_holds(found.interval, truth),
                bands_covered=bands,
                bands_covered_alone=alone,
                gave_way=gave_way,
                disclaimed=unconverged or ("misleading" in sound.details and not gave_way),
                failed=1.0 if unconverged else found.failed / attempts,
                interval=sound.interval,
                offsets_found=offsets_found[key],
            )
        return outcomes

    def _bands_hold(self, assessment, estimate):
        """Return whether each 95 % confidence band holds the true value."""
        if not self.bands:
            return np.zeros(0, bool)
        problem = assessment.problem
        predictor = Predictor(problem.model_at(assessment.values, "fitted"), problem.fitted, estimate, {}, np.inf)
        prop = catalogue.properties()[self.property]
        points = predict(predictor, prop, Conditions(self.bands), list(self.noise))["points"]
        ends = np.array([point["intervals"][key] for key in self.noise for point in points])
        return _holds(ends, self.true_band_values)


class _LargeBatches(Runner):
    """Makes all the refits of a method at once, which is quicker in one process and gives the same samples."""

    def pieces(self, title, job, count, size, identity):
        return super().pieces(title, job, count, count if size > 1 else 1, identity)


def _optimum(problem):
    """Fit a problem. One parameter needs only a plain descent, which halves the time of an experiment."""
    if len(problem.start) > 1:
        return optimise(problem).values
    found = Refits(problem, problem.start).run(problem.start[None])
    assert found.converged.all()
    return found.values[0]


def _holds(interval, truth):
    """Return whether each row of two ends holds its true value."""
    return (interval[:, 0] <= truth) & (truth <= interval[:, 1])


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
_IONIC = {
    "model": {"type": "e-scrk", "components": ["water", "NaCl"]},
    "truth": {"W[Na+,water]": 2.6e-4, "W[Na+,Cl-]": -1.9e-4},
    "kind": "osmotic",
    "property": "activity",
    "given": {"T": np.full(32, 298.15), "m": np.array([np.zeros(32), np.linspace(0.2, 6, 32)])},
    "noise": {"phi": 0.005},
    "bands": {"T": np.array([298.15, 298.15, 373.15]), "m": np.array([[0.0, 0, 0], [3, 9, 3]])},
}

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
        bands={"T": np.array([380.0, 500]), "P": np.array([1e7, 3e7])},
        methods=EVERY_METHOD,
    ),
    "nrtl": Case(
        "NRTL with a free alpha, 16 bubble pressures of ethanol + water with 0.5 % noise",
        model={"type": "nrtl", "components": ["ethanol", "water"]},
        truth={"A[ethanol,water]": -50.0, "A[water,ethanol]": 680.0, "alpha[ethanol,water]": 0.3},
        kind="vle",
        property="bubble-pressure",
        given={"T": np.full(16, 350.0), "x": binary(np.linspace(0.05, 0.95, 16))},
        noise={"P": 0.005},
        methods=EVERY_METHOD,
        bands={"T": np.array([350.0, 350, 300]), "x": binary(np.array([0.5, 0.01, 0.1]))},
    ),
    "ionic": Case(
        "e-ScRK, the two W of NaCl, 32 osmotic coefficients with 0.5 % noise", **_IONIC, methods=EVERY_METHOD
    ),
    "ionic-offsets": Case(
        "the two W of NaCl, with a 1 % scale error in each of eight laboratories",
        **_IONIC,
        offsets=0.01,
        methods={BY_SOURCE: EVERY_METHOD[BY_SOURCE]},
    ),
    "banana": Case(
        "P = a + 2 b² + b (T - 300 K), 24 values with 1 % noise; the truth is where a turns back along the valley",
        model={"type": Banana, "components": ["argon"]},
        truth={"a": 10.0, "b": 0.0},
        kind="vapor_pressure",
        property="saturation",
        given={"T": np.linspace(299.8, 300.2, 24)},
        noise={"P": 0.01},
        methods=EVERY_METHOD,
        bands={"T": np.array([300.0, 301])},
    ),
}


def coverage(experiments, method):
    """Return an `Outcome` of shares, from what `Case.run` gave for each experiment.

    The reported intervals are judged only in the experiments where the method does not disclaim them.
    """
    outcomes = [experiment[method] for experiment in experiments]
    shares = Outcome(*(np.mean(column, axis=0) for column in zip(*outcomes, strict=True)))
    claimed = [outcome for outcome in outcomes if not outcome.disclaimed]
    return shares._replace(
        covered=np.mean([outcome.covered for outcome in claimed], axis=0),
        bands_covered=np.mean([outcome.bands_covered for outcome in claimed], axis=0),
    )
