"""The processor time of whole commands, beside the released version and beside scripts that use teqp.

Usage: python benchmarks/whole_commands.py [--fits NAME ...] [--rounds N] [--no-bytecode]

Every command is a new process. A *first run* has an empty cache folder and no database, and a *second run* follows it
in the same folder. Both versions are copied to a temporary folder and compiled to bytecode, as pip does when it
installs them. The released one is taken from the repository's history, and is left out if that is absent. The sides of
each ratio take turns, and the median of the rounds counts.

The exit code is 1 if two sides disagree on a result. A time that misses its target is only reported.
"""

import argparse
import compileall
import io
import json
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PEERS = ROOT / "benchmarks" / "peers"
RELEASE = "bf299a2"
FOLDERS = ("regress", "datasets", "fits", "models")

DEMO = "fits/methane-co2-kij.toml"
TABLE = ROOT / "datasets" / "vle" / "methane-co2_souza2020.csv"
COVARIANCE = ("fit", DEMO, "--confidence", "covariance", "--json")
REFITS = ("fit", DEMO, "--json")
BUBBLE_POINT = ("calc", DEMO, "bubble-pressure", "--T", "250", "--x", "0.02,0.98", "--json")
SLOW_FITS = (
    "co2-water-hv",
    "methane-water-hv",
    "co2-mdea-w",
    "halides-osmotic",
    "methane-co2-rg",
    "natural-gas-kij",
    "wetted-wall-water",
)

SAME_OPTIMUM = 0.01  # standard errors between two values of a parameter
SAME_SCATTER = 0.15  # between two standard errors from 1000 refits, each of which scatters by 2 %
SAME_PRESSURE = 1e-8  # relative


@dataclass(frozen=True)
class Timing:
    """The processor time of a command in s, its largest memory in MB, and what it printed."""

    seconds: float
    megabytes: float
    output: str

    @property
    def json(self):
        return json.loads(self.output)


def timed(command, folder=None, environment=None):
    """Run a command to its end. Its time is that of user and system, and includes its threads and child processes."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read().decode()}")
        megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        return Timing(usage.ru_utime + usage.ru_stime, megabytes, output.read().decode())


@dataclass(frozen=True)
class Version:
    """A copy of regress in `folder`, with a working folder and a cache folder of its own."""

    name: str
    folder: Path

    def run(self, *arguments):
        """Time a command, with whatever earlier ones have left in the database and the cache."""
        home = self.folder / "home"
        home.mkdir(exist_ok=True)
        environment = {name: value for name, value in os.environ.items() if not name.startswith("REGRESS_")}
        environment |= {"PYTHONPATH": str(self.folder), "HOME": str(home), "XDG_CACHE_HOME": str(home / "cache")}
        environment["MPLCONFIGDIR"] = str(self.folder.parent / "matplotlib")  # its list of fonts is made only once
        start = "import sys; from regress.cli.main import main; sys.exit(main())"
        return timed([sys.executable, "-B", "-P", "-c", start, *arguments], home, environment)

    def first_run(self, *arguments):
        """Time a command with an empty cache and without a database."""
        shutil.rmtree(self.folder / "home", ignore_errors=True)
        return self.run(*arguments)


def copied_versions(folder, with_bytecode):
    """Return the present version and, if the history has it, the released one."""
    versions = [Version("present", folder / "present")]
    for name in FOLDERS:
        shutil.copytree(ROOT / name, folder / "present" / name, ignore=shutil.ignore_patterns("__pycache__"))
    try:
        archive = subprocess.run(["git", "archive", RELEASE, *FOLDERS], cwd=ROOT, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        print(f"Skipped: all comparisons with the release, since git finds no commit {RELEASE} here.")
    else:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extraction_filter = getattr(tarfile, "data_filter", None)
            files.extractall(folder / RELEASE)
        versions.append(Version(RELEASE, folder / RELEASE))
    if with_bytecode:
        compileall.compile_dir(folder, quiet=1)
    return versions


def in_turns(sides, rounds):
    """Call each of some functions once in each round, and return the median timing of each by its name."""
    timings = [{name: side() for name, side in sides.items()} for _ in range(rounds)]
    medians = {}
    for name in sides:
        seconds = statistics.median(each[name].seconds for each in timings)
        megabytes = max(each[name].megabytes for each in timings)
        medians[name] = Timing(seconds, megabytes, timings[-1][name].output)
    return medians


def runs_of(versions, arguments, rounds, peer=None):
    """Time the first and the second run of a command in each version, and any peer script, and print the times."""
    sides = {}
    for version in versions:
        sides[version.name, "first"] = lambda version=version: version.first_run(*arguments)
        sides[version.name, "second"] = lambda version=version: version.run(*arguments)
    if peer:
        sides["teqp", "any"] = lambda: timed([sys.executable, *peer])
    timings = in_turns(sides, rounds)
    print(f"\nregress {' '.join(arguments)}")
    for (name, which), timing in timings.items():
        print(f"  {name:8} {which + ' run':11} {timing.seconds:7.2f} s {timing.megabytes:5.0f} MB", flush=True)
    if len(versions) > 1:
        as_long(f"first run, beside {RELEASE}", timings["present", "first"], timings[RELEASE, "first"], at_most=1)
    return timings


def as_long(what, ours, other, at_most):
    """Print how many times as long a command takes as another, and whether that meets its target."""
    ratio = ours.seconds / other.seconds
    print(f"  {what}: {ratio:.2f} times as long (target: at most {at_most}, {'met' if ratio <= at_most else 'MISSED'})")


def as_fast(what, our_seconds, other_seconds, at_least=None):
    """Print how many times as fast a command is as another, and whether that meets any target."""
    ratio = other_seconds / our_seconds
    target = f" (target: at least {at_least}, {'met' if ratio >= at_least else 'MISSED'})" if at_least else ""
    print(f"  {what}: {ratio:.2f} times as fast{target}")


def agreement(what, difference, tolerance):
    """Print how far two results differ, and return whether they agree."""
    agree = difference <= tolerance
    print(f"  {what}: {difference:.1e} ({'they agree' if agree else 'THEY DISAGREE'})", flush=True)
    return agree


def distance(ours, other):
    """Return the largest difference between two sets of fitted parameters, in standard errors.

    A parameter without a standard error, as one on a bound is, is measured against its own size.
    """
    if ours.keys() != other.keys():
        return float("inf")
    sizes = {name: fitted["stderr"] or abs(fitted["value"]) or 1 for name, fitted in ours.items()}
    return max(abs(ours[name]["value"] - other[name]["value"]) / size for name, size in sizes.items())


def compare_fits(timings, speed_target=None):
    """Compare the second run of a fit with that of the release, and return whether the optima agree."""
    if (RELEASE, "second") not in timings:
        return True
    ours = timings["present", "second"]
    released = timings[RELEASE, "second"]
    as_fast(f"second run, beside {RELEASE}", ours.seconds, released.seconds, speed_target)
    difference = distance(ours.json["parameters"], released.json["parameters"])
    return agreement(f"optimum less that of {RELEASE}, in standard errors", difference, SAME_OPTIMUM)


def readme_fit(versions, rounds, refits):
    """Time the README's fit, with refits or with the covariance, and return whether all sides agree."""
    peer = [PEERS / "teqp_fit.py", TABLE, str(refits)]
    timings = runs_of(versions, REFITS if refits else COVARIANCE, rounds, peer)
    ours = timings["present", "second"]
    teqp = timings["teqp", "any"]
    if refits:
        as_fast("second run, beside teqp", ours.seconds, teqp.seconds, at_least=6)
    else:
        as_long("second run, beside teqp", ours, teqp, at_most=2)
    [kij] = ours.json["parameters"].values()
    checks = [
        compare_fits(timings),
        agreement("k_ij less teqp's, in standard errors", distance({"": kij}, {"": teqp.json}), SAME_OPTIMUM),
        agreement(
            "its standard error over teqp's, less 1",
            abs(kij["stderr"] / teqp.json["stderr"] - 1),
            SAME_SCATTER if refits else SAME_OPTIMUM,
        ),
    ]
    return all(checks)


def bubble_point(versions, rounds):
    """Time one bubble point, and return whether its pressure is teqp's."""
    timings = runs_of(versions, BUBBLE_POINT, rounds, [PEERS / "teqp_bubble_point.py"])
    ours = timings["present", "second"]
    teqp = timings["teqp", "any"]
    as_long("second run, beside teqp", ours, teqp, at_most=6)
    if (RELEASE, "second") in timings:
        as_fast(f"second run, beside {RELEASE}", ours.seconds, timings[RELEASE, "second"].seconds)
    return agreement("pressure over teqp's, less 1", abs(ours.json["P"] / teqp.json["P"] - 1), SAME_PRESSURE)


def demo(versions, rounds):
    """Time the demo, which prints tables and draws a figure."""
    for version in versions:
        version.run("fit", DEMO)  # Matplotlib lists the fonts
    timings = runs_of(versions, ("fit", DEMO), rounds)
    megabytes = max(timings["present", which].megabytes for which in ("first", "second"))
    print(f"  memory: {megabytes:.0f} MB (target: under 350, {'met' if megabytes < 350 else 'MISSED'})")


def slow_fits(versions, names):
    """Time some bundled fits once each, and return whether their optima are those of the release."""
    totals = dict.fromkeys((version.name for version in versions), 0.0)
    checks = []
    for name in names:
        timings = runs_of(versions, ("fit", f"fits/{name}.toml", "--json"), rounds=1)
        checks.append(compare_fits(timings, speed_target=3 if name == "co2-water-hv" else None))
        for version in versions:
            totals[version.name] += timings[version.name, "second"].seconds
    if len(names) > 1 and RELEASE in totals:
        print(f"\nThese {len(names)} fits: {totals['present']:.1f} s, and {totals[RELEASE]:.1f} s at {RELEASE}")
        target = 2 if set(names) == set(SLOW_FITS) else None
        as_fast(f"second runs, beside {RELEASE}", totals["present"], totals[RELEASE], target)
    return all(checks)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--fits", nargs="*", default=SLOW_FITS, help="the slow fits to time, or none (default: seven)")
    parser.add_argument("--rounds", type=int, default=5, help="of the quick commands, which 0 leaves out (default: 5)")
    parser.add_argument("--no-bytecode", action="store_true", help="let Python compile regress anew for each command")
    options = parser.parse_args()
    checks = []
    with tempfile.TemporaryDirectory() as folder:
        versions = copied_versions(Path(folder), with_bytecode=not options.no_bytecode)
        if options.rounds:
            checks.append(bubble_point(versions, options.rounds))
            checks.append(readme_fit(versions, options.rounds, refits=0))
            checks.append(readme_fit(versions, options.rounds, refits=1000))
            demo(versions, options.rounds)
        checks.append(slow_fits(versions, options.fits))
    print("\nThe kernel's workloads W1 and W2 are timed by benchmarks/fitting.py.")
    return 0 if all(checks) else 1


if __name__ == "__main__":
    sys.exit(main())
