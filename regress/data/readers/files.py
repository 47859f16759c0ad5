"""Finding the files in folders and archives, within limits of size and nesting. Nothing is unpacked to disk."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from regress.errors import InputError

MAX_FILE = 200 * 10**6  # bytes, for any one file, packed or not
MAX_UNPACKED = 1000 * 10**6  # bytes, for all that one archive holds
MAX_MEMBERS = 20_000
MAX_NESTING = 2  # an archive may hold archives, and those may not

_DATA_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".prn", ".xml", ".xlsx", ".xlsm", ".xls", ".ods"}
_PACKED_SUFFIXES = {".zip", ".tar", ".tgz", ".gz", ".bz2", ".xz"}
_COMPRESSED: dict[bytes, Callable[[Any], Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_DAMAGE = (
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
    label: str
    content: bytes
    is_workbook: bool = False

    @property
    def stem(self) -> str:
        path = PurePosixPath(self.label.replace("\\", "/"))
        while path.suffix.lower() in _DATA_SUFFIXES | _PACKED_SUFFIXES:
            path = path.with_name(path.stem) if path.stem != "." else path.with_name("data")
        return path.name


def files_in(path: Path, skipped: list[str]) -> Iterator[File]:
    """Files of other types, in a folder or an archive, are entered in `skipped`."""
    try:
        if path.is_dir():
            for each in sorted(path.rglob("*")):
                if each.is_file() and _is_wanted(each.relative_to(path).as_posix(), str(each), skipped):
                    yield from files_in(each, skipped)
            return
        _check_size(str(path), path.stat().st_size)
        with path.open("rb") as stream:
            content = _read(str(path), stream)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    yield from _Unpacker(skipped).unpack(str(path).encode(errors="replace").decode(), content, 0)


class _Unpacker:
    def __init__(self, skipped: list[str]) -> None:
        self.skipped = skipped
        self.size = self.members = 0

    def unpack(self, label: str, content: bytes, depth: int) -> Iterator[File]:
        opener = next((opener for magic, opener in _COMPRESSED.items() if content.startswith(magic)), None)
        is_zip = content.startswith((b"PK\x03\x04", b"PK\x05\x06"))
        if not (opener or is_zip or _is_tar(content)):
            yield File(label, content, content.startswith(b"\xd0\xcf\x11\xe0"))
            return
        try:
            if is_zip and self._is_workbook(label, content):
                yield File(label, content, True)
                return
            if depth >= MAX_NESTING:
                raise InputError(f"{label}: archives are nested deeper than the limit of {MAX_NESTING}")
            if opener and not _is_tar(opener(io.BytesIO(content)).read(512)):
                members = iter([(label, _read(label, opener(io.BytesIO(content))))])
            else:
                members = self._zip_members(label, content) if is_zip else self._tar_members(label, content)
            for name, member in members:
                yield from self.unpack(name, member, depth + 1)
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(f"{label}: this archive is damaged or protected by a password: {error}") from None

    def _is_workbook(self, label: str, content: bytes) -> bool:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            self._count(label, [member.file_size for member in archive.infolist()])
            return bool({"xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"} & set(archive.namelist()))

    def _zip_members(self, label: str, content: bytes) -> Iterator[tuple[str, bytes]]:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for member in archive.infolist():
                name = f"{label}/{member.filename}"
                if not member.is_dir() and _is_wanted(member.filename, name, self.skipped):
                    yield name, _read(name, archive.open(member))

    def _tar_members(self, label: str, content: bytes) -> Iterator[tuple[str, bytes]]:
        with tarfile.open(fileobj=io.BytesIO(content)) as archive:
            for member in archive:
                self._count(label, [member.size])
                name = f"{label}/{member.name}".encode(errors="replace").decode()
                if member.isfile() and _is_wanted(member.name, name, self.skipped):
                    yield name, _read(name, archive.extractfile(member))

    def _count(self, label: str, sizes: list[int]) -> None:
        self.size += sum(sizes)
        self.members += len(sizes)
        if self.size > MAX_UNPACKED:
            raise InputError(f"{label}: unpacks to more than the limit of {MAX_UNPACKED // 10**6} MB")
        if self.members > MAX_MEMBERS:
            raise InputError(f"{label}: holds more than the limit of {MAX_MEMBERS} files")
        _check_size(f"{label}: a file inside", max(sizes, default=0))


def _is_tar(content: bytes) -> bool:
    return content[257:262] == b"ustar"


def _is_wanted(name: str, label: str, skipped: list[str]) -> bool:
    path = PurePosixPath(name)
    if any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in path.parts):
        return False
    if path.suffix.lower() not in _DATA_SUFFIXES | _PACKED_SUFFIXES:
        skipped.append(f"{label}: not a type of file that holds measurements")
        return False
    return True


def _read(label: str, stream: Any) -> bytes:
    content: bytes = stream.read(MAX_FILE + 1)
    _check_size(label, len(content))
    return content


def _check_size(label: str, size: int) -> None:
    if size > MAX_FILE:
        raise InputError(f"{label}: larger than the limit of {MAX_FILE // 10**6} MB; split it")
