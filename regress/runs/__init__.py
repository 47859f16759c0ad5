"""A fit from its spec to its stored record, and all that is done with a stored fit.

`catalogue` gathers what a spec can name. `loading` builds a spec's model, with which `calculation` calculates a state.
`problems` adds the rows, `job` fits the problem, and `run` holds the outcome and stores it.
`restore`, `rerun`, `bundle`, `prediction`, `reporting` and `exporting` work from stored runs.
"""
