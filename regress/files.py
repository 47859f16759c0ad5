"""The one way in which regress writes files.

- A file, or a set of files, is written whole or not at all. Each is first written under a temporary name in its own
  folder, which gives it that folder's ordinary permissions, and is renamed only when all are complete.
- An existing file is replaced only if it is earlier output of the same kind, or if the caller says `force`.
- A regress database and its journals are never replaced.
- A symbolic link is followed and stays a link. A device or a pipe, such as /dev/stdout, is written to directly.
"""

import contextlib
import errno
import os
import re
import secrets
import shutil
import stat
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from regress.errors import InputError

# SQLite's file header begins with this text, and holds the application's id, ours being "RGRS", at byte 68.
SQLITE_MAGIC = b"SQLite format 3\0"
APPLICATION_ID = b"RGRS"
APPLICATION_ID_OFFSET = 68
JOURNAL_ENDINGS = ("-journal", "-wal", "-shm")

WINDOWS_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f]')
WINDOWS_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
LONGEST_STEM = 150  # bytes; a name may have 255, and a whole path on Windows 260 characters
LONGEST_SUFFIX = 10


@dataclass(frozen=True)
class Format:
    """A kind of file that regress writes, and may therefore replace.

    Attributes
    ----------
    name
        What it is called in a message, such as "a report".
    recognises
        Tells whether the existing file at a path is of this kind.
    """

    name: str
    recognises: Callable[[Path], bool]


@dataclass(frozen=True)
class File:
    """A file to be written.

    Attributes
    ----------
    path
        Where it goes. Missing folders are made.
    content
        Text is written as UTF-8, with its line ends unchanged.
    replaces
        The kind of existing file that it may replace without `force`. With None, it replaces nothing.
    """

    path: Path
    content: str | bytes
    replaces: Format | None = None

    def encoded(self) -> bytes:
        """The bytes to write."""
        if isinstance(self.content, str):
            return self.content.encode("utf-8", "backslashreplace")
        return self.content


def write(files: Sequence[File], *, force: bool = False, durable: bool = True) -> None:
    """Write all of the files, or leave everything as it was.

    Parameters
    ----------
    files
        One file, or several that belong together.
    force
        Replace existing files of any kind, except a regress database.
    durable
        Wait until the content has reached the disk. A file that has a checksum and can be made again need not.

    Raises
    ------
    InputError
        If a file may not be replaced, or cannot be written.
    """
    ordinary = []
    streams = []
    for file in files:
        with _reported(file.path):
            if is_stream(file.path):
                _refuse_database(file.path)
                streams.append(file)
            else:
                _check_target(file, force)
                ordinary.append(file)
    # `undo` runs only after a failure. `temporary` is emptied first, so that new folders can then be removed.
    with contextlib.ExitStack() as undo, contextlib.ExitStack() as temporary:
        staged = []
        for file in ordinary:
            with _reported(file.path):
                staged.append(_stage(file, undo, temporary, durable))
        for file in streams:
            with _reported(file.path):
                _write_stream(file)
        _move_into_place(staged)
        undo.pop_all()


def append(path: Path, content: bytes) -> None:
    """Add all of `content` to the end of a file, or none of it. The file is made if it is missing.

    Raises
    ------
    InputError
        If it cannot be written.
    """
    with _reported(path):
        _refuse_database(path)
        size = path.stat().st_size if path.exists() else 0
        try:
            with path.open("ab") as stream:
                stream.write(content)
        except OSError:
            with contextlib.suppress(OSError):
                os.truncate(path, size)
            raise


def portable_name(name: str) -> str:
    """Make a file name that Windows, macOS and Linux all allow, for example from the name of a dataset.

    Forbidden characters become hyphens, a reserved name such as ``nul`` gets an underscore before it, and a very long
    name is shortened. Any other name is returned as it is.

    Examples
    --------
    >>> portable_name("a:b?.png")
    'a-b-.png'
    """
    name = WINDOWS_FORBIDDEN.sub("-", name).rstrip(". ")
    if not name or WINDOWS_DEVICE.fullmatch(name):
        name = f"_{name}"
    suffix = Path(name).suffix
    if len(suffix) > LONGEST_SUFFIX:
        suffix = ""
    stem = name.removesuffix(suffix).encode("utf-8", "ignore")
    return stem[:LONGEST_STEM].decode("utf-8", "ignore") + suffix


def first_bytes(path: Path, count: int = 4096) -> bytes:
    """Read the beginning of a file, by which most formats can be recognised."""
    with path.open("rb") as stream:
        return stream.read(count)


@contextlib.contextmanager
def _reported(path: Path) -> Iterator[None]:
    """Turn a fault of the file system into one line that names the file."""
    try:
        yield
    except BrokenPipeError:  # the reader has seen enough, which is no fault
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def _check_target(file: File, force: bool) -> None:
    """Raise an InputError unless an ordinary file may be written at its path."""
    path = file.path
    # On Windows, a colon would quietly hide the content in a second stream of another file.
    if os.name == "nt" and (WINDOWS_FORBIDDEN.search(path.name) or WINDOWS_DEVICE.fullmatch(path.name)):
        raise InputError(f"{path}: Windows does not allow this name; try {portable_name(path.name)}")
    if path.is_dir():
        raise InputError(f"{path} is a folder; choose another name")
    _refuse_database(path)
    if force:
        return
    advice = "choose another name, or replace it with --force (in Python, force=True)"
    if file.replaces is None:
        if os.path.lexists(path):
            raise InputError(f"{path} exists; {advice}")
    elif path.exists():
        if not os.access(path, os.W_OK):
            raise InputError(f"{path} is read-only; {advice}")
        # An empty file holds nothing to lose, and is what a script's `mktemp` leaves.
        if path.stat().st_size > 0 and not file.replaces.recognises(path):
            raise InputError(f"{path} exists, and is not {file.replaces.name}; {advice}")


def _refuse_database(path: Path) -> None:
    """Raise an InputError if the path leads to a regress database, or to where SQLite keeps its journal."""
    target = Path(os.path.realpath(path))
    if _is_database(target):
        raise InputError(f"{path} is a regress database, and is never replaced; choose another name")
    for ending in JOURNAL_ENDINGS:
        if target.name.lower().endswith(ending) and _is_database(target.parent / target.name[: -len(ending)]):
            raise InputError(f"{path} is the journal of a regress database; choose another name")


def _is_database(path: Path) -> bool:
    """Tell a regress database by its content, whatever its name."""
    if not path.is_file():
        return False
    header = first_bytes(path)
    return header.startswith(SQLITE_MAGIC) and header.startswith(APPLICATION_ID, APPLICATION_ID_OFFSET)


def _descriptor(path: Path) -> int | None:
    """The number of the open stream that a path such as /dev/stdout or /dev/fd/63 stands for, or None."""
    named = {"/dev/stdout": 1, "/dev/stderr": 2}
    text = path.absolute().as_posix()
    if match := re.fullmatch(r"/(?:dev|proc/self)/fd/(\d+)", text):
        return int(match[1])
    return named.get(text)


def is_stream(path: Path) -> bool:
    """Tell whether the path is a device, a pipe or an open stream, none of which can be replaced by renaming."""
    if _descriptor(path) is not None:
        return True
    try:
        mode = path.stat().st_mode
    except OSError as error:
        if error.errno == errno.ELOOP:
            raise
        return False
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


def _write_stream(file: File) -> None:
    """Write to a device or pipe. An open stream is continued, since opening it again would empty a redirected file."""
    descriptor = _descriptor(file.path)
    if descriptor is None:
        stream = file.path.open("wb")
    else:
        sys.stdout.flush()
        stream = os.fdopen(os.dup(descriptor), "wb")
    with stream:
        stream.write(file.encoded())


@dataclass(frozen=True)
class _Staged:
    """A complete file under its `temporary` name. `target` is the `path` that was asked for, with links followed."""

    path: Path
    target: Path
    temporary: Path


def _stage(file: File, undo: contextlib.ExitStack, temporary: contextlib.ExitStack, durable: bool) -> _Staged:
    """Write a file beside its target. `undo` is told of new folders, and `temporary` of the new file."""
    target = Path(os.path.realpath(file.path))
    for folder in reversed(target.parents):
        if not folder.exists():
            folder.mkdir(exist_ok=True)
            undo.callback(_remove, folder)
    staged = _Staged(file.path, target, _temporary_beside(target))
    temporary.callback(_remove, staged.temporary)
    with staged.temporary.open("xb") as stream:
        if target.exists():
            _copy_permissions(target, staged.temporary)
        stream.write(file.encoded())
        if durable:
            stream.flush()
            os.fsync(stream.fileno())  # a network drive may only now report that it is full
    return staged


def _copy_permissions(source: Path, target: Path) -> None:
    """Give a new file the mode, group and owner of the one that it replaces, as far as the system allows."""
    if sys.platform == "win32":  # where a file takes its permissions from its folder
        return
    status = source.stat()
    with contextlib.suppress(OSError):
        target.chmod(stat.S_IMODE(status.st_mode))
    with contextlib.suppress(OSError):
        os.chown(target, -1, status.st_gid)
        os.chown(target, status.st_uid, -1)


def _move_into_place(staged: Sequence[_Staged]) -> None:
    """Rename each file to its target. If one fails, as an open file does on Windows, put back those before it."""
    moved: list[tuple[Path, Path | None]] = []
    backups: list[Path] = []
    try:
        for file in staged:
            with _reported(file.path):
                backup = None
                if len(staged) > 1 and file.target.exists():
                    backup = _temporary_beside(file.target)
                    backups.append(backup)
                    _duplicate(file.target, backup)
                file.temporary.replace(file.target)
                moved.append((file.target, backup))
    except BaseException as error:
        stranded = []
        for target, backup in reversed(moved):
            if backup is None:
                _remove(target)
                continue
            try:
                backup.replace(target)
            except OSError:
                backups.remove(backup)
                stranded.append(f"the earlier {target.name} could not be put back, and is kept as {backup}")
        if stranded:
            raise InputError("; ".join([str(error) or "interrupted", *stranded])) from None
        raise
    finally:
        for backup in backups:
            _remove(backup)


def _duplicate(source: Path, target: Path) -> None:
    """Keep a file under a second name. A hard link needs no space, but an open file's cannot be deleted on Windows."""
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.link(source, target)
            return
    shutil.copyfile(source, target)
    _copy_permissions(source, target)


def _temporary_beside(target: Path) -> Path:
    """An unused name in the same folder, since only there is a rename sure to be a single step."""
    return target.with_name(f".regress-{secrets.token_hex(6)}.tmp")


def _remove(path: Path) -> None:
    """Delete a file or an empty folder of our own making, if that is possible."""
    with contextlib.suppress(OSError):
        if path.is_dir():
            path.rmdir()
        else:
            path.unlink()
