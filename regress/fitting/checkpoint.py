"""Finished pieces of a long job, kept on disk until the whole run has ended."""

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
    """One file for each job, to which numbered arrays are appended. A run that is over within a second writes none."""

    def __init__(self, folder: Path, resume: bool) -> None:
        self._folder, self._resume = folder, resume
        self._unwritten: list[tuple[Path, int, np.ndarray]] = []
        self._files: dict[Path, bool] = {}  # whether the file's content belongs to this run
        self._written_at = time.monotonic()
        self.restored, self.fault = 0, ""

    def open(self, identity: object) -> tuple[Path, dict[int, np.ndarray]]:
        """The file of the job that `identity` describes in full, and the pieces to resume from."""
        path = self._folder / hashlib.sha256(repr(identity).encode()).hexdigest()[:24]
        self._files[path] = self._resume
        pieces = _read(path) if self._resume and path.is_file() else {}
        self.restored += len(pieces)
        return path, pieces

    def add(self, path: Path, number: int, piece: np.ndarray) -> None:
        self._unwritten.append((path, number, piece))
        if time.monotonic() - self._written_at > SECONDS_BETWEEN_WRITES:
            self.write()

    def write(self) -> None:
        """A full disk costs the checkpoints, not the run."""
        pieces, self._unwritten, self._written_at = self._unwritten, [], time.monotonic()
        try:
            for path in dict.fromkeys(path for path, *_ in pieces):
                content = io.BytesIO()
                for _, number, piece in (entry for entry in pieces if entry[0] == path):
                    np.save(content, number)
                    np.save(content, piece)
                if self._files[path] and os.path.lexists(path):
                    files.append(path, content.getvalue())
                else:
                    files.write([files.File(path, content.getvalue())], force=True)
                self._files[path] = True
        except InputError as error:
            self.fault = f"cannot write checkpoints: {error}"

    def discard(self) -> None:
        with contextlib.suppress(OSError):  # the folder stays while it holds the jobs of other runs
            for path in self._files:
                path.unlink(missing_ok=True)
            self._folder.rmdir()


def _read(path: Path) -> dict[int, np.ndarray]:
    """A piece that was cut short when the process died is dropped from the file."""
    pieces, end = {}, 0
    try:
        # NumPy reports a torn header in many ways.
        with path.open("rb") as file, contextlib.suppress(Exception):
            while True:
                number = int(np.load(file))
                pieces[number], end = np.load(file), file.tell()
        if end < path.stat().st_size:
            os.truncate(path, end)
    except OSError as error:
        raise InputError(f"{path}: cannot read the checkpoint: {error.strerror}") from None
    return pieces
