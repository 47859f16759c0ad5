"""What the subcommands of ``regress`` call: plain arguments in, and mostly the documents of ``--json`` out.

The modules are divided by what they must import, so that each command starts quickly. `data` and `stored_runs` load no
solver; `fits` loads them all.
"""
