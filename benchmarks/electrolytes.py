"""The halide fit, and the residuals and Jacobian of carbon dioxide in MDEA, against NeqSim's electrolyte model.

NeqSim's own reactive bubble point does not converge on these rows, so its fugacities are driven by the short, warm
iteration here.
"""

import itertools
import tempfile
import time
from pathlib import Path

import numpy as np
from common import seconds
from neqsim import jneqsim
from scipy.optimize import brentq, least_squares
from support import ROOT

import regress
from regress.equilibrium.aqueous_amounts import WATER_PER_KG
from regress.models.constants import ATMOSPHERE

BAR = 1e5
DIFFERENCE = 1e-5  # the relative step of finite differences
# NeqSim's numbers for its mixing rules and phases.
CLASSICAL = 2
HURON_VIDAL = 4
GAS = 0
LIQUID = 1
NAMES = {"carbon dioxide": "CO2", "MDEAH+": "MDEA+"}


def fluid(model, species, rule):
    """Make a NeqSim fluid with the model's ion diameters, since NeqSim's for Na+ does not go with its correlations."""
    system = jneqsim.thermo.system.SystemFurstElectrolyteEos(298.15, ATMOSPHERE / BAR)
    for name in species:
        system.addComponent(NAMES.get(name, name), 1.0)
    for phase, (i, name) in itertools.product((GAS, LIQUID), enumerate(species)):
        if name[-1] in "+-":
            system.getPhase(phase).getComponent(i).setStokesCationicDiameter(model[f"d[{name}]"])
    system.setMixingRule(rule)
    return system


def fitted_rows(problem):
    """Return the datasets that a problem fits."""
    return [group.dataset for group in problem._inner.groups if group.role == "fit"]


def neqsim_osmotic(problem):
    """Return NeqSim's residuals of the osmotic coefficients, as a function of the six λ."""
    mixture = problem.model._inner.definition.mixture
    salts = []
    for dataset in fitted_rows(problem):
        for salt in dict.fromkeys(dataset.text["salt"]):
            counts = mixture.feed[problem.model.components.index(salt)]
            rows = dataset.text["salt"] == salt
            system = fluid(problem.model, ["water", *np.array(mixture.species)[counts > 0].tolist()], CLASSICAL)
            amounts = [[WATER_PER_KG, *(m * counts[counts > 0])] for m in dataset.values[f"m[{salt}]"][rows]]
            salts.append((system, amounts, dataset.values["phi"][rows]))

    def residuals(lambdas):
        for i, value in enumerate(lambdas):
            jneqsim.thermo.util.constants.FurstElectrolyteConstants.setFurstParam(i, value)
        found = []
        for system, amounts, measured in salts:
            liquid = system.getPhase(LIQUID)
            for ion in (1, 2):
                liquid.getComponent(ion).initFurstParam()
            liquid.reInitFurstParam()
            for row, phi in zip(amounts, measured, strict=True):
                system.setMolarComposition(row)
                system.init(0)
                system.init(1, LIQUID)
                found.append(100 * (system.getPhase(LIQUID).getOsmoticCoefficientOfWater() / phi - 1))
        return np.array(found)

    return residuals


def halides(database):
    """Time the whole fit of the six λ, here and with NeqSim and SciPy."""
    spec = ROOT / "fits" / "halides-osmotic.toml"
    problem = regress.load(spec, db=database)
    start = time.process_time()
    aad = problem.fit().statistics["aad"]["phi"]
    first = time.process_time() - start
    own = seconds(problem.fit, rounds=3)

    residuals = neqsim_osmotic(problem)
    for _ in range(20):  # until Java has compiled it
        difference = abs(residuals(problem.start) - problem.residuals(problem.start)).mean()
    start = time.process_time()
    fit = least_squares(lambda factors: residuals(factors * problem.start), np.ones(6), diff_step=DIFFERENCE, ftol=1e-8)
    theirs = time.process_time() - start
    print(f"The halide fit: {own:.3f} s, or {first:.1f} s the first time, with imports and compilation")
    print(f"    NeqSim and SciPy {theirs:.1f} s: {theirs / own:.0f} times, or {theirs / first:.0f}")
    print(f"    AAD {aad:.2f} and {abs(fit.fun).mean():.2f} %; at the start, phi differs by {difference:.2f} %")


class NeqSimAmine:
    """Bubble points with Solbraa's one reaction, each starting from its last solution."""

    SPECIES = ("carbon dioxide", "MDEA", "water", "MDEAH+", "HCO3-")
    REACTION = np.array([-1, -1, -1, 1, 1])

    def __init__(self, model, datasets):
        self.liquid = fluid(model, self.SPECIES, HURON_VIDAL)
        self.gas = fluid(model, self.SPECIES[:3], HURON_VIDAL)
        for system, phase in itertools.product((self.liquid, self.gas), (GAS, LIQUID)):
            self._set_pairs(system.getPhase(phase), model)
        columns = ("T", "m[carbon dioxide]", "m[MDEA]")
        T, gas, amine = (np.concatenate([dataset.values[name] for dataset in datasets]) for name in columns)
        self.T = T
        self.feeds = np.array([gas + 1e-9, amine, WATER_PER_KG + 0 * T, 0 * T, 0 * T]).T
        self.ln_K = model["C1[absorption]"] + model["C2[absorption]"] / T + model["C3[absorption]"] * np.log(T)
        self.extents = 0.9 * self.feeds[:, :2].min(1)
        self.p = np.full((len(T), 3), 1e4)

    def _set_pairs(self, phase, model):
        """Give a NeqSim phase the model's binary parameters of the molecules."""
        rule = phase.getMixingRule()
        for (i, a), (j, b) in itertools.permutations(enumerate(self.SPECIES[: phase.getNumberOfComponents()]), 2):
            molecular = max(i, j) < 3
            with_nrtl = molecular and "water" in (a, b)
            rule.setClassicOrHV(i, j, "HV" if with_nrtl else "Classic")
            rule.setBinaryInteractionParameter(i, j, model[f"kij[{a},{b}]"] if molecular else 0.0)
            rule.setHValphaParameter(i, j, model[f"alpha[{a},{b}]"] if with_nrtl else 0.0)
            if with_nrtl:
                rule.setHVDijParameter(i, j, model[f"A[{a},{b}]"])
                rule.setHVDijTParameter(i, j, model[f"B[{a},{b}]"])

    def _ln_phi(self, system, phase, T, P, amounts):
        """Return the logarithms of NeqSim's fugacity coefficients in one phase."""
        system.setTemperature(T)
        system.setPressure(P / BAR)
        system.setMolarComposition(amounts.tolist())
        system.init(0)
        system.init(1, phase)
        state = system.getPhase(phase)
        return np.log([state.getComponent(i).getFugacityCoefficient() for i in range(len(amounts))])

    def _bubble(self, row):
        """Return one row's bubble pressure, by successive substitution in the extent and the partial pressures."""
        T = self.T[row]
        feed = self.feeds[row]
        pure = np.eye(5) + 1e-12
        for _ in range(200):
            P = self.p[row].sum()
            m = feed + self.extents[row] * self.REACTION
            ln_phi = self._ln_phi(self.liquid, LIQUID, T, P, m)
            reference = self._ln_phi(self.liquid, LIQUID, T, P, pure[2])
            reference[1] = self._ln_phi(self.liquid, LIQUID, T, P, pure[1])[1]
            goal = self.ln_K[row] - self.REACTION @ (ln_phi - reference) - np.log(m.sum())
            most = feed[:2].min()
            self.extents[row] = most * brentq(
                lambda share, goal=goal, most=most: self.REACTION @ np.log(feed + share * most * self.REACTION) - goal,
                1e-15,
                1 - 1e-15,
                xtol=1e-15,
            )
            m = feed + self.extents[row] * self.REACTION
            p = (m / m.sum() * np.exp(ln_phi) * P)[:3] / np.exp(self._ln_phi(self.gas, GAS, T, P, self.p[row] / P))
            change = abs(p - self.p[row]).sum() / P
            self.p[row] = p
            if change < 1e-7:
                return p.sum()
            if not p.sum() < 3e7:
                break
        self.extents[row] = 0.9 * most
        self.p[row] = 1e4
        return np.nan

    def pressures(self, W):
        """Return the bubble pressure of every row. `W` is of MDEAH+ with water, carbon dioxide, MDEA and HCO3-."""
        rule = self.liquid.getPhase(LIQUID).getElectrolyteMixingRule()
        for i, j in itertools.combinations(range(5), 2):
            rule.setWijParameter(i, j, 0.0)
        for other, value in zip((2, 0, 1, 4), W, strict=True):
            rule.setWijParameter(3, other, value)
        return np.array([self._bubble(row) for row in range(len(self.T))])


def amine(database):
    """Time one evaluation of the residuals and their Jacobian, here and with NeqSim."""
    problem = regress.load(ROOT / "fits" / "co2-mdea-solbraa.toml", db=database)
    datasets = fitted_rows(problem)
    values = itertools.cycle([1.001 * problem.start, problem.start])
    own = seconds(lambda: problem.jacobian(next(values)))

    peer = NeqSimAmine(problem.model, datasets)
    P = peer.pressures(problem.start)
    points = problem.evaluate().points
    is_total = (points.quantity == "P").to_numpy()
    difference = np.nanmedian(abs(np.where(is_total, P, peer.p[:, 0]) / points.calculated - 1))
    steps = np.vstack([np.zeros(4), DIFFERENCE * np.eye(4)]) + 1
    theirs = seconds(lambda: [peer.pressures(W) for W in next(values) * steps], rounds=3)
    print(f"Carbon dioxide in MDEA, {len(P)} rows: residuals and Jacobian by four W {own * 1e3:.2f} ms")
    print(f"    NeqSim {theirs:.2f} s: {theirs / own:.0f} times")
    print(f"    it solves {np.isfinite(P).sum()} rows; the median difference in pressure is {100 * difference:.1f} %")

    full = regress.load(ROOT / "fits" / "co2-mdea-w.toml", db=database)
    best = full.fit().parameters.value.to_numpy()
    values = itertools.cycle([1.001 * best, best])
    print(f"    with four reactions and ten parameters {seconds(lambda: full.jacobian(next(values))) * 1e3:.2f} ms")


def main():
    with tempfile.TemporaryDirectory() as folder:
        database = Path(folder) / "regress.db"
        amine(database)
        halides(database)


if __name__ == "__main__":
    main()
