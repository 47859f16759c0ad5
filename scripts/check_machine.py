"""Checks what has gone wrong on other machines: the demo's result, its redirected output, and a very large model.

Each check runs in a new process, so that one that kills Python is reported. other_machines.sh runs this file, and it
can also be run as it is on a real machine.
"""

import platform
import subprocess
import sys
import tempfile

COMMAND = "import sys; from regress.cli.main import main; sys.exit(main())"
DEMO = ["fit", "fits/methane-co2-kij.toml"]
DEMO_KIJ = 0.097218  # as in the README

LARGE_FLASH = """
import regress

cuts = {f"M[C{carbons}]": 0.014 * carbons - 0.004 for carbons in range(7, 54)}
model = regress.model("srk", ["methane", "ethane", "propane", *(name[2:-1] for name in cuts)], cuts)
liquid, gas = model.calc("flash", T=350, P=5e6, z=[0.5, 0.1, 0.05] + [0.35 / len(cuts)] * len(cuts))["phases"]
print(gas["fraction"])
"""
GAS_FRACTION = 0.54604113  # on x86-64 Linux


def run_python(folder: str, code: str, *arguments: str) -> str:
    """Run Python code in a folder, and return its standard output, read as UTF-8."""
    done = subprocess.run([sys.executable, "-c", code, *arguments], cwd=folder, input=b"", capture_output=True)
    if done.returncode != 0:
        sys.exit(f"Python ended with status {done.returncode}.\n{done.stderr.decode(errors='replace')}")
    return done.stdout.decode("utf-8", errors="replace")


def report(claim: str, holds: bool) -> bool:
    """Print the outcome of one check, and return it."""
    print(f"{'passed' if holds else 'FAILED'}: {claim}", flush=True)
    return holds


def main() -> int:
    """Run the checks, and return the exit status."""
    print(f"Python {platform.python_version()} on {platform.system()}, {platform.machine()}", flush=True)
    outcomes = []
    with tempfile.TemporaryDirectory() as folder:
        printed = run_python(folder, COMMAND, *DEMO)
        outcomes.append(report(f"the demo gives k_ij = {DEMO_KIJ}", str(DEMO_KIJ) in printed))

        readable = "χ²" in printed and "\\u" not in printed
        outcomes.append(report("its redirected output is UTF-8, without escapes", readable))

        fraction = float(run_python(folder, LARGE_FLASH))
        agrees = abs(fraction - GAS_FRACTION) < 1e-7
        outcomes.append(report(f"a flash of 50 components gives a gas fraction of {fraction:.8f}", agrees))
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
