"""Writes the files of an export: all of them, or none."""

import tempfile
from pathlib import Path

from regress.errors import InputError
from regress.export.target import Files


def write_files(folder: Path, files: Files, force: bool) -> list[Path]:
    for name in files:
        if not isinstance(name, str) or name in ("", "..") or Path(name).name != name:
            raise InputError(f"a target names plain files, without folders, not {name!r}")
    paths = [folder / name for name in files]
    try:
        for path in paths:
            if path.is_dir():
                raise InputError(f"{path} is a folder; choose another place")
            if not force and (path.exists() or path.is_symlink()):
                raise InputError(f"{path} exists; choose another place, or replace it with --force")
        folder.mkdir(parents=True, exist_ok=True)
        # A full disk must not leave new pure constants beside old binary ones.
        with tempfile.TemporaryDirectory(dir=folder) as staging:
            for name, content in files.items():
                Path(staging, name).write_bytes(content.encode() if isinstance(content, str) else content)
            for path in paths:
                Path(staging, path.name).replace(path)
    except OSError as error:
        raise InputError(f"{folder}: cannot write here: {error.strerror}") from None
    return paths
