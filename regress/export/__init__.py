"""Writers of parameter files, one for each target."""
