"""The fit of the halides' osmotic coefficients, against the same fit with NeqSim's electrolyte model and SciPy."""

import itertools
import tempfile
import time
from pathlib import Path

import numpy as np
from common import seconds
from neqsim import jneqsim
from scipy.optimize import least_squares
from support import ROOT

import regress
from regress.equilibrium.aqueous_amounts import WATER_PER_KG
from regress.fitting.optimise import optimise
from regress.models.constants import ATMOSPHERE

BAR = 1e5
DIFFERENCE = 1e-5  # the relative step of finite differences
# NeqSim's numbers for a mixing rule and for its phases.
CLASSICAL = 2
GAS = 0
LIQUID = 1


def fluid(model, species):
    """Make a NeqSim fluid with the model's ion diameters, since NeqSim's for Na+ does not go with its correlations."""
    system = jneqsim.thermo.system.SystemFurstElectrolyteEos(298.15, ATMOSPHERE / BAR)
    for name in species:
        system.addComponent(name, 1.0)
    for phase, (i, name) in itertools.product((GAS, LIQUID), enumerate(species)):
        if name[-1] in "+-":
            system.getPhase(phase).getComponent(i).setStokesCationicDiameter(model[f"d[{name}]"])
    system.setMixingRule(CLASSICAL)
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
            system = fluid(problem.model, ["water", *np.array(mixture.species)[counts > 0].tolist()])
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
    """Time the search for the six λ, without intervals, here and with NeqSim and SciPy."""
    spec = ROOT / "fits" / "halides-osmotic.toml"
    problem = regress.load(spec, db=database)
    aad = problem.fit().statistics["aad"]["phi"]
    own = seconds(lambda: optimise(problem._inner), rounds=3)

    residuals = neqsim_osmotic(problem)
    for _ in range(20):  # until Java has compiled it
        difference = abs(residuals(problem.start) - problem.residuals(problem.start)).mean()
    start = time.process_time()
    fit = least_squares(lambda factors: residuals(factors * problem.start), np.ones(6), diff_step=DIFFERENCE, ftol=1e-8)
    theirs = time.process_time() - start
    print(f"The halide fit: {own:.3f} s; NeqSim and SciPy {theirs:.1f} s: {theirs / own:.0f} times")
    print(f"    AAD {aad:.2f} and {abs(fit.fun).mean():.2f} %; at the start, phi differs by {difference:.2f} %")


def main():
    with tempfile.TemporaryDirectory() as folder:
        halides(Path(folder) / "regress.db")


if __name__ == "__main__":
    main()
