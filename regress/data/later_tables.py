"""The rule that keeps a newly bundled table out of the selections that were written before it.

A query that names no dataset takes whatever matches it. A new table would join it unasked, and change the fitted values
of a spec that nobody had touched. So a table that the first release did not bundle has the header line
``# selected: by name``. It is taken by a query that names it, and by one that matches nothing else, which had no
fitted values to keep. For the same reason, `versioning` lets a user's table keep a name that such a table has too.
"""

from collections.abc import Collection, Iterable, Iterator

from regress.data.dataset import Dataset

KEY = "selected"
BY_NAME = "by name"


def is_later_table(dataset: Dataset) -> bool:
    """Say whether a bundled dataset is one that the first release did not have."""
    return dataset.attributes.get(KEY) == BY_NAME


def without_later_tables(matching: list[Dataset], bundled: Collection[str], passed_over: list[str]) -> list[Dataset]:
    """Leave out the bundled tables that are selected by name, unless nothing else matches.

    Parameters
    ----------
    matching : list of Dataset
        The rows that match a query which names no dataset.
    bundled : collection of str
        The names of the bundled datasets. A user's own copy of one is always taken, whatever its header says.
    passed_over : list of str
        Gains the names of the datasets that are left out.

    Returns
    -------
    list of Dataset
        The datasets to take.
    """
    later = [each.name for each in matching if each.name in bundled and is_later_table(each)]
    if len(later) == len(matching):
        return matching
    passed_over += later
    return [each for each in matching if each.name not in later]


def about_passed_over(by_query: Iterable[Collection[str]]) -> Iterator[str]:
    """Yield a remark for each query that left out bundled tables. `by_query` holds their names."""
    for names in filter(None, by_query):
        yield f"further bundled datasets match, and are taken if they are named under dataset: {', '.join(names)}"
