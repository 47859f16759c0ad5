"""A kind of measurement with its own column, property and figure, all in one file: second virial coefficients."""

from dataclasses import replace

import numpy as np

from regress.data.table_kind import Column, Sign
from regress.equilibrium.properties import DENSITY
from regress.equilibrium.property import Output, Property
from regress.equilibrium.solution import Conditions
from regress.equilibrium.solvers import create_solver
from regress.equilibrium.state_results import solver_outputs
from regress.models.constants import R
from regress.observables.kind import Kind
from regress.observables.request import Request, percent
from regress.observables.rows import Rows
from regress.report.strip import Strip
from regress.subjects.subject import Subject

LOW_PRESSURE = 100.0  # Pa


class SecondVirial:
    """B is the limit at low pressure of v - R T / P, so any model that has a density gives it."""

    labels = ("B2",)

    def __init__(self, density_solver, conditions):
        self._density_solver = density_solver
        self.conditions = conditions

    def solve(self, theta):
        found = self._density_solver.solve(theta)
        B = 1 / found["rho"] - R * self.conditions.given["T"] / LOW_PRESSURE
        gradient = -found.gradient("rho") / found["rho"] ** 2
        return replace(found, labels=self.labels, values=B[None], gradients=gradient[None])

    def select(self, points, conditions=None):
        conditions = conditions or self.conditions.select(points)
        return SecondVirial(self._density_solver.select(points, at_low_pressure(conditions)), conditions)

    def unstable(self):
        return self._density_solver.unstable()


def at_low_pressure(conditions):
    return Conditions({**conditions.given, "P": np.full(len(conditions), LOW_PRESSURE)})


def make_solver(model, prop, conditions, fitted):
    return SecondVirial(create_solver(model, DENSITY, at_low_pressure(conditions), fitted), conditions)


SECOND_VIRIAL = Property(
    "second-virial",
    inputs=("T", "x"),
    outputs=(Output("B2", "m3/mol"),),
    derived_solver=make_solver,
    at_state=solver_outputs,
    has_bands=True,
)


def plan(dataset, components, residual):
    rows = Rows(dataset, components)
    responses = [rows.response("B2", percent(1))]
    return [Request("second-virial", SECOND_VIRIAL, rows.having("Tx"), rows.conditions("Tx"), responses)]


def cautions(model, conditions):
    yield conditions.given["T"] > 390, "the toy distrusts hot gases"


def strips(plotted):
    def draw(axes):
        axes.set(xlabel="1000 K / T", ylabel="B / cm3/mol")
        comparison = plotted.comparison
        axes.plot(1000 / plotted.first.dataset.values["T"][comparison.row], 1e6 * comparison.calculated)

    return [Strip(plotted.mixture, [draw])]


VIRIAL = Kind(
    "virial",
    required=(("T",), ("B2",)),
    columns={"B2": Column("second virial coefficient", "m3/mol", positive=False)},
    recognised_by=(Sign(("B2",)),),
    residuals=("second-virial",),
    plan=plan,
    cautions=cautions,
    figure=strips,
)

SUBJECT = Subject(properties={SECOND_VIRIAL.name: SECOND_VIRIAL}, kinds=(VIRIAL,))
