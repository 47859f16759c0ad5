"""Worker processes that do the pieces of a job: on this machine through loky, or on a Dask cluster."""

import contextlib
import itertools
import os
import pickle
import signal
import sys
import sysconfig
import threading
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from pathlib import Path
from types import ModuleType
from typing import Any

from regress import user_code
from regress.errors import InputError, SolveError

SECONDS_TO_CONNECT = 15
SECONDS_IDLE = 20  # after which a local worker leaves, so that none outlives a killed run for long
QUEUED_PER_WORKER = 3
SAFE_PATH = "PYTHONSAFEPATH"
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"), "1")

_last = threading.local()  # the job that this worker did last, with its solvers still warm


class Workers:
    """A pool of running workers.

    Parameters
    ----------
    executor
        What the work is submitted to.
    count
        A function that gives the present number of workers, which can change on a cluster.
    lost
        The exceptions by which the executor reports that its workers have died.
    """

    def __init__(self, executor: Executor, count: Callable[[], int], lost: tuple[type[Exception], ...]) -> None:
        self._executor = executor
        self.count = count
        self._lost = lost

    def each(self, packed: bytes, items: Iterable[tuple[int, Any]]) -> Iterator[tuple[int, Any]]:
        """Apply a job from `pack` to numbered items, and yield each number with its result as it arrives.

        Only a few items are under way at a time, which bounds the memory.
        """
        waiting = iter(items)
        running: dict[Future, int] = {}
        room = QUEUED_PER_WORKER * max(self.count(), 1)
        try:
            while True:
                for number, item in itertools.islice(waiting, room - len(running)):
                    running[self._executor.submit(_work, packed, item)] = number
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        except self._lost as error:
            cause = str(error).partition("\n")[0] or type(error).__name__
            raise SolveError(f"the workers were lost ({cause}); resume to carry on from the checkpoint") from None


@contextlib.contextmanager
def local_workers(count: int) -> Iterator[Workers]:
    """Run `count` worker processes on this machine for the length of a `with` block.

    loky's processes start afresh, yet need no `if __name__ == "__main__"` in the user's script.
    """
    import loky

    with _without_working_folder():
        executor = loky.ProcessPoolExecutor(
            count, timeout=SECONDS_IDLE, initializer=_leave_ctrl_c_to_parent, env=ONE_THREAD
        )
        try:
            yield Workers(executor, lambda: count, (BrokenExecutor,))
        except BaseException:
            executor.shutdown(kill_workers=True)
            raise
        executor.shutdown()


@contextlib.contextmanager
def _without_working_folder() -> Iterator[None]:
    """Keep the working folder off the import path of any Python that is started within the block.

    loky starts workers with ``python -m``, and its helper processes with ``python -c``. Both would import a stray
    ``signal.py`` in place of Python's own. loky's argument `env` does not reach the helper processes, so the variable
    is set in the environment of this process.
    """
    before = os.environ.get(SAFE_PATH)
    os.environ[SAFE_PATH] = "1"
    try:
        yield
    finally:
        if before is None:
            os.environ.pop(SAFE_PATH, None)
        else:
            os.environ[SAFE_PATH] = before


@contextlib.contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """Connect to a Dask scheduler for the length of a `with` block. It reassigns the pieces of a worker that dies."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'regress-workbench[dask]'") from None
    try:
        client = Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at '{address}': {error}") from None
    with contextlib.closing(client):
        try:
            client.wait_for_workers(1, timeout=4 * SECONDS_TO_CONNECT)
        except TimeoutError:
            raise InputError(f"the scheduler at {address} has no workers; start one with `dask worker`") from None
        lost = (KilledWorker, CancelledError, OSError)
        yield Workers(client.get_executor(pure=False), lambda: sum(client.nthreads().values()), lost)


def pack(job: Callable[[Any], Any]) -> bytes:
    """Pickle a job for the workers, or raise an InputError if that cannot be done.

    The user's own modules travel with the job, so that a worker need not find their files. If they hold something that
    cannot be pickled, such as a lock, they are left for the worker to import.
    """
    import cloudpickle

    own = _own_modules(cloudpickle.list_registry_pickle_by_value())
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        with contextlib.suppress(Exception):
            return bytes(cloudpickle.dumps(job))
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(job))
    except Exception as error:  # whatever the user's objects raise
        raise InputError(f"the model cannot be sent to workers: {error}; run without them") from None


def _own_modules(known: Collection[str]) -> list[ModuleType]:
    """Return the user's loaded modules: those outside Python, regress and installed packages, less the `known` ones."""
    installed = (sysconfig.get_path("stdlib"), f"{Path(__file__).parents[1]}{os.sep}")
    modules = []
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if not isinstance(file, str) or not file.endswith(".py") or name in known:
            continue
        is_installed = file.startswith(installed) or "-packages" in file
        if (name.startswith(user_code.MODULE_PREFIX) or not is_installed) and module.__name__ == name:
            modules.append(module)
    return modules


def _work(packed: bytes, item: Any) -> Any:
    """Do one item of a job, in a worker. The job is unpickled only when it changes."""
    with user_code.already_announced():  # The main process has said which of the user's files are run.
        if getattr(_last, "packed", None) != packed:
            try:
                _last.job = pickle.loads(packed)
                _last.packed = packed
            except ImportError as error:
                raise InputError(f"a worker lacks what the model needs: {error}") from None
        return _last.job(item)


def _leave_ctrl_c_to_parent() -> None:
    """Ignore Ctrl-C in a worker, so that the parent can write its checkpoints and stop the pool."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
