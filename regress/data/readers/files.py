"""The files in folders and archives, found within limits of size and nesting. Nothing is unpacked to disk.

An archive is recognised by its first bytes, and not by its name. The limits are listed in docs/reference/tables.md.
They keep a small archive that unpacks to a vast size from filling the memory.
"""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO, Any

from regress.errors import InputError

MAX_FILE = 200 * 10**6  # bytes, for any one file, packed or not
MAX_UNPACKED = 1000 * 10**6  # bytes, for all that one archive holds
MAX_MEMBERS = 20_000  # files in one archive
MAX_NESTING = 2  # an archive may hold archives, and those may not

_DATA_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".prn", ".xml", ".xlsx", ".xlsm", ".xls", ".ods"}
_PACKED_SUFFIXES = {".zip", ".tar", ".tgz", ".gz", ".bz2", ".xz"}
_KNOWN_SUFFIXES = _DATA_SUFFIXES | _PACKED_SUFFIXES
_HIDDEN_PREFIXES = (".", "~$", "__MACOSX")  # hidden files, Excel's lock files, and what macOS adds to a zip

# The first bytes of each format. A decompressor takes a binary file and gives one, but each has a class of its own.
_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")  # the second is that of an empty archive
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_TAR_SIGNATURE = b"ustar"
_TAR_SIGNATURE_OFFSET = 257
_TAR_HEADER_SIZE = 512  # bytes, which also hold the signatures of all the other formats
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"}  # of xlsx, xlsb and ods

_BYTES_PER_READ = 2**20
_ERRORS_OF_DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    lzma.LZMAError,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


@dataclass(frozen=True)
class File:
    """An open file that may hold measurements.

    Attributes
    ----------
    label : str
        Its path, which for a member of an archive begins with that of the archive.
    stream : binary file
        Its contents, which can seek. It is open until the next file is asked for.
    is_workbook : bool
        Whether it is a spreadsheet's workbook, and not text.
    is_member : bool
        Whether it was found in a folder or an archive, and not named by the user.
    """

    label: str
    stream: IO[bytes]
    is_workbook: bool = False
    is_member: bool = False

    @property
    def stem(self) -> str:
        """The name of the file without its folder and its known suffixes: "lab" for "runs/lab.csv.gz"."""
        path = PurePosixPath(self.label.replace("\\", "/"))
        while path.suffix.lower() in _KNOWN_SUFFIXES:
            path = path.with_name("data" if path.stem == "." else path.stem)
        return path.name

    def first_bytes(self, count: int) -> bytes:
        """Read the start of the file.

        Parameters
        ----------
        count : int
            The number of bytes.

        Returns
        -------
        bytes
            That many, or all if there are fewer. The stream is left at its start.
        """
        self.stream.seek(0)
        start = self.stream.read(count)
        self.stream.seek(0)
        return start


def files_in(paths: list[Path], skipped: list[str]) -> Generator[File, None, None]:
    """Go through the files at some paths, and those in the folders and archives among them.

    Parameters
    ----------
    paths : list of Path
        Files, folders and archives.
    skipped : list of str
        Gains a line for each file in a folder or an archive that is of another type, and for each in a folder that
        cannot be opened. Hidden files are not listed.

    Yields
    ------
    File
        Each file that may hold measurements.

    Raises
    ------
    InputError
        If a file at one of the paths cannot be read, is a damaged archive, or exceeds a limit.
    """
    for path in paths:
        try:
            if path.is_dir():
                yield from _files_in_folder(path, skipped)
            else:
                yield from _files_in_file(path, skipped)
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _files_in_folder(folder: Path, skipped: list[str]) -> Iterator[File]:
    """Go through a folder and those inside it, in the order of the names."""
    for path in sorted(folder.rglob("*")):
        if path.is_file() and _is_wanted(path.relative_to(folder).as_posix(), str(path), skipped):
            try:
                for file in files_in([path], skipped):
                    yield replace(file, is_member=True)
            except InputError as error:
                skipped.append(str(error))


def _files_in_file(path: Path, skipped: list[str]) -> Iterator[File]:
    """Open a file, and yield it or the files that are packed in it."""
    size = path.stat().st_size
    _check_size(str(path), size)
    label = _printable(str(path))
    with path.open("rb") as stream:
        # A pipe or a device has no size, and cannot be read twice.
        file = File(label, stream) if path.is_file() and size else _copy_to_memory(label, stream)
        yield from _Unpacker(skipped).unpack(file, depth=0)


class _Unpacker:
    """Unpacks one file and the archives inside it, and counts all that they hold against the limits."""

    def __init__(self, skipped: list[str]) -> None:
        self._skipped = skipped
        self._total_size = 0
        self._n_members = 0

    def unpack(self, file: File, depth: int) -> Iterator[File]:
        """Yield the file, or the files that are packed in it. It lies inside `depth` archives."""
        start = file.first_bytes(_TAR_HEADER_SIZE)
        is_zip = start.startswith(_ZIP_SIGNATURES)
        if not (is_zip or _is_tar(start) or start.startswith(tuple(_DECOMPRESSORS))):
            yield replace(file, is_workbook=start.startswith(_XLS_SIGNATURE))
            return
        try:
            if is_zip and self._is_workbook(file):
                yield replace(file, is_workbook=True)
                return
            if depth >= MAX_NESTING:
                raise InputError(f"{file.label}: archives are nested deeper than the limit of {MAX_NESTING}")
            members = self._zip_members(file) if is_zip else self._other_members(file, start)
            for member in members:
                is_member = file.is_member or member.label != file.label  # a compressed file keeps its label
                with member.stream:
                    yield from self.unpack(replace(member, is_member=is_member), depth + 1)
        except InputError:
            raise
        except _ERRORS_OF_DAMAGE as error:
            raise InputError(f"{file.label}: this archive is damaged or protected by a password: {error}") from None

    def _is_workbook(self, file: File) -> bool:
        """Tell whether a zip file is a workbook. Its members count against the limits in either case."""
        with zipfile.ZipFile(file.stream) as archive:
            self._count(file.label, [member.file_size for member in archive.infolist()])
            return not _WORKBOOK_MEMBERS.isdisjoint(archive.namelist())

    def _zip_members(self, file: File) -> Iterator[File]:
        """Unpack the members of a zip file, one at a time."""
        with zipfile.ZipFile(file.stream) as archive:
            for member in archive.infolist():
                label = f"{file.label}/{member.filename}"
                if not member.is_dir() and _is_wanted(member.filename, label, self._skipped):
                    yield _copy_to_memory(label, archive.open(member))

    def _other_members(self, file: File, start: bytes) -> Iterator[File]:
        """Unpack a single compressed file, or else the members of a tar file, which may be compressed."""
        for signature, decompress in _DECOMPRESSORS.items():
            if start.startswith(signature):
                decompressed = decompress(file.stream)
                if not _is_tar(decompressed.read(_TAR_HEADER_SIZE)):
                    decompressed.seek(0)
                    yield _copy_to_memory(file.label, decompressed)
                    return
        file.stream.seek(0)
        with tarfile.open(fileobj=file.stream) as archive:
            for member in archive:
                self._count(file.label, [member.size])
                label = _printable(f"{file.label}/{member.name}")
                if member.isfile() and _is_wanted(member.name, label, self._skipped):
                    contents = archive.extractfile(member)
                    assert contents is not None  # only folders and the like have none
                    yield _copy_to_memory(label, contents)

    def _count(self, label: str, sizes: list[int]) -> None:
        """Add members of these sizes to the totals, and refuse the archive if it exceeds a limit."""
        self._total_size += sum(sizes)
        self._n_members += len(sizes)
        if self._total_size > MAX_UNPACKED:
            raise InputError(f"{label}: unpacks to more than the limit of {MAX_UNPACKED // 10**6} MB")
        if self._n_members > MAX_MEMBERS:
            raise InputError(f"{label}: holds more than the limit of {MAX_MEMBERS} files")
        _check_size(f"{label}: a file inside", max(sizes, default=0))


def _is_tar(start: bytes) -> bool:
    """Tell whether these first bytes are those of a tar file."""
    return start.startswith(_TAR_SIGNATURE, _TAR_SIGNATURE_OFFSET)


def _is_wanted(name: str, label: str, skipped: list[str]) -> bool:
    """Tell whether a file in a folder or an archive is to be read. One of another type is entered in `skipped`."""
    path = PurePosixPath(name)
    if any(part.startswith(_HIDDEN_PREFIXES) and part != ".." for part in path.parts):
        return False
    if path.suffix.lower() not in _KNOWN_SUFFIXES:
        skipped.append(f"{label}: not a type of file that holds measurements")
        return False
    return True


def _printable(label: str) -> str:
    """Replace the bytes of a file's name that are not valid text."""
    return label.encode(errors="replace").decode()


def _copy_to_memory(label: str, stream: IO[bytes]) -> File:
    """Read a stream to its end, unless it proves larger than the limit."""
    copy = io.BytesIO()
    while piece := stream.read(_BYTES_PER_READ):
        copy.write(piece)
        _check_size(label, copy.tell())
    return File(label, copy)


def _check_size(label: str, size: int) -> None:
    """Refuse a file that is larger than the limit."""
    if size > MAX_FILE:
        raise InputError(f"{label}: larger than the limit of {MAX_FILE // 10**6} MB; split it")
