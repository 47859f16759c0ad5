"""Names that do not mean one substance, although the `chemicals` package gives one for them.

Its synonyms are PubChem's, which list a polymer under its monomer, a solvent mixture under one of its components, and a
name without locants under any one of the isomers. The rules here are our own.
"""

import re

from regress.data.remembered import folder_of, remembered

_POLYMER = re.compile(r"(?:^|[ (-])(?:co|homo)?poly", re.IGNORECASE)
_MIXTURE = re.compile(
    r"\b(?:petrol\w*|gasoline|keros[ei]ne|diesel|condensate|benzine|ligroine?|naphtha|spirits?|oil|fuel|wax|tar|crude"
    r"|turpentine|brine|mixed|mixture|isomers)\b|^(?:naphthene|olefine?|alk[aey]ne|alcohol|glycol|amine)$",
    re.IGNORECASE,
)
_STEREO_PREFIX = re.compile(r"\b(?:cis|trans)\b|\((?:\d*[ez],?)+\)", re.IGNORECASE)
_LOCANT = re.compile(r"\d|\b(?:[omp]|ortho|meta|para|alpha|beta|gamma)-", re.IGNORECASE)
_IS_ISOMER_NAME = re.compile(r"(?:cis-|trans-|[omp]-|\d(?:,\d)*-)[\w, -]{4,40}$")
# By custom these mean one of their isomers, such as the unbranched primary alcohol, 1,4-dioxane or R134a.
_CUSTOMARY = re.compile(
    r"(?:prop|but|pent|hex|hept|oct|non|\w*dec)(?:anol|yl ?[a-z]+)|butadiene|dioxane|tetrafluoroethane",
    re.IGNORECASE,
)
_WITH_ISOMERS = {
    "xylene",
    "cresol",
    "naphthol",
    "butene",
    "butylene",
}  # the tables below do not show that for all of these

# The package's tables of the common substances. Their columns are: an id, the CAS number, the formula, four more
# identifiers, and then the names.
_TABLES = ("chemical identifiers pubchem small.tsv", "chemical identifiers example user db.tsv")
_COLUMN_OF_FORMULA = 2
_COLUMN_OF_IUPAC_NAME = 7
_COLUMN_OF_COMMON_NAME = 8
_MOST_ISOMERS_NAMED = 3


def why_not_one_substance(name: str, found: str = "") -> str | None:
    """Say why a name must not be taken for the substance that `chemicals` gives.

    Parameters
    ----------
    name : str
        The name as it is written.
    found : str
        The common name of that substance, if there is one.

    Returns
    -------
    str or None
        The end of a sentence that begins with "it", or None if nothing speaks against it.
    """
    if name.lower() == found.lower() and not name.lower().endswith(" oil"):
        return None
    if _POLYMER.search(name):
        return "is a polymer, and not its monomer"
    if _MIXTURE.search(name):
        return "is a mixture or a family of substances"
    if _STEREO_PREFIX.search(found) and not _STEREO_PREFIX.search(name) and _stem(name) == _stem(found):
        return f"may be the cis or the trans isomer; name one, such as {found}"
    if name.lower() in _WITH_ISOMERS:
        return "has several isomers; name one"
    isomers = [] if _CUSTOMARY.fullmatch(name) or name.lower() == "propylene glycol" else _isomers(name)
    if isomers and not _is_cis_and_trans(name, found):
        return f"has several isomers; name one, such as {' or '.join(isomers[:_MOST_ISOMERS_NAMED])}"
    return None


def doubt_about(name: str, found: str) -> str | None:
    """Give a warning for a name that is accepted although it does not say which isomer is meant.

    Parameters
    ----------
    name : str
        The name as it is written.
    found : str
        The canonical name of the substance that it is taken for.

    Returns
    -------
    str or None
        The warning, or None if the name is beyond doubt.
    """
    if _CUSTOMARY.fullmatch(name) and name.lower() != found.lower() and _isomers(name):
        return f"'{name}' has several isomers, and is taken as {found}"
    if _is_cis_and_trans(name, found):
        return f"'{name}' is taken as a mixture of its cis and trans isomers; name one if that is meant"
    return None


def _is_cis_and_trans(name: str, found: str) -> bool:
    """Tell whether the package's entry for a name is a mixture, beside which it has the cis and the trans isomer."""
    if f"cis-{found.lower()}" in map(str.lower, _isomers_by_stem().get(_stem(found), ())):
        return True
    others = [isomer for isomer in _isomers(name) if isomer != found]
    return bool(others) and not _STEREO_PREFIX.search(found) and all(map(_STEREO_PREFIX.search, others))


def _stem(name: str) -> str:
    """Reduce a name to what its isomers share: "1,2-dichloroethylene" to "dichloroethene"."""
    bare = _LOCANT.sub("", _STEREO_PREFIX.sub("", name.lower()))
    return re.sub(r"[^a-z]", "", bare).replace("ylene", "ene")


def _isomers(name: str) -> list[str]:
    """List the isomers that a name without locants may mean. The list is empty unless there are several."""
    if _LOCANT.search(name) or _STEREO_PREFIX.search(name):
        return []
    return _isomers_by_stem().get(_stem(name), [])


@remembered("chemicals")
def _isomers_by_stem() -> dict[str, list[str]]:
    """Group the common substances of one formula that have names which differ only in locants, or in cis and trans."""
    groups: dict[tuple[str, str], set[str]] = {}
    for table in _TABLES:
        path = folder_of("chemicals") / "Identifiers" / table
        for line in path.read_text(encoding="utf-8").splitlines() if path.is_file() else ():
            fields = line.split("\t")
            for name in fields[_COLUMN_OF_IUPAC_NAME:]:
                if _IS_ISOMER_NAME.match(name):
                    groups.setdefault((_stem(name), fields[_COLUMN_OF_FORMULA]), set()).add(
                        fields[_COLUMN_OF_COMMON_NAME]
                    )
    return {stem: sorted(names) for (stem, _), names in groups.items() if len(names) > 1}
