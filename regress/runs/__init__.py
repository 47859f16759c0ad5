"""A fit from its spec to its stored record, and the catalogue of all that it may use."""
