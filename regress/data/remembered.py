"""Answers of other libraries that are kept in the user's cache folder, so that a later command need not load them.

Loading pint's units or the tables of `chemicals` takes longer than a small fit, and a command wants only a few numbers
from them.
"""

import functools
import hashlib
import inspect
import pickle
from collections.abc import Callable
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import ParamSpec, TypeVar, cast

from regress.cache import Cache, entry_name

ANSWERS = Cache("answers", largest_size=500_000)  # a few thousand answers

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


def remembered(library: str) -> Callable[[Callable[Arguments, Answer]], Callable[Arguments, Answer]]:
    """Make a decorator for a function that looks something up in a library, so that each question is asked only once.

    An answer is kept for this process and on disk. It is looked up afresh when the library's version or the function's
    own source file changes, so it may depend on nothing but those and the arguments. Each argument must be hashable,
    and fully described by its `repr`. Callers share an answer, and must not change it.

    Parameters
    ----------
    library
        The name under which the library is installed. The function imports it in its own body.
    """

    def decorate(look_up: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
        @functools.wraps(look_up)
        def recall(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
            origin = _origin(library, inspect.getfile(look_up))
            if origin is None:
                return look_up(*arguments, **keywords)
            name = entry_name([origin, look_up.__qualname__, ascii(arguments), ascii(keywords)])
            if (stored := ANSWERS.load(name)) is not None:
                return cast(Answer, pickle.loads(stored))  # the folder is the user's own, as for machine code
            answer = look_up(*arguments, **keywords)
            ANSWERS.save(name, pickle.dumps(answer))
            return answer

        return cast(Callable[Arguments, Answer], functools.cache(recall))

    return decorate


@functools.cache
def version_of(library: str) -> str:
    """Return the version of an installed library, without importing it."""
    return metadata.version(library)


def folder_of(library: str) -> Path:
    """Return the folder of an installed library, without importing it."""
    found = find_spec(library)
    if found is None or found.origin is None:
        raise ModuleNotFoundError(f"No module named '{library}'", name=library)
    return Path(found.origin).parent


@functools.cache
def _origin(library: str, source_file: str) -> str | None:
    """Describe the code that gives the answers. None means that it cannot be told, as in a frozen application."""
    try:
        source = hashlib.sha256(Path(source_file).read_bytes()).hexdigest()
        return f"{library} {version_of(library)}, {source}"
    except (OSError, metadata.PackageNotFoundError):
        return None
