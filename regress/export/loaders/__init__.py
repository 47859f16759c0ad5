"""Scripts that are copied into an export, for packages that cannot take everything from a file."""
