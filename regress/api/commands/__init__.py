"""What the subcommands of ``regress`` call: plain arguments in, and mostly the documents of ``--json`` out.

The modules are divided by what they must import, so that each command starts quickly. `data` and `stored_runs` load no
solver, `calculation` loads neither the database nor the code that fits, and `fits` loads no export or report.
"""

from pathlib import Path

DatabasePath = str | Path | None  # None stands for $REGRESS_DB, else ./regress.db
