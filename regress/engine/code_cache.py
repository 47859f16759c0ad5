"""The folder that keeps assembly and machine code for later processes.

`kept_kernels` stores assembly there by its equations, and `machine` stores machine code by its assembly.
`regress.cache` looks after the folder.
"""

from regress.cache import Cache

COMPILED = Cache("compiled", largest_size=200_000_000)


def load(name: str) -> bytes | None:
    """Return the content of an entry, or None if there is no sound entry of that name."""
    return COMPILED.load(name)


def save(name: str, content: bytes) -> None:
    """Store content under a name, if the cache can be written."""
    COMPILED.save(name, content)
