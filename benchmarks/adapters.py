"""The native models against FeOs and NeqSim, and one k_ij fit through every adapter."""

import itertools
import tempfile
import time
from pathlib import Path
from unittest import mock

import feos
import numpy as np
from common import seconds
from common.workloads import Workload
from peers import feos_bubble
from support import DEMO, ROOT

import regress
from regress.adapters.neqsim import NeqSim
from regress.adapters.package_types import PACKAGE_TYPES

W3 = Workload("W3", "pc-saft", ("ethanol", "water"), (320, 400), (0.025, 0.975), -0.03)
HURON_VIDAL = ROOT / "fits" / "co2-water-hv.toml"
MOVE, DIFFERENCE = 0.002, 1e-6
SAFT = ("m", "sigma", "epsilon_k", "mu", "kappa_ab", "epsilon_k_ab", "na", "nb")


def retyped(spec, folder, kind):
    """The same spec with another type and nothing else changed."""
    lines = [f'type = "{kind}"' if line.startswith("type =") else line for line in spec.read_text().splitlines()]
    (path := folder / spec.name).write_text("\n".join(lines))
    return regress.load(path, folder / "bench.db")


def feos_routes():
    """P and dP/dk_ij at every point of W3, each from its last solution."""
    model, (T, P, liquid, vapor) = W3.model, W3.phases()
    x, y = (phase / phase.sum(1, keepdims=True) for phase in (liquid, vapor))
    fixed = {"mu": 0.0, "na": 1.0, "nb": 1.0}
    pure = [fixed[s] if s in fixed else model[f"{s}[{name}]"] for name in W3.components for s in SAFT]
    adapter = regress.model("feos:pc-saft", W3.components)._inner
    values = adapter.numbers()

    def batched(kij):
        table, states = np.tile([*pure, kij], (len(T), 1)), np.column_stack([T, x[:, 0], P])
        found = feos.Property.bubble_point_pressure_derivatives(
            feos.EquationOfStateAD.PcSaftFull, ["k_ij"], table, states
        )
        P[:] = found[0]
        return P.copy()

    def one_by_one(kij):
        for value in (kij + DIFFERENCE, kij):
            eos = adapter.definition.build(values, np.full((2, 2), value))
            for i in range(len(T)):
                P[i], y[i] = feos_bubble(eos, T[i], x[i], P[i], y[i], tolerance=None)
        return P.copy()

    return {"batched derivatives": batched, "bubble_point and a forward difference": one_by_one}


def evaluations(folder):
    def alternating(evaluate):
        values = itertools.cycle([W3.kij + MOVE, W3.kij])
        return seconds(lambda: evaluate(next(values)))

    problem, measured, moved = W3.problem(folder), W3.states()["P"], W3.kij + MOVE
    own = alternating(lambda kij: (problem.residuals([kij]), problem.jacobian([kij])))
    print(f"W3: residuals and Jacobian {own / 200 * 1e6:.2f} µs a point")
    for name, route in feos_routes().items():
        difference = abs(measured * (1 + problem.residuals([moved]) / 100) / route(moved) - 1).max()
        theirs = alternating(route)
        print(f"    FeOs, {name}: {theirs / 200 * 1e6:.0f} µs, {theirs / own:.0f} times; P differs by {difference:.0e}")


def same_fit(folder):
    print(f"{DEMO.name} with another type: k_ij, and its distance from the native value in per cent of the error")
    for kind in PACKAGE_TYPES:
        native, theirs = (
            retyped(DEMO, folder, each).fit(confidence="covariance").parameters.iloc[0]
            for each in (kind.partition(":")[2], kind)
        )
        distance = 100 * abs(theirs["value"] - native["value"]) / native["stderr"]
        print(f"    {kind:22} {theirs['value']:.7f} ± {theirs['stderr']:.5f}  {distance:.1e} %")


def huron_vidal(folder):
    def descent(kind):
        problem = retyped(HURON_VIDAL, folder, kind)
        start = time.process_time()
        result = problem.fit(confidence="covariance", starts=1)
        return time.process_time() - start, result

    def timed_flash(*arguments, flash=NeqSim.split):
        start = time.process_time()
        try:
            return flash(*arguments)
        finally:
            flashes.append(time.process_time() - start)

    cold, flashes = descent("scrk")[0], []
    own, native = sorted((descent("scrk") for _ in range(5)), key=lambda pair: pair[0])[2]
    warming = retyped(HURON_VIDAL, folder, "neqsim:scrk")
    for factor in np.linspace(0.99, 1.01, 10):
        warming.residuals(factor * native.parameters["value"])
    with mock.patch.object(NeqSim, "split", timed_flash):
        theirs, result = descent("neqsim:scrk")
    distance = (abs(result.parameters["value"] - native.parameters["value"]) / native.parameters["stderr"]).max()
    print(f"co2-water-hv.toml, one descent: {own:.2f} s, or {cold:.2f} s with compilation")
    print(f"    through NeqSim {theirs:.1f} s: {theirs / own:.0f} times, or {theirs / cold:.0f} times")
    print(f"    its {len(flashes)} flashes alone {sum(flashes):.1f} s: {sum(flashes) / own:.0f} times")
    print(f"    χ² {native.statistics['chi2']:.2f} and {result.statistics['chi2']:.2f}; converged: {result.converged}")
    print(f"    the parameters differ by at most {100 * distance:.1e} % of their standard errors")


def main():
    with tempfile.TemporaryDirectory() as name:
        evaluations(Path(name))
        huron_vidal(Path(name))
        same_fit(Path(name))


if __name__ == "__main__":
    main()
