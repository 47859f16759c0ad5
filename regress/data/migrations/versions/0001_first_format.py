"""The first format of the database. Released databases were made by these statements, so they must never change."""

from alembic import op

revision = "0001"
down_revision = None

_STATEMENTS = """
CREATE TABLE components (name TEXT NOT NULL PRIMARY KEY, cas TEXT, formula TEXT, molar_mass FLOAT);
CREATE TABLE sources (id INTEGER NOT NULL PRIMARY KEY, citation TEXT NOT NULL, doi TEXT);
CREATE INDEX sources_by_citation ON sources (citation);
CREATE TABLE datasets (
    id INTEGER NOT NULL PRIMARY KEY, name TEXT NOT NULL, version INTEGER NOT NULL, current BOOLEAN NOT NULL,
    origin TEXT NOT NULL, kind TEXT NOT NULL, source_id INTEGER NOT NULL REFERENCES sources (id),
    size INTEGER NOT NULL, header TEXT NOT NULL, imported TEXT NOT NULL, reason TEXT NOT NULL, created TEXT NOT NULL
);
CREATE UNIQUE INDEX datasets_by_name ON datasets (name, version) WHERE origin != 'run';
CREATE TABLE members (
    dataset_id INTEGER NOT NULL REFERENCES datasets (id), position INTEGER NOT NULL,
    component TEXT NOT NULL REFERENCES components (name), PRIMARY KEY (dataset_id, position)
);
CREATE INDEX members_by_component ON members (component);
CREATE TABLE columns (
    id INTEGER NOT NULL PRIMARY KEY, dataset_id INTEGER NOT NULL REFERENCES datasets (id), name TEXT NOT NULL,
    holds TEXT NOT NULL, unit TEXT
);
CREATE INDEX columns_by_dataset ON columns (dataset_id);
CREATE TABLE points (
    column_id INTEGER NOT NULL REFERENCES columns (id), row INTEGER NOT NULL,
    value FLOAT NOT NULL CHECK (typeof(value) = 'real'),
    uncertainty FLOAT CHECK (uncertainty IS NULL OR typeof(uncertainty) = 'real'),
    PRIMARY KEY (column_id, row)
) WITHOUT ROWID;
CREATE TABLE remarks (
    column_id INTEGER NOT NULL REFERENCES columns (id), row INTEGER NOT NULL, text TEXT NOT NULL,
    PRIMARY KEY (column_id, row)
) WITHOUT ROWID;
CREATE TABLE exclusions (
    dataset_id INTEGER NOT NULL REFERENCES datasets (id), row INTEGER NOT NULL, reason TEXT NOT NULL,
    PRIMARY KEY (dataset_id, row)
);
CREATE TABLE bundled_files (path TEXT NOT NULL PRIMARY KEY, digest TEXT NOT NULL);
CREATE TABLE runs (
    number INTEGER NOT NULL PRIMARY KEY, id TEXT NOT NULL UNIQUE, created TEXT NOT NULL, title TEXT NOT NULL,
    spec TEXT NOT NULL, result TEXT NOT NULL, versions TEXT NOT NULL, seed TEXT NOT NULL, arrays BLOB NOT NULL
);
CREATE TABLE run_data (
    run_id TEXT NOT NULL REFERENCES runs (id), position INTEGER NOT NULL,
    dataset_id INTEGER NOT NULL REFERENCES datasets (id), selection TEXT NOT NULL, PRIMARY KEY (run_id, position)
)
"""


def upgrade() -> None:
    """Create the tables in an empty database."""
    for statement in _STATEMENTS.split(";"):
        op.execute(statement.strip())
