"""Whole commands, each in a new process: help, the demo, and a single bubble point against peers."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROUNDS = 5
REGRESS = str(Path(sys.executable).with_name("regress"))
DEMO = "fits/methane-co2-kij.toml"
TEQP = """
import numpy as np, teqp
eos = teqp.canonical_PR([190.564, 304.128], [4599200, 7377300], [0.01142, 0.22394])
liquid, vapor = teqp.canonical_PR([304.128], [7377300], [0.22394]).superanc_rhoLV(250)
eos.mix_VLE_Tx(250, np.array([1, liquid]), np.array([1, vapor]), np.array([0.02, 0.98]), 1e-8, 1e-8, 1e-8, 1e-8, 30)
"""
COMMANDS = {
    "imports": [sys.executable, "-c", "import pandas, sqlalchemy, lmfit, matplotlib.pyplot"],
    "python": [sys.executable, "-c", "pass"],
    "teqp": [sys.executable, "-c", TEQP],
    "--help": [REGRESS, "--help"],
    "the demo": [REGRESS, "fit", DEMO],
    "the demo, with a new database": [REGRESS, "fit", DEMO, "--db", "new.db"],
    "one bubble point": [REGRESS, "calc", DEMO, "bubble-pressure", "--T", "250", "--x", "0.02,0.98"],
}
AGAINST = {"--help": "python", "the demo": "imports", "the demo, with a new database": "imports"}
AGAINST |= {"one bubble point": "teqp"}


def run(command, folder):
    """Wall time, and the most memory in MB."""
    Path(folder, "new.db").unlink(missing_ok=True)
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main():
    with tempfile.TemporaryDirectory() as folder:
        rounds = [{name: run(command, folder) for name, command in COMMANDS.items()} for _ in range(ROUNDS + 1)][1:]
    seconds, memory = ({name: statistics.median(each[name][i] for each in rounds) for name in COMMANDS} for i in (0, 1))
    for name, other in AGAINST.items():
        print(
            f"{name}: {seconds[name]:.2f} s, {memory[name]:.0f} MB; {other} {seconds[other]:.2f} s, "
            f"{memory[other]:.0f} MB: {seconds[name] / seconds[other]:.2f} times as long"
        )


if __name__ == "__main__":
    main()
