"""The sources of datasets, in words and as BibTeX. That holds only what their headers say, and looks nothing up."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping

from regress.data.dataset import Dataset
from regress.data.tex import escaped

# "Author, Author, Journal 12 (2020) 34-56", perhaps with a remark after it.
_ARTICLE = re.compile(
    r"(?P<author>.+), (?P<journal>[^,]+?) (?P<volume>\d+) \((?P<year>\d{4})\) "
    r"(?P<pages>\d+(?:-\d+)?)(?:, (?P<note>.*))?"
)
_COMMA_BETWEEN_AUTHORS = re.compile(r",(?! (?:[A-Z]\.[- ]?)+(?:,|$))")  # and not one before initials
_YEAR = re.compile(r"\((\d{4})\)")
_DOI = re.compile(r"10\.\d{4,9}/\S+")


def citation_of(dataset: Dataset) -> str:
    """Cite a dataset in words.

    Parameters
    ----------
    dataset : Dataset
        The dataset.

    Returns
    -------
    str
        Its source or, for a compilation without one, the sources that its rows name. It is "" if there is none.
    """
    return dataset.source or "; ".join(sources_of_rows(dataset))


def bibtex(datasets: Iterable[Dataset]) -> str:
    """Write the sources of datasets as BibTeX.

    Parameters
    ----------
    datasets : iterable of Dataset
        The datasets. One without a source is cited by its rows' `source` column, if it has that.

    Returns
    -------
    str
        One entry for each source, and then a comment for each dataset that names none.
    """
    sources: dict[tuple[str, str], Mapping[str, str]] = {}  # the header lines, by citation and DOI
    comments = []
    for dataset in datasets:
        if dataset.source or dataset.doi:
            sources.setdefault((dataset.source, dataset.doi or ""), dataset.attributes)
        elif of_rows := sources_of_rows(dataset):
            for text in of_rows:
                doi = _DOI.search(text)
                citation_and_doi = ("", doi[0]) if doi else (text, "")
                sources[citation_and_doi] = {}
        else:
            # BibTeX would take an @ for the start of an entry, even in a comment.
            comments.append(f"% {dataset.name.replace('@', ' ')} names no source\n")

    entries: dict[str, str] = {}
    for citation_and_doi, attributes in sources.items():
        key, entry = _entry(*citation_and_doi, attributes, taken_keys=entries)
        entries[key] = entry
    return "\n".join([*entries.values(), *dict.fromkeys(comments)])


def sources_of_rows(dataset: Dataset) -> list[str]:
    """List the different entries of a dataset's column `source`."""
    return [text for text in dict.fromkeys(dataset.text.get("source", ())) if text]


def _entry(citation: str, doi: str, attributes: Mapping[str, str], taken_keys: Collection[str]) -> tuple[str, str]:
    """Write one source. Return its key and its entry."""
    entry_type, fields = _parse_citation(citation)
    fields["title"] = attributes.get("title", "")
    fields["author"] = attributes.get("authors") or fields.get("author", "")
    lines = []
    for name, text in fields.items():
        if text:
            lines.append(f"  {name} = {{{_title(text) if name == 'title' else escaped(text)}}}")
    if doi:
        # A DOI is printed as it stands, so what would break the entry is dropped and not escaped.
        lines.append("  doi = {" + re.sub(r"[{}\\]", "", doi) + "}")
    key = _new_key(fields["author"] or citation, fields["year"], taken_keys)
    body = ",\n".join(lines)
    return key, f"@{entry_type}{{{key},\n{body}\n}}\n"


def _title(text: str) -> str:
    """Write a title with its formulas and abbreviations in braces, since BibTeX would make CO2 into Co2."""
    words = []
    for word in text.split():
        has_inner_capital = any(character.isupper() for character in unicodedata.normalize("NFKC", word)[1:])
        is_formula = word[0].isupper() and any(character.isdigit() for character in word)
        words.append(f"{{{escaped(word)}}}" if has_inner_capital or is_formula else escaped(word))
    return " ".join(words)


def _parse_citation(citation: str) -> tuple[str, dict[str, str]]:
    """Give the type of entry for a citation and its fields. One that is not written as an article is kept whole."""
    article = _ARTICLE.fullmatch(citation)
    if article is None:
        year = _YEAR.search(citation)
        return "misc", {"howpublished": citation, "year": year[1] if year else ""}
    fields = article.groupdict(default="")
    fields["author"] = _COMMA_BETWEEN_AUTHORS.sub(" and", fields["author"]).replace(" et al.", " and others")
    fields["pages"] = fields["pages"].replace("-", "--")
    return "article", fields


def _new_key(authors: str, year: str, taken_keys: Collection[str]) -> str:
    """Make a key such as souza2020 from the first author and the year, and number it if it is taken."""
    without_accents = unicodedata.normalize("NFKD", authors).encode("ascii", "ignore").decode()
    first_name = re.search("[a-z]{2,}", without_accents.lower())
    stem = (first_name[0] if first_name else "source") + year
    key = stem
    number = 1
    while key in taken_keys:
        number += 1
        key = f"{stem}-{number}"
    return key
