"""Writes the files of an export into one folder."""

from pathlib import Path

from regress import files
from regress.errors import InputError
from regress.export.target import Files


def write_files(folder: Path, contents: Files, force: bool) -> list[Path]:
    """Write all of the files or none, so that new pure constants never stand beside old binary ones.

    Parameters
    ----------
    folder
        It is made if it is missing.
    contents
        The text or bytes of each file, by a plain name. A name that Windows does not allow is changed.
    force
        Replace files that exist.

    Returns
    -------
    list of Path
        The files written.
    """
    planned: dict[str, files.File] = {}
    for name, content in contents.items():
        if not isinstance(name, str) or name in ("", "..") or Path(name).name != name:
            raise InputError(f"a target names plain files, without folders, not {name!r}")
        path = folder / files.portable_name(name)
        if path.name.casefold() in planned:
            raise InputError(f"two of the files would be called {path.name} on Windows; rename {name!r}")
        planned[path.name.casefold()] = files.File(path, content)
    files.write(list(planned.values()), force=force)
    return [file.path for file in planned.values()]
