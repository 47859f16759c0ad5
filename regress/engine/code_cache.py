"""Machine code that is kept on disk, so that a later process need not compile it again.

The name of an entry is a digest of all that decides the code: the assembly, LLVM's version and settings, and the
processor. `regress.cache` looks after the folder.
"""

from regress.cache import Cache

COMPILED = Cache("compiled", largest_size=200_000_000)


def load(name: str) -> bytes | None:
    """Return the object code of an entry, or None if there is no sound entry of that name."""
    return COMPILED.load(name)


def save(name: str, code: bytes) -> None:
    """Store object code under a name, if the cache can be written."""
    COMPILED.save(name, code)
