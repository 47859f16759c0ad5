"""The encoding of a text file, and its lines.

The encoding is the one that the user states, else that of the byte-order mark, else UTF-8 if that is valid, else
Windows-1252. Statistical detection is not used, because it fails on short tables.
"""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from regress.errors import InputError

MAX_LINE_LENGTH = 100_000  # characters; a stated limit, which leaves 100 to each of the most columns

# The file is read in pieces of this size, each of which gives about one block of rows of a table.
BYTES_PER_BLOCK = 500_000

# The mark of UTF-32 comes first, since it begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BYTES_EXAMINED = 2000  # for signs of UTF-16 without a mark
_PADDING_AT_END = "\0\x1a"  # NUL, and the end-of-file mark of DOS
_REPLACEMENT = "\ufffd"  # what a decoder puts for a byte that it cannot read
_NOT_ASCII = re.compile(r"[^\0-\x7f]")
_UNUSUAL_IN_A_TABLE = r"[^\0-\x7f°±µ²³·×–—º]"
_LONGEST_EXAMPLE = 30  # characters quoted in a warning


@dataclass(frozen=True)
class TextFile:
    """A file with a known encoding, which can be read any number of times.

    Attributes
    ----------
    stream : binary file
        The bytes. It must be able to seek.
    encoding : str
        The name of the encoding.
    errors : str
        What to do with a byte that is not valid, as in `bytes.decode`.
    """

    stream: IO[bytes]
    encoding: str
    errors: str = "strict"

    def line_blocks(self) -> Iterator[list[str]]:
        """Go through the lines, which may end as on Unix, Windows or the old Macintosh.

        Yields
        ------
        list of str
            Consecutive lines, without their ends. What follows the last line end counts as a line, even if empty.

        Raises
        ------
        InputError
            If a line is too long, or holds a NUL.
        """
        lines_before = 0
        unfinished = ""
        for piece in self.pieces():
            text = unfinished + piece
            if not lines_before:
                text = text.lstrip("\ufeff")
            unpadded = text.rstrip(_PADDING_AT_END)
            if "\0" in unpadded:
                line = lines_before + text.count("\n", 0, text.index("\0")) + 1
                raise InputError(f"line {line} has a NUL byte, so this is not text, nor is it a workbook")
            lines = unpadded.split("\n")
            if max(map(len, lines)) > MAX_LINE_LENGTH:
                raise InputError(f"a line is longer than the limit of {MAX_LINE_LENGTH} characters")
            # What looks like padding is kept until the next piece shows whether the file ends with it.
            unfinished = lines.pop() + text[len(unpadded) :][:MAX_LINE_LENGTH]
            lines_before += len(lines)
            if lines:
                yield lines
        yield [unfinished.rstrip(_PADDING_AT_END)]

    def pieces(self) -> Iterator[str]:
        """Decode the file piece by piece.

        Yields
        ------
        str
            Consecutive pieces of the text, in which every line ends with a line feed.
        """
        decoder = codecs.getincrementaldecoder(self._codec())(self.errors)
        newline_decoder = io.IncrementalNewlineDecoder(decoder, translate=True)
        position = 0
        while True:
            self.stream.seek(position)  # another pass through the file may have moved it
            content = self.stream.read(BYTES_PER_BLOCK)
            position += len(content)
            yield newline_decoder.decode(content, final=not content)
            if not content:
                return

    def _codec(self) -> str:
        """Name the codec to use. Piecewise decoders of UTF-16 and UTF-32 must be told a byte order that has no mark."""
        name = codecs.lookup(self.encoding).name
        if name in ("utf-16", "utf-32") and _marked_encoding(self.stream) is None:
            return f"{name}-le"
        return name


def open_text(stream: IO[bytes], stated_encoding: str | None, warnings: list[str]) -> TextFile:
    """Find the encoding of a file, and check that the whole file can be decoded.

    Parameters
    ----------
    stream : binary file
        The bytes. It must be able to seek.
    stated_encoding : str or None
        The encoding that the user gave, if any.
    warnings : list of str
        Gains a warning if the encoding is a guess that could be wrong.

    Returns
    -------
    TextFile
        The file with its encoding.

    Raises
    ------
    InputError
        If the stated encoding is unknown, or the file is not valid in the encoding that is stated or marked.
    """
    encoding = stated_encoding or _marked_encoding(stream) or _unmarked_utf16(stream)
    file = TextFile(stream, encoding or "utf-8")
    try:
        io.TextIOWrapper(io.BytesIO(), file.encoding)  # this refuses codecs that are not for text, such as "hex"
        for _ in file.pieces():
            pass
    except LookupError:
        raise InputError(f"unknown --encoding '{encoding}'") from None
    except ValueError:
        if encoding:
            raise InputError(f"this is not valid {encoding} text; give its --encoding") from None
        return _guess_encoding(stream, warnings)
    return file


def _first_bytes(stream: IO[bytes]) -> bytes:
    """Read the start of the file."""
    stream.seek(0)
    return stream.read(_BYTES_EXAMINED)


def _marked_encoding(stream: IO[bytes]) -> str | None:
    """Name the encoding of the file's byte-order mark, if it has one."""
    start = _first_bytes(stream)
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    return None


def _unmarked_utf16(stream: IO[bytes]) -> str | None:
    """Recognise UTF-16 without a mark: most of its characters are ASCII, which has a zero in every second byte."""
    start = _first_bytes(stream)
    zeros_at_even = start[0::2].count(0)
    zeros_at_odd = start[1::2].count(0)
    if max(zeros_at_even, zeros_at_odd) <= len(start) / 4:
        return None
    return "utf-16-be" if zeros_at_even > zeros_at_odd else "utf-16-le"


def _guess_encoding(stream: IO[bytes], warnings: list[str]) -> TextFile:
    """Choose between damaged UTF-8 and Windows-1252, and warn with the first word that may be misread."""
    file = TextFile(stream, "utf-8", "replace")
    not_ascii = 0
    not_utf8 = 0
    for piece in file.pieces():
        not_ascii += len(_NOT_ASCII.findall(piece))
        not_utf8 += piece.count(_REPLACEMENT)
    if not_utf8 < not_ascii / 2:
        doubtful_character = _REPLACEMENT
    else:
        file = TextFile(stream, "windows-1252", "replace")
        doubtful_character = _UNUSUAL_IN_A_TABLE
    for lines in file.line_blocks():
        text = "\n".join(lines)
        # The search for the character alone is many times quicker than that for its word.
        if re.search(doubtful_character, text) and (word := re.search(rf"\w{{0,9}}{doubtful_character}\w*", text)):
            example = word[0][:_LONGEST_EXAMPLE]
            warnings.append(f"read as {file.encoding}, which gives '{example}'; if that is wrong, give its --encoding")
            break
    return file
