"""Importing a million rows against pandas, and selecting from the result. The rows are synthetic.

Run with `python benchmarks/database.py`.
"""

import sqlite3
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from itertools import combinations, count
from pathlib import Path

import numpy as np
import pandas as pd

from regress.data.store import Store

SUBSTANCES = ("methane", "ethane", "propane", "butane", "pentane", "hexane", "heptane", "octane", "nitrogen", "argon")
SOLVENTS = ("benzene", "toluene", "cyclohexane", "acetone", "methanol")
SYSTEMS = list(combinations(SUBSTANCES + SOLVENTS, 2))[:100]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        numbers = count()

        def fresh_store() -> Store:
            return Store(folder / f"{next(numbers)}.db")

        def import_time(file: Path, repeats: int = 2) -> float:
            stores = [fresh_store() for _ in range(repeats)]
            return fastest(lambda: stores.pop().import_file(file), repeats)

        tenth, million = (write_table(folder / f"{size}.csv", size, SYSTEMS[:1]) for size in (10**5, 10**6))
        ours, smaller = import_time(million), import_time(tenth, 3)
        theirs = fastest(lambda: import_with_pandas(million, folder / f"{next(numbers)}.db"), 2)
        print(f"import of 1,000,000 rows: {ours:.2f} s, pandas {theirs:.2f} s, ratio {ours / theirs:.1f} (at most 5)")
        print(f"import of 100,000 rows: {smaller:.2f} s, so ten times the rows take {ours / smaller:.1f} times as long")

        small, large = fresh_store(), fresh_store()
        large.import_file(write_table(folder / "systems.csv", 10**6, SYSTEMS))
        small.import_file(write_table(folder / "system.csv", 10**4, SYSTEMS[:1]))
        for system in (SYSTEMS[0], ("methane", "carbon dioxide")):
            rows = sum(map(len, large.select(components=system)))
            few, many = (fastest(lambda s=store, c=system: s.select(components=c), 20) for store in (small, large))
            print(
                f"select {' + '.join(system)} ({rows} rows): {many * 1e3:.1f} ms among 1,000,000 rows,"
                f" {few * 1e3:.1f} ms among 10,000, ratio {many / few:.2f} (at most 2)"
            )


def fastest(action: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def write_table(path: Path, size: int, systems: list[tuple[str, str]]) -> Path:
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
    with closing(sqlite3.connect(database)) as connection:
        pd.read_csv(file, comment="#").to_sql("points", connection, index=False)


if __name__ == "__main__":
    main()
