"""Checkpoints: the finished pieces of long jobs, kept on disk until the whole run has ended.

Each job has one file, named by a hash of everything that decides its result. The file is a sequence of arrays in
NumPy's `.npy` format: the number of a piece, the piece, the next number, and so on.
"""

import contextlib
import hashlib
import io
import os
import time
from pathlib import Path

import numpy as np

from regress import files
from regress.errors import InputError

SECONDS_BETWEEN_WRITES = 1.0


class Checkpoints:
    """The checkpoint files of one run. A run that is over within a second writes none.

    Parameters
    ----------
    folder
        Where the files are kept.
    resume
        Whether to use the pieces that an earlier run left there.

    Attributes
    ----------
    restored
        How many pieces were read back.
    fault
        Why a write failed, or an empty text.
    """

    def __init__(self, folder: Path, resume: bool) -> None:
        self._folder = folder
        self._resume = resume
        self._unwritten: dict[Path, list[tuple[int, np.ndarray]]] = {}
        self._belongs_to_run: dict[Path, bool] = {}  # if not, the file is replaced at the first write
        self._written_at = time.monotonic()
        self.restored = 0
        self.fault = ""

    def open(self, identity: object) -> tuple[Path, dict[int, np.ndarray]]:
        """Return the file of the job that `identity` describes in full, and the pieces to resume from, by number."""
        path = self._folder / hashlib.sha256(repr(identity).encode()).hexdigest()[:24]
        self._belongs_to_run[path] = self._resume
        pieces = _read(path) if self._resume and path.is_file() else {}
        self.restored += len(pieces)
        return path, pieces

    def add(self, path: Path, number: int, piece: np.ndarray) -> None:
        """Record a finished piece. It is written with others, at most once a second."""
        self._unwritten.setdefault(path, []).append((number, piece))
        if time.monotonic() - self._written_at > SECONDS_BETWEEN_WRITES:
            self.write()

    def write(self) -> None:
        """Write the waiting pieces. A failure is only noted, so a full disk costs the checkpoints and not the run."""
        unwritten = self._unwritten
        self._unwritten = {}
        self._written_at = time.monotonic()
        try:
            for path, pieces in unwritten.items():
                content = io.BytesIO()
                for number, piece in pieces:
                    np.save(content, number)
                    np.save(content, piece)
                if self._belongs_to_run[path] and os.path.lexists(path):
                    files.append(path, content.getvalue())
                else:
                    files.write([files.File(path, content.getvalue())], force=True)
                self._belongs_to_run[path] = True
        except InputError as error:
            self.fault = f"cannot write checkpoints: {error}"

    def discard(self) -> None:
        """Delete this run's files."""
        with contextlib.suppress(OSError):  # the folder stays while it holds the jobs of other runs
            for path in self._belongs_to_run:
                path.unlink(missing_ok=True)
            self._folder.rmdir()


def _read(path: Path) -> dict[int, np.ndarray]:
    """Read the pieces of a file. One that was cut short when the process died is removed from the file."""
    pieces = {}
    end = 0
    try:
        # NumPy reports a torn header in many ways.
        with path.open("rb") as file, contextlib.suppress(Exception):
            while True:
                number = int(np.load(file))
                pieces[number] = np.load(file)
                end = file.tell()
        if end < path.stat().st_size:
            os.truncate(path, end)
    except OSError as error:
        raise InputError(f"{path}: cannot read the checkpoint: {error.strerror}") from None
    return pieces
