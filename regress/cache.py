"""Results that are kept in the user's cache folder, so that a later process need not work them out again.

Each entry is one file. Its name is a digest of all that decides its content, and it holds a checksum and then that
content. A file is renamed into place only when it is complete, so processes can share a folder, and may be killed at
any time.

A cache only saves time. An entry that is missing, damaged or cannot be written is worked out as if there were none.
Setting the environment variable ``REGRESS_CACHE=off`` switches all caches off.
"""

import contextlib
import hashlib
import os
import stat
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from regress import files
from regress.errors import InputError

SHARE_KEPT = 0.8  # of a cache's largest size, when old entries are removed, so that this is seldom needed
CHECKSUM_LENGTH = hashlib.sha256().digest_size


def entry_name(ingredients: Iterable[str]) -> str:
    """Return the name of the entry whose content is decided by these texts."""
    return hashlib.sha256("\0".join(ingredients).encode()).hexdigest()


@dataclass(frozen=True)
class Cache:
    """One folder of entries.

    Attributes
    ----------
    folder
        Its name, inside the folder ``regress`` of the user's cache folder.
    largest_size
        The bytes of all its entries together, beyond which those used longest ago are removed.
    """

    folder: str
    largest_size: int

    def load(self, name: str) -> bytes | None:
        """Return the content of an entry, or None if there is no sound entry of that name."""
        folder = _private_folder(self.folder)
        if folder is None:
            return None
        try:
            stored = (folder / name).read_bytes()
        except OSError:
            return None
        content = stored[CHECKSUM_LENGTH:]
        if stored[:CHECKSUM_LENGTH] != _checksum(name, content):
            return None
        with contextlib.suppress(OSError):
            (folder / name).touch()  # the time of last use decides which entries are removed first
        return content

    def save(self, name: str, content: bytes) -> None:
        """Store content under a name, if the cache can be written, and keep the cache within its size."""
        folder = _private_folder(self.folder)
        if folder is None:
            return
        with contextlib.suppress(InputError, OSError):
            files.write([files.File(folder / name, _checksum(name, content) + content)], force=True, durable=False)
            _remove_least_recently_used(folder, self.largest_size)


def _checksum(name: str, content: bytes) -> bytes:
    """Return the checksum of an entry. It covers the name too, so a file that was renamed is not taken for another."""
    return hashlib.sha256(name.encode() + content).digest()


def _private_folder(name: str) -> Path | None:
    """Return a folder of the cache, or None if it is switched off, cannot be made, or others could write to it.

    What the folder holds may be run as code. So it must belong to the user, and may not depend on the working folder,
    which could have come from someone else.
    """
    if os.environ.get("REGRESS_CACHE") == "off":
        return None
    try:
        folder = platformdirs.user_cache_path("regress", appauthor=False) / name
        if not folder.is_absolute():
            return None
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):  # the latter where the user has no home folder
        return None
    if hasattr(os, "geteuid"):  # Windows has no such owners and modes, and keeps this folder private by itself
        writable_by_others = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
        if status.st_uid != os.geteuid() or writable_by_others:
            return None
    return folder


def _remove_least_recently_used(folder: Path, largest_size: int) -> None:
    """Remove the files that were used longest ago, if the folder has grown beyond `largest_size` bytes."""
    entries = []
    with os.scandir(folder) as listing:
        for entry in listing:
            with contextlib.suppress(FileNotFoundError):  # another process may be removing it
                status = entry.stat()
                entries.append((status.st_mtime, status.st_size, entry.name))
    total = sum(size for _, size, _ in entries)
    if total <= largest_size:
        return
    for _, size, name in sorted(entries):
        (folder / name).unlink(missing_ok=True)
        total -= size
        if total <= SHARE_KEPT * largest_size:
            return
