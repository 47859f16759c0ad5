"""The time and the memory that an import takes, and the time of a selection. All the rows are synthetic.

Run with `python benchmarks/database.py`. With `--limit` it imports files of the largest size that is allowed instead,
each within 2 GB, which takes about ten minutes. Memory is measured on Linux only.
"""

import argparse
import multiprocessing
import sqlite3
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from regress.data.readers.files import MAX_FILE
from regress.data.store import Store

SUBSTANCES = ("methane", "ethane", "propane", "butane", "pentane", "hexane", "heptane", "octane", "nitrogen", "argon")
SOLVENTS = ("benzene", "toluene", "cyclohexane", "acetone", "methanol")
SYSTEMS = list(combinations(SUBSTANCES + SOLVENTS, 2))[:100]

MEMORY_LIMIT = 2_048_000 * 1024  # bytes of address space, as `ulimit -v 2048000` sets it
PROCESS_STATUS = Path("/proc/self/status")


def main() -> None:
    """Run the benchmarks that the command line asks for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", action="store_true", help="import files at the limit of size")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if arguments.limit:
            import_at_the_limit(folder)
        else:
            import_a_million_rows(folder)
            select_among_a_million_rows(folder)


def import_a_million_rows(folder: Path) -> None:
    """Print the time of an import against that of pandas, how it grows with the rows, and its memory."""
    million = write_table(folder / "million.csv", 10**6, SYSTEMS[:1])
    tenth = write_table(folder / "tenth.csv", 10**5, SYSTEMS[:1])
    ours = import_time(million, repeats=2)
    smaller = import_time(tenth, repeats=3)
    theirs = fastest(lambda: import_with_pandas(million, new_database_path(folder)), repeats=2)
    print(f"import of 1,000,000 rows: {ours:.2f} s; pandas, which checks nothing, {theirs:.2f} s")
    print(f"import of 100,000 rows: {smaller:.2f} s, so ten times the rows take {ours / smaller:.1f} times as long")
    print(f"import in a process of its own: {import_in_new_process(million)}")


def select_among_a_million_rows(folder: Path) -> None:
    """Print how much longer a selection takes in a large database than in a small one."""
    large = Store(new_database_path(folder))
    large.import_file(write_table(folder / "systems.csv", 10**6, SYSTEMS))
    small = Store(new_database_path(folder))
    small.import_file(write_table(folder / "system.csv", 10**4, SYSTEMS[:1]))
    for system in (SYSTEMS[0], ("methane", "carbon dioxide")):
        rows = sum(len(dataset) for dataset in large.select(components=system))
        among_few = fastest(partial(small.select, components=system), repeats=20)
        among_many = fastest(partial(large.select, components=system), repeats=20)
        print(
            f"select {' + '.join(system)} ({rows} rows): {among_many * 1e3:.1f} ms among 1,000,000 rows,"
            f" {among_few * 1e3:.1f} ms among 10,000, ratio {among_many / among_few:.2f} (at most 2)"
        )


def import_at_the_limit(folder: Path) -> None:
    """Print the time and the memory for tables of several forms, each as large as a file may be."""
    random = np.random.default_rng(1)
    size = 2000
    narrow = pd.DataFrame(
        {
            "T/K": random.integers(200, 300, size),
            "P/bar": random.integers(10, 60, size),
            "x1": random.uniform(0, 0.5, size).round(1),
        }
    )
    unrecognised = pd.DataFrame(random.uniform(0, 9, (size, 997)).round(3)).add_prefix("sensor ")
    forms = {
        "3 columns": narrow.to_csv(index=False),
        "3 columns, decimal commas": narrow.to_csv(index=False, sep=";", decimal=","),
        "3 columns, aligned": narrow.to_string(index=False) + "\n",
        "1000 columns, 997 of them text": narrow.join(unrecognised).to_csv(index=False),
    }
    file = folder / "limit.csv"
    for form, text in forms.items():
        headings, _, rows = text.partition("\n")
        start = f"# kind: vle\n# components: methane; carbon dioxide\n{headings}\n"
        repeats = (MAX_FILE - len(start)) // len(rows)
        file.write_bytes(start.encode() + rows.encode() * repeats)
        print(f"{form}: {import_in_new_process(file)}", flush=True)


def new_database_path(folder: Path) -> Path:
    """Give a path in the folder at which there is no database yet."""
    return Path(tempfile.mkdtemp(dir=folder)) / "regress.db"


def import_time(file: Path, repeats: int) -> float:
    """Give the shortest time [s] in which a file is imported into a database that is new, but open already."""
    stores = [Store(new_database_path(file.parent)) for _ in range(repeats)]
    return fastest(lambda: stores.pop().import_file(file), repeats)


def fastest(action: Callable[[], object], repeats: int) -> float:
    """Give the shortest time [s] of several calls."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def import_in_new_process(file: Path) -> str:
    """Import a file in a process whose peak memory owes nothing to earlier work, and describe what that took."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(import_within_the_memory_limit, file).result()


def import_within_the_memory_limit(file: Path) -> str:
    """Import a file into a new database, and describe the time and the peak memory of this process."""
    if not PROCESS_STATUS.exists():
        return "memory is not measured on this system"
    import resource  # Windows has no such module

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_LIMIT, MEMORY_LIMIT))
    store = Store(new_database_path(file.parent))
    start = time.process_time()
    [dataset] = store.import_file(file).datasets
    seconds = time.process_time() - start
    store.path.unlink()
    return (
        f"{file.stat().st_size / 1e6:.0f} MB, {len(dataset):,} rows, {seconds:.0f} processor-seconds,"
        f" peak memory {megabytes('VmHWM'):.0f} MB resident and {megabytes('VmPeak'):.0f} MB of address space"
    )


def megabytes(key: str) -> float:
    """Read one of the sizes that Linux reports for this process."""
    status = dict(line.split(":", 1) for line in PROCESS_STATUS.read_text().splitlines())
    kibibytes = int(status[key].split()[0])
    return kibibytes * 1024 / 1e6


def write_table(path: Path, size: int, systems: Sequence[tuple[str, str]]) -> Path:
    """Write `size` random tie lines, shared equally among some binary systems."""
    random = np.random.default_rng(1)
    limits = {"T [K]": (200, 300), "P [MPa]": (1, 6), "x1": (0, 0.5), "y1": (0.5, 1)}
    table = pd.DataFrame({name: random.uniform(*ends, size).round(5) for name, ends in limits.items()})
    header = "# kind: vle\n# source: synthetic\n"
    if len(systems) == 1:
        header += f"# components: {'; '.join(systems[0])}\n"
    else:
        table[["component 1", "component 2"]] = np.repeat(systems, size // len(systems), axis=0)
    path.write_text(header + table.to_csv(index=False))
    return path


def import_with_pandas(file: Path, database: Path) -> None:
    """Copy a CSV file into SQLite in the plainest way, without units or checks."""
    with closing(sqlite3.connect(database)) as connection:
        pd.read_csv(file, comment="#").to_sql("points", connection, index=False)


if __name__ == "__main__":
    main()
