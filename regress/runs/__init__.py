"""A fit from its spec to its stored record, and all that is done with a stored fit.

`catalogue` gathers what a spec can name, and `loading` turns a spec into a problem. `job` fits it, and `run` holds the
outcome and stores it. `restore`, `rerun`, `bundle`, `prediction`, `reporting` and `exporting` work from stored runs.
"""
