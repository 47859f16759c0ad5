"""Grids of synthetic bubble points: 10 temperatures by 20 compositions."""

from dataclasses import dataclass

import numpy as np
from support import binary, solved, write_table

import regress


@dataclass(frozen=True)
class Workload:
    name: str
    type: str
    components: tuple
    T: tuple
    x: tuple
    kij: float

    @property
    def parameter(self):
        return f"kij[{','.join(self.components)}]"

    @property
    def model(self):
        return regress.model(self.type, self.components, {self.parameter: self.kij})

    def states(self, compositions=20):
        T, x = np.meshgrid(np.linspace(*self.T, 10), np.linspace(*self.x, compositions), indexing="ij")
        return solved(self.model, "bubble-pressure", T=T.ravel(), x=binary(x.ravel()))

    def phases(self):
        """T, P, and the densities of both phases at each point: a peer's warm start."""
        states = self.states()
        x, y = (np.array([states[f"{phase}[{name}]"] for name in self.components]) for phase in "xy")
        return states["T"], states["P"], (x * states["rho_liquid"]).T.copy(), (y * states["rho_vapor"]).T.copy()

    def problem(self, folder, compositions=20):
        states, stem = self.states(compositions), folder / f"{self.name}-{compositions}"
        first = f"x[{self.components[0]}]"
        write_table(
            f"{stem}.csv", "vle", self.components, {"T [K]": states["T"], "P [Pa]": states["P"], first: states[first]}
        )
        stem.with_suffix(".toml").write_text(
            f"[model]\ntype = '{self.type}'\ncomponents = {list(self.components)}\n"
            f"[parameters]\n'{self.parameter}' = {{ value = {self.kij} }}\n"
            f"[[data]]\nfile = '{stem.name}.csv'\nresidual = 'bubble-pressure'\n[confidence]\nscale = 'none'\n"
        )
        return regress.load(stem.with_suffix(".toml"), folder / "bench.db")


W1 = Workload("W1", "peng-robinson", ("methane", "carbon dioxide"), (230, 280), (0.01, 0.2), 0.1)
W2 = Workload("W2", "pc-saft", ("methane", "butane"), (250, 360), (0.02, 0.4), 0.022)
