"""The one place where a user's Python file is run.

Models, parts of a contactor, kinds of measurement and export targets can each be written in a file of the user's,
and named as ``FILE.py:name``. All of them are loaded here, so that two rules hold for every one:

- A file that a spec, a model file or a stored run names is announced on standard error before it runs.
- No such file runs inside `forbidden`, which is how a run from someone else's database is opened.
"""

import contextlib
import hashlib
import sys
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path
from types import ModuleType
from typing import Any

from regress.errors import InputError, suggestion

MODULE_PREFIX = "regress_user_"

_refusal: ContextVar[Callable[[Path], str] | None] = ContextVar("refusal", default=None)
_silent: ContextVar[bool] = ContextVar("silent", default=False)
_announced: set[tuple[Path, bytes]] = set()


def split_reference(text: object) -> tuple[str, str] | None:
    """Split ``FILE.py:name`` into the file and the name.

    Parameters
    ----------
    text
        Any value of a spec or an argument.

    Returns
    -------
    tuple of str, or None
        The file, with its ``.py``, and the name. None if `text` is not of that form.
    """
    if not isinstance(text, str) or ".py:" not in text:
        return None
    stem, _, name = text.rpartition(".py:")
    return f"{stem}.py", name


def run_file(path: Path, *, named_by_user: bool = False) -> ModuleType:
    """Run a Python file as a new module.

    The module is entered in `sys.modules`, so that what it defines can be pickled and sent to workers.

    Parameters
    ----------
    path
        The file.
    named_by_user
        True if the user gave this very file as an argument or in the environment. It then needs neither a notice nor
        trust.

    Returns
    -------
    ModuleType
        The module, with all that the file defines.

    Raises
    ------
    InputError
        If the file cannot be read, or is `forbidden`. What the file itself raises is passed on unchanged.
    """
    refusal = _refusal.get()
    if refusal is not None and not named_by_user:
        raise InputError(refusal(path))
    source = read_source(path)
    if not named_by_user:
        _announce(path, source)
    module = ModuleType(MODULE_PREFIX + hashlib.sha256(bytes(path.resolve())).hexdigest()[:12])
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    # Compiled afresh: cached bytecode can miss an edit made within the same second.
    exec(compile(source, str(path), "exec"), vars(module))
    return module


def read_source(path: Path) -> bytes:
    """Read a Python file without running it, or raise an InputError that says why it cannot be read."""
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from None


def defined_in(module: ModuleType, name: str) -> Callable[..., Any]:
    """Find a class or function in a module from `run_file`.

    Parameters
    ----------
    module
        The user's module.
    name
        The part of ``FILE.py:name`` after the colon.

    Raises
    ------
    InputError
        If the file defines no class or function of that name.
    """
    defined = {key: item for key, item in vars(module).items() if callable(item)}
    if name not in defined:
        raise InputError(f"{module.__file__} has no class or function '{name}'{suggestion(name, defined)}")
    return defined[name]


@contextlib.contextmanager
def forbidden(refusal: Callable[[Path], str]) -> Iterator[None]:
    """Refuse, within the block, to run any file that the user did not name.

    Parameters
    ----------
    refusal
        Gives the message of the InputError, for the file that would have run.
    """
    token = _refusal.set(refusal)
    try:
        yield
    finally:
        _refusal.reset(token)


@contextlib.contextmanager
def already_announced() -> Iterator[None]:
    """Give no notices within the block. It is for workers, whose files the main process has announced."""
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


def forget_notices() -> None:
    """Announce each file again when it next runs. Every command starts with this."""
    _announced.clear()


def _announce(path: Path, source: bytes) -> None:
    """Say that a file is about to run: once, and again after it has been edited."""
    if _silent.get() or (path, source) in _announced:
        return
    _announced.add((path, source))
    print(f"note: running the Python file {path}", file=sys.stderr, flush=True)
