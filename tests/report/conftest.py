import itertools
import json
import os
import shutil
import subprocess
import threading

import pytest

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
    if as_root:
        command.append("--no-sandbox")
    process = subprocess.Popen([*command, "about:blank"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    numbers = itertools.count(1)
    watchdog = threading.Timer(180, process.kill)
    watchdog.start()

    def messages():
        pending = b""
        while chunk := process.stdout.read1():
            *whole, pending = (pending + chunk).split(b"\0")
            yield from map(json.loads, whole)

    incoming = messages()

    def visit(page, script):
        seen = []
        session = {}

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
