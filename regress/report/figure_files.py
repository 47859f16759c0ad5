"""Saves figures as image files, and recognises the earlier figures that a new one may replace."""

import io
import os
from pathlib import Path

from matplotlib.figure import Figure

from regress import files
from regress.errors import InputError

FOLDER = Path("figures")
# How the files of each image format begin.
SIGNATURES: dict[str, tuple[bytes, ...]] = {
    "png": (b"\x89PNG",),
    "pdf": (b"%PDF",),
    "svg": (b"<?xml", b"<svg"),
    "svgz": (b"\x1f\x8b",),
    "eps": (b"%!PS",),
    "ps": (b"%!PS",),
    "pgf": (b"%% Creator: Matplotlib",),
    "jpg": (b"\xff\xd8\xff",),
    "jpeg": (b"\xff\xd8\xff",),
    "tif": (b"II*\0", b"MM\0*"),
    "tiff": (b"II*\0", b"MM\0*"),
    "gif": (b"GIF8",),
    "webp": (b"RIFF",),
}


def image_format(kind: str) -> files.Format:
    """Describe the existing files that a figure in this format, such as ``"png"``, may replace."""

    def recognises(path: Path) -> bool:
        """Tell whether a file is an image in this format."""
        beginning = files.first_bytes(path)
        if kind not in SIGNATURES:
            return path.suffix.lower() == f".{kind}"
        if not beginning.startswith(SIGNATURES[kind]):
            return False
        if kind == "pdf":  # which could as well be the paper that the data came from
            return b"/Producer (Matplotlib" in path.read_bytes()
        if kind == "svg":  # whose first line is that of any XML file
            return b"<svg" in beginning
        return True

    return files.Format(f"a figure in {kind.upper()}", recognises)


def save(figure: Figure, path: Path, *, force: bool = False) -> Path:
    """Write a figure, in the format that the file's ending names.

    Parameters
    ----------
    figure
        What to draw.
    path
        The file. A name without an ending gets ``.png``, unless it is a device or a pipe.
    force
        Replace a file that is not a figure of this format.

    Returns
    -------
    Path
        The file written.
    """
    kind = path.suffix.lower().removeprefix(".") or "png"
    if not path.suffix and not files.is_stream(path):
        path = Path(f"{path}.png")
    content = io.BytesIO()
    try:
        figure.savefig(content, format=kind)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{path}: cannot write the figure: {error}") from None
    files.write([files.File(path, content.getvalue(), image_format(kind))], force=force)
    return path


def save_for_spec(figure: Figure, spec: Path) -> Path:
    """Write the figure of a fit as ``figures/SPEC.png``, in place of that of the same spec's last fit.

    The PNG records which spec it belongs to. If the name is taken by any other file, such as the figure of a spec of
    the same name in another folder, a number is added.

    Parameters
    ----------
    figure
        What to draw.
    spec
        The file of the spec that was fitted.

    Returns
    -------
    Path
        The file written.
    """
    try:
        place = os.path.relpath(spec)
    except ValueError:  # on another drive
        place = str(spec)
    label = f"regress fit {place!a}"
    stem = Path(files.portable_name(f"{spec.stem}.png")).stem
    path = FOLDER / f"{stem}.png"
    number = 1
    while _is_taken(path, label):
        number += 1
        path = FOLDER / f"{stem}-{number}.png"
    content = io.BytesIO()
    figure.savefig(content, format="png", metadata={"Source": label})
    files.write([files.File(path, content.getvalue(), image_format("png"))])
    return path


def _is_taken(path: Path, label: str) -> bool:
    """Tell whether anything has this name other than a figure that carries this label."""
    if not os.path.lexists(path):
        return False
    return not (path.is_file() and label.encode() in files.first_bytes(path))
