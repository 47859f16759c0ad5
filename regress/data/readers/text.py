"""Text files: their encoding, and what separates the columns."""

import codecs
import csv
import re

from regress.data.readers import aligned, cells
from regress.data.readers.grid import Grid, filled
from regress.data.readers.options import Options
from regress.data.report import ImportReport
from regress.errors import InputError, suggestion

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip
_DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "space": " ", "comma": ","}  # a near tie goes to the first
_SAMPLE = 300  # lines
_LONGEST_LINE = 100_000


def read_text(content: bytes, options: Options, report: ImportReport) -> Grid:
    text, encoding = decode(content, options.encoding, report.warnings)
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if max(map(len, lines)) > _LONGEST_LINE:
        raise InputError(f"a line is longer than the limit of {_LONGEST_LINE} characters")
    comments = []
    for index in [index for index, line in enumerate(lines) if "#" in line] if "#" in text else []:
        if re.match(r"\s*#(?![A-Z/0]+[!?]|N/A)", lines[index]):  # but not a spreadsheet's #DIV/0!
            comments.append(lines[index].strip())
            lines[index] = ""
    stated = options.delimiter
    if hint := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" ")):  # Excel's way of saying it
        stated, lines[0] = stated or hint[1], ""
    delimiter = _named_delimiter(stated) if stated else _best_delimiter(lines)
    name = next((name for name, each in _DELIMITERS.items() if each == delimiter), f"'{delimiter}'")
    report.reading.append(f"{encoding.removesuffix('-sig')} text, {name}-separated")
    if comments and not any(re.search(r"(?<![\d.])[^\W\d]", line) for line in lines[:_SAMPLE]):
        _uncomment_heading(lines, comments, delimiter)
    if delimiter == " ":
        return Grid(aligned.split_lines(lines), range(1, len(lines) + 1), comments)
    rows, starts = _split_lines(lines, delimiter, '"' in text)
    return Grid(_without_padding(rows) if delimiter == "\t" else rows, starts, comments)


def decode(content: bytes, stated: str | None, warnings: list[str]) -> tuple[str, str]:
    """By the byte-order mark, else UTF-8, else Windows-1252. Statistical detection fails on short tables."""
    encoding = stated or next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if not encoding and max(even, odd) > len(content[:2000]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown --encoding '{encoding}'") from None
    except ValueError:
        if encoding:
            raise InputError(f"this is not valid {encoding} text; give its --encoding") from None
        foreign = re.findall(r"[^\0-\x7f]", content.decode(errors="replace"))
        mostly_utf8 = foreign.count("\ufffd") < len(foreign) / 2
        encoding = "utf-8" if mostly_utf8 else "windows-1252"
        text = content.decode(encoding, errors="replace")
        if odd_word := re.search(r"\w{0,9}\ufffd\w*" if mostly_utf8 else r"\w{0,9}[^\0-\x7f°±µ²³·×–—º]\w*", text):
            warnings.append(
                f"read as {encoding}, which gives '{odd_word[0][:30]}'; if that is wrong, give its --encoding"
            )
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line} has a NUL byte, so this is not text, nor is it a workbook")
    return text, encoding or "utf-8"


def _named_delimiter(text: str) -> str:
    delimiter = _DELIMITERS.get(text.lower(), text.replace("\\t", "\t"))
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"--delimiter '{text}' is not one character or a name{suggestion(text, _DELIMITERS)}")
    return delimiter


def _best_delimiter(lines: list[str]) -> str:
    """The one that leaves the most digits inside cells that are numbers."""
    sample = [line for line in lines[: 10 * _SAMPLE] if line.strip()][:_SAMPLE]

    def digits(line: str, delimiter: str) -> int:
        row = aligned.words(line) if delimiter == " " else next(csv.reader([line], delimiter=delimiter))
        numbers = list(filter(cells.is_number, row))
        is_sentence = delimiter == " " and ("," in row or not aligned.is_data(line))
        return 0 if len(row) < 2 or is_sentence else sum(map(str.isdigit, "".join(numbers)))

    present = [delimiter for delimiter in _DELIMITERS.values() if any(delimiter in line for line in sample)]
    scores = {delimiter: sum(digits(line, delimiter) for line in sample) for delimiter in present}
    return next((delimiter for delimiter, score in scores.items() if score > 0.8 * max(scores.values())), ",")


def _without_padding(rows: list[list[str]]) -> list[list[str]]:
    """Tabs typed to line columns up leave rows of unequal length that all hold equally many cells."""
    if len({len(row) for row in rows[:_SAMPLE] if len(filled(row)) > 1}) < 2:
        return rows
    padded = len({count for row in rows if len(row) > 1 and (count := len(filled(row)))}) == 1
    return [list(filter(str.strip, row)) for row in rows] if padded else rows


def _uncomment_heading(lines: list[str], comments: list[str], delimiter: str) -> None:
    """A table with no words outside its comments has its headings in the last one, as numpy.savetxt writes them."""
    first = next((index for index, line in enumerate(lines) if line.strip()), 0)
    if first and ":" not in comments[-1] and delimiter in comments[-1]:
        lines[first - 1] = comments.pop().replace("#", " ", 1)


def _split_lines(lines: list[str], delimiter: str, quoted: bool) -> tuple[list[list[str]], range | list[int]]:
    if not quoted:
        return [line.split(delimiter) for line in lines], range(1, len(lines) + 1)
    # A ditto mark would open a quotation that swallows the following lines.
    edge = re.escape(delimiter)
    ditto = re.compile(rf'^\s*"\s*(?={edge}[^"]*$)')
    reader = csv.reader((ditto.sub("ditto", line) + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    rows, starts = [], [1]
    try:
        for row in reader:
            if sum(cell.count(delimiter) for cell in row if "\n" in cell) >= 2 and reader.line_num >= len(lines):
                raise csv.Error
            rows.append(row)
            starts.append(reader.line_num + 1)
    except csv.Error:
        raise InputError(f"line {starts[-1]}: a quotation mark is never closed") from None
    return rows, starts[:-1]
