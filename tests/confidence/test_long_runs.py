"""Workers, a Dask cluster on loopback, and checkpoints: none of them may change a result."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from support import DEMO, KIJ, ROOT

import regress
from regress.fitting import checkpoint, workers
from regress.report import progress

pytestmark = pytest.mark.usefixtures("workspace")
OWN_MODEL = ROOT / "fits" / "methane-ethane-own-model.toml"


def two_parameters():
    """Return the model, rows and bounded parameters of a small fit."""
    model = regress.model("peng-robinson", ["methane", "CO2"])
    data = regress.Database().select(dataset="methane-co2_souza2020", T=(230, 280))
    return model, data, {KIJ: {"min": 0.0, "max": 0.12}, "kij_T[methane,CO2]": {"min": -1e-3, "max": 1e-3}}


def watching(monkeypatch, watch):
    """Have `watch(title, done)` called whenever a job reports progress."""
    real = progress._Lines.__call__

    def report(self, done, total):
        real(self, done, total)
        watch(self._title, done)

    monkeypatch.setattr(progress._Lines, "__call__", report)


def everything(**running):
    """Run each kind of long job with these settings, and return the results."""
    result = regress.fit(*two_parameters(), quantities=["P"], starts=20, **running)
    return [
        result.optima.to_numpy(float),
        result.monte_carlo(200, seed=3, **running).samples,
        result.bootstrap(100, **running).samples,
        result.profile(**running).summary,
        result.cross_validate(9, **running)["mean_square"],
    ]


@pytest.fixture
def cluster():
    """Run a Dask cluster of two workers on the loopback interface."""
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(
        **settings, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, silence_logs=50
    ) as own:
        yield own


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_results_even_when_a_worker_is_killed(cluster, monkeypatch):
    address = cluster.scheduler_address
    for alone, shared in zip(everything(), everything(scheduler=address), strict=True):
        np.testing.assert_allclose(shared, alone, rtol=1e-8)

    result = regress.load(OWN_MODEL).fit()
    killed = []
    alone = result.monte_carlo(30_000).samples

    def kill_one(title, done):
        if done and not killed:
            killed.append(done)
            os.kill(next(iter(cluster.workers.values())).pid, signal.SIGKILL)

    watching(monkeypatch, kill_one)
    np.testing.assert_allclose(result.monte_carlo(30_000, scheduler=address).samples, alone, atol=1e-10)
    assert killed[0] < 15_000


@pytest.mark.slow
def test_two_workers_serve_a_class_of_the_users_own_and_change_nothing(monkeypatch):
    class Local(regress.Helmholtz):
        parameters = (regress.Pure("Tc"), regress.Pure("Pc"), regress.Pair("kij", default=0.0, scale=0.05))

        def helmholtz(self, T, rho, p):
            a = 27 / 64 * (regress.R * p.Tc) ** 2 / p.Pc
            b = regress.R * p.Tc / (8 * p.Pc)
            attraction = rho @ (np.sqrt(np.outer(a, a)) * (1 - p.kij)) @ rho
            return -rho.sum() * np.log(1 - rho @ b) - attraction / (regress.R * T)

    data = regress.Database().select(dataset="methane-ethane_may2015")
    result = regress.fit(regress.model(Local, ["methane", "ethane"]), data, ["kij[C1,C2]"], quantities=["P"])
    np.testing.assert_allclose(result.bootstrap(200, workers=2).samples, result.bootstrap(200).samples, atol=1e-10)
    monkeypatch.setattr("regress.confidence.ensemble_sampler.SECONDS_WORTH_SENDING", 0)
    np.testing.assert_allclose(result.mcmc(steps=30, workers=2).samples, result.mcmc(steps=30).samples, atol=1e-10)


@pytest.mark.slow
def test_a_batch_on_workers_equals_its_fits_alone_and_outlives_one_that_fails(command, workspace):
    few = DEMO.read_text().replace("[[data]]", '"Tc[CO2]" = {}\n[[data]]\nT = [218.1, 218.13]')
    (workspace / "few.toml").write_text(few)
    flags = ["--confidence", "monte-carlo", "--samples", 200, "--json"]
    done = command("fit", OWN_MODEL, "few.toml", DEMO, "--workers", 2, *flags)
    own, failed, demo = done.json["fits"]
    assert done.code == 1
    assert failed["error"].startswith("few.toml: more parameters")
    for spec, shared in ((OWN_MODEL, own), (DEMO, demo)):
        for name, entry in command("fit", spec, *flags).json["parameters"].items():
            assert shared["parameters"][name]["interval"] == pytest.approx(entry["interval"], abs=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize(("method", "stop"), [("monte-carlo", 500), ("mcmc", 250)])
def test_after_ctrl_c_resume_does_only_the_rest_and_gives_the_same_answer(
    command, workspace, monkeypatch, method, stop
):
    (workspace / "s.toml").write_text(DEMO.read_text().replace("[parameters]", '[parameters]\n"kij_T[CH4,CO2]" = {}'))
    arguments = ["fit", "s.toml", "--confidence", method, "--json"]
    whole = command(*arguments).json
    stopping = [True]
    recorded = []
    add = checkpoint.Checkpoints.add

    def add_and_note(self, path, number, piece):
        recorded.append(number)
        add(self, path, number, piece)

    monkeypatch.setattr(checkpoint.Checkpoints, "add", add_and_note)

    def interrupt(title, done):
        if stopping and done >= stop:
            raise KeyboardInterrupt

    watching(monkeypatch, interrupt)
    stopped = command(*arguments)
    assert (stopped.code, "--resume" in stopped.err) == (130, True)
    (file,) = workspace.glob("regress.db-checkpoints/*")
    file.write_bytes(file.read_bytes()[:-50])  # as if the process had died while writing
    last = recorded[-1]
    stopping.clear()
    assert "no checkpoint matches" in command(*arguments, "--resume", "--seed", 2).err
    recorded.clear()
    resumed = command(*arguments, "--resume").json
    assert recorded[0] == last > 0
    for name, entry in whole["parameters"].items():
        assert resumed["parameters"][name]["interval"] == pytest.approx(entry["interval"], rel=1e-9)
    assert not (workspace / "regress.db-checkpoints").exists()


@pytest.mark.slow
def test_a_killed_process_resumes_from_its_checkpoint(command, workspace):
    arguments = ["fit", str(DEMO), "--samples", "40000", "--json"]
    with subprocess.Popen(
        [Path(sys.executable).with_name("regress"), *arguments], stdout=subprocess.DEVNULL
    ) as process:
        while process.poll() is None and not any(f.stat().st_size > 5e4 for f in workspace.glob("*-checkpoints/*")):
            time.sleep(0.02)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    resumed = command(*arguments, "--resume")
    assert "no checkpoint" not in resumed.err
    assert resumed.json["parameters"][KIJ]["interval"] == pytest.approx(
        command(*arguments).json["parameters"][KIJ]["interval"], abs=1e-10
    )


@pytest.mark.slow
def test_memory_grows_only_by_the_samples():
    result = regress.load(DEMO).fit()
    peaks = []
    for count in (2000, 8000):
        tracemalloc.start()
        result.monte_carlo(count)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    # Keeping the 83 residuals of each replicate would take 664 bytes.
    assert (peaks[1] - peaks[0]) / 6000 < 100


def test_a_log_is_told_the_time_left_without_counting_what_was_resumed(monkeypatch, capsys):
    clock = iter([0, 0, 4, 20])
    monkeypatch.setattr(progress, "time", type("Clock", (), {"monotonic": clock.__next__}))
    with progress.progress_bar("refits", 1000) as report:
        for done in (500, 520, 600):
            report(done, 1000)
    assert capsys.readouterr().err == "refits: 600 of 1000, about 0:01:20 left\n"


def test_a_terminal_is_shown_the_time_that_has_passed_and_a_log_is_not(monkeypatch, capsys):
    monkeypatch.setattr(progress, "SECONDS_BEFORE_CLOCK", 0)
    with progress.running_clock("fitting"):
        time.sleep(0.05)
    assert capsys.readouterr().err == ""

    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    written = threading.Event()
    overwrite = progress._overwrite_line
    monkeypatch.setattr(progress, "_overwrite_line", lambda text: (overwrite(text), written.set()))
    with progress.running_clock("fitting"):
        assert written.wait(30)
    first, *_, last, _ = capsys.readouterr().err.split("\r")
    assert first.startswith("fitting: 0:00:") and last.isspace()


def test_a_scheduler_that_is_not_there_is_bad_input(command, monkeypatch):
    assert "not both" in command("fit", DEMO, "--workers", 2, "--scheduler", "anywhere").err
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = command("fit", DEMO, "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert (done.code, done.err.count("\n")) == (2, 1)
    assert "no Dask scheduler answers" in done.err
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "regress-workbench[dask]" in command("fit", DEMO, "--scheduler", "anywhere").err
