"""Parameter files of other programs, read as starting sets."""
