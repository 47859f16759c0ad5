"""Settings of the interpreter and of libraries that shorten a command, and that suit only a process of our own.

None of them changes a result. `import regress` makes none, since a user's program may want otherwise.
"""

import atexit
import gc
import importlib.util
import os
import sys

# How many objects may be made between two searches for garbage. The imports of a fit leave about 150 000, which all
# live to the end, so the first search comes after those.
OBJECTS_BEFORE_FIRST_SEARCH = 400_000
OBJECTS_BETWEEN_SEARCHES = 100_000

ENVIRONMENT = {
    # An idle thread of OpenBLAS spins for 2^20 cycles before it sleeps. By default it wastes about 0.1 s on each core.
    "OPENBLAS_THREAD_TIMEOUT": "20",
    # Otherwise pydantic reads the metadata of every installed package, in search of plugins that a spec has no use for.
    "PYDANTIC_DISABLE_PLUGINS": "1",
}

# Importing SciPy's optimisers imports these too, which takes a tenth of a short fit.
UNUSED_MODULES = ("numpy.f2py", "numpy.testing", "scipy.spatial")


def tune_process() -> None:
    """Make the settings. This must come before NumPy is imported, and leaves alone what the user has set."""
    for name, value in ENVIRONMENT.items():
        os.environ.setdefault(name, value)
    gc.set_threshold(OBJECTS_BEFORE_FIRST_SEARCH, 20, 20)
    gc.callbacks.append(_search_more_often)
    atexit.register(gc.freeze)  # which spares the last search, at exit


def postpone_unused_modules() -> None:
    """Let each of the UNUSED_MODULES be loaded only if something is taken from it. This imports their packages."""
    for name in UNUSED_MODULES:
        spec = None if name in sys.modules else importlib.util.find_spec(name)
        if spec is None or spec.loader is None:
            continue
        spec.loader = importlib.util.LazyLoader(spec.loader)
        module = importlib.util.module_from_spec(spec)
        sys.modules[name] = module
        spec.loader.exec_module(module)
        package, _, attribute = name.rpartition(".")
        setattr(sys.modules[package], attribute, module)


def _search_more_often(phase: str, _: dict[str, int]) -> None:
    """Lower the threshold after the first search for garbage, so that a long fit does not hoard any."""
    if phase == "stop":
        gc.set_threshold(OBJECTS_BETWEEN_SEARCHES, 20, 20)
