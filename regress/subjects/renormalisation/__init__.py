"""The renormalisation-group correction near critical points."""
