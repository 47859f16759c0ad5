"""The liquid film's coefficient on a basis of pressure, kg′, as a kind of measurement.

It is the slope of the flux against the solute's fugacity at the interface, at equilibrium with the bulk liquid. The
closure of `reactive_film.py` gives, with the same symbols,

    kg′ = kL/H + 1/(H/g + (df/db)/(kL √(D_b/D))).

The film coefficient without reaction, kL, is that of the apparatus, and so it comes with the data.
"""

from collections.abc import Sequence

import numpy as np

from regress.data.dataset import Dataset
from regress.engine.derivatives import gradient, independent
from regress.equilibrium.property import Output, Property
from regress.equilibrium.solution import Conditions, Solution, Status
from regress.errors import InputError, located
from regress.models.model import ParameterisedModel
from regress.observables.request import Request, percent
from regress.observables.rows import Rows
from regress.subjects.contactors import cautions, flux, limits, options, reactive_film
from regress.subjects.contactors.collocation import at_places
from regress.subjects.contactors.contactor import Contactor, Findings
from regress.subjects.contactors.equilibrium_series import EquilibriumSeries
from regress.subjects.contactors.local_model import LocalModel
from regress.subjects.contactors.phases import require_phases
from regress.subjects.contactors.stream_rows import solvent_composition, stated
from regress.subjects.contactors.streams import Roles
from regress.subjects.contactors.tabulated_solver import TabulatedSolver

SYMBOL = "kg_prime"
DEFAULT_UNCERTAINTY = percent(10)


class FilmAtEquilibrium(flux.FluxModel):
    """The equations of a liquid film near equilibrium. Their one output is kg′, in place of a flux."""

    temperature_levels = 1
    flux_count = 1
    sums = ()
    unknowns = (flux.BULK_COORDINATE,)
    is_general = True

    def profile_names(self, contactor: Contactor) -> tuple[str, ...]:
        """Return no names, as the film is at one place."""
        return ()

    def equations(
        self, local: LocalModel, equilibrium: EquilibriumSeries, sums: np.ndarray, unknowns: np.ndarray
    ) -> flux.LocalEquations:
        """Return the solute's balance in the bulk liquid, and kg′ in mol/(m² s Pa)."""
        s = local.entering_liquid()
        bulk, balance, _ = flux.bulk_at(equilibrium, s, unknowns[0], s.T)
        (coordinate,) = independent(unknowns)
        along_curve = equilibrium.liquid(coordinate, s.T)
        (f_by_coordinate,) = gradient(along_curve.f, [coordinate])
        (bound_by_coordinate,) = gradient(along_curve.bound, [coordinate])

        H = reactive_film.henry_constant(local, s, bulk.solubility)
        of_reaction = H / reactive_film.reactive_coefficient(local, s, bulk)
        of_diffusion = f_by_coordinate / (s.rho * bound_by_coordinate * reactive_film.bound_coefficient(local, s))
        return flux.LocalEquations([balance], [s.kL / H + 1 / (of_reaction + of_diffusion)], {})


FILM = FilmAtEquilibrium()


class FilmSolver(TabulatedSolver):
    """The `Solver` for kg′, at the conditions T, P, w, loading and kL."""

    labels = (SYMBOL,)

    def __init__(self, model: ParameterisedModel, conditions: Conditions, fitted: Sequence[str]) -> None:
        super().__init__(model, FILM, conditions, fitted)

    def solve(self, theta: np.ndarray) -> Solution:
        """Return kg′ of every liquid, with NaN where the thermodynamic model fails."""
        theta = self._update_tables(theta)
        runs = np.arange(len(self.conditions))
        batch = self._batch(runs, theta, 1, {})
        gradients = np.zeros(theta.shape)
        with np.errstate(all="ignore"):
            coefficients, derivatives, solved = at_places(batch, len(runs))
            values = np.where(solved, coefficients[:, 0, 0], np.nan)
            gradients[self._own] = derivatives[:, 0, 0, : len(self._own)].T
            if self._thermodynamic:
                gradients[self._thermodynamic] += self._thermodynamic_derivatives(batch, runs)[:, 0, 0].T
        status = np.where(solved, Status.SOLVED, Status.NOT_CONVERGED)
        return Solution.without_shortfall(self.labels, values[None], np.where(solved, gradients, 0)[None], status)

    def _stream_conditions(self, conditions: Conditions) -> Conditions:
        """Put the pure solute over the liquid. It only says how far the equilibrium is tabulated."""
        p = np.zeros(conditions.given["w"].shape)
        p[self._roles.solute] = conditions.given["P"]
        return Conditions({**conditions.given, "p": p}, {"counter": np.zeros(len(conditions))})


def _solver(model: ParameterisedModel, prop: Property, conditions: Conditions, fitted: Sequence[str]) -> FilmSolver:
    """Make the solver, or raise an InputError for a model or a liquid that it cannot serve."""
    check_films(model, conditions)
    return FilmSolver(model, conditions, fitted)


FILM_COEFFICIENT = Property(
    "film-coefficient",
    inputs=("T", "P", "w", "loading", "kL"),
    outputs=(Output(SYMBOL, "mol/s/Pa/m2"),),
    derived_solver=_solver,
)


def plan_films(dataset: Dataset, components: Sequence[str], residual: str | None = None) -> list[Request]:
    """Compare each kg′ with the model's, at the table's own kL or else at the one that its source calculated."""
    rows = Rows(dataset, components, ambient=True)
    with located(dataset.name):
        kL = stated(dataset, "kL")
        kL = np.where(np.isnan(kL), dataset.values_or_nan("calc_kL"), kL)
        if np.isnan(kL).all():
            raise InputError("kg_prime depends on the film coefficient without reaction; add a column kL [m/s]")
        given = {"T": rows.values["T"], "P": rows.values["P"], "kL": kL, **solvent_composition(rows)}
    usable = np.isfinite(np.vstack(list(given.values()))).all(0)
    response = rows.response(SYMBOL, DEFAULT_UNCERTAINTY)
    return [Request(rows.named("film coefficient"), FILM_COEFFICIENT, usable, Conditions(given), [response])]


def check_films(model: ParameterisedModel, conditions: Conditions, places: Sequence[str] = ()) -> None:
    """Raise an InputError unless the model can calculate kg′ of all these liquids."""
    if options.CONTACTOR_KEY not in model.options or not options.flux_model_of(model.options).is_general:
        raise InputError('kg_prime needs a film: give [model] contactor = "wetted-wall" and transfer = "reactive-film"')
    require_phases(model)
    amines = list(Roles.of(model).amines)
    if not amines:
        raise InputError(f"kg_prime is fitted for amines, but there is none in {', '.join(model.components)}")
    given = conditions.given
    findings = [
        (~(given["kL"] > 0), "kL must be positive"),
        (~(given["w"][amines].sum(0) > 0), "the amine's w or m is missing"),
        *limits.impossible_solvent(model, given),
    ]
    limits.refuse_first(iter(findings), places)


def film_cautions(model: ParameterisedModel, conditions: Conditions) -> Findings:
    """Yield the liquids that the correlations of their properties were not made for."""
    solver = FilmSolver(model, conditions, ())
    yield from cautions.rough_tables(solver)
    yield from cautions.unused_gas_in_liquid(model, conditions)
    liquid = solver.entering_liquid()
    states = {"T": liquid.T[:, None], "w": liquid.w[:, None], "loading": liquid.loading[:, None]}
    yield from cautions.outside_ranges(model, states, ignored=options.contactor_of(model.options).correlations)
    for sentence in cautions.constants_of_other_liquids(model):
        yield np.ones(len(conditions), bool), sentence
