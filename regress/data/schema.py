"""The tables of the database, as SQLAlchemy describes them.

The files in `migrations/versions` create the tables. So a change here needs a new file there, and REVISION set to it.
The tests upgrade tests/data/fixtures/format-0001.db, which must never be regenerated.
"""

from sqlalchemy import Boolean, Column, Float, ForeignKey, Index, Integer, LargeBinary, MetaData, Table, Text, text

REVISION = "0001"  # the number of the format that these tables have
APPLICATION_ID = 0x52475253  # "RGRS" in ASCII, which marks a file as a regress database in SQLite's header

metadata = MetaData()

# One row for each substance that a dataset has named. The molar mass is in kg/mol.
components = Table(
    "components",
    metadata,
    Column("name", Text, primary_key=True),
    Column("cas", Text),
    Column("formula", Text),
    Column("molar_mass", Float),
)

# One row for each publication.
sources = Table(
    "sources",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("citation", Text, nullable=False),
    Column("doi", Text),
    Index("sources_by_citation", "citation"),
)

# One row for each version of a dataset. Its measurements never change and are never deleted, so runs can point to it.
datasets = Table(
    "datasets",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("version", Integer, nullable=False),
    Column("current", Boolean, nullable=False),  # whether this is the version in use
    Column("origin", Text, nullable=False),  # bundled, user, or run for a copy that only a run can see
    Column("kind", Text, nullable=False),
    Column("source_id", ForeignKey("sources.id"), nullable=False),
    Column("size", Integer, nullable=False),  # the number of rows
    Column("header", Text, nullable=False),  # JSON: notes and attributes
    Column("imported", Text, nullable=False),  # fingerprint of the import; its corrections inherit it
    Column("reason", Text, nullable=False),
    Column("created", Text, nullable=False),
    Index("datasets_by_name", "name", "version", unique=True, sqlite_where=text("origin != 'run'")),
)

# One row for each component of a dataset. Positions count from 0.
members = Table(
    "members",
    metadata,
    Column("dataset_id", ForeignKey("datasets.id"), primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("component", ForeignKey("components.name"), nullable=False),
    Index("members_by_component", "component"),
)

# One row for each column of a dataset.
columns = Table(
    "columns",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("dataset_id", ForeignKey("datasets.id"), nullable=False),
    Column("name", Text, nullable=False),
    Column("holds", Text, nullable=False),  # values, values and uncertainties, or text
    Column("unit", Text),  # as in the file
    Index("columns_by_dataset", "dataset_id"),
)

# One row for each number, in SI. A new kind of measurement therefore needs no new table.
points = Table(
    "points",
    metadata,
    Column("column_id", ForeignKey("columns.id"), primary_key=True),
    Column("row", Integer, primary_key=True),
    Column("value", Float, nullable=False),
    Column("uncertainty", Float),
    sqlite_with_rowid=False,
)

# One row for each cell of text that is not empty.
remarks = Table(
    "remarks",
    metadata,
    Column("column_id", ForeignKey("columns.id"), primary_key=True),
    Column("row", Integer, primary_key=True),
    Column("text", Text, nullable=False),
    sqlite_with_rowid=False,
)

# One row for each row of a dataset that the user keeps out of fits.
exclusions = Table(
    "exclusions",
    metadata,
    Column("dataset_id", ForeignKey("datasets.id"), primary_key=True),
    Column("row", Integer, primary_key=True),
    Column("reason", Text, nullable=False),
)

# One row for each bundled file that has been loaded, with the SHA-256 that it had then.
bundled_files = Table(
    "bundled_files",
    metadata,
    Column("path", Text, primary_key=True),
    Column("digest", Text, nullable=False),
)

# One row for each stored fit.
runs = Table(
    "runs",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("created", Text, nullable=False),
    Column("title", Text, nullable=False),
    Column("spec", Text, nullable=False),  # JSON
    Column("result", Text, nullable=False),  # JSON
    Column("versions", Text, nullable=False),  # JSON
    Column("seed", Text, nullable=False),  # JSON
    Column("arrays", LargeBinary, nullable=False),  # NumPy's npz
)

# One row for each dataset that a run used.
run_data = Table(
    "run_data",
    metadata,
    Column("run_id", ForeignKey("runs.id"), primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("dataset_id", ForeignKey("datasets.id"), nullable=False),
    Column("selection", Text, nullable=False),  # JSON: rows, components, exclusions and the count left out
)
