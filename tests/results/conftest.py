import itertools
import json
import os
import shutil
import subprocess
import threading

import pytest

import regress

FOUR = ["carbon dioxide", "methane", "butane", "ethane"]


@pytest.fixture
def export(workspace):
    """Exports any model with methane and ethane, as an evaluation against their rows. Returns the folder."""
    numbers = itertools.count()

    def write(model, target, **options):
        folder = workspace / f"{target}-{next(numbers)}"
        data = regress.Database().select(dataset="methane-ethane_may2015")
        regress.evaluate(model, data).export(target, folder, **options)
        return folder

    return write


@pytest.fixture
def four():
    """Makes a model of four components, with six different k_ij and constants that no package has built in."""

    def make(type, values=None, **options):
        pairs = itertools.combinations(FOUR, 2)
        kij = {f"kij[{a},{b}]": k for (a, b), k in zip(pairs, [0.1, 0.135, 0.12, 0.03, -0.02, 0.055], strict=True)}
        model = regress.model(type, FOUR, kij | (values or {}), **options)
        symbol = "epsilon_k" if "saft" in type else "Tc"
        return model.with_values({f"{symbol}[{name}]": 1.01 * model[f"{symbol}[{name}]"] for name in FOUR})

    return make


@pytest.fixture
def spec(workspace):
    """Writes a spec for one bundled dataset."""

    def write(name, components, parameters, dataset, model='type = "peng-robinson"'):
        text = f"[model]\n{model}\ncomponents = {components}\n[parameters]\n{parameters}\n"
        (workspace / name).write_text(f'{text}[[data]]\ndataset = "{dataset}"\n')
        return name

    return write


CHROMIUM_FLAGS = (  # noqa: SIM905
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-pipe"
).split()


@pytest.fixture
def browse(tmp_path):
    """Opens a local page. Returns every address that it asked for, the console's lines, and the value of a script."""
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    flags = [*CHROMIUM_FLAGS, "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'profile'}"]
    # Chromium reads DevTools messages from descriptor 3 and answers on 4, each ending in a zero byte.
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", shutil.which("chromium"), *flags]
    command += ["--no-sandbox"] * as_root + ["about:blank"]
    process, numbers = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE), itertools.count(1)
    watchdog = threading.Timer(180, process.kill)
    watchdog.start()

    def messages():
        pending = b""
        while chunk := process.stdout.read1():
            *whole, pending = (pending + chunk).split(b"\0")
            yield from map(json.loads, whole)

    incoming = messages()

    def visit(page, script):
        seen, session = [], {}

        def wait(key, value):
            while not (found := [message for message in seen if message.get(key) == value]):
                seen.append(next(incoming))
            return found[0]

        def call(method, **params):
            message = {"id": next(numbers), "method": method, "params": params, **session}
            process.stdin.write(json.dumps(message).encode() + b"\0")
            process.stdin.flush()
            return wait("id", message["id"])["result"]

        session |= call("Target.attachToTarget", **call("Target.createTarget", url="about:blank"), flatten=True)
        for domain in ("Network", "Log", "Page"):
            call(f"{domain}.enable")
        seen.clear()
        call("Page.navigate", url=page.as_uri())
        wait("method", "Page.loadEventFired")
        value = call("Runtime.evaluate", expression=script)["result"]["value"]
        requests = [m["params"]["request"]["url"] for m in seen if m.get("method") == "Network.requestWillBeSent"]
        return requests, [m["params"]["entry"]["text"] for m in seen if m.get("method") == "Log.entryAdded"], value

    with process:  # closing its pipes ends it
        yield visit
    watchdog.cancel()
