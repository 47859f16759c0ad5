"""Whether the intervals and bands with model error hold on real data, where the model is true, and what they cost.

Run with `python benchmarks/model_error.py [real] [true] [cost] [--data FOLDER…]`. The results are in
docs/methods/model-error.md.

The study on real data needs no known truth. Each system is fitted to each of its sources, and to the lower and the
upper half of each source. Two such parts agree if their values differ by less than the root sum of squares of their
half widths. A part's band for a new measurement should hold the rows of the other sources, or of the other half.
"""

import argparse
import contextlib
import itertools
import os
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import seconds
from common.real_systems import HALVES, ROOT, SYSTEMS, Part, System, fit_part, half_of, parts_of, sources_of
from support import DEMO, KIJ, binary, select_table, solved

import regress
from regress.confidence import catalogue
from regress.confidence.model_error import ModelError
from regress.confidence.prediction import predict
from regress.fitting.assessment import assess
from regress.fitting.problem import FitProblem
from regress.fitting.run_record import RunRecord
from regress.fitting.runner import Runner
from regress.fitting.solve import solve
from regress.report.document import with_estimates
from regress.runs.run import Run

STUDIES = ("real", "true", "cost")
FAMILIES = tuple(dict.fromkeys(system.family for system in SYSTEMS))
UNBUNDLED = [ROOT.parent / "shared" / folder for folder in ("validation", "measurements")]
TRUE_KIJ = 0.1
DESIGNS = (
    (1, 8, 0.2, 1, 0),
    (1, 30, 0.03, 1, 0),
    (3, 5, 0.2, 1, 0),
    (6, 8, 0.2, 1, 0),
    (6, 8, 0.2, 3, 0),
    (6, 8, 0.2, 3, 0.02),
    (6, 8, 0.2, 7, 0.02),
)
"""The synthetic experiments: isotherms, rows on each, the highest x, sources, and the spread of their scale errors."""


class Estimate(NamedTuple):
    """The first parameter of the fit to one part, with the half widths of its plain and its second interval."""

    part: Part
    value: float
    half_widths: np.ndarray


@dataclass
class Tally:
    """The outcomes in one family and half of the systems. Pairs of numbers are without and with model error."""

    fits: int = 0
    unusable: int = 0  # fits that did not converge or left a parameter undetermined, and say so
    too_few: int = 0
    without_band: int = 0  # held-out values that are unsolved, or of a quantity that the part did not measure
    interval_ratios: list[float] = field(default_factory=list)
    agree: dict[str, list[np.ndarray]] = field(default_factory=lambda: defaultdict(list))
    held: dict[str, list[np.ndarray]] = field(default_factory=lambda: defaultdict(list))
    band_ratios: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))


def held_out_bands(run: Run) -> tuple[np.ndarray, np.ndarray]:
    """Return the held-out values, and the ends of their bands without and with model error, shape (2, values, 2)."""
    measured = []
    bands: tuple[list, list] = ([], [])
    for group in run.assessment.problem.groups:
        for task in group.tasks if group.role == "predict" else ():
            measured += task.entries.measured.tolist()
            for found, wanted in zip(bands, (False, True), strict=True):
                predictor = run.with_model_error(wanted).predictor()
                predictor = replace(predictor, model=predictor.model.restricted(task.components))
                points = predict(predictor, task.property, task.conditions, None)["points"]
                for point, label in zip(task.entries.point, task.entries.label, strict=True):
                    found.append(points[point]["predictions"].get(label, [np.nan, np.nan]))
    return np.array(measured), np.array(bands).reshape(2, -1, 2)


def add_fit(tally: Tally, part: Part, run: Run) -> Estimate | None:
    """Count the held-out values that the bands of one fit hold, and return its estimate if it has a usable one."""
    tally.fits += 1
    if not (run.converged and np.isfinite(run.reported().stderr).all()):
        tally.unusable += 1
        return None
    measured, bands = held_out_bands(run)
    has_band = np.isfinite(bands[0]).all(axis=1)
    tally.without_band += int((~has_band).sum())
    low, high = np.moveaxis(bands[:, has_band], 2, 0)
    split = "halves" if part.half else "sources"
    tally.held[split] += list(((low <= measured[has_band]) & (measured[has_band] <= high)).T)
    tally.band_ratios[split] += list((high - low)[1] / (high - low)[0])

    entry = next(iter(run.record.parameters.values()))
    tally.too_few += entry.interval_with_model_error is None
    half_widths = (
        np.ptp(np.array([entry.interval, entry.interval_with_model_error or entry.interval], float), axis=1) / 2
    )
    if not np.isfinite(half_widths).all():
        return None  # An open interval agrees with anything.
    tally.interval_ratios.append(half_widths[1] / half_widths[0])
    return Estimate(part, entry.value, half_widths)


def add_system(tally: Tally, system: System, folders: list[Path]) -> None:
    """Fit every part of a system, and compare the disjoint ones."""
    estimates = []
    for part in parts_of(system, sources_of(system, folders, regress.Database())):
        try:
            estimate = add_fit(tally, part, fit_part(system, part)._run)
        except regress.SolveError:
            tally.fits += 1
            tally.unusable += 1
        else:
            estimates += [estimate] if estimate else []
    for one, other in itertools.combinations(estimates, 2):
        agree = abs(one.value - other.value) < np.hypot(one.half_widths, other.half_widths)
        if not one.part.half and not other.part.half:
            tally.agree["sources"].append(agree)
        elif one.part.half and other.part.half and one.part.table == other.part.table:
            tally.agree["halves"].append(agree)


def print_tally(title: str, tally: Tally) -> None:
    """Print the shares that agree and that are held, each without and then with model error."""
    print(
        f"{title}: {tally.fits} fits, of which {tally.unusable} unusable and {tally.too_few} too few to tell; "
        f"{tally.without_band} held-out values without a band"
    )
    if tally.interval_ratios:
        print(f"    the second interval is {statistics.median(tally.interval_ratios):.2f} times as wide, in the median")
    for name, splits in (("sources", ["sources"]), ("halves", ["halves"]), ("both", ["sources", "halves"])):
        agree = np.reshape([each for split in splits for each in tally.agree[split]], (-1, 2)).sum(axis=0)
        pairs = sum(len(tally.agree[split]) for split in splits)
        held = [each for split in splits for each in tally.held[split]]
        if held:
            plain, second = 100 * np.mean(held, axis=0)
            ratio = statistics.median(each for split in splits for each in tally.band_ratios[split])
            print(
                f"    {name:8} agree {agree[0]:.0f} -> {agree[1]:.0f} of {pairs};  bands hold {plain:.1f} -> "
                f"{second:.1f} % of {len(held)}, at {ratio:.2f} times the width",
                flush=True,
            )


def real_data(folders: list[Path], halves: list[str], families: list[str]) -> None:
    """Run the study on real data, with the tables of these folders and the bundled ones."""
    print(f"Tables from {', '.join(str(folder) for folder in folders) or 'nowhere else'}, and the bundled ones")
    for half, family in itertools.product(halves, families):
        tally = Tally()
        for system in SYSTEMS:
            if system.family == family and half_of(system) == half:
                add_system(tally, system, [*folders, ROOT / "datasets"])
        print_tally(f"{family}, {half}", tally)


def synthetic_rows(
    temperatures: int, compositions: int, highest_x: float = 0.2
) -> tuple[regress.Model, regress.Selection]:
    """Return Peng-Robinson for methane + CO2, and a grid of the bubble pressures that it calculates."""
    model = regress.model("peng-robinson", ["methane", "carbon dioxide"], {KIJ: TRUE_KIJ})
    grids = np.meshgrid(np.linspace(230, 270, temperatures), np.linspace(0.02, highest_x, compositions))
    T, x = (grid.ravel() for grid in grids)
    P = solved(model, "bubble-pressure", T=T, x=binary(x))["P"]
    columns = {"T [K]": T, "x[methane]": x, "P [Pa]": P}
    return model, select_table(f"synthetic-{temperatures}-{compositions}-{highest_x}", "vle", model.components, columns)


def with_errors(exact: regress.Selection, errors: np.ndarray, sources: np.ndarray) -> regress.Selection:
    """Return a copy of synthetic rows with these relative errors in P, as if from these numbered sources."""
    copy = exact[:]
    (dataset,) = copy.datasets
    dataset.values["P"] = dataset.values["P"] * (1 + errors)
    dataset.text["source"] = np.array([f"synthetic {source}" for source in sources], object)
    return copy


def refitted(template: Run, rows: regress.Selection) -> RunRecord:
    """Fit other rows as a run has fitted its own, and return just the intervals. Nothing is checked or stored."""
    old = template.assessment.problem
    problem = FitProblem(old.model, [replace(old.queries[0], datasets=rows.datasets)], old.variables)
    settings = template.context.spec
    assessment = assess(problem, solve(problem, settings.fit, Runner()).optimum.values, len(problem.names))
    estimate = catalogue.estimate(assessment, settings.confidence, Runner())
    record = with_estimates(template.record, estimate, {})
    return ModelError.of(assessment, converged=True, wanted=True).added_to(record, estimate)[0]


def true_model(experiments: int) -> None:
    """Fit synthetic experiments, in which the model is right, and count the intervals that cover the true k_ij."""
    random = np.random.default_rng(1)
    print(f"The model is true: {experiments} experiments each, with 1 % noise")
    for temperatures, compositions, highest_x, sources, offset in DESIGNS:
        model, exact = synthetic_rows(temperatures, compositions, highest_x)
        template = regress.fit(model, exact, [KIJ], uncertainty={"P": "1%"})._run
        source = np.arange(len(exact)) % sources
        outcomes = []
        for _ in range(experiments):
            errors = 0.01 * random.standard_normal(len(exact)) + offset * random.standard_normal(sources)[source]
            document = refitted(template, with_errors(exact, errors, source)).to_json()
            entry = document["parameters"][KIJ]
            low, high = np.transpose([entry["interval"], entry["interval_with_model_error"]])
            covered = (low <= TRUE_KIJ) & (high >= TRUE_KIJ)
            outcomes.append([*covered, document["model_error"]["trend"], (high - low)[1] / (high - low)[0]])
        plain, second, trends, _ = 100 * np.mean(outcomes, axis=0)
        print(
            f"    {len(exact):3} rows up to x = {highest_x}, {sources} sources offset by {100 * offset:g} %: cover "
            f"{plain:.1f} -> {second:.1f} % at {np.median(outcomes, axis=0)[-1]:.2f} times the width; "
            f"a trend in {trends:.1f} %",
            flush=True,
        )


def cost() -> None:
    """Time the estimate of model error for more and more rows, whose residuals have a trend."""
    print("Processor time of the model error, with the search for a further parameter")
    for temperatures in (2, 20, 200):
        model, exact = synthetic_rows(temperatures, 100)
        T = exact.datasets[0].values["T"]
        errors = 0.01 * np.random.default_rng(1).standard_normal(len(T)) + 0.001 * (T - 250)
        run = regress.fit(model, with_errors(exact, errors, np.zeros(len(T), int)), [KIJ])._run

        def estimate(run: Run = run) -> None:
            ModelError.of(run.assessment, converged=True, wanted=True).added_to(run.record, run.reported())

        print(f"    {len(T):6} rows: {1000 * seconds(estimate, rounds=3):.0f} ms", flush=True)


def demo() -> None:
    """Time the command of the demo with and without model error, each in new processes."""
    command = [
        sys.executable,
        "-c",
        "import sys; from regress.cli.main import main; sys.exit(main())",
        "fit",
        str(DEMO),
    ]
    times: dict[bool, list[float]] = {True: [], False: []}
    for _, wanted in itertools.product(range(3), times):
        before = os.times()
        subprocess.run(command if wanted else [*command, "--no-model-error"], check=True, capture_output=True)
        after = os.times()
        times[wanted].append(
            after.children_user + after.children_system - before.children_user - before.children_system
        )
    without, second = (statistics.median(times[wanted]) for wanted in (False, True))
    print(f"    the demo: {without:.2f} s without, and {second:.2f} s with ({100 * (second / without - 1):+.0f} %)")


def main() -> None:
    """Run the studies that the command line names."""
    parser = argparse.ArgumentParser()
    parser.add_argument("studies", nargs="*", help=f"of {', '.join(STUDIES)} (default: all)")
    parser.add_argument("--data", type=Path, nargs="*", default=UNBUNDLED, help="folders of further tables, by kind")
    parser.add_argument("--half", choices=HALVES, nargs="+", default=HALVES, help="only these systems")
    parser.add_argument("--family", choices=FAMILIES, nargs="+", default=FAMILIES, help="only these systems")
    parser.add_argument("--experiments", type=int, default=200)
    arguments = parser.parse_args()
    studies = arguments.studies or STUDIES
    folders = [folder.resolve() for folder in arguments.data if folder.is_dir()]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ.pop("REGRESS_DB", None)
        if "real" in studies:
            real_data(folders, arguments.half, arguments.family)
        if "true" in studies:
            true_model(arguments.experiments)
        if "cost" in studies:
            cost()
            demo()


if __name__ == "__main__":
    main()
