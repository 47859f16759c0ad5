import json
import os
import subprocess
import sys
import zipfile

import pytest
from support import KIJ, ROOT

pytestmark = pytest.mark.slow


def test_the_wheel_runs_the_demo_in_an_empty_folder(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    (wheel,), site, folder = tmp_path.glob("*.whl"), tmp_path / "site", tmp_path / "empty"
    zipfile.ZipFile(wheel).extractall(site)
    assert [path.name for path in site.iterdir() if path.suffix != ".dist-info"] == ["regress"]
    folder.mkdir()

    def run(*arguments):
        code = f"import sys, regress.cli.main as m; assert m.__file__.startswith({str(site)!r}); sys.exit(m.main())"
        environment = os.environ | {"PYTHONPATH": str(site), "REGRESS_DB": ""}
        return subprocess.run(
            [sys.executable, "-c", code, *arguments], cwd=folder, env=environment, check=True, stdout=subprocess.PIPE
        ).stdout

    before_init = json.loads(run("fit", "fits/methane-co2-kij.toml", "--json"))
    assert before_init["parameters"][KIJ]["value"] == pytest.approx(0.097, abs=5e-4)
    run("init", ".")
    assert json.loads(run("fit", "fits/methane-ethane-own-model.toml", "--json"))["converged"]
