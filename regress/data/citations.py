"""BibTeX for the sources of datasets. It holds only what their headers say."""

import re
import unicodedata
from collections.abc import Iterable

from regress.data.dataset import Dataset

_ARTICLE = re.compile(
    r"(?P<author>.+), (?P<journal>[^,]+?) (?P<volume>\d+) \((?P<year>\d{4})\) "
    r"(?P<pages>\d+(?:-\d+)?)(?:, (?P<note>.*))?"
)
_DOI = re.compile(r"10\.\d{4,9}/\S+")
_TEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_TEX |= {"{": r"\textbraceleft{}", "}": r"\textbraceright{}"} | {each: "\\" + each for each in "&%$#_"}


def bibtex(datasets: Iterable[Dataset]) -> str:
    """One entry for each source. A dataset without one is cited by its rows' `source` column, if it has that."""
    sources: dict[tuple[str, str], dict[str, str]] = {}
    uncited = []
    for dataset in datasets:
        by_row = [text for text in dict.fromkeys(dataset.text.get("source", ())) if text]
        if dataset.source or dataset.doi:
            sources.setdefault((dataset.source, dataset.doi or ""), dataset.attributes)
        elif by_row:
            sources |= {("", link[0]) if (link := _DOI.search(text)) else (text, ""): {} for text in by_row}
        else:
            uncited.append(f"% {dataset.name.replace('@', ' ')} names no source\n")
    entries: dict[str, str] = {}
    for (citation, doi), attributes in sources.items():
        kind, fields = _fields(citation)
        fields |= {
            "title": attributes.get("title", ""),
            "author": attributes.get("authors") or fields.get("author", ""),
        }
        lines = [f"  {name} = {{{''.join(_TEX.get(c, c) for c in text)}}}" for name, text in fields.items() if text]
        lines += ["  doi = {" + re.sub(r"[{}\\]", "", doi) + "}"] if doi else []
        key = _key(fields["author"] or citation, fields.get("year", ""), entries)
        entries[key] = f"@{kind}{{{key},\n" + ",\n".join(lines) + "\n}\n"
    return "\n".join([*entries.values(), *dict.fromkeys(uncited)])


def _fields(citation: str) -> tuple[str, dict[str, str]]:
    if article := _ARTICLE.fullmatch(citation):
        fields = article.groupdict("")
        authors = re.sub(r",(?! (?:[A-Z]\.[- ]?)+(?:,|$))", " and", fields["author"]).replace(" et al.", " and others")
        return "article", fields | {"author": authors, "pages": fields["pages"].replace("-", "--")}
    year = re.search(r"\((\d{4})\)", citation)
    return "misc", {"howpublished": citation, "year": year[1] if year else ""}


def _key(authors: str, year: str, taken: Iterable[str]) -> str:
    names = re.findall("[a-z]{2,}", unicodedata.normalize("NFKD", authors).encode("ascii", "ignore").decode().lower())
    key = base = f"{names[0] if names else 'source'}{year}"
    number = 1
    while key in taken:
        number += 1
        key = f"{base}-{number}"
    return key
